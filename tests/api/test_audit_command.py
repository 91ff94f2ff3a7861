import json

import pandas as pd
import pytest

from spectrum_market import run


@pytest.fixture
def audit(command, tmp_path):
    def call(text, *options, market="stranded", name="outcome.csv"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return command("audit", market, tmp_path / name, *options)

    return call


def test_a_result_is_audited_as_run_audited_it(audit, command):
    printed = command("run", "paper", "--seed", 4, "--json")
    assert audit(printed.out, "--json", market="paper").json == printed.json
    ran, audited = command("run", "paper", "--seed", 4).out, audit(printed.out, market="paper").out
    assert ran.split("\n\n", 1)[1] == audited.split("\n\n", 1)[1]
    assert "WARNING" in audit(printed.out, "--seed", 5, market="paper").out


def test_its_claims_are_not_believed(audit):
    forged = run("stranded").to_dict() | {
        "stability": {"stable": True},
        "solver": {"proven_optimal": True},
    }
    found = audit(json.dumps(forged), "--json").json
    assert (found["stability"]["blocking_buyers"], found["solver"]) == (2, {})


@pytest.mark.parametrize(
    "text",
    [
        "buyer,channel,payment\nA,1,15.5\nC,1,1\n",
        "My results\n\nPrice;Winner;Item\r\n15,5;a;1.0\r\n;B;\r\n1;c;01\r\n".encode("utf-16"),
        "A\t1\t1.55e1\nC\t1\t1\n",
        '{"allocation": [{"buyer": "A", "channel": 1, "payment": 15.5}, '
        '{"buyer": "C", "channel": "1", "payment": 1}]}',
    ],
)
def test_tables_as_other_programs_write_them(text, audit):
    found = audit(text, "--json").json
    assert [list(row.values()) for row in found["allocation"]] == [["A", "1", 15.5], ["C", "1", 1]]
    assert found["stability"]["stable"]


def test_a_workbook_with_other_headers(command, tmp_path):
    pd.DataFrame({"cost": [17], "who": ["A"], "band": [1]}).to_excel(tmp_path / "o.xlsx")
    done = command(
        "audit", "stranded", tmp_path / "o.xlsx", "--columns", "buyer=who,channel=band,payment=cost"
    )
    assert "Not stable: 1 of 3 buyers in a blocking pair; largest regret 6.5" in done.out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("buyer,channel,payment\nZ,1,1", "line 2: unknown buyer 'Z'"),
        ("buyer,channel,payment\nA,1,1\na,1,2", "line 3: repeats the buyer and channel of line 2"),
        ("buyer,channel,payment\nA,1,", "line 2, column payment: is empty"),
        ("buyer,channel,payment\nA,1,-3", "line 2, column payment: "),
        ("buyer,channel,payment\nA,{1, 2},3", "give each channel a row of its own"),
        ("band,who,cost\n1,A,3", "name yours with --columns"),
        ("", "the file is empty"),
        ('{"format": 2, "allocation": []}', "upgrade"),
        ('{"allocation": [{"buyer": "A", "channel": "1"}]}', "allocation[0].payment: is missing"),
    ],
)
def test_a_bad_outcome_names_the_file_the_place_and_the_cause(text, message, audit):
    code, _, err = audit(text)
    assert (code, "outcome.csv: " in err, message in err) == (2, True, True), err
