"""Train the model that judges the changes of which maintainers declare nothing, and score it.

    python benchmarks/train_fixes.py HISTORIES CLONES [--write]

HISTORIES holds index.csv (name, cut, end) and labels.csv (name, commit, fix, source), and CLONES a clone of
each project under its name. The model learns from three kinds of example between each cut and end:

- the model-labelled rows of labels.csv;
- those of fix_labels.csv, beside this script: a seeded sample of undeclared changes, model-labelled from
  title, size and the start of the body, less the 11% that were unclear;
- at a lower weight, every change whose kind its maintainers declared, with that declaration hidden.

Each project is scored by a model that saw nothing of it. Exits 1 if a target is missed.
"""

import argparse
import csv
import json
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import expit

from bugsleft.analyzer.files.selection import Selection
from bugsleft.analyzer.git.main_line import main_line
from bugsleft.analyzer.git.merged_commits import arrivals
from bugsleft.analyzer.git.revisions import Repository
from bugsleft.records.history.fix_detection.changes import read_landed
from bugsleft.records.history.fix_detection.classifier import WEIGHTS_FILE, FixClassifier, trained
from bugsleft.records.history.fix_detection.clues import Clues, of_lines
from bugsleft.records.history.fix_detection.judge import FixCandidate, FixDetector, opened
from bugsleft.records.history.fix_detection.kinds import ChangeType
from bugsleft.records.history.fix_detection.rule import FixRules

OWN_LABELS = Path(__file__).with_name("fix_labels.csv")
SHARED, OWN, DECLARED = "labels.csv", "fix_labels.csv", "declared"
LEAST_RECALL, LEAST_PRECISION = 0.60, 0.82

DECLARED_WEIGHT = 0.15
PENALTY = 1.5
# A clue must be seen this widely, so that the model learns no project's own jargon.
LEAST_PROJECTS, LEAST_EXAMPLES = 5, 12
LEAST_WEIGHT = 0.02
# A change counts from these log odds up; its files are opened from SCREEN up.
THRESHOLD, SCREEN = 0.0, -0.4


class Example(NamedTuple):
    """`declared` is what maintainers said, if anything. `mends` says that it changed behaviour."""

    project: str
    source: str
    fix: bool
    declared: bool | None
    mends: bool
    clues: Clues
    lines: Clues


def rows(file: Path) -> list[dict[str, str]]:
    with file.open(newline="") as lines:
        return list(csv.DictReader(lines))


def examples_of(
    project: dict[str, str], clone: Path, labels: dict[str, tuple[str, bool]]
) -> Iterator[Example]:
    repository = Repository(clone, "")
    judge = FixDetector(repository, cache(Selection().accepts), FixRules(), trained(), 8)
    line = main_line(repository, project["end"])
    line = line[[landing.commit for landing in line].index(project["cut"]) + 1 :]
    landed = read_landed(repository, list(arrivals(repository, line).values()), judge.rule.may_stay_whole)

    def label(case: FixCandidate) -> tuple[str, bool] | None:
        if case.change.head.id != case.landing or len(case.source) > judge.max_files:
            return None
        by_maintainers = case.declaration and case.declaration.reason.startswith(
            ("change note", "lab", "under")
        )
        declared = (DECLARED, case.declaration.kind is ChangeType.FIX) if by_maintainers else None
        return labels.get(case.landing[:12], declared)

    cases = list(filter(label, judge.cases(landed, with_clues=True)))
    for case, versions in opened(repository, cases, lambda case: case.source):
        differences = judge.differences(case, versions)
        declared = case.declaration.kind is ChangeType.FIX if case.declaration else None
        mends = bool(judge.mended(case, differences, versions))
        lines = of_lines(list(differences.values()))
        yield Example(project["name"], *label(case), declared, mends, case.clues, lines)


def fit(examples: Sequence[Example]) -> FixClassifier:
    """Declared changes have a bias of their own, since more of them are fixes."""
    examples = [example for example in examples if example.mends]
    seen = [example.clues | example.lines for example in examples]
    times = Counter(name for clues in seen for name in clues)
    places = Counter(
        name for name, _ in {(n, e.project) for e, c in zip(examples, seen, strict=True) for n in c}
    )
    names = sorted(n for n in times if times[n] >= LEAST_EXAMPLES and places[n] >= LEAST_PROJECTS)
    column = {name: at for at, name in enumerate(names)}
    cells = [
        (row, column[n], value) for row, clues in enumerate(seen) for n, value in clues.items() if n in column
    ]
    at_row, at_column, values = zip(*sorted(cells), strict=True)
    table = csr_array((values, (at_row, at_column)), shape=(len(seen), len(names)))
    fix = np.array([example.fix for example in examples], float)
    declared = np.array([example.source == DECLARED for example in examples], float)
    weight = np.where(declared, DECLARED_WEIGHT, 1.0)

    def loss(unknowns: np.ndarray) -> tuple[float, np.ndarray]:
        bias, shift, weights = unknowns[0], unknowns[1], unknowns[2:]
        score = table @ weights + bias + shift * declared
        error = weight * (expit(score) - fix)
        value = weight @ (np.logaddexp(0, score) - fix * score) + PENALTY / 2 * weights @ weights
        return value, np.concatenate(([error.sum(), error @ declared], table.T @ error + PENALTY * weights))

    bias, _, *weights = minimize(loss, np.zeros(len(names) + 2), jac=True, method="L-BFGS-B").x.tolist()
    kept = {name: round(w, 2) for name, w in zip(names, weights, strict=True) if abs(w) >= LEAST_WEIGHT}
    return FixClassifier(round(bias, 2), SCREEN, THRESHOLD, kept)


def counts(model: FixClassifier, example: Example) -> bool:
    if example.declared is not None:
        return example.declared and example.mends
    passes = model.score(example.clues) >= model.screen
    return example.mends and passes and model.score(example.clues | example.lines) >= model.threshold


def left_out(examples: Sequence[Example]) -> list[tuple[Example, FixClassifier]]:
    """Each labelled example, with the model that was trained on the other projects."""
    labelled = [example for example in examples if example.source != DECLARED]
    projects = {example.project for example in labelled}
    models = {name: fit([example for example in examples if example.project != name]) for name in projects}
    return [(example, models[example.project]) for example in labelled]


def print_row(name: str, tried: Sequence[tuple[Example, FixClassifier]]) -> tuple[float, float]:
    table = Counter((example.fix, counts(model, example)) for example, model in tried)
    right = table[True, True]
    recall, precision = right / (right + table[True, False]), right / max(right + table[False, True], 1)
    print(f"| {name} | {table.total()} | {recall:.2f} | {precision:.2f} |")
    return recall, precision


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("histories", type=Path)
    parser.add_argument("clones", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the weights in the package")
    args = parser.parse_args()
    labels = {
        row["commit"]: (source, row["fix"] == "1")
        for source, file in ((OWN, OWN_LABELS), (SHARED, args.histories / "labels.csv"))
        for row in rows(file)
        if row["source"] == "model"
    }
    projects = rows(args.histories / "index.csv")
    examples = [each for row in projects for each in examples_of(row, args.clones / row["name"], labels)]
    print(f"Examples: {dict(Counter(example.source for example in examples))}\n")
    if args.write:
        WEIGHTS_FILE.write_text(json.dumps(fit(examples)._asdict(), indent=0) + "\n")
    tried = left_out(examples)
    shared = [each for each in tried if each[0].source == SHARED]
    print("| Left out of training | Labels | Recall | Precision |\n|---|--:|--:|--:|")
    for name in sorted({example.project for example, _ in shared}):
        print_row(name, [each for each in shared if each[0].project == name])
    recall, precision = print_row(f"All of {SHARED}", shared)
    print_row(f"All of {OWN}", [each for each in tried if each[0].source == OWN])
    return 0 if recall >= LEAST_RECALL and precision >= LEAST_PRECISION else 1


if __name__ == "__main__":
    sys.exit(main())
