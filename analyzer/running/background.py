"""A long call that runs in a process of its own, while this one does other work."""

import gc
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar, cast

from bugsleft.analyzer.running.worker import start_process

Result = TypeVar("Result")
Progress = Callable[[int, int], None]

# So few reports of progress fit in a pipe, so the process never waits for them to be read.
_REPORTS = 100


@contextmanager
def in_background(
    call: Callable[[Progress | None], Result], progress: Progress | None
) -> Iterator[Callable[[], Result]]:
    """Start `call`, which must be picklable, and give a function that waits for its result.

    If the process fails, the call is made here, so its errors are raised here. Leaving ends the process.
    """
    process = None

    def result() -> Result:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            while process and process.stdout:
                is_result, message = pickle.load(process.stdout)
                if is_result:
                    return cast(Result, message)
                if progress:
                    progress(*message)
        return call(progress)

    try:
        with suppress(OSError):
            process = start_process(__name__)
            assert process.stdin
            pickle.dump(call, process.stdin)
            process.stdin.flush()
        yield result
    finally:
        if process:
            process.kill()
            with suppress(OSError), process:  # Closes the pipes and waits.
                pass


def serve() -> None:
    """The other process's side. It ends at its next message if the first has gone."""

    def send(is_result: bool, message: object) -> None:
        pickle.dump((is_result, message), sys.stdout.buffer)
        sys.stdout.buffer.flush()

    def report(done: int, total: int) -> None:
        if done * _REPORTS // total > (done - 1) * _REPORTS // total:
            send(False, (done, total))

    gc.disable()
    with suppress(Exception):
        send(True, pickle.load(sys.stdin.buffer)(report))
