"""The code of the last commit, which the hook's verdict compares with."""

from collections.abc import Collection

from bugsleft.analyzer.files.sources import Tree
from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.measuring import files_of
from bugsleft.assessment.old_code import ChangedFiles, old_versions, read_change
from bugsleft.hooks.judged_change import JudgedChange
from bugsleft.hooks.versions import FileVersion
from bugsleft.step_options import SourceScope
from bugsleft.tuples import NamedTuple


class LastCommit(NamedTuple):
    """It holds only if `modules` are those that today's count gives."""

    modules: set[str]
    change: ChangedFiles
    old: dict[str, FileVersion]


def last_commit(
    source: SourceScope, e0_setting: E0Setting, tree: Tree, modules: Collection[str] | None = None
) -> LastCommit:
    """Until the `modules` are counted, each file that is chosen is taken for one."""
    modules = files_of(source, tree, offered=True).names if modules is None else set(modules)
    whole, starts = source._replace(paths=()), JudgedChange(source.root, source.revision).starts
    change = read_change(whole, tree, starts, modules, few=True)
    return LastCommit(modules, change, old_versions(whole, e0_setting, change))
