import pytest

from tests.support.reading import notices, read, refusal, values


def column(*cells, separator=",", **options):
    lines = [f'{n}{separator}"{cell}"\n' for n, cell in enumerate(cells)]
    return f"name{separator}x (max)\n" + "".join(lines), options


def numbers(*cells, **options):
    text, options = column(*cells, **options)
    return [row[0] for row in values(read(text, **options)).values()]


@pytest.mark.parametrize(
    "cells, expected",
    [
        (["1,234", "2.5"], [1234, 2.5]),
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1.234", "2,5"], [1234, 2.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["12,34,567.5", "1e3"], [1234567.5, 1000]),
        (["12%", "7.5 %"], [12, 7.5]),
        (["1.200,50 €", "-3 €", "(€4)"], [1200.5, -3, -4]),
        (["1.200,-", "49,– €", "5-"], [1200, 49, -5]),
        (["CHF 1200.–"], [1200]),
        (["USD 5", "−USD 6"], [5, -6]),
    ],
)
def test_numbers_as_people_write_them(cells, expected):
    assert numbers(*cells) == expected


def test_an_ambiguous_number_is_refused_until_something_settles_it():
    for cell, separator in [("1,234", ","), ("1,234", ";"), ("1.234", ";")]:
        message = refusal(column(cell, "950", separator=separator)[0])
        assert (
            f'Row 2, column "x (max)": "{cell}" is ambiguous' in message and "--decimal" in message
        )
    assert numbers("1,234", decimal=".") == numbers("1.234", decimal=",") == [1234]
    assert values(read('name,x (max),y (max)\nA,"1,234",0.5\n')) == {"A": [1234, 0.5]}
    assert "was read as 1.234" in notices(read(column("1.234", "950")[0]))


@pytest.mark.parametrize(
    "cells, fault",
    [
        (["1.5", "2.5", "3,5"], 'Row 4, column "x (max)": "3,5" has another decimal mark'),
        (["$5", "€6"], '"€6" is not in $'),
        (["12%", "0.15"], '"0.15" has no % sign'),
        (["1", "-inf"], '"-inf" is not a finite number'),
        (["1", "1e400"], '"1e400" is not a finite number'),
        (["1", "3k"], '"1" is so much smaller than "3k"'),
        (["1", "1/3"], '"1/3" is not a number'),
        (["1", "1,23,4"], '"1,23,4" is not a number'),
    ],
)
def test_a_wrong_cell_is_named(cells, fault):
    assert fault in refusal(column(*cells)[0])


def test_the_first_several_faults_come_together():
    message = refusal(column(*["x"] * 20, "1")[0])
    assert "Row 2," in message and "Row 9," in message and "12 more" in message


def lottery(*chances, header="probability"):
    return f"name;{header};x (max)\n" + "".join(f"A;{p};{3 * n}\n" for n, p in enumerate(chances))


def test_probabilities_in_every_form():
    for chances in [("0.7", "0.3"), ("70%", "30 %"), ("7/10", "0,3")]:
        assert values(read(lottery(*chances))) == {"A": [0.9]}
    assert values(read(lottery(70, 30, header="Probability (%)"))) == {"A": [0.9]}
    rounded = read(lottery(0.333, 0.333, 0.333))
    assert values(rounded) == {"A": [3]} and "Rescaled" in notices(rounded)


@pytest.mark.parametrize(
    "chances, fault",
    [
        ((0.5, 0.4), '"A": its probabilities sum to 0.9'),
        ((70, 30), "% sign"),
        ((1.5, -0.5), "cannot be -0.5"),
        ((0.5, "", ""), 'Row 3, column "probability": the probability is missing'),
        (("1/0", 1), '"1/0" is not a probability'),
    ],
)
def test_wrong_probabilities_are_refused(chances, fault):
    assert fault in refusal(lottery(*chances))


GAPS = "name,a (max),b (min)\nX,1,NA\nY,2,5\nZ,,7\n"


def test_missing_cells():
    message = refusal(GAPS)
    assert 'Row 2, column "b (min)"' in message and "--missing drop" in message
    dropped, filled = read(GAPS, missing="drop"), read(GAPS, missing="worst")
    assert values(dropped) == {"Y": [2, 5]} and '"X", "Z"' in notices(dropped)
    assert values(filled) == {"X": [1, 7], "Y": [2, 5], "Z": [1, 7]} and "Filled 1" in notices(
        filled
    )


def test_repeated_names_have_two_ways_out():
    text = "name,year,x (max)\nA,1,2\nA,2,4\n"
    assert "--scenario" in refusal(text) and "--distinct-rows" in refusal(text)
    assert values(read(text, scenario="year")) == {"A": [3]}
    assert len(values(read(text, distinct_rows=True))) == 2


def test_goals_are_never_guessed():
    text = "name,price,colour\nA,1,red\n"
    assert "--maximize" in refusal(text)
    assert 'Did you mean "price"?' in refusal(text, minimize="prise")
    problem = read(text, minimize="PRICE")
    assert problem.data.notes["colour"][0] == "red" and '"colour"' in notices(problem)


def test_a_header_s_goal_can_be_set_aside():
    assert values(read("name,a (max),b (min)\nA,1,2\n", notes="b")) == {"A": [1]}


def test_rows_without_names_are_numbered():
    assert list(values(read("a (max),b (max)\n1,2\n2,1\n"))) == ["1", "2"]


def test_what_may_have_been_meant_otherwise_is_pointed_out():
    assert "minutes" in notices(read("name,Battery life (min)\nA,1\n"))
    assert "--probability" in notices(read("name,scenario,prob,x (max)\nA,a,0.9,1\nA,b,0.1,2\n"))
    assert '"Subtotal"' in notices(read("name,x (max)\nA,1\nSubtotal,1\nB,2\n"))
    assert "names of their own" in refusal("name,Temp (min),Temp (max)\nA,1,2\n")
    assert list(values(read("name,x (max)\nA,1\nB,3\nMin,1\nMax,3\nMean,2\n"))) == ["A", "B"]


def test_two_spellings_of_an_accent_are_one_name():
    assert values(read("name,scenario,x (max)\nCafe\u0301,a,1\nCaf\u00e9,b,3\n")) == {
        "Cafe\u0301": [2]
    }
