import threading
import time

import pytest

from spectrum_market import load_scenario
from spectrum_market.mechanisms.registry import MECHANISMS
from spectrum_market.server.work import turns


def test_background_threads_run_one_at_a_time_and_all_get_their_turn(monkeypatch):
    monkeypatch.setattr(turns, "_TURN_SECONDS", 0.01)
    monkeypatch.setattr(turns, "_LEASE_SECONDS", 60)
    monkeypatch.setattr(turns._Turns, "_is_only_waiting", lambda _: False)
    queue, running, crowds, order = turns._Turns(), set(), [], []

    def work(name):
        for _ in range(30):
            queue.take()
            running.add(name)
            time.sleep(0.002)
            crowds.append(len(running))
            order.append(name)
            running.remove(name)
        queue.give_up()

    threads = [threading.Thread(target=work, args=[name]) for name in range(4)]
    for action in ("start", "join"):
        for thread in threads:
            getattr(thread, action)()
    assert (set(crowds), len(order), len(set(order[:60]))) == ({1}, 120, 4)


def test_a_third_long_solve_waits_but_quick_work_does_not():
    def refuse(activity):
        raise TimeoutError(activity)

    def slot(mechanism, scenario):
        return turns.solver_slot(MECHANISMS[mechanism], load_scenario(scenario).market, refuse)

    two = slot("optimal", "paper"), slot("least-blocking", "paper")
    quick = slot("optimal", "toy"), slot("matching", "paper")
    with two[0], two[1], quick[0], quick[1], pytest.raises(TimeoutError, match="Waiting"):
        slot("vcg", "paper").__enter__()
