"""Risk profiles on one axis, for people."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..v1.model_pb2 import GOAL_MAXIMIZE
from ..v1.risk_pb2 import ListRiskProfilesResponse, RiskProfile
from .option_table import unit_beside
from .screen import natural_width, number, plain, say, screenful, spoken

_FIGURES = {"mean": "mean", "p5": "5%", "p95": "95%", "worst_mean": "worst 5%"}
_FEWEST_ROWS = 8
# On dominance: the components share these, but each gets two.
_MOST_SENTENCES = 6
_NARROWEST_BAR, _WIDEST_BAR = 10, 32


def rows_for_each(screen: Console, component_count: int) -> int:
    """The components share one screen."""
    return max(screenful(screen) // max(component_count, 1), _FEWEST_ROWS)


def show_profiles(
    screen: Console, listings: Sequence[ListRiskProfilesResponse], *, with_cells: bool
) -> None:
    """`with_cells` adds each cell as it was written."""
    for listing in listings:
        component, profiles = listing.component, listing.profiles
        unit = unit_beside(component.unit, (_label(profile, "mean") for profile in profiles))
        way = "higher" if component.goal == GOAL_MAXIMIZE else "lower"
        name = component.name + ("" if component.unit in component.name else unit)
        say(screen)
        say(screen, f"Risk in {name}, where {way} is better", "bold")
        screen.print(_fitted_table(screen, profiles, with_cells))
        if more := listing.total_count - len(profiles):
            say(screen, f"And {more:,} more, which the risk command lists with --limit.", "dim")
        _show_dominance(screen, profiles, max(_MOST_SENTENCES // len(listings), 2))
    thin, thick, dot = _marks(screen)
    say(screen)
    say(
        screen,
        f'5% and 95% are percentiles, and "worst 5%" is the mean of that tail. A bar has {thin} '
        f"from 5% to 95%, {thick} over the middle half, and {dot} at the mean.",
        "dim",
    )
    dominated = (one for one in listings if any(p.dominated_by for p in one.profiles))
    for caveat in dict.fromkeys(listing.caveat for listing in dominated if listing.caveat):
        say(screen, caveat, "dim")


def _show_dominance(screen: Console, profiles: Sequence[RiskProfile], most: int) -> None:
    # One sentence for a strategy. Those that hold on every component settle the most, and the
    # second order is what the bars show least.
    findings = [
        max(profile.dominated_by, key=lambda found: found.throughout)
        for profile in profiles
        if profile.dominated_by
    ]
    findings.sort(key=lambda found: (not found.throughout, -found.order))
    for found in findings[:most]:
        say(screen, f"- {found.text}")
    if more := len(findings[most:]):
        say(screen, f"- Dominated too: {more:,} more, which --json names.", "dim")


def _fitted_table(screen: Console, profiles: Sequence[RiskProfile], with_cells: bool) -> Table:
    """Where room is short the cells go under the names, and then the bars go."""
    has_cells = with_cells and any(profile.written for profile in profiles)
    for cells in ("beside", "under") if has_cells else ("",):
        table = _table(profiles, cells, [])
        room = min(screen.width - natural_width(screen, table) - 2, _WIDEST_BAR)
        if room >= _NARROWEST_BAR and profiles:
            return _table(profiles, cells, _bars(profiles, room, _marks(screen)))
    return table


def _table(profiles: Sequence[RiskProfile], cells: str, bars: Sequence[Text]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in ("strategy", *["as written"] * (cells == "beside")):
        table.add_column(heading, overflow="fold")
    for heading in _FIGURES.values():
        table.add_column(heading, justify="right", overflow="fold")
    if bars:
        table.add_column(bars[0], no_wrap=True)
    for position, profile in enumerate(profiles, 1):
        lead, written = [plain(spoken(profile.strategy))], plain(profile.written, "dim")
        if cells == "beside":
            lead.append(written)
        elif cells and profile.written:
            lead[0] += Text("\n") + written
        figures = (plain(_label(profile, field)) for field in _FIGURES)
        table.add_row(*lead, *figures, *bars[position : position + 1])
    return table


def _label(profile: RiskProfile, field: str) -> str:
    return profile.labels.get(field) or number(getattr(profile, field))


def _marks(screen: Console) -> tuple[str, str, str]:
    return ("-", "=", "o") if screen.options.ascii_only else ("─", "═", "●")


def _bars(profiles: Sequence[RiskProfile], width: int, marks: tuple[str, str, str]) -> list[Text]:
    """The axis, and then a bar for each profile."""
    # A rare extreme can pull the mean outside the percentiles.
    ends = [(getattr(p, f), _label(p, f)) for p in profiles for f in ("p5", "mean", "p95")]
    (least, first), (most, last) = min(ends), max(ends)

    def place(amount: float) -> int:
        # Halved, so that the span between huge amounts stays finite.
        span = most / 2 - least / 2
        share = (amount / 2 - least / 2) / span if span else 0.5
        return round(min(max(share, 0), 1) * (width - 1))

    gap = width - plain(first + last).cell_len
    bars = [plain(first + " " * gap + last if gap > 0 else "", "not bold dim")]
    for profile in profiles:
        quantiles, line = profile.quantiles or [profile.median], [" "] * width
        quarter = len(quantiles) // 4
        stretches = [
            (profile.p5, profile.p95),
            (quantiles[quarter], quantiles[-1 - quarter]),
            (profile.mean, profile.mean),
        ]
        for mark, (low, high) in zip(marks, stretches, strict=True):
            for position in range(place(low), place(high) + 1):
                line[position] = mark
        bars.append(Text("".join(line), "cyan"))
    return bars
