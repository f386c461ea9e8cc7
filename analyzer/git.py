"""The one place that starts git."""

import subprocess
from pathlib import Path

from analyzer.errors import SourceError


def git(folder: Path, *arguments: str, stdin: bytes = b"") -> bytes:
    """Run git in `folder` and return what it printed."""
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, input=stdin, capture_output=True, check=False)
    except FileNotFoundError:
        raise SourceError("git is not installed, or is not on the PATH") from None
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip()
        raise SourceError(f"git {arguments[0]} failed in {folder}: {reason}")
    return done.stdout
