"""The look of every workbook."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from premium_core.arrays import Floats

NAVY, BLUE, ORANGE, GREEN, GREY, RED = (
    "#1F3552",
    "#2F6DB5",
    "#D9772B",
    "#3A8F5C",
    "#6B7480",
    "#B3261E",
)
PALE, FAINT = "#A9C4E6", "#DDE6F2"
SERIES_COLOURS = (BLUE, ORANGE, GREEN, GREY, "#8055A6", RED)

_RULE = {"bottom": 1, "bottom_color": "#E1E5EA", "indent": 1}

_INPUT = {
    "font_color": "#0000FF",
    "bg_color": "#FFF9E5",
    "border": 1,
    "border_color": "#E6D9A8",
    "indent": 1,
}
LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": NAVY},
    "subtitle": {"font_color": GREY},
    "section": {"bold": True, "font_size": 12, "font_color": NAVY},
    "heading": {
        "bold": True,
        "font_color": "white",
        "bg_color": NAVY,
        "text_wrap": True,
        "indent": 1,
    },
    "cell": _RULE,
    "wrapped": _RULE | {"text_wrap": True},
    "shrunk": _RULE | {"shrink": True},
    "muted": _RULE | {"font_color": GREY},
    "source": {"font_name": "Courier New", "font_size": 9},
    "code": {"font_name": "Courier New", "font_size": 9, "text_wrap": True},
    "answer": _RULE | {"bold": True, "bg_color": "#E8F0FA"},
    "published": _RULE | {"italic": True, "font_color": GREY},
    "stored": _RULE | {"italic": True, "font_color": GREY, "text_wrap": True},
    "input": _INPUT,
    "wrapped input": _INPUT | {"text_wrap": True},
    "note": {"font_color": GREY, "font_size": 10, "text_wrap": True, "valign": "top"},
    "hint": {"font_color": GREY, "font_size": 10, "indent": 1},
    "prose": _RULE | {"font_size": 10, "text_wrap": True},
    "remark": _RULE | {"font_color": GREY, "font_size": 10, "text_wrap": True},
    "warning": {"bold": True, "font_color": RED, "text_wrap": True},
    "figure": {
        "bold": True,
        "font_size": 14,
        "font_color": NAVY,
        "bg_color": "#E8F0FA",
        "shrink": True,
    },
    "alert": {"bold": True, "font_size": 10, "font_color": RED, "text_wrap": True},
    "calm": {"font_color": GREY, "font_size": 10, "text_wrap": True},
    "verdict": {"bold": True, "font_size": 24},
    "caption": {"font_color": GREY, "font_size": 10, "bg_color": "#E8F0FA", "text_wrap": True},
}

# Number formats. TEXT also aligns left, and keeps a typed label such as 007 as it is.
TEXT = "@"
RIGHT_TEXT = "@_ "
LABEL = "label"  # aligned left, for formulas, which the text format would turn into text
GENERAL = "General"
WHOLE = "#,##0"
FACTOR = "0.000"
PRECISE = "0.0000"
RATE = "[<10]0.0000;[<10000]#,##0.00;#,##0"  # relativities, under a base premium
PERCENT = "0.0%"
TICKS = '[<1000]General;[<1000000]#,##0;#,##0.0,," M"'
P_VALUE = "[<0.0001]0.0E+00;0.0000"
# Negative numbers must fall in the first section: in a later one, Calc drops their sign.
FIGURE = "[<1000]0.00000;[<1000000]#,##0.00;0.00000E+00"
SCIENTIFIC = "0.0000E+00"
CHANGE = "+0.0%;-0.0%;0.0%"
VARIANCE = "[<0.01]0.000E+00;[<1000000000]#,##0.00;0.000E+00"

# Typical sizes at which a format changes, so that figures show four to seven digits.
_WHOLE_AMOUNTS_FROM, _WHOLE_DATA_FROM = 1e6, 1e4
_WHOLE_TOTALS_FROM = 1000
_SCIENTIFIC_AMOUNTS_BELOW, _SCIENTIFIC_FIGURES_BELOW = 1e-3, 1e-2


def amount_format(typical: float) -> str:
    """The number format for amounts of this size. The usual one also suits ratios."""
    if typical >= _WHOLE_AMOUNTS_FROM:
        return WHOLE
    if 0 < typical < _SCIENTIFIC_AMOUNTS_BELOW:
        return "0.000E+00"
    return "[<1]0.00000;[<1000000]#,##0.00;#,##0"


def figure_format(typical: float) -> str:
    """The number format for intermediate figures in the data's own unit."""
    return SCIENTIFIC if typical < _SCIENTIFIC_FIGURES_BELOW else FIGURE


def amount_width(largest: float) -> int:
    """A column width that shows such amounts whole."""
    digits = math.log10(max(largest, 1))
    # A comma for every three digits, and room for a sign, the decimals and the indent.
    return max(11, math.ceil(1.34 * digits) + 6)


def data_format(numbers: Floats) -> str:
    """The number format for input data. It shows them as typed, unless they are long."""
    typical = float(np.nanmean(np.abs(numbers)))
    if typical >= _WHOLE_DATA_FROM:
        return WHOLE
    is_typed = np.allclose(numbers, numbers.round(3), rtol=1e-12, atol=0, equal_nan=True)
    return GENERAL if is_typed else amount_format(typical)


def total_format(totals: Floats) -> str:
    """The number format for sums of data, which may gain decimals as the data are edited."""
    return WHOLE if totals.max() >= _WHOLE_TOTALS_FROM or not (totals % 1).any() else "#,##0.00"


def label_width(labels: Sequence[str]) -> int:
    return min(max(16, max(map(len, labels)) + 3), 60)
