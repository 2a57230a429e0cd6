"""How benchmarks print."""


def heading(*cells):
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells):
    shown = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(shown)} |", flush=True)


def target(what, measured, *, at_most=None, at_least=None):
    met = measured <= at_most if at_least is None else measured >= at_least
    aim = f"at most {at_most}" if at_least is None else f"at least {at_least}"
    print(f"- {what}: {round(measured, 2):,g} ({aim}: {'met' if met else 'MISSED'})", flush=True)
