"""The commit check: does this commit make a module defect-prone?"""

import os
from collections.abc import Iterator
from typing import NamedTuple, Unpack

from bugsleft.analyzer.files.discovery import name_of
from bugsleft.analyzer.git.revisions import changed_files
from bugsleft.analyzer.suffixes import is_source
from bugsleft.api.hook.known_defects import records_of
from bugsleft.assessment.e0_setting import load_e0_setting
from bugsleft.assessment.measuring import files_of, tree_of
from bugsleft.assessment.module_counts import ModuleCount, Unread, count_project
from bugsleft.errors import InputError, public
from bugsleft.estimators.size import halstead
from bugsleft.hooks.commit import (
    ChangedModule,
    FunctionLength,
    ModuleOverLimit,
    commit_passes,
    is_over,
    verdict_on,
    worst_first,
)
from bugsleft.hooks.judged_change import JudgedChange, revision_for_hook
from bugsleft.project import Paths, Project, inner_projects, open_project
from bugsleft.settings import Settings

# Fewer files are counted in less time than it takes to open the cache.
_FILES_WORTH_THE_CACHE = 5


class HookResult(NamedTuple):
    """`modules` are those over their limit, the blocking ones first. `checked` is the number judged."""

    passed: bool
    checked: int
    left_out: int
    modules: tuple[ModuleOverLimit, ...]
    errors: tuple[Unread, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()


@public
def hook(files: Paths = (), **settings: Unpack[Settings]) -> HookResult:
    """Judge `files` as they are on disk or, with none, what is staged, against the last commit.

    A file that cannot be read is listed in `errors`, and the commit does not pass.
    """
    outer = open_project(files, settings)
    outer = outer._replace(revision=revision_for_hook(outer.root, named=bool(outer.paths)))
    offered = set(_named(outer) if outer.paths else _staged(outer))
    # A script has no suffix by which the gate could know it, so it is judged only when it is named.
    names = sorted(offered if outer.paths else filter(is_source, offered))
    projects = inner_projects(outer, names)
    if any(project.root != outer.root for project in projects):
        # Whether a project inside this one has a say is for this one's settings to decide.
        source = outer.source._replace(paths=tuple(map(outer.root.joinpath, names)))
        chosen = files_of(source, offered=True)
        projects = inner_projects(outer, sorted({*chosen.names, *chosen.not_own}))
    checked, over, errors = 0, list[ModuleOverLimit](), list[Unread]()
    warnings, notes = set[str](), set[str]()
    for project in projects:
        prefix = "".join(f"{part}/" for part in project.root.relative_to(outer.root).parts)
        part = _judge_project(project)
        checked += part.checked
        over += [module._replace(module=prefix + module.module) for module in part.modules]
        errors += [error._replace(module=prefix + error.module) for error in part.errors]
        warnings.update(part.warnings)
        notes.update(part.notes)
    left_out = len(offered) - checked - len(errors)
    remarks = tuple(sorted(warnings)), tuple(sorted(notes))
    passed = commit_passes(over, errors)
    return HookResult(passed, checked, left_out, worst_first(over), tuple(sorted(errors)), *remarks)


def _staged(project: Project) -> Iterator[str]:
    starts = JudgedChange(project.root, project.revision).starts
    changed = changed_files(project.root, starts[0].commit if starts else None, project.revision)
    return (name for name, is_there in changed.items() if is_there and not name.startswith("../"))


def _named(project: Project) -> Iterator[str]:
    for path in project.paths:
        if os.path.isdir(path):
            found = files_of(project.source._replace(paths=(path,)))
            if unreadable := next(iter(found.unreadable.items()), None):
                raise InputError(": ".join(unreadable))
            yield from (*found.names, *found.not_own)
        elif project.revision or os.path.lexists(path):
            yield name_of(project.root, path)
        else:
            raise InputError(f"{path}: there is no such file or folder. Check the name.")


def _judge_project(project: Project) -> HookResult:
    if len(project.paths) < _FILES_WORTH_THE_CACHE:
        project = project.overridden(cache=False)
    source, e0_setting, limits = project.source, load_e0_setting(project.e0_options), project.limits
    tree = tree_of(source)
    counted = count_project(source, e0_setting, offered=True, tree=tree, functions=True)
    source = source._replace(paths=())
    records, warnings = records_of(
        source, project.records, e0_setting, [each.module for each in counted.modules]
    )
    touched = [
        ChangedModule(
            each.module,
            halstead.size(e0_setting.formula, each.volume, each.effort),
            each.predicted,
            each.operators + each.operands,
            _parts(each),
            records[each.module],
            each.ceiling,
            each.exempt,
        )
        for each in counted.modules
    ]
    verdicts = []
    if over := [module for module in touched if is_over(limits, module)]:
        from bugsleft.assessment.old_code import old_code

        starts, sizes = JudgedChange(source.root, source.revision).starts, {m.module: m.size for m in over}
        traced, old = old_code(source, e0_setting, tree, starts, sizes, few=True)
        functions = {each.module: _parts(each) for each in old.modules}
        verdicts = [verdict_on(limits, each, traced.pasts.get(each.module), functions) for each in over]
        warnings += [
            f"{each.module}: its last version cannot be read, so its growth is a rough figure"
            for each in old.errors
            if each.module in sizes
        ]
    modules = tuple(filter(None, verdicts))
    return HookResult(
        commit_passes(modules, counted.errors),
        len(counted.modules),
        counted.left_out,
        modules,
        counted.errors,
        (*e0_setting.warnings, *counted.warnings, *warnings),
        counted.notes,
    )


def _parts(module: ModuleCount) -> list[FunctionLength]:
    return [FunctionLength(each.name, each.line, each.operators + each.operands) for each in module.functions]
