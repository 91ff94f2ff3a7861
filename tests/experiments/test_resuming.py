"""However a sweep is run, stopped or spread out, its rows are the same to the byte."""

import json
import os
import re
import signal
import socket
import sqlite3
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import psutil
import pytest

from spectrum_market import InputError, sweep
from spectrum_market.experiments import journal, pools
from tests.experiments.test_own_code import CODE
from tests.processes import busy_solver, is_gone, python_process, wait_until

resource = pytest.importorskip("resource", reason="signals and file size limits need POSIX")

RUNS = 500
COMMAND = f"sweep paper --vary buyers=50,70 --mechanism matching,auction --runs {RUNS} -o rows.csv"


@pytest.fixture(scope="module")
def serial_rows(tmp_path_factory):
    output = tmp_path_factory.mktemp("serial") / "rows.csv"
    sweep(
        "paper",
        {"buyers": [50, 70]},
        mechanisms=["matching", "auction"],
        runs=RUNS,
        workers=1,
        output=output,
    )
    return output.read_bytes()


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:

        def start_module(*arguments, **options):
            return stack.enter_context(python_process(tmp_path, "-m", *arguments, **options))

        yield start_module


def saved(folder):
    address = f"file:{folder}/rows.csv.sweep/unfinished.sqlite?mode=ro"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as database:
        return database.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def test_ctrl_c_a_kill_and_a_full_disk_lose_nothing(
    start, serial_rows, tmp_path, command, monkeypatch
):
    def sweep_process(*options, **more):
        return start("spectrum_market", *COMMAND.split(), *options, **more)

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    full = sweep_process(preexec_fn=little_room)
    said = full.communicate()[0]
    assert (full.returncode, "the same command resumes" in said) == (2, True), said
    assert saved(tmp_path) > 0

    monkeypatch.chdir(tmp_path)
    for stop, code in ((signal.SIGINT, 130), (signal.SIGKILL, -9)):
        enough, process = saved(tmp_path) + 100, sweep_process("--workers", "2")
        wait_until(lambda enough=enough: saved(tmp_path) > enough)
        (writer := psutil.Process(process.pid)).suspend()  # so that it cannot finish meanwhile
        assert "another sweep is writing it now" in command(*COMMAND.split()).err
        workers = writer.children()
        writer.resume()
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        said = process.communicate()[0]
        assert (process.returncode, "Traceback" in said) == (code, False), said
        wait_until(lambda workers=workers: all(map(is_gone, workers)))
        assert not (tmp_path / "rows.csv").exists()

    assert "already holds a different sweep" in command(*COMMAND.split(), "--seed", 1).err
    out = command(*COMMAND.split(), "--workers", 2).out
    assert 200 < int(re.search(r"\(([\d,]+) from before", out)[1].replace(",", "")) < 4 * RUNS
    assert (tmp_path / "rows.csv").read_bytes() == serial_rows


def test_dask_gives_the_same_rows_though_a_worker_is_killed(start, serial_rows, tmp_path):
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    start("dask", "scheduler", "--port", "0", "--scheduler-file", "dask.json", *local)
    announcement = tmp_path / "dask.json"
    wait_until(lambda: announcement.exists() and announcement.read_text().rstrip().endswith("}"))
    address = json.loads(announcement.read_text())["address"]
    workers = [
        start("dask", "worker", address, "--nthreads", "1", "--no-nanny", *local) for _ in range(2)
    ]
    for worker in workers:
        assert any("Registered to" in line for line in worker.stdout)

    process = start("spectrum_market", *COMMAND.split(), "--scheduler", address)
    wait_until(lambda: saved(tmp_path) > 200)
    workers[0].kill()
    assert saved(tmp_path) < 4 * RUNS
    said = process.communicate()[0]
    assert process.returncode == 0, said
    assert (tmp_path / "rows.csv").read_bytes() == serial_rows

    own = tmp_path / "not on the workers' path"
    own.mkdir()
    (own / "till.py").write_text(CODE)
    (own / "shop.py").write_text("from till import mine")
    options = "--mechanism", f"{own}/shop.py:mine", "--runs=2", "-o", "own.csv"
    process = start("spectrum_market", "sweep", "stranded", *options, "--scheduler", address)
    assert "2 runs (0 from before): 0 failed" in process.communicate()[0]


def test_a_scheduler_that_does_not_answer_gets_a_message(monkeypatch):
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 1)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            sweep("toy", runs=1, scheduler=f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")


@pytest.mark.parametrize("workers", ["1", "2"])
def test_a_solve_that_ctrl_c_cuts_off_is_not_kept(workers, start, tmp_path):
    options = "--mechanism optimal --set buyers=150 --set time_limit=1000 --runs 1 -o rows.csv"
    process = start("spectrum_market", "sweep", "paper", *options.split(), "--workers", workers)
    solver = busy_solver(process)
    os.killpg(process.pid, signal.SIGINT)
    said = process.communicate(timeout=60)[0]
    assert (process.returncode, "Traceback" in said) == (130, False), said
    assert (saved(tmp_path), (tmp_path / "rows.csv").exists()) == (0, False)
    wait_until(lambda: is_gone(solver))


def test_an_output_that_cannot_be_put_in_place_loses_nothing(tmp_path, monkeypatch):
    output, replace = tmp_path / "rows.csv", Path.replace

    def as_when_windows_has_it_open(path, target):
        if target == output:
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_when_windows_has_it_open)
        with pytest.raises(InputError, match=r"rows\.csv: .*another program.*the runs are safe"):
            sweep("toy", runs=3, output=output)
    done = sweep("toy", runs=3, output=output)
    assert (done.resumed, len(done.rows)) == (3, 3)


def test_a_locked_journal_is_not_blamed_on_the_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "_SECONDS_TO_WAIT_FOR_A_LOCK", 0.01)
    path = tmp_path / "unfinished.sqlite"
    with closing(sqlite3.connect(path)) as viewer:
        viewer.execute("BEGIN EXCLUSIVE")
        with (
            pytest.raises(InputError, match="close the program that has it open"),
            journal.open_journal(path),
        ):
            pass
