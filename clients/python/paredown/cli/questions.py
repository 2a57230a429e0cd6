"""One question, for people."""

from collections.abc import Sequence

from rich.console import Console

from ..v1.question_pb2 import Question
from ..v1.session_pb2 import ShownComponent
from .option_table import show_options, title_of
from .screen import say


def show_question(
    screen: Console, components: Sequence[ShownComponent], question: Question
) -> None:
    say(screen, question.prompt, "bold")
    say(screen)
    if question.HasField("match"):
        match, start = question.match, title_of(question.match.start)
        titles = [
            f"To match: {title_of(match.reference)}",
            f"0%: {start}",
            f"100%: {start}, improved (hypothetical)",
        ]
        ends = [match.reference, match.start, match.end]
        show_options(screen, components, ends, titles, mark_better=False)
    else:
        options = question.choice.options
        titles = [f"[{number}] {title_of(option)}" for number, option in enumerate(options, 1)]
        show_options(screen, components, options, titles)
