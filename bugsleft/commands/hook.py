"""Judge the files of a commit, or with none named, what is staged.

Modules over the limit are shown. The commit is blocked only if it takes a module over the limit, or grows
one that is already over by more than the tolerance.
"""

import os
from itertools import takewhile
from types import SimpleNamespace
from typing import TYPE_CHECKING, cast

from bugsleft.api.hook.run import hook
from bugsleft.commands import options
from bugsleft.output.emit import emit
from bugsleft.settings import flag

if TYPE_CHECKING:
    from argparse import ArgumentParser, Namespace

EXAMPLE = """\
  bugsleft hook
  bugsleft hook src/orders.py --max-module-defects 5 --strict"""

_LIMITS, _PREDICTION = ("max_change", "max_module_defects", "tolerance"), (*options.SCALE, "failures")


def configure(parser: "ArgumentParser") -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="the files to judge (default: those staged)")
    options.add_settings(parser, "limits", *_LIMITS, "strict")
    options.add_settings(parser, "prediction", *_PREDICTION)
    options.add_settings(parser, "source", *options.SOURCE, *options.OWN_CODE)
    options.add_output(parser)


def plain_arguments(words: list[str]) -> "Namespace | None":
    """What argparse makes of files and then `--flag value` pairs, in much less time. None for other words."""
    files = list(takewhile(lambda word: not word.startswith("-"), words))
    flags, values = words[len(files) :: 2], words[len(files) + 1 :: 2]
    names = {flag(name): name for name in (*_LIMITS, *_PREDICTION)}
    if len(flags) > len(values) or set(flags) - names.keys() or any(each.startswith("-") for each in values):
        return None
    given = {names[each]: value for each, value in zip(flags, values, strict=True)}
    return cast("Namespace", SimpleNamespace(files=files, format="text", output=None, **given))


def run(args: "Namespace") -> int:
    result = hook(args.files, **options.settings_from(args))
    # pre-commit prints "Passed" itself.
    emit("hook", result, args, quiet="PRE_COMMIT" in os.environ)
    return 2 if result.errors else 0 if result.passed else 1
