import errno

import pandas as pd
import pytest

from spectrum_market import InputError
from spectrum_market.scenarios.csv_output import csv_text
from spectrum_market.scenarios.files import MAX_FILE_BYTES, read_file, written_atomically


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space"), InputError)],
)
def test_a_failed_write_leaves_the_old_file(fault, raised, tmp_path):
    def write_half():
        with written_atomically(tmp_path / "kept") as file:
            file.write("half")
            raise fault

    (tmp_path / "kept").write_text("old")
    with pytest.raises(raised):
        write_half()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept", "old")]


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="bytes is past the limit"):
        read_file(tmp_path / "huge")


def test_text_stays_text_and_numbers_stay_numbers_in_csv():
    frame = pd.DataFrame({"name": ["=1+1", "+a", "-b", "@c", "é"], "utility": [-1, 2, 3, 4, 5]})
    assert csv_text(frame) == "\ufeffname,utility\n'=1+1,-1\n'+a,2\n'-b,3\n'@c,4\né,5\n"
