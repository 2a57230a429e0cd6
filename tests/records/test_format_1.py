"""Records that the first release exported, which verify only if they are right."""

import json
from pathlib import Path

import pytest

from paredown import NotVerified, verify


def released(name):
    return json.loads((Path(__file__).parent / "format-1" / f"{name}.json").read_text())


@pytest.mark.parametrize("name", ["uninsured", "penalty", "penalty-monotone", "penalty-panel"])
def test_a_result_that_one_dominated_row_brought_about_is_refused(name):
    record = released(name)
    assert record["result"]["ending"] == "ENDING_PROVED"
    with pytest.raises(NotVerified, match="cannot beat"):
        verify(record)


def test_a_right_result_stands_beside_a_far_off_row():
    assert verify(released("diverged-proved"))[0] == "No strategy can be better than b."


@pytest.mark.parametrize("name", ["diverged-tolerance", "junk-bid-panel"])
def test_a_bound_holds_on_the_old_scale_and_on_no_other(name):
    record = released(name)
    assert verify(record)[0].endswith("on a scale of 0 to 1 across all strategies.")
    with pytest.raises(NotVerified):
        verify(record | {"formatVersion": 2})


def test_a_tie_cannot_be_dropped():
    record = released("tie")
    assert record["result"]["best"] == ["a", "b"] and verify(record)
    option = record["result"]["options"][0] | {"bestOn": []}
    option["labels"] = {name: f"{value:g}" for name, value in option["values"].items()}
    record["result"].update(best=["a"], shortlist=["a"], options=[option])
    record["certificate"]["ties"] = []
    with pytest.raises(NotVerified, match="leaves out b"):
        verify(record | {"remainingCount": 1})


def test_a_panel_cannot_leave_out_a_better_compromise():
    record = released("closed-panel")
    assert verify(record)
    for member in record["panel"]["members"]:
        member["certificate"]["witness"]["entries"] = {"a": [0.1, 0.9], "b": [0.9, 0.1]}[
            record["result"]["best"][0]
        ]
    record["result"]["shortlist"] = record["result"]["best"]
    with pytest.raises(NotVerified, match="leaves out"):
        verify(record | {"remainingCount": 1})
