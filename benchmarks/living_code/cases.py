"""Real histories, each cut at several points: what was known at the cut, and the fixes that followed."""

import csv
import pickle
import subprocess
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bugsleft.api.backtest.later_fixes import later_fixes
from bugsleft.assessment.code_history import code_history, module_lines
from bugsleft.assessment.e0_setting import uncalibrated
from bugsleft.assessment.evidence import analysed, read_git
from bugsleft.assessment.sizes import sizes_of
from bugsleft.estimators.residual.code_age.observations import CodeHistory
from bugsleft.project import open_project
from bugsleft.records.history.timeline import open_timeline

# For each kind of cut: its years after the first commit or, if negative, before the last; and the horizon.
CUTS = {"One year into a project": (1, 3), "Eight years back": (-8, 3), "Five years back": (-5, 5)}
CUTS |= {"Three years back": (-3, 2), "One year back": (-1, 1)}

# A cut that fewer fixes followed says nothing of a ratio.
FEWEST_FIXES = 3


class Case(NamedTuple):
    project: str
    kind: str
    horizon: float
    code: CodeHistory
    names: list[str]
    lines: np.ndarray
    surfaced: np.ndarray
    all_fixes: np.ndarray


def read_cases(name: str, end: str, languages: str, clone: Path, work: Path) -> list[Case]:
    """In a repository with no work tree and no refs, which borrows the clone's objects."""

    def git(folder: Path, *arguments: str) -> str:
        return subprocess.check_output(["git", "-C", folder, *arguments], text=True)

    root = work / name
    git(work, "init", "-q", name)
    objects = git(clone, "rev-parse", "--path-format=absolute", "--git-path", "objects")
    (root / ".git/objects/info/alternates").write_text(objects)
    git(root, "update-ref", "--no-deref", "HEAD", end)
    timeline, cases = open_timeline(root), []
    first, last = timeline.span
    for kind, (years, horizon) in CUTS.items():
        day = (first if years > 0 else last) + timedelta(365 * years)
        if not first + timedelta(365) <= day <= last - timedelta(365 * horizon):
            continue
        project = open_project(root, {"git": True, "jobs": 1, "languages": languages, "until": day})
        project = project._replace(root=root, paths=(), revision=timeline.revision_at(day))
        source, records = project.source, project.records
        sizes = sizes_of(source, records, uncalibrated(project.e0_options), functions=True)
        past, names = read_git(source, records, sizes), sizes.names
        then = later_fixes(source, records.history, analysed(source, records, sizes), past, 365 * horizon)
        lines = [each.sloc for each in sizes.modules]
        later = [[table.get(each, 0) for each in names] for table in (then.in_old_code, then.by_module)]
        if sum(later[0]) >= FEWEST_FIXES:
            code = code_history(past, names, module_lines(past, sizes.modules))
            cases.append(Case(name, kind, horizon, code, names, *np.array([lines, *later])))
    return cases


def load(index: Path, clones: Path, work: Path) -> list[Case]:
    work.mkdir(exist_ok=True)
    cases = []
    for row in csv.DictReader(index.read_text().splitlines()):
        kept = work / f"{row['name']}.pickle"
        if not kept.exists():
            read = read_cases(
                row["name"], row["end"], row.get("languages", "python"), clones / row["name"], work.resolve()
            )
            kept.write_bytes(pickle.dumps(list(map(tuple, read))))
        cases += map(Case._make, pickle.loads(kept.read_bytes()))
    return cases
