"""Output that cannot be written is an error with exit code 2, whichever stream it is."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")


def run(*arguments, **streams):
    environment = os.environ | {"PYTHONUNBUFFERED": ""}
    return subprocess.run(
        [sys.executable, "-m", "bugsleft", *arguments], env=environment, text=True, **streams
    )


@pytest.mark.parametrize("arguments", [["count"], ["count", "--format", "json"], ["--help"]])
def test_standard_output(folder, arguments):
    folder.write("a.py", "a = 1\n")
    with open("/dev/full", "w") as full:
        done = run(*arguments, stdout=full, stderr=subprocess.PIPE)
    [message] = done.stderr.splitlines()
    assert (done.returncode, "No space left" in message) == (2, True)


def test_standard_error_too(folder):
    folder.write("a.py", "a = 1\n")
    with open("/dev/full", "w") as full:
        assert run("count", stdout=full, stderr=full).returncode == 2
