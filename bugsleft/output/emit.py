"""Send a result to its writer, and what that gives to a file or standard output."""

import sys
from argparse import Namespace
from importlib import import_module
from pathlib import Path

from bugsleft import stored
from bugsleft.errors import InputError
from bugsleft.output.terminal import complain

WRITERS = {
    "json": "document",
    "csv": "spreadsheet",
    "markdown": "markdown",
    "sarif": "sarif",
    "gitlab": "gitlab",
    "github": "github",
}


def emit(command: str, result: object, args: Namespace, **text_options: object) -> None:
    """Write `result` as `args.format`, after its warnings and errors.

    Text and HTML have a writer per command, `bugsleft.output.<format>.<command>`; the rest have one each.
    """
    for warning in getattr(result, "warnings", ()):
        complain("warning", warning)
    for error in getattr(result, "errors", ()):
        complain("error", f"{error.module}: {error.message}")
    writer = WRITERS.get(args.format, f"{args.format}.{command}")
    options = text_options if args.format == "text" else {}
    text: str = import_module(f"bugsleft.output.{writer}").render(result, **options)
    if text and not text.endswith("\n"):
        text += "\n"
    if args.output:
        _save(args.output, text.encode(errors="backslashreplace"))
    else:
        # Only text for people follows the terminal's encoding; the other formats are UTF-8 by definition.
        encoding = sys.stdout.encoding if args.format == "text" else "utf-8"
        sys.stdout.buffer.write(text.encode(encoding, errors="backslashreplace"))
        sys.stdout.flush()


def _save(file: Path, content: bytes) -> None:
    if file.is_file() or not file.exists():
        stored.write(file, content)
        return
    # A device or a pipe is written to, never replaced.
    try:
        file.write_bytes(content)
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}") from None
