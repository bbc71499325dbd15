"""What a person needs to confirm a mapping: samples of its columns, and what follows from it."""

from typing import NamedTuple

import numpy as np

from premium_addin.cells.text import is_blank, label_text
from premium_addin.portfolio.views import Reading
from premium_addin.portfolio.views.history import claim_count
from premium_addin.portfolio.views.tariff import TariffData
from premium_addin.reading.mapping import ColumnMapping
from premium_addin.reading.tables.table import Table

_ROWS_SEARCHED, _VALUES_SHOWN, _LONGEST_VALUE = 500, 4, 18
_EXPOSURES = {
    "years": ("Policy-years", "policy-year"),
    "months": ("Policy-months", "policy-month"),
    "days": ("Policy-days", "policy-day"),
    "premium": ("Premium", "unit of premium"),
    "units": ("Exposure", "unit of exposure"),
}
_SIGNIFICANT_DIGITS = 4  # a figure with so many before its point is shown without decimals


class Figure(NamedTuple):
    label: str
    text: str


def samples(table: Table, column: int) -> str:
    """A few values that differ, from all over the column."""
    cells = dict.fromkeys(table.cells(column)[:: 1 + table.height // _ROWS_SEARCHED].tolist())
    texts = [_short(cell) for cell in cells if not is_blank(cell)]
    return "; ".join(texts[:_VALUES_SHOWN]) + ("; …" if texts[_VALUES_SHOWN:] else "")


def _short(cell: object) -> str:
    text = (
        f"{cell:.8g}"
        if isinstance(cell, float) and cell % 1
        else " ".join(label_text(cell).split())
    )
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 1]}…"


def consequences(reading: Reading) -> list[Figure]:
    """The portfolio's main figures under this mapping, such as its frequency.

    They expose a wrong column at once, by a frequency of 0.00001 or an average claim of 3.
    """
    mapping, priced = reading.mapping, reading.portfolio.ledger.priced
    count, amount, exposure = _count(reading), priced.claims, priced.exposure
    if _claims_are_counts(mapping):
        count, amount = priced.claims, None
    if mapping.weight_unit == "claims" or mapping.rows_are_claims:
        count = priced.rows if exposure is None else exposure
        exposure = None
    elif isinstance(reading.figures, TariffData) and reading.figures.policies.exposure is not None:
        exposure = float(reading.figures.policies.exposure.sum())
    name, unit = _EXPOSURES.get(
        "years" if mapping.kind == "counts" else mapping.weight_unit, ("", "")
    )

    figures = []
    if mapping.listing is None:
        figures.append(Figure(f"{reading.portfolio.ledger.unit} priced", f"{priced.rows:,}"))
    if exposure:
        figures.append(Figure(name, _rounded(exposure)))
    if count is not None:
        figures.append(Figure("Number of claims", _rounded(count)))
    if count and exposure and mapping.weight_unit != "premium":
        figures.append(Figure("Frequency", f"{_rounded(count / exposure)} per {unit}"))
    if amount is not None:
        figures.append(Figure("Claims in all", _rounded(amount)))
    if amount and count:
        figures.append(Figure("Average claim", _rounded(amount / count)))
    if amount and (premium := _earned_premium(reading, exposure)):
        figures += [] if name == "Premium" else [Figure("Earned premium", _rounded(premium))]
        figures.append(Figure("Loss ratio", f"{amount / premium:.1%}"))
    elif amount and exposure:
        figures.append(Figure("Pure premium", f"{_rounded(amount / exposure)} per {unit}"))
    return figures


def _earned_premium(reading: Reading, exposure: float | None) -> float | None:
    exposures = reading.portfolio.exposures
    if "written" in reading.mapping.fields and exposures.premium is not None:
        return float(exposures.premium[exposures.size > 0].sum())
    return exposure if reading.mapping.weight_unit == "premium" else None


def _count(reading: Reading) -> float | None:
    if isinstance(reading.figures, TariffData) and reading.figures.policies.counts is not None:
        return float(np.nansum(reading.figures.policies.counts))
    return claim_count(reading.portfolio)


def _claims_are_counts(mapping: ColumnMapping) -> bool:
    last = mapping.both[-1]
    return mapping.kind == "counts" or "claims" not in last.fields or last.claims_are_counts


def _rounded(figure: float) -> str:
    if abs(figure) >= 10 ** (_SIGNIFICANT_DIGITS - 1) or figure % 1 == 0:
        return f"{figure:,.0f}"
    return np.format_float_positional(figure, _SIGNIFICANT_DIGITS, fractional=False, trim="-")
