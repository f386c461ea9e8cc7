"""The worker's side: batches come in on standard input, and a line of JSON goes out for each file."""

import faulthandler
import gc
import json
import marshal
import signal
import sys
import threading
from contextlib import suppress

from bugsleft.analyzer.counting.measure import measure
from bugsleft.analyzer.counting.task import MeasureRequest, Task
from bugsleft.analyzer.input_limits import MAX_DEPTH, MEGABYTE, grammar_seconds_allowed, seconds_allowed
from bugsleft.analyzer.languages.registry import needs_grammar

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
            # Where a parser may crash, each answer goes out at once, so that the parent knows on which file.
            for group in [files] if parsers == "python" else ([file] for file in files):
                _answer(MeasureRequest(Task(*task), parsers), group)
            faulthandler.cancel_dump_traceback_later()
            gc.collect(0)


def _answer(request: MeasureRequest, files: list[tuple[str, bytes]]) -> None:
    # This watchdog needs no interpreter lock, so it also ends a native parser that never returns.
    faulthandler.dump_traceback_later(seconds_allowed(sum(len(content) for _, content in files)), exit=True)
    if hasattr(signal, "setitimer"):  # Its signal ends the process. A time of 0 turns it off.
        name, content = files[0]
        signal.setitimer(signal.ITIMER_PROF, needs_grammar(name) * grammar_seconds_allowed(len(content)))
    lines = "".join(f"{json.dumps(measure(request, *file))}\n" for file in files)
    sys.stdout.buffer.write(lines.encode())
    sys.stdout.buffer.flush()
