"""What all pictures share. matplotlib keeps global state and is large, so only workers load it."""

import io
import warnings
from typing import Any

from paredown.v1.problem_pb2 import IMAGE_FORMAT_SVG, ImageFormat

from ...errors import Invalid, printable

_WIDE_FONTS = ("Noto Sans CJK JP", "Noto Sans CJK SC", "PingFang SC", "Arial Unicode MS")


def kind_of(stated: ImageFormat.ValueType) -> str:
    if stated not in ImageFormat.values():
        raise Invalid("FIELD_INVALID", "This service does not know that format.", "format")
    return "svg" if stated == IMAGE_FORMAT_SVG else "png"


def axis_label(name: str, unit: str) -> str:
    return printable(name + (f" ({unit})" if unit and unit not in name else ""), 40)


def new_figure(width: float, height: float) -> Any:
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.font_manager import fontManager

    installed = [font for font in _WIDE_FONTS if font in fontManager.get_font_names()]
    # Without parse_math off, a name with two $ signs would be read as a formula.
    matplotlib.rcParams.update(
        {
            "text.parse_math": False,
            "svg.fonttype": "none",
            "font.family": ["DejaVu Sans", *installed, "sans-serif"],
        }
    )
    return Figure(figsize=(width, height), layout="constrained")


def saved(figure: Any, kind: str) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        figure.savefig(image, format=kind, dpi=130)
    return image.getvalue()
