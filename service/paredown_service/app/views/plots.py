"""A picture of a problem: a scatter for two components, and parallel coordinates otherwise."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from paredown.v1.model_pb2 import Component
from paredown.v1.problem_pb2 import Problem

from ...engine.arrays import Floats
from ...errors import printable
from ..ready_problem import ReadyProblem
from .figures import axis_label, new_figure, saved
from .labels import categories_of, notation_of, value_labels

_MOST_DRAWN = 1000
_MOST_NAMED = 12
_MOST_TICKS = 5
# From the back to the front: colour, marker and line style, so that colour is never all.
_LOOKS = [("#b4bac4", ".", ":"), ("#d98a1f", "s", "--"), ("#1f5fd1", "o", "-")]


@dataclass(frozen=True)
class Axis:
    label: str
    worst: float
    best: float
    ends: list[str]
    # Values with their labels, where plain numbers would not do.
    ticks: dict[float, str]


@dataclass(frozen=True)
class Plot:
    title: str
    axes: list[Axis]
    # The dominated, the rest of the approximation set, and the efficient: a legend and values each.
    groups: list[tuple[str, Floats]]
    named: list[tuple[str, Floats]]


def plot_of(problem: ReadyProblem) -> Plot:
    prepared, header = problem.prepared, problem.data.header
    kinds = np.zeros(len(prepared.values), np.int8)
    kinds[prepared.approximation], kinds[prepared.efficient] = 1, 2
    groups = []
    for kind, name in enumerate(["dominated by an anchor", "approximation set only", "efficient"]):
        members = np.flatnonzero(kinds == kind)
        drawn = members[:: -(-len(members) // _MOST_DRAWN) or 1]
        count = (
            f"{len(members):,}"
            if len(drawn) == len(members)
            else f"{len(drawn):,} of {len(members):,} drawn"
        )
        groups.append((f"{name} ({count})", prepared.values[drawn]))
    few = len(prepared.efficient) <= _MOST_NAMED
    named = prepared.efficient.tolist() if few else dict.fromkeys(prepared.anchors)
    axes = [
        Axis(
            axis_label(c.name, c.unit),
            *ends,
            [printable(label, 30) for label in value_labels(header, c, ends)],
            ticks_of(header, c, ends),
        )
        for c, ends in zip(header.components, problem.value_ranges, strict=True)
    ]
    labelled = [(printable(problem.data.names[s], 30), prepared.values[s]) for s in named]
    return Plot(printable(header.title, 80), axes, groups, labelled)


def ticks_of(header: Problem, component: Component, ends: Sequence[float]) -> dict[float, str]:
    if categories_of(header, component):
        values = np.unique(np.linspace(min(ends), max(ends), _MOST_TICKS).round()).tolist()
    elif notation_of(header, component):
        values = np.unique(np.linspace(min(ends), max(ends), _MOST_TICKS)).tolist()
    else:
        return {}
    labels = value_labels(header, component, values, len(values), digits=3)
    return {value: printable(label, 30) for value, label in zip(values, labels, strict=True)}


def draw(plot: Plot, kind: str) -> bytes:
    figure = new_figure(max(8, 1.3 * len(plot.axes)), 5.5)
    axes = figure.subplots()
    (_scatter if len(plot.axes) == 2 else _parallel)(axes, plot)
    axes.set_title(plot.title, loc="left", fontweight="bold")
    figure.legend(loc="outside lower center", ncols=3, frameon=False, reverse=True)
    return saved(figure, kind)


def _scatter(axes: Any, plot: Plot) -> None:
    for (legend, values), (colour, marker, _) in zip(plot.groups, _LOOKS, strict=True):
        if len(values):
            axes.scatter(
                *values.T, s=36 if len(values) < 100 else 10, c=colour, marker=marker, label=legend
            )
    for name, values in plot.named:
        axes.annotate(name, values, xytext=(6, 5), textcoords="offset points", fontsize=9)
    across, up = (
        f"{a.label}, {'higher' if a.best >= a.worst else 'lower'} is better" for a in plot.axes
    )
    axes.set(xlabel=across, ylabel=up)
    for drawn, axis in zip((axes.xaxis, axes.yaxis), plot.axes, strict=True):
        if axis.ticks:
            drawn.setticks_of(list(axis.ticks), list(axis.ticks.values()))
    axes.margins(0.08)
    axes.spines[["top", "right"]].set_visible(False)


def _parallel(axes: Any, plot: Plot) -> None:
    worst, best = np.array([(axis.worst, axis.best) for axis in plot.axes]).T
    spans = np.where(best == worst, 1, best - worst)
    places = np.arange(len(spans))
    for (legend, values), (colour, marker, style) in zip(plot.groups, _LOOKS, strict=True):
        look = {"color": colour, "linestyle": style, "marker": marker, "markersize": 3}
        if len(values):
            alpha = float(np.clip(3 / np.sqrt(len(values)), 0.12, 0.9))
            axes.plot(places, ((values - worst) / spans).T, alpha=alpha, linewidth=1, **look)
            axes.plot([], [], label=legend, **look)
    heights = sorted(((values[-1] - worst[-1]) / spans[-1], name) for name, values in plot.named)
    shown_at = -1.0
    for height, name in heights:
        shown_at = max(height, shown_at + 0.04)
        line = {"arrowstyle": "-", "color": "#888", "linewidth": 0.5}
        axes.annotate(
            name,
            (places[-1], height),
            (places[-1] + 0.12, shown_at),
            va="center",
            fontsize=9,
            arrowprops=line,
        )
    for place, axis in enumerate(plot.axes):
        axes.vlines(place, 0, 1, color="#444", linewidth=0.8)
        axes.text(place, -0.03, axis.ends[0], ha="center", va="top", fontsize=9)
        axes.text(place, 1.03, axis.ends[1], ha="center", va="bottom", fontsize=9)
    crowded = max(len(axis.label) for axis in plot.axes) > max(14, 70 / len(spans))
    axes.set_xticks(places, [axis.label for axis in plot.axes], rotation=25 if crowded else 0)
    axes.set_yticks([0, 1], ["worst", "best"])
    axes.set(xlim=(-0.3, len(spans) - 0.5), ylim=(-0.1, max(1.1, shown_at + 0.03)))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
