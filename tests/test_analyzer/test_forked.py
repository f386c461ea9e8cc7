import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot copy a process")

PRELUDE = """\
import os, time
from contextlib import ExitStack
from bugsleft.analyzer.running import forked
forked.is_allowed, forked.cores = True, lambda: 2
stack = ExitStack()
"""


def printed(code):
    """The test runner's own process may have threads, so it is not the one that is copied."""
    done = subprocess.run([sys.executable, "-c", PRELUDE + code], capture_output=True, text=True, timeout=60)
    assert not done.stderr
    return done.stdout.split()


def test_a_large_result_comes_from_another_process():
    code = "parent, text = forked.forked(lambda: (os.getppid(), 'x' * 10**6), stack)()\n"
    assert printed(code + "print(parent == os.getpid(), len(text))") == ["True", "1000000"]


@pytest.mark.parametrize("call", ["1 / 0", "os._exit(1)", "['x' * 10**6, lambda: 'cannot be sent']"])
def test_a_failure_is_silent_and_gives_no_result(call):
    assert printed(f"print(forked.forked(lambda: {call}, stack)())") == ["None"]


def test_a_process_that_is_not_waited_for_is_ended():
    code = "forked.forked(lambda: time.sleep(600), stack)\nstack.close()\n"
    assert printed(code + "try: os.wait()\nexcept ChildProcessError: print('none')") == ["none"]


def test_a_callers_process_is_not_copied():
    code = "from bugsleft.cli import main\ntry: main(['hook', '--help'])\nexcept SystemExit: pass\n"
    assert printed(code + "print(forked.forked(int, stack))")[-1] == "None"
