"""Records whose parts were changed together, so that only the proof itself can refuse them."""

import json

import numpy as np
import pytest

from paredown import NotVerified, verify
from paredown.checker.dominance import undominated
from paredown_service.engine.efficiency import efficient_set
from tests.records.decisions import upload_model
from tests.support.deciders import by_values, upload_table, write_table
from tests.support.simulation import table


def exported(client, rows, *answers, **settings):
    session = client.start(upload_table(client, np.array(rows, dtype=float)), **settings)
    for answer in answers:
        session.run(answer) if callable(answer) else session.answer(answer)
    record = json.loads(client.export(session))
    assert verify(record)
    return record


def keep_only(record, name):
    """The result, with all that is shown of it, as if this were the one winner."""
    option = next(o for o in record["result"]["options"] if o["strategy"] == name)
    record["result"].update(best=[name], shortlist=[name], options=[option | {"bestOn": []}])
    record["certificate"].update(ties=[], chains=record["certificate"]["chains"][:1])
    record["remainingCount"] = 1


@pytest.mark.parametrize("method", ["adaptive", "monotone"])
@pytest.mark.parametrize("rows, answers", [([[1, 1], [1, 1]], []), ([[1, 0], [0, 1]], ["1=2"])])
def test_a_tied_winner_cannot_be_dropped(client, method, rows, answers):
    record = exported(client, rows, *answers, method=method)
    assert record["result"]["best"] == ["s0", "s1"]
    keep_only(record, "s0")
    with pytest.raises(NotVerified, match=r"leaves out s1|leave unbeaten"):
        verify(record)


FAR_OFF = [[-1, 10], [-2, 20], [-3, 25], [-1e12, 26]]


@pytest.mark.parametrize("worth, winner", [(0.01, "s0"), (0.15, "s1"), (5, "s2"), (1e13, "s3")])
def test_a_far_off_efficient_row_leaves_no_slack(client, worth, winner):
    record = exported(client, FAR_OFF, by_values({"c0": 1, "c1": worth}))
    assert record["result"]["best"] == [winner]
    for argument in record["certificate"]["regret"]["arguments"]:
        argument["multipliers"] = [0] * len(argument["multipliers"])
    with pytest.raises(NotVerified, match="cannot beat"):
        verify(record)


@pytest.mark.parametrize("size", [0, 1e6, 1e18, 1e300])
def test_huge_multipliers_that_cancel_buy_nothing(client, size):
    record = exported(client, [[1, 0], [0, 1]], "1=2")
    # A rival that leads slightly where the two tie, and the same answer twice to cancel.
    rival = {"name": "s2", "outcomes": [{"probability": 1, "values": {"c0": 0.5, "c1": 0.500001}}]}
    record["problem"]["strategies"].append(rival)
    record["answers"].append(record["answers"][0] | {"number": 2})
    cover = record["certificate"]["regret"]
    for argument in cover["arguments"] + record["certificate"]["ties"]:
        argument["multipliers"].append(0)
    half = cover["arguments"][cover["argumentOf"][1]]["multipliers"][0] / 2
    cover["argumentOf"].append(len(cover["arguments"]))
    cover["arguments"].append({"multipliers": [half + size, -size], "mixture": {"0": 1}})
    with pytest.raises(NotVerified, match="s2 cannot beat"):
        verify(record)


def test_a_statement_carries_across_a_component_with_no_axis(client):
    rows = [[1, 1, 0], [0, 1, 1], [0, 0, 0]]
    record = exported(client, rows, order=["c0", "c1", "c2"])
    assert record["result"]["best"] == ["s0"] and not record["answers"]
    record["settings"]["order"] = ["c0", "c1"]
    with pytest.raises(NotVerified, match="settings do not say"):
        verify(record)
    record["certificate"]["derivations"][0]["terms"].pop()
    with pytest.raises(NotVerified, match="settings do not say"):
        verify(record)


@pytest.mark.parametrize("version", [1, 2])
def test_a_shortlist_cannot_be_cut_down_without_its_proof(client, version):
    record = exported(client, [[1, 0], [0.8, 0.8], [0, 1]], "stop") | {"formatVersion": version}
    assert "shortlist of 3 holds" in verify(record)[1]
    record["result"]["shortlist"].pop()
    del record["certificate"]["shortlist"]
    for count in (2, 3):
        with pytest.raises(NotVerified, match=r"no proof|count of what remains"):
            verify(record | {"remainingCount": count})


@pytest.fixture(scope="module")
def long_names(client, tmp_path_factory):
    """Too many possible winners for a result to name."""
    path, angles = tmp_path_factory.mktemp("long") / "table.csv", np.linspace(0, np.pi / 2, 300)
    rows = np.column_stack([np.cos(angles), np.sin(angles)])
    columns = write_table(path, rows)
    path.write_text(path.read_text().replace("\ns", "\n" + "s" * 950))
    return client.upload(path, maximize=columns)


@pytest.mark.parametrize("kind", ["adaptive", "monotone", "panel"])
def test_a_list_that_was_too_long_is_proved_whole(client, long_names, kind):
    if kind == "panel":
        (handle := client.create_panel(long_names, ["a", "b"])).close()
    else:
        (handle := client.start(long_names, method=kind)).answer("stop")
    record = json.loads(client.export(handle))
    whole, result = record["wholeShortlist"], record["result"]
    assert len(result["shortlist"]) < len(whole) == 300
    assert any("shortlist of 300 holds" in line for line in verify(record))
    for change in (
        {"wholeShortlist": []},
        {"wholeShortlist": whole[:-1], "remainingCount": 299},
        {"wholeShortlist": [], "remainingCount": len(result["shortlist"])},
        {"result": result | {"shortlist": result["shortlist"][:-1]}},
    ):
        with pytest.raises(NotVerified):
            verify(record | change)


def test_an_unknown_method_goes_by_its_certificate(client):
    record = exported(client, [[1, 0], [0, 1]], "1")
    record["settings"]["method"] = "METHOD_OF_TOMORROW"
    assert verify(record)
    del record["certificate"]
    with pytest.raises(NotVerified, match="no proof to check"):
        verify(record)


@pytest.mark.parametrize(
    "curve, answer, said",
    [
        ({}, "1", {"Risk is ignored in “pay”"}),
        ({"exponential": {"risk_tolerance": 50}}, "1", set()),
        ({"exponential": {"risk_tolerance": 50}}, "1=2", {"exactly equal"}),
        ({"exponential": {"risk_tolerance": 0.01}}, "1", {"“pay” is softened"}),
    ],
)
def test_it_says_what_it_assumes(client, curve, answer, said):
    model = {
        "attributes": [{"name": name, "goal": "maximize"} for name in ("pay", "rest")],
        "components": [{"name": "pay"} | curve, {"name": "rest"}],
        "strategies": [
            {"name": "Sure", "values": {"pay": 10, "rest": 2}},
            {"name": "Bet", "outcomes": [{"values": {"pay": p, "rest": 1}} for p in (20, 90)]},
        ],
    }
    session = client.start(upload_model(client, model))
    session.answer(answer)
    text = " ".join(verify(client.export(session)))
    caveats = ("Risk is ignored in “pay”", "exactly equal", "“pay” is softened")
    assert {caveat for caveat in caveats if caveat in text} == said


@pytest.mark.parametrize("kind", ["tradeoff", "integers", "duplicates"])
def test_it_finds_the_efficient_set_of_a_large_table(kind):
    rows = table(kind, np.random.default_rng(0), 4000, 5)
    efficient = {tuple(row) for row in rows[efficient_set(rows)].tolist()}
    assert undominated([tuple(row) for row in rows.tolist()]) == efficient
