import threading
from types import SimpleNamespace

import pytest

from spectrum_market import load_scenario
from spectrum_market.mechanisms.registry import MECHANISMS
from spectrum_market.server.work import turns
from tests.processes import wait_until


def test_background_threads_take_equal_turns_in_the_order_of_their_coming(monkeypatch):
    queue, steps = turns._Turns(), []

    def clock():
        """A turn lasts four steps, however busy the machine is."""
        return len(steps) * turns._TURN_SECONDS / 4

    def work(name):
        for _ in range(12):
            queue.take()
            steps.append(name)
        queue.give_up()

    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=clock, thread_time=clock))
    threads = [threading.Thread(target=work, args=[name], daemon=True) for name in "abc"]
    queue.take()
    for count, thread in enumerate(threads, 1):
        thread.start()
        wait_until(lambda count=count: steps or len(queue._queue) == count)
    assert steps == []
    queue.give_up()
    wait_until(lambda: not any(thread.is_alive() for thread in threads))
    assert "".join(steps) == "aaaabbbbcccc" * 3


def test_a_third_long_solve_waits_but_quick_work_does_not():
    def refuse(activity):
        raise TimeoutError(activity)

    def slot(mechanism, scenario):
        return turns.solver_slot(MECHANISMS[mechanism], load_scenario(scenario).market, refuse)

    two = slot("optimal", "paper"), slot("least-blocking", "paper")
    quick = slot("optimal", "toy"), slot("matching", "paper")
    with two[0], two[1], quick[0], quick[1], pytest.raises(TimeoutError, match="Waiting"):
        slot("vcg", "paper").__enter__()
