"""The worker's side: batches come in on standard input, and a line of JSON goes out for each file."""

import faulthandler
import gc
import json
import marshal
import sys
import threading
from contextlib import suppress

from analyzer.limits import MAX_DEPTH, MEGABYTE, seconds_allowed
from analyzer.measure import Request, measure
from analyzer.task import Task

# libcst and radon recurse, several frames for each level of syntax.
_FRAMES_PER_LEVEL = 10
_STACK_BYTES = 255 * MEGABYTE


def serve() -> None:
    sys.setrecursionlimit(_FRAMES_PER_LEVEL * MAX_DEPTH)
    threading.stack_size(_STACK_BYTES)
    thread = threading.Thread(target=_answer_until_the_end)
    thread.start()
    thread.join()


def _answer_until_the_end() -> None:
    gc.disable()
    with suppress(EOFError, BrokenPipeError):  # The parent has gone.
        while True:
            task, parsers, files = marshal.load(sys.stdin.buffer)
            for name, content in files:
                # This watchdog needs no interpreter lock, so it also ends a native parser that never returns.
                faulthandler.dump_traceback_later(seconds_allowed(len(content)), exit=True)
                outcome = measure(Request(Task(*task), parsers), name, content)
                sys.stdout.buffer.write(json.dumps(outcome).encode() + b"\n")
                sys.stdout.buffer.flush()
            faulthandler.cancel_dump_traceback_later()
            gc.collect(0)
