"""How often the hook and the gate would have stopped a real project's latest changes.

    python benchmarks/gate.py CLONE [END [CHANGES]]

`init` runs a year before the last 40 changes to Python files, so that its limits have aged. The baseline is
renewed just before them. Each change is then judged in turn, and the baseline is renewed whenever it fails.
Every stopped change is printed, to be read. CLONE is only read.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import bugsleft

COLUMNS = ("Hook", "Baseline", "`--base`", "Under 30 lines", "Hook and `--base` differ")
YEAR = 365 * 86400


def git(*arguments):
    return subprocess.check_output(["git", *arguments], text=True, errors="replace").strip()


def outcomes(commit):
    """In the order of COLUMNS."""
    with patch.dict(os.environ, PRE_COMMIT_FROM_REF=f"{commit}^", PRE_COMMIT_TO_REF=commit):
        hook = not bugsleft.hook().passed
    base, baseline = (not bugsleft.check(base=each).passed for each in (f"{commit}^", None))
    rows = git("diff", "--numstat", f"{commit}^", commit, "--", "*.py").splitlines()
    lines = sum(int(added) for added, *_ in map(str.split, rows) if added.isdigit())
    return hook, baseline, base, (hook or base) and lines < 30, hook != base


def main(clone, end="HEAD", changes="40"):
    latest = git("-C", clone, "rev-list", "--first-parent", f"-{int(changes) + 1}", end, "--", "*.py").split()
    objects = git("-C", clone, "rev-parse", "--path-format=absolute", "--git-path", "objects")
    start, counts = latest.pop(), Counter()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        git("init", "-q")
        Path(".git/objects/info/alternates").write_bytes(os.fsencode(objects))
        git("sparse-checkout", "set", "--no-cone", "*.py", "*.toml", "*.cfg", ".git*")
        year_before = int(git("log", "-1", "--format=%ct", start)) - YEAR
        git("checkout", "-q", git("rev-list", "-1", "--first-parent", f"--before={year_before}", start))
        Path("bugsleft.toml").write_text('git = true\nlanguages = ["python"]\n')
        print("Limits:", bugsleft.init().added)
        git("checkout", "-q", start)
        bugsleft.update_baseline()
        for commit in reversed(latest):
            git("checkout", "-q", commit)
            if names := [name for name, holds in zip(COLUMNS, outcomes(commit), strict=True) if holds]:
                print(git("log", "-1", "--format=%h %s"), names, flush=True)
                counts.update(names)
            if "Baseline" in names:
                bugsleft.update_baseline()
    print(f"\n| Changes | {' | '.join(COLUMNS)} |\n|{'--:|' * (len(COLUMNS) + 1)}")
    print("|", " | ".join(map(str, (len(latest), *(counts[each] for each in COLUMNS)))), "|")


if __name__ == "__main__":
    main(*sys.argv[1:])
