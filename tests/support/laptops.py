"""A table of 25 laptops, a buyer, and the table's next version."""

from paredown import ParedownError
from tests.support.deciders import by_values
from tests.support.processes import SHEETS

LAPTOPS = SHEETS / "laptops.csv"
READING = {"strategy": "Model", "minimize": ["Price"], "maximize": ["Battery", "Screen quality"]}
FLAGS = ["--strategy", "Model", "--minimize", "Price", "--maximize", "Battery,Screen quality"]
# Likes Laptop 4 best, then 15 and 20; and Laptop 9 of those under $1,000.
buyer = by_values({"Price": -1, "Battery (h)": 110, "Screen quality": 160})


def with_a_late_bid(folder, name="Late bid"):
    """The new row beats every other."""
    path = folder / "laptops-june.csv"
    path.write_text(f"{LAPTOPS.read_text().rstrip()}\n{name},$450,21,1.2,16 GB,no,Excellent,\n")
    return path


def clashing_revisit(session):
    """Revisits an answer whose opposite contradicts others, and gives that opposite."""
    for answer in list(session.answers()):
        session.answer(f"revisit {answer.number}")
        opposite = 3 - buyer(session.question)
        try:
            session.answer(opposite)
        except ParedownError as error:
            assert error.reason == "ANSWERS_CLASH"
            return opposite
        session.answer("undo")
        if session.state.revisiting:
            session.answer("undo")
    raise AssertionError("no answer follows from the others")
