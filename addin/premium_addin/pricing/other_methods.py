"""The credibility model's other methods: scaled and drift, and those that need claim counts."""

import contextlib
from typing import Any

import numpy as np

import premium_core as core
from premium_addin.notes import Note, SuggestedSetting
from premium_addin.portfolio.views.observations import Observations
from premium_addin.pricing.data import PricingInput
from premium_addin.pricing_data.data_table import StoredMethods
from premium_core import InputError
from premium_core.credibility.unequal_variance import USE_SCALED, scaling_advice
from premium_core.studies.backtest import next_premiums
from premium_core.studies.pricing_methods import DRIFT, SCALED, WITH_COUNTS

BY_OPTION = {"scaled": SCALED, "drift": DRIFT}


def price(data: PricingInput, method: str) -> tuple[dict[str, Any], list[Note]]:
    """Return the columns of that method's function, with the groups as codes, and its notes."""
    rows = data.observations.restated()
    experience = rows.value, rows.weight, rows.group
    if method == "scaled":
        scaled = core.scaled_credibility(*experience)
        said = f"The variance grows with the power {scaled.power} of the mean."
        return scaled.columns(), [scaled.note or said]
    if not data.has_periods:
        raise InputError("", "the drift method needs a column of periods")
    drift = core.drift_credibility(*experience, times=rows.column)
    return drift.columns(), [f"The persistence is {drift.persistence:.3f}. {drift.note}".strip()]


def advice(rows: Observations) -> list[Note]:
    if USE_SCALED not in scaling_advice(rows.value, rows.weight, rows.group):
        return []
    said = "Dear groups vary more than cheap ones, so their premiums may be too low."
    return [said, SuggestedSetting("To allow for that", {"method": "scaled"})]


def with_counts(data: PricingInput) -> StoredMethods | None:
    """Price and score a credible frequency times each severity, if the claims were counted."""
    counts, rows = data.observations.counts, data.observations.restated()
    if counts is None or rows.weight is None:
        return None
    found = StoredMethods({}, {})
    with contextlib.suppress(InputError):
        grids = rows.grid(rows.value), rows.grid(rows.weight)
        premiums = next_premiums(*grids, counts=rows.grid(counts))
        found.premiums.update({name: premiums[name] for name in WITH_COUNTS if name in premiums})
        scores = core.backtest(*grids, methods="all", counts=rows.grid(counts)).columns()
        for name, *figures in zip(*scores.values(), strict=True):
            if name in found.premiums:
                found.scores[name] = np.array(figures).tolist()
    return found if found.premiums else None
