import csv
import json
import os
import pty
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from paredown import Model, ParedownError
from tests.support.processes import EXAMPLES, PAREDOWN, SHEETS
from tests.support.reading import workbook

NAMES = ['Crème, "brûlée"', "東京", "\x1b[31mred\x1b]0;x\x07", "=1+1", "[bold]$x^$<b>"]


@pytest.fixture
def awkward(tmp_path):
    path = tmp_path / "awkward.csv"
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = ([name, n, 5 - n, "@note"] for n, name in enumerate(NAMES))
        csv.writer(file).writerows([["name", "a (max)", "b (max)", "+remark"], *rows])
    return path


def test_names_come_through_whole_and_stay_text(paredown, awkward, tmp_path):
    assert paredown.json("analyze", awkward)[0]["efficient"] == NAMES
    export, picture = tmp_path / "out.csv", tmp_path / "out.svg"
    screen = paredown("analyze", awkward, "--csv", export, "--plot", picture).stdout
    assert "\x1b" not in screen and "\\x1b[31mred" in screen and NAMES[4] in screen
    header, *rows = csv.reader(export.read_text("utf-8-sig").splitlines())
    assert [row[0] for row in rows] == [*NAMES[:2], "\\x1b[31mred\\x1b]0;x\\x07", "'=1+1", NAMES[4]]
    assert (header[-1], rows[0][-1]) == ("'+remark", "'@note")
    assert {"東京", NAMES[4]} <= set(ElementTree.parse(picture).getroot().itertext())


def test_more_than_two_components_are_drawn_too(client):
    assert client.plot(client.upload(EXAMPLES / "suppliers.csv")).startswith(b"\x89PNG")


def test_init_writes_a_model_that_means_the_same(paredown, tmp_path):
    table = tmp_path / 'my "quotes".xlsx'
    table.write_bytes(
        workbook(Cover=[], Data=[["name", "a: b", "c (min)"], ["X", 1, 2], ["Y", 2, 3]])
    )
    flags = ("--maximize", "a: b", "--risk-tolerance", "c=4")
    assert "Wrote" in paredown("init", table, *flags).stdout
    (direct,), (modelled,) = (
        paredown.json("analyze", table, *flags),
        paredown.json("analyze", table.with_suffix(".yaml")),
    )
    assert direct["strategies"] == modelled["strategies"]
    assert "exists already" in paredown("init", table, status=1).stderr


def test_the_examples_run_to_their_end(paredown):
    for name in ("suppliers.csv", "flood-defence.yaml", "warehouse.csv"):
        output = paredown("decide", EXAMPLES / name, lines=[1] * 20).stdout
        assert "nvented" in output and "Best: " in output


def test_a_terminal_is_asked_for_the_goals_and_a_pipe_is_not(paredown, tmp_path):
    table = tmp_path / "plain.csv"
    table.write_text("supplier,price,year,quality\nA,1,2020,5\nB,2,2021,4\n")
    assert "--maximize" in paredown("decide", table, status=1).stderr
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"\nl\n\nwhat\nh\n")
    command = [PAREDOWN, "decide", table, "--method", "adaptive"]
    output = subprocess.check_output(
        command, stdin=terminal, stderr=terminal, env=paredown.env, timeout=60
    )
    assert b"Best: A" in output
    assert b"--strategy supplier --maximize quality --minimize price" in os.read(keyboard, 9999)
    os.close(keyboard), os.close(terminal)


def test_a_terminal_is_asked_for_the_order_of_unknown_grades(paredown, tmp_path):
    table = tmp_path / "plain.csv"
    table.write_text("name,finish (max),disk (max)\nA,oiled,2 TB\nB,raw,512 GB\n")
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"1 1\n2 1\n")
    command = [PAREDOWN, "decide", table, "--method", "adaptive"]
    output = subprocess.check_output(
        command, stdin=terminal, stderr=terminal, env=paredown.env, timeout=60
    )
    assert b"Best: A" in output and b"2 TB" in output and b"(GB)" not in output
    assert b"--levels 'finish (max)=raw,oiled'" in os.read(keyboard, 9999)
    os.close(keyboard), os.close(terminal)


def test_the_service_opens_no_path(client, tmp_path):
    table = EXAMPLES / "flood-defence.csv"
    with pytest.raises(ParedownError, match="must be uploaded with it"):
        client.create_problem(Model(table={"file": str(table)}))
    model = shutil.copy(EXAMPLES / "flood-defence.yaml", tmp_path)
    with pytest.raises(ParedownError, match="Cannot read"):
        client.upload(model)


def test_a_terminal_is_offered_the_likely_names_and_a_pipe_gets_numbers(paredown):
    table = SHEETS / "supplier-col.xlsx"
    assert json.loads(paredown("analyze", table, "--json").stdout)["strategies"][0]["name"] == "1"
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"\n")
    output = subprocess.check_output(
        [PAREDOWN, "analyze", table], stdin=terminal, stderr=terminal, env=paredown.env, timeout=60
    )
    assert b"numbered" not in output and b"Acorn" in output
    assert b"--strategy Supplier" in os.read(keyboard, 9999)
    os.close(keyboard), os.close(terminal)


def test_a_cell_is_corrected_by_a_flag(paredown):
    flags = ("--correct", "a4=Alder = best", "--correct", "C4=€1")
    assert (
        "Alder = best"
        in paredown.json("analyze", EXAMPLES / "suppliers.csv", *flags)[0]["efficient"]
    )


def test_the_sheet_s_weights_name_a_winner_and_flags_overrule_the_layout(paredown):
    table = SHEETS / "weight-row.csv"
    assert "Acorn" in json.loads(paredown("analyze", table, "--json").stdout)["sheetWinner"]
    flags = ("--keep-rows", "2", "--skip-rows", "4")
    kept = json.loads(paredown("analyze", table, "--json", *flags).stdout)["strategies"]
    assert [strategy["name"] for strategy in kept] == ["Weight", "Acorn", "Cedar"]
