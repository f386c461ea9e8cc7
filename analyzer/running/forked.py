"""A short call that runs on another core, in a copy of this process. That starts far sooner than a worker."""

import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import TypeVar, cast

from bugsleft.analyzer.running.pipeline import cores

Result = TypeVar("Result")

# Only a process that is ours alone may be copied: a caller's may have threads that hold locks.
is_allowed = False

_KILL = 9  # SIGKILL, without the time to import `signal`.


def forked(call: Callable[[], Result], stack: ExitStack) -> Callable[[], Result | None] | None:
    """Start `call`, and give a function that waits for its result. Closing `stack` ends the process.

    Either is None on a failure. The caller then makes the call itself, and so meets any error itself.
    """
    if not (is_allowed and hasattr(os, "fork") and cores() > 1):
        return None
    from _pickle import UnpicklingError, dump, load

    try:
        reading, writing = os.pipe()
        answer = stack.enter_context(os.fdopen(reading, "rb"))
        with os.fdopen(writing, "wb") as pipe:
            if not (child := os.fork()):
                try:
                    answer.close()
                    dump(call(), pipe)
                    pipe.flush()
                finally:
                    os._exit(0)
    except OSError:
        return None

    @stack.callback
    def end() -> None:
        with suppress(OSError):  # Where SIGCHLD is ignored, there is nothing to wait for.
            if not os.waitpid(child, os.WNOHANG)[0]:
                os.kill(child, _KILL)
                os.waitpid(child, 0)

    def result() -> Result | None:
        with suppress(EOFError, UnpicklingError):
            return cast(Result, load(answer))
        return None

    return result
