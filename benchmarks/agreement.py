"""Do the counts depend on the parser, the formatting or the Python version?

    python benchmarks/agreement.py engines FOLDER...
    python benchmarks/agreement.py reformat FOLDER...
    python benchmarks/agreement.py pythons FOLDER... --python python3.12 --python python3.13

Each prints the files that differ, and exits 1 if there are any.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from bugsleft.analyzer.counting.python_figures import figures_of
from bugsleft.analyzer.counting.syntax.builtin import parse
from bugsleft.analyzer.counting.task import Task
from bugsleft.analyzer.errors import Unreadable
from bugsleft.analyzer.files.decoding import decode

CHECKOUT = Path(__file__).resolve().parent.parent


def sources(folder):
    files = (file for file in folder.rglob("*.py") if file.is_file())
    return sorted(file for file in files if "site-packages" not in file.relative_to(folder).parts)


def figures(file, parser=parse, metric="full"):
    """One parser alone, with no fallback to the other. None if it refuses the file."""
    try:
        text = decode(file.read_bytes())
        return json.loads(json.dumps(figures_of(Task(metric, functions=True), parser(text), text)))
    except (SyntaxError, Unreadable):
        return None


def engines(folder, args):
    from bugsleft.analyzer.counting.syntax.concrete import parse_with_libcst

    sys.setrecursionlimit(10_000)
    for file in sources(folder):
        fast = figures(file, metric=args.counting)
        yield file, fast, fast and figures(file, parse_with_libcst, args.counting)


def reformat(folder, args):
    def without_lines(found):
        return found and (found["counts"], [(name, counts) for name, _, counts in found["functions"]])

    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(folder, Path(scratch, "copy"))
        style = ["--line-length", "60", "--config", "format.quote-style = 'single'"]
        subprocess.run([sys.executable, "-m", "ruff", "format", "--isolated", "--no-cache", *style, copy])
        for file in sources(folder):
            yield file, without_lines(figures(file)), without_lines(figures(copy / file.relative_to(folder)))


def pythons(folder, args):
    program = (
        "import agreement as a, sys; print(a.json.dumps([*map(a.figures, a.sources(a.Path(sys.argv[1])))]))"
    )
    setup = f"import sys; sys.path[:0] = {[str(CHECKOUT), str(CHECKOUT / 'benchmarks')]!r}; "
    files = sources(folder)
    here = list(map(figures, files))
    for python in args.python:
        there = json.loads(subprocess.check_output([python, "-c", setup + program, folder]))
        yield from zip(files, here, there, strict=True)


def main():
    checks = {check.__name__: check for check in (engines, reformat, pythons)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("check", choices=checks)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--python", action="append", default=[], help="another interpreter to compare with")
    parser.add_argument(
        "--counting", choices=("full", "radon"), default="full", help="the rule, for `engines`"
    )
    args = parser.parse_args()
    failed = False
    for folder in args.folders:
        same = different = refused = 0
        for file, one, other in checks[args.check](folder, args):
            if one is None or other is None:
                refused += 1
                print(f"not parsed by both: {file}", flush=True)
            elif one == other:
                same += 1
            else:
                different += 1
                print(f"DIFFERENT: {file}", flush=True)
        print(f"{folder}: {same} the same, {different} different, {refused} not parsed by both", flush=True)
        failed |= bool(different) or not same
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
