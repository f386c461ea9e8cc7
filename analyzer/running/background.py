"""A call that runs in a process of its own, while this one does other work."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TypeVar, cast

from bugsleft.analyzer.running.pipeline import Progress
from bugsleft.analyzer.running.process import Channel, Child

Result = TypeVar("Result")

# So few reports of progress fit in a pipe, so the process never waits for them to be read.
_REPORTS = 100


@contextmanager
def in_background(
    call: Callable[[Progress | None], Result], progress: Progress | None = None
) -> Iterator[Callable[[], Result]]:
    """Start `call`, and give a function that waits for its result. Leaving ends the process.

    If the process fails, the call is made here, so its errors are raised here.
    """
    child = None

    def result() -> Result:
        with suppress(EOFError):
            while child:
                is_result, message = child.receive()
                if is_result:
                    return cast(Result, message)
                if progress:
                    progress(*message)
        return call(progress)

    try:
        with suppress(OSError):
            child = Child(partial(_serve, call))
        yield result
    finally:
        if child:
            child.end()


def _serve(call: Callable[[Progress], object], parent: Channel) -> None:
    """The other process's side. It ends at its next message if the first has gone."""

    def report(done: int, total: int) -> None:
        if done * _REPORTS // total > (done - 1) * _REPORTS // total:
            parent.send((False, (done, total)))

    gc.disable()
    with suppress(Exception):
        parent.send((True, call(report)))
