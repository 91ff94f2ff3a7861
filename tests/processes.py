"""Real processes, for tests of signals."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil


@contextmanager
def python_process(folder, *arguments, **options):
    """In a process group of its own, as a terminal's foreground job is."""
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    command = [sys.executable, *arguments]
    with subprocess.Popen(
        command, cwd=folder, start_new_session=True, **output, **options
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (answer := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return answer


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def busy_solver(parent):
    """The HiGHS process under `parent`, once it is deep in a solve."""

    def find():
        for child in psutil.Process(parent.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                if "highs_process" in " ".join(child.cmdline()) and child.cpu_times().user > 1:
                    return child
        assert parent.poll() is None, parent.communicate()[0]
        return None

    return wait_until(find)
