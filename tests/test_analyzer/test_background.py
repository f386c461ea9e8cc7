import os
import time
from functools import partial

import pytest

from bugsleft.analyzer.running import background


def test_a_call_runs_in_another_process():
    # A call is given a function for its progress, which `next` takes as a default.
    with background.in_background(partial(next, iter(os.getpid, None)), None) as result:
        assert result() != os.getpid()


def test_an_error_is_raised_in_the_caller():
    with background.in_background(partial(divmod, 1), None) as result, pytest.raises(TypeError):
        result()


def test_an_interrupt_ends_the_process(monkeypatch):
    started, start = [], background.start_process
    monkeypatch.setattr(background, "start_process", lambda name: started.append(start(name)) or started[0])
    with (
        pytest.raises(KeyboardInterrupt),
        background.in_background(partial(next, map(time.sleep, [600])), None),
    ):
        raise KeyboardInterrupt
    assert started[0].returncode is not None
