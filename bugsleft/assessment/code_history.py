"""A git history as the estimate by age takes it: numbers, by module."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, repeat

import numpy as np

from bugsleft.analyzer.following.history import LONG_MERGE_DAYS
from bugsleft.analyzer.following.line_origins import TouchedLines
from bugsleft.analyzer.following.lines import DAY_MASK, DAY_SHIFT, HEAVIEST
from bugsleft.analyzer.git.main_line import day_number
from bugsleft.assessment.result import YEAR
from bugsleft.estimators.failures import Array
from bugsleft.estimators.residual.by_code_age.observations import CodeHistory, Events, Pieces
from bugsleft.records.history.reader import History
from bugsleft.records.module_names import match_modules
from bugsleft.records.module_tables import Change

UNIT = 1000.0


def code_history(
    history: History, analysed: Sequence[str], table: Sequence[Change] | None = None
) -> CodeHistory:
    """The analysed modules come first. The project's others, gone ones too, follow: they teach as much.

    A `table` of changes takes the place of the history's own.
    """
    ledger, today = history.ledger, day_number(history.until) + 0.5
    files = {name: path for path in ledger.files if (name := history.files.module_at(path))}
    files |= history.files.paths
    others = {*files, *filter(None, history.homes), *chain(*(fix.modules for fix in history.commits))}
    index = {name: at for at, name in enumerate([*analysed, *sorted(others - set(analysed))])}

    def years_since(day: Array) -> Array:
        return (today - day) / YEAR

    in_files = [ledger.files.get(path, []) for path in files.values()]
    lines = np.fromiter(chain(*in_files), np.int64)
    module = np.repeat([index[name] for name in files], list(map(len, in_files))).astype(np.int64)
    pieces, piece_of = np.unique(
        module * (DAY_MASK + 1) + (lines >> DAY_SHIFT & DAY_MASK), return_inverse=True
    )
    size = np.bincount(piece_of, lines & HEAVIEST, pieces.size) / UNIT
    living = Pieces(pieces // (DAY_MASK + 1), size, years_since(pieces & DAY_MASK).clip(0))

    home = np.array([index.get(name or "", -1) for name in history.homes], dtype=int)
    landing = np.array([edit.landing for edit in ledger.edits], dtype=int)
    day = np.array(history.days, dtype=float)[landing]
    edit, _, born, weight, replaced = np.fromiter(chain(*ledger.touches), np.int64).reshape(-1, 5).T
    lost = (replaced > 0) & (home[edit] >= 0)
    age = (day[edit] - born).clip(0) / YEAR
    replacements = Events(home[edit][lost], weight[lost] / UNIT, years_since(day[edit][lost]), age[lost])

    # A new file changes no existing code, so it has no touch.
    changed = np.unique(edit[home[edit] >= 0])
    share = 1 / np.bincount(landing[changed])[landing[changed]]
    changes = Events(home[changed], share, years_since(day[changed]), np.full(changed.size, np.nan))
    # What is not committed yet says nothing of how fast code is being written.
    amount = np.array([each.written for each in ledger.edits]) * (landing < len(history.days) - 1) / UNIT
    written = changes._replace(amount=amount[changed])
    if table is not None:
        changes = _listed_changes(table, index, today)

    observed = ((history.until - history.since).days + 0.5) / YEAR
    fixes = _fixes(history, index, today)
    return CodeHistory(len(index), observed, living, replacements, fixes, changes, written)


def lines_per_unit(history: History) -> float:
    """The lines of code in a unit, for figures that people can picture."""
    files = history.ledger.files
    weights = (
        np.fromiter(chain(*map(files.get, history.files.paths.values(), repeat([]))), np.int64) & HEAVIEST
    )
    return float(UNIT / weights[weights > 0].mean()) if weights.any() else UNIT


def touches_of_fixes(history: History) -> dict[int, list[TouchedLines]]:
    mending = {edit for fix in history.commits for edits in fix.edits for edit in edits}
    touches: dict[int, list[TouchedLines]] = defaultdict(list)
    for touch in history.ledger.touches:
        if touch.edit in mending:
            touches[touch.edit].append(touch)
    return touches


def _fixes(history: History, index: dict[str, int], today: float) -> Events:
    """In each module, a fix is shared among the lines that it touched."""
    touches, rows = touches_of_fixes(history), []
    for fix in history.commits:
        day = day_number(fix.found.moment.date())
        for module, edits in zip(fix.modules, fix.edits, strict=True):
            by_age = Counter[float]()
            for touch in chain(*(touches[edit] for edit in edits)):
                landed = history.days[history.ledger.edits[touch.edit].landing]
                # The patch of a long merge does not show which lines one of its commits touched.
                if landed - day <= LONG_MERGE_DAYS:
                    by_age[max(landed - touch.born, 0) / YEAR] += touch.weight
            shares = [(weight / by_age.total(), age) for age, weight in by_age.items()] or [(1, np.nan)]
            rows += [(index[module], share, (today - day) / YEAR, age) for share, age in shares]
    return Events(*np.array(rows, dtype=float).reshape(-1, 4).T)


def _listed_changes(table: Sequence[Change], index: dict[str, int], today: float) -> Events:
    """The rows of one day are taken for one change."""
    matched = match_modules((each.module for each in table), index)
    known = [(index[matched[each.module]], day_number(each.day)) for each in table if each.module in matched]
    on_day = Counter(day for _, day in known)
    rows = [(module, 1 / on_day[day], (today - day) / YEAR, np.nan) for module, day in known]
    return Events(*np.array(rows, dtype=float).reshape(-1, 4).T)
