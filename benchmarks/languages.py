"""Compare the volumes and the CPU time of `count` with those of `bca metrics`, for each language.

    pip install -e ".[bench]"
    python benchmarks/languages.py javascript=axios typescript=vue go=gin rust=ripgrep java=gson ...

Each argument is a language and a checkout. Both tools get a copy of the files that bugsleft selects there.
It prints a Markdown table, and exits 1 if a target is missed.
"""

import argparse
import json
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from scipy.stats import spearmanr
from speed import TOOLS, medians

import bugsleft

# bca counts the tests inside a Rust file, so here bugsleft does too.
OURS = "bugsleft count source --languages all --include-tests --no-cache --jobs 1 --format json"
THEIRS = "bca metrics --no-skip-generated --format json source"


def output_of(command, folder):
    tool, *arguments = command.split()
    program = shutil.which(tool, path=TOOLS) or tool
    return subprocess.run([program, *arguments], cwd=folder, capture_output=True, check=True).stdout


def copy_source(language, checkout, project):
    """Copy the files that bugsleft selects, and return their size in bytes."""
    names = [module.module for module in bugsleft.count(checkout, languages=language, cache=False).modules]
    for number, name in enumerate(names):
        shutil.copy(checkout / name, project / "source" / f"{number}-{Path(name).name}")
    return sum((checkout / name).stat().st_size for name in names)


def volumes(project):
    """Pairs of our volume and bca's, for the files in which both find code."""
    ours = json.loads(output_of(OURS, project))["modules"]
    documents = map(json.loads, output_of(THEIRS, project).splitlines())
    theirs = {Path(each["name"]).name: each["metrics"]["halstead"]["volume"] for each in documents}
    pairs = ((each["volume"], theirs.get(Path(each["module"]).name)) for each in ours)
    return [pair for pair in pairs if all(pair)]


def cpu_ratio(project, rounds):
    costs = medians({"ours": OURS, "theirs": THEIRS}, project, rounds)
    return costs["ours"].cpu / costs["theirs"].cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("projects", nargs="+", metavar="LANGUAGE=FOLDER")
    parser.add_argument("--rounds", type=int, default=3, help="0 compares only the volumes")
    args, missed = parser.parse_args(), False
    print("| Language | Project | Files | kB | Rank correlation | Median ratio | CPU ratio |")
    print("|---|---|---|---|---|---|---|")
    for language, checkout in (each.split("=", 1) for each in args.projects):
        with tempfile.TemporaryDirectory() as folder:
            project = Path(folder, "project")
            (project / "source").mkdir(parents=True)
            size = copy_source(language, Path(checkout).resolve(), project)
            pairs = volumes(project)
            cpu = cpu_ratio(project, args.rounds) if args.rounds else math.nan
        rank, ratio = spearmanr(pairs).statistic, median(ours / theirs for ours, theirs in pairs)
        missed |= rank < 0.99 or not 0.8 <= ratio <= 1.25 or cpu > 2
        figures = f"{len(pairs)} | {size / 1000:.0f} | {rank:.4f} | {ratio:.2f} | {cpu:.2f}"
        print(f"| {language} | {Path(checkout).name} | {figures} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
