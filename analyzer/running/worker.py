"""A child process that measures files, so that a parser's crash costs one file and no more.

It is a fresh interpreter that loads this package alone. Unlike multiprocessing, it never imports the
caller's `__main__`, and it does not see the analysed project's modules.
"""

import json
import marshal
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

from bugsleft.analyzer.counting.task import Outcome, Task

# The folder that holds `bugsleft`, four steps up from bugsleft/analyzer/running/worker.py.
_HOME = os.path.abspath(os.path.join(__file__, *[os.pardir] * 4))
_START = """
import importlib, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
module, home, *libraries = sys.argv[1:]
sys.path.insert(0, home)
import bugsleft
sys.path[:] = sys.path[1:] + libraries
importlib.import_module(module).serve()
"""


class Worker:
    """Starts when first asked, and again after a crash. One thread may ask, and any may close."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False
        self._lock = threading.Lock()

    def ask(self, task: Task, parsers: str, files: Sequence[tuple[str, bytes]]) -> list[Outcome]:
        """The outcomes in order. If there are too few, the process ended: with libcst, on the next file."""
        process = self._running()
        assert process.stdin
        assert process.stdout
        outcomes: list[Outcome] = []
        with suppress(OSError, ValueError):  # The pipe breaks, or a line is cut short.
            process.stdin.write(marshal.dumps((tuple(task), parsers, [tuple(file) for file in files])))
            process.stdin.flush()
            for _ in files:
                outcomes.append(json.loads(process.stdout.readline()))
        if len(outcomes) < len(files):
            self._stop()
        return outcomes

    def close(self) -> None:
        self._closed = True
        self._stop()

    def _running(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise ChildProcessError("the worker was closed")
            self._process = self._process or start_process("bugsleft.analyzer.running.serve")
            return self._process

    def _stop(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:  # Closes the pipes and waits.
                pass


def start_process(module: str) -> "subprocess.Popen[bytes]":
    """A fresh interpreter that runs the `serve` of one of our modules."""
    # The caller's own path comes last, and only for libraries that are not installed in the usual place.
    libraries = [folder for folder in sys.path if os.path.isabs(folder) and folder != os.getcwd()]
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START, module, _HOME, *libraries],
        env={name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if os.environ.get("BUGSLEFT_DEBUG") else subprocess.DEVNULL,
    )
