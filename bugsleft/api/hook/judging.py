"""The hook's verdict on the files of one project."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from bugsleft.analyzer.files.sources import Tree
from bugsleft.api.hook.known_defects import calibration_records, failure_records
from bugsleft.assessment.e0_setting import E0Setting, load_e0_setting
from bugsleft.assessment.measuring import tree_of
from bugsleft.assessment.module_counts import Unread, count_project
from bugsleft.assessment.old_code import against_revision, read_change, versions_in
from bugsleft.hooks.commit import DefectRecord, ModuleOverLimit, from_baseline, total_of, with_records
from bugsleft.hooks.cost import Comparison, CurrentFigure, EarlierCode, FunctionChange
from bugsleft.hooks.gate import Finding
from bugsleft.hooks.judged_change import JudgedChange
from bugsleft.hooks.limits import SMALL_CHANGE, Limits
from bugsleft.hooks.ruling import Ruling, ruling_on
from bugsleft.project import Project

# Fewer files are counted in less time than it takes to open the cache.
_FILES_WORTH_THE_CACHE = 5


class HookResult(NamedTuple):
    """`modules` are those over their limit, the blocking ones first. `checked` is the number judged.

    `findings` are the broken limits on the whole change, and `comparison` is what it costs, as in `check`.
    Both are left out for a change that is too small to stop. `ceilings` has the `max-defects` comments that
    would let the change pass. `notices` name what it takes out of scope.
    """

    passed: bool
    checked: int
    left_out: int
    modules: tuple[ModuleOverLimit, ...]
    errors: tuple[Unread, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    comparison: Comparison | None = None
    ceilings: Mapping[str, int] = {}
    notices: tuple[str, ...] = ()


def judge_project(project: Project) -> HookResult:
    cache_folder = project.source.cache_folder
    if len(project.paths) < _FILES_WORTH_THE_CACHE:
        project = project.overridden(cache=False)
    source, e0_setting, limits = project.source, load_e0_setting(project.e0_options), project.limits
    tree = tree_of(source)
    counted = count_project(source, e0_setting, offered=True, tree=tree, functions=True)
    source, today = source._replace(paths=()), versions_in(counted, e0_setting)
    modules = [
        CurrentFigure(each.module, today[each.module], *(each.predicted,) * 3, each.ceiling, each.exempt)
        for each in counted.modules
    ]
    warnings = [*e0_setting.warnings, *counted.warnings]
    result = HookResult(
        not counted.errors, len(modules), counted.left_out, (), counted.errors, (), counted.notes
    )

    views = []
    if limits.max_change is None or limits.max_module_defects is not None:
        view = _by_prediction(project, e0_setting, modules)
        warnings += view.warnings
        views += [view] if ruling_on(view.limits, view.total, view.modules, None).findings else []
    if not (views or limits.max_change is not None or counted.not_own):
        return result._replace(warnings=tuple(warnings))
    change = read_change(source, tree, JudgedChange(source.root, source.revision).starts, today, few=True)
    is_small = (
        limits.lets_small_changes_pass and limits.max_added is None and len(change.new_lines) < SMALL_CHANGE
    )
    if is_small and not views and not change.may_leave_the_scope(today):
        return result._replace(warnings=tuple(warnings), notices=change.notices)

    earlier, old, remarks = against_revision(source, e0_setting, tree, change, today, "the last commit")
    if limits.max_change is not None:
        views.append(_by_baseline(project, e0_setting, tree, modules, earlier))
        warnings += views[-1].warnings
    result = result._replace(warnings=(*warnings, *remarks.warnings), notices=earlier.notices)
    for view in views:
        ruling = ruling_on(view.limits, view.total, view.modules, view.earlier or earlier)
        if ruling.comparison and ruling.ceilings and project.records.git and earlier.revision:
            from bugsleft.api.hook.recent_fixes import with_recent_fixes

            scope, options = source._replace(cache_folder=cache_folder), project.records.history
            ruling = ruling._replace(comparison=with_recent_fixes(ruling.comparison, old, scope, options))
        result = _with_ruling(result, view, ruling)
    return result


class _View(NamedTuple):
    """The figures that some limits apply to. `earlier` replaces the last commit, where there is none."""

    measure: str
    limits: Limits
    total: CurrentFigure
    modules: Sequence[CurrentFigure]
    records: Mapping[str, Sequence[DefectRecord]]
    warnings: Sequence[str]
    earlier: EarlierCode | None = None


def _by_prediction(project: Project, e0_setting: E0Setting, modules: Sequence[CurrentFigure]) -> _View:
    """Halstead's prediction and the recorded defects, for `max-module-defects`."""
    names, limits = [each.module for each in modules], project.limits
    failures, warnings = failure_records(project.source, project.records, e0_setting, names)
    known = calibration_records(project.source, e0_setting, names)
    records = {name: [each[name] for each in (known, failures) if name in each] for name in names}
    modules = [with_records(each, records[each.module]) for each in modules]
    only = Limits(
        None, limits.on_predicted, None, None, None, None, None, limits.tolerance, limits.strict, None
    )
    return _View("predicted", only, total_of(modules, {}, ()), modules, records, warnings)


def _by_baseline(
    project: Project,
    e0_setting: E0Setting,
    tree: Tree,
    modules: Sequence[CurrentFigure],
    earlier: EarlierCode,
) -> _View:
    """The gate's own figures and limits. Failures recorded since the baseline was written raise them."""
    from bugsleft.assessment import baseline_file

    source, names = project.source, [each.module for each in modules]
    baseline = baseline_file.find(project.baseline, source, tree)
    warnings = list(baseline_file.unfit_for_the_hook(baseline, project.baseline, project.records, e0_setting))
    if not (baseline and baseline.modules):
        view = _by_prediction(project, e0_setting, modules)
        return view._replace(measure="residual", limits=project.limits, warnings=(*warnings, *view.warnings))
    entries, first = baseline.modules, None
    failures, on_failures = failure_records(source, project.records, e0_setting, names)
    records: dict[str, list[DefectRecord]] = {name: [] for name in names}
    for name, record in failures.items():
        if (new := record.found - ((name in entries and entries[name].failures) or 0)) > 0:
            records[name].append(record._replace(found=new))
    if not earlier.revision:
        from bugsleft.assessment.comparison import against_baseline

        today = {each.module: each.version for each in modules}
        first = against_baseline(project.baseline, source, project.records, e0_setting, today)[0]
    pasts = (first or earlier).pasts
    modules = [
        with_records(
            from_baseline(each, pasts.get(each.module), entries, baseline.new_module_rate),
            records[each.module],
        )
        for each in modules
    ]
    total = total_of(modules, entries, {*names, *pasts})
    return _View("residual", project.limits, total, modules, records, (*warnings, *on_failures), first)


def _with_ruling(result: HookResult, view: _View, ruling: Ruling) -> HookResult:
    ceilings = dict(result.ceilings)
    ceilings |= {name: max(ceiling, ceilings.get(name, 0)) for name, ceiling in ruling.ceilings.items()}
    return result._replace(
        passed=result.passed and not any(each.fails for each in ruling.findings),
        modules=(*result.modules, *_over_the_limit(view, ruling)),
        findings=tuple(each for each in ruling.findings if each.fails and each.rule != "module-residual"),
        comparison=ruling.comparison,
        ceilings=ceilings,
    )


def _over_the_limit(view: _View, ruling: Ruling) -> Iterator[ModuleOverLimit]:
    changes = {each.module: each for each in (ruling.comparison.changes if ruling.comparison else ())}
    modules, tolerance = {each.module: each for each in view.modules}, view.limits.tolerance
    for rule, name, status, figure, limit, *_ in ruling.findings:
        if name and rule == "module-residual" and status != "exempt":
            version = modules[name].version
            functions = changes[name].functions if name in changes else ()
            by_size = sorted(version.functions, key=lambda each: -each.size)
            yield ModuleOverLimit(
                module=name,
                status=status,
                blocks=status != "accepted",
                figure=figure,
                limit=limit,
                tolerance=None if view.limits.strict else tolerance,
                before=ruling.before.get(name),
                predicted=modules[name].predicted,
                found=max((record.found for record in view.records[name]), default=0),
                functions=functions
                or tuple(
                    FunctionChange(f.name, f.line, figure * f.size / (version.length or 1), 0.0)
                    for f in by_size
                ),
                measure=view.measure,
            )
