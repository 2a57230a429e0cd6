import pytest

TABLE = "name,a,b,c,same\nA,9,1,1,5\nB,1,9,1,5\nC,1,1,9,5\nD,6,6,2,5\nE,5,5,5,5\n"


@pytest.fixture
def decide(tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    return ["decide", tmp_path / "t.csv", "--maximize", "a,b,c,same"]


def ranges(session):
    return {
        w["component"]: (round(w["minimum"], 3), round(w["maximum"], 3))
        for w in session["progress"]["weights"]
    }


def test_adaptive_is_the_default_and_shows_its_progress(paredown, decide):
    (session,) = paredown.json(*decide)
    assert session["settings"]["method"] == "METHOD_ADAPTIVE"
    assert session["progress"]["leaders"][0]["estimatedChance"] > 0.15
    screen = paredown(*decide, lines=[2]).stdout
    for expected in [
        "5 of 5 strategies remain",
        "more question",
        "(an estimate)",
        "if you stop now",
        "can matter",
    ]:
        assert expected in screen


def test_more_options_and_a_tie_among_some(paredown, decide):
    first, second = paredown.json(*decide, "--options", 4, lines=["1=2"])
    assert len(first["question"]["choice"]["options"]) == 4
    assert second["answerCount"] == 1


@pytest.mark.parametrize(
    ("flags", "lines", "ending", "best"),
    [
        (["--tolerance", "0.5"], [], "TOLERANCE", ["E"]),
        (["--shortlist", "5"], [], "SHORTLIST", ["E"]),
        ([], ["stop"], "STOPPED", ["E"]),
        (["--method", "monotone"], ["stop"], "STOPPED", []),
    ],
)
def test_early_endings(paredown, decide, flags, lines, ending, best):
    result = paredown.json(*decide, *flags, lines=lines)[-1]["result"]
    assert (result["ending"], result["best"]) == (f"ENDING_{ending}", best)
    assert result["shortlist"] == list("ABCDE")
    assert result["maxRegret"] == (0.5 if best else 1)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--order", "c,same,b,a"], {"a": (0, 0.333), "b": (0, 0.5), "c": (0.333, 1)}),
        (
            ["--weight", "a=0.2..", "--weight", "a=..40%"],
            {"a": (0.2, 0.4), "b": (0, 0.8), "c": (0, 0.8)},
        ),
        (["--ratio", "a/b=3"], {"a": (0, 0.75), "b": (0, 0.25), "c": (0, 1)}),
        (
            ["--vertex", "1,1,0,0", "--vertex", "0,0,1,7"],
            {"a": (0, 0.5), "b": (0, 0.5), "c": (0, 1)},
        ),
    ],
)
def test_what_is_known_beforehand_is_the_starting_region(paredown, decide, flags, expected):
    assert ranges(paredown.json(*decide, *flags)[0]) == expected | {"same": (0, 0)}


def test_weights_are_stated_on_the_models_own_scale(paredown):
    (session,) = paredown.json("demo", "--weight", "cost=0.07..0.89")
    assert session["result"]["best"] == ["p15"]
    assert ranges(session)["cost"] == (0.07, 0.89)


@pytest.mark.parametrize(
    ("flags", "named", "innocent"),
    [
        (
            ["--weight", "a=0.6..", "--weight", "b=0.5..", "--weight", "c=..0.9"],
            ['"a" is at least 0.6', '"b" is at least 0.5'],
            '"c"',
        ),
        (
            ["--order", "a,b", "--ratio", "b/a=2.."],
            ["matters at least as much", "is at least 2"],
            '"c"',
        ),
        (["--order", "a,bb"], ['Did you mean "b"?'], "fit"),
        (["--method", "monotone", "--tolerance", "0.1"], ["linear, adaptive and learning"], "fit"),
    ],
)
def test_statements_that_clash_are_named(paredown, decide, flags, named, innocent):
    message = paredown(*decide, *flags, status=1).stderr
    assert all(text in message for text in named)
    assert innocent not in message
