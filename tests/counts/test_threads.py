from threading import Barrier, Event

import numpy as np
import pytest

from richness._counts import threads


@pytest.fixture(autouse=True)
def three_threads(monkeypatch):
    monkeypatch.setattr(threads, "n_threads", lambda: 3)


@pytest.mark.parametrize("length", [0, 1, 2, 100])
def test_results_come_in_the_order_of_the_items(length):
    assert threads.in_threads(str, iter(range(length))) == [str(i) for i in range(length)]


def test_every_thread_has_the_callers_errstate():
    all_started = Barrier(3, timeout=30)

    def setting(_):
        all_started.wait()
        return np.geterr()["divide"]

    with np.errstate(divide="raise"):
        assert threads.in_threads(setting, range(3)) == ["raise"] * 3


def test_the_first_items_error_is_raised_even_if_it_comes_last():
    second_failed = Event()

    def fail(item):
        if item == "first":
            second_failed.wait(30)
        second_failed.set()
        raise ValueError(item)

    with pytest.raises(ValueError, match="first"):
        threads.in_threads(fail, ["first", "second"])
