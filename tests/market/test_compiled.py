import subprocess
import sys

import pytest

HEADER = "from spectrum_market.market.compiled import inner_kernel, kernel, on_first_compile\n"


@pytest.mark.parametrize("kind", ["kernel", "inner_kernel"])
def test_the_cache_is_reused_until_a_called_kernel_changes(kind, tmp_path):
    def output():
        script = HEADER + "on_first_compile(lambda: print('compiling'))\nimport b\nprint(b.outer())"
        done = subprocess.run(
            [sys.executable, "-B", "-c", script], cwd=tmp_path, capture_output=True, check=True
        )
        return done.stdout.decode().split()

    (tmp_path / "a.py").write_text(HEADER + f"@{kind}\ndef inner():\n    return 1\n")
    (tmp_path / "b.py").write_text(
        HEADER + "from a import inner\n@kernel\ndef outer():\n    return inner()\n"
    )
    assert output() == ["compiling", "1"]
    assert output() == ["1"]
    (tmp_path / "a.py").write_text(HEADER + f"@{kind}\ndef inner():\n    return 2\n")
    assert output() == ["compiling", "2"]


def test_a_full_disk_does_not_fail_a_first_run(tmp_path):
    pytest.importorskip("resource")
    (tmp_path / "a.py").write_text(HEADER + "@kernel\ndef inner():\n    return 1\n")
    script = (
        "import a, resource; resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9)); print(a.inner())"
    )
    assert subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path).split() == [
        b"1"
    ]
