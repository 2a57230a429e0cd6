"""Small SVG charts for the report. They take their colours from its style sheet."""

import math
from collections.abc import Callable, Sequence

from markupsafe import Markup

from paredown.v1.risk_pb2 import RiskProfile

_WIDTH, _HEIGHT = 420, 210
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 22, 16, 40
_MOST_POINTS = 120


def line_chart(
    title: str, values: Sequence[float], label: Callable[[float], str], *, logarithmic: bool = False
) -> Markup:
    """`values` has one for before any answer, and one for after each."""
    last = max(len(values) - 1, 1)
    top = max(*values, 2 if logarithmic else 1e-9)

    def x(answers: int) -> float:
        return round(_LEFT + answers / last * (_WIDTH - _LEFT - _RIGHT), 1)

    def y(value: float) -> float:
        share = math.log(max(value, 1)) / math.log(top) if logarithmic else value / top
        return round(_HEIGHT - _BOTTOM - share * (_HEIGHT - _BOTTOM - _TOP), 1)

    heights = {1, round(math.sqrt(top)), top} if logarithmic else {0, top / 2, top}
    drawn = sorted({*range(0, len(values), -(-len(values) // _MOST_POINTS)), len(values) - 1})
    parts = [
        Markup(
            '<line class="grid" x1="{0}" x2="{1}" y1="{2}" y2="{2}"/><text x="{3}" y="{4}" '
            'text-anchor="end">{5}</text>'
        ).format(_LEFT, x(last), y(height), _LEFT - 8, y(height) + 4, label(height))
        for height in sorted(heights)
    ]
    parts += [
        Markup('<text x="{}" y="{}" text-anchor="middle">{}</text>').format(x(n), _HEIGHT - 22, n)
        for n in range(0, len(values), -(-last // 10))
    ]
    parts.append(
        Markup('<text x="{}" y="{}" text-anchor="middle">answers</text>').format(
            x(0) / 2 + x(last) / 2, _HEIGHT - 4
        )
    )
    parts.append(
        Markup('<polyline points="{}"/>').format(" ".join(f"{x(n)},{y(values[n])}" for n in drawn))
    )
    parts += [
        Markup('<circle cx="{}" cy="{}" r="3"/>').format(x(n), y(values[n]))
        for n in drawn
        if len(drawn) < 40
    ]
    summary = f"{title}: from {label(values[0])} to {label(values[-1])}"
    return Markup(
        '<figure><figcaption>{}</figcaption><svg viewBox="0 0 {} {}" role="img" '
        'aria-label="{}">{}</svg></figure>'
    ).format(title, _WIDTH, _HEIGHT, summary, Markup().join(parts))


def share_bar(share: float, least: float | None = None, most: float = 0.0) -> Markup:
    """With a line across the range in which the share may lie."""
    doubt = (
        Markup('<line x1="{:.1%}" x2="{:.1%}" y1="7" y2="7"/>').format(least, most)
        if least is not None
        else ""
    )
    return Markup(
        '<svg class="bar" height="14" aria-hidden="true">'
        '<rect width="{:.1%}" height="14" rx="2"/>{}</svg>'
    ).format(share, doubt)


def profile_bars(profiles: Sequence[RiskProfile]) -> list[Markup]:
    """One for each, all on the same axis."""
    ends = [end for one in profiles for end in (one.p5, one.p95, one.mean)]
    low, width = min(ends), max(ends) - min(ends) or 1

    def x(value: float) -> str:
        return f"{0.04 + 0.92 * (value - low) / width:.1%}"

    return [
        Markup(
            '<svg class="spread" height="16" aria-hidden="true"><line class="grid" x1="0" '
            'x2="100%" y1="8" y2="8"/><line x1="{}" x2="{}" y1="8" y2="8"/>'
            '<circle cx="{}" cy="8" r="5"/></svg>'
        ).format(x(one.p5), x(one.p95), x(one.mean))
        for one in profiles
    ]
