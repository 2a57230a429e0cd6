"""Pictures of risk: profiles on one axis, acceptability curves, and the plane of differences."""

from itertools import cycle
from typing import Any

import numpy as np

from paredown.v1 import risk_pb2 as pb
from paredown.v1.model_pb2 import GOAL_MAXIMIZE
from paredown.v1.session_pb2 import ShownComponent

from ...errors import printable
from .figures import axis_label, new_figure, saved

# Okabe and Ito's colours. Lines and markers differ too, so that colour is never all.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")
_LINES, _MARKERS = ("-", "--", "-.", ":"), "osD^vP<>"


def _directed(component: ShownComponent) -> str:
    way = "higher" if component.goal == GOAL_MAXIMIZE else "lower"
    return f"{axis_label(component.name, component.unit)}, {way} is better"


def _tidy(axes: Any, title: str) -> None:
    axes.set_title(title, loc="left", fontweight="bold")
    axes.spines[["top", "right"]].set_visible(False)
    axes.ticklabel_format(axis="x", useOffset=False)


def draw_profiles(page: pb.ListRiskProfilesResponse, ticks: dict[float, str], kind: str) -> bytes:
    figure = new_figure(8.5, 1.9 + 0.5 * len(page.profiles))
    axes, blue = figure.subplots(), _COLOURS[0]
    ends = [one.quantiles[n] for one in page.profiles for n in (0, -1)]
    step = (max(ends) - min(ends) or 1) / 60
    for row, one in enumerate(page.profiles):
        _distribution(axes, np.array(one.quantiles), -row, step)
        marks = [
            axes.plot(
                [one.p5, one.p95], [-row] * 2, color=blue, linewidth=3, solid_capstyle="butt"
            ),
            axes.plot(one.mean, -row, "o", color=blue, markeredgecolor="white", markersize=9),
            axes.plot(one.worst_mean, -row, "x", color=_COLOURS[1], markeredgewidth=2),
        ]
    names = [printable(one.strategy, 30) for one in page.profiles]
    axes.set_yticks(-np.arange(len(names)), names)
    axes.set(xlabel=_directed(page.component), ylim=(0.6 - len(names), 0.85))
    axes.grid(axis="x", color="#e5e8ee")
    axes.set_axisbelow(True)
    some = f", the first {len(names)} of {page.total_count:,}" * (len(names) < page.total_count)
    _tidy(axes, f"Risk profiles{some}")
    if ticks:
        axes.set_xticks(list(ticks), list(ticks.values()))
    legend = ["5th to 95th percentile", "mean", "mean of the worst 5%"]
    figure.legend(
        [mark[0] for mark in marks], legend, loc="outside lower center", ncols=3, frameon=False
    )
    return saved(figure, kind)


def _distribution(axes: Any, quantiles: Any, base: float, step: float) -> None:
    """Spikes for a few outcomes, and a density for many."""
    amounts, counts = np.unique(quantiles, return_counts=True)
    if len(amounts) <= len(quantiles) // 4:
        axes.vlines(amounts, base, base + 0.7 * counts / counts.max(), color="#9dbfdb", linewidth=4)
        return
    edges = quantiles[[*range(0, len(quantiles), 3)]]
    heights = 1 / np.maximum(np.diff(edges), step / 30)
    heights = np.convolve(np.pad(heights, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    places = np.concatenate([edges[:1], (edges[1:] + edges[:-1]) / 2, edges[-1:]])
    axes.fill_between(
        places,
        base,
        base + 0.7 * np.pad(heights, 1, "edge") / heights.max(),
        color="#c9dced",
        linewidth=0,
    )


def draw_curves(curves: pb.ExchangeCurves, rate: float | None, kind: str) -> bytes:
    figure = new_figure(8.5, 7.5)
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    lines = [
        upper.plot(curves.rates, one.shares, color=colour, linestyle=style, linewidth=2)[0]
        for one, colour, style in zip(curves.acceptability, cycle(_COLOURS), cycle(_LINES))
    ]
    upper.set(ylim=(0, 1.02), ylabel="chance of turning out best")
    upper.yaxis.set_major_formatter(lambda share, _: f"{share:.0%}")
    names = [printable(one.strategy, 30) for one in curves.acceptability]
    lower.plot(curves.rates, curves.information_values, color="#444444", linewidth=2)
    paid = axis_label(curves.paid_in.name, curves.paid_in.unit)
    benefit = axis_label(curves.benefit.name, curves.benefit.unit)
    lower.set(xlabel=f"what one unit of {benefit} is worth, in {paid}", ylabel=f"in {paid}")
    lower.set(xlim=(0, curves.rates[-1]), ylim=(0, 1.25 * max(curves.information_values) or 1))
    for axes, title in ((upper, "Acceptability"), (lower, "Expected value of perfect information")):
        _tidy(axes, title)
        axes.grid(color="#e5e8ee")
        if rate is not None:
            axes.axvline(rate, color="#888888", linewidth=1)
    figure.legend(lines, names, loc="outside lower center", ncols=min(len(names), 4), frameon=False)
    return saved(figure, kind)


def draw_plane(
    plane: pb.DifferencePlane, curves: pb.ExchangeCurves, rate: float | None, kind: str
) -> bytes:
    figure = new_figure(8.5, 6.5)
    axes, marks = figure.subplots(), []
    is_cloud = len(plane.scenarios) > 50
    # Each has the colour of its curve.
    colours = dict(zip((curve.strategy for curve in curves.acceptability), cycle(_COLOURS)))
    for one, marker in zip(plane.strategies, cycle(_MARKERS)):
        look = {"color": colours[one.strategy], "marker": marker, "linewidths": 0}
        axes.scatter(
            one.benefit, one.paid, 9 if is_cloud else 30, alpha=0.35 if is_cloud else 0.6, **look
        )
        look |= {"edgecolors": "black", "linewidths": 1.2, "zorder": 3}
        marks.append(axes.scatter(one.mean_benefit, one.mean_paid, 110, **look))
    names = [printable(one.strategy, 30) for one in plane.strategies]
    axes.axhline(0, color="#444444", linewidth=0.8)
    axes.axvline(0, color="#444444", linewidth=0.8)
    if rate is not None:
        slope = -rate if curves.benefit.goal == curves.paid_in.goal else rate
        marks.append(axes.axline((0, 0), slope=slope, color="#444444", linestyle="--", linewidth=1))
        names.append(f"as good, at {rate:,.6g} a unit")
    axes.set(
        xlabel=f"difference in {_directed(curves.benefit)}",
        ylabel=f"difference in {_directed(curves.paid_in)}",
    )
    _tidy(axes, f"Against {printable(plane.against, 40)}: each scenario, and the mean")
    figure.legend(
        marks, names, loc="outside lower center", ncols=min(len(names) or 1, 4), frameon=False
    )
    return saved(figure, kind)
