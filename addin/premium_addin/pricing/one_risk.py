"""Pricing one risk from its own periods. There is no collective premium, so its Z is 1."""

from typing import Any

import numpy as np

from premium_addin.notes import Note, SuggestedSetting
from premium_addin.options import Options
from premium_addin.pricing.data import PricingInput
from premium_addin.pricing.result import ModelResult
from premium_core import InputError
from premium_core.checks import finite

_MOST_PERIODS_NOTED = 30
_WHOLE_FROM = 1e5


def price(data: PricingInput, options: Options) -> ModelResult:
    observations, history = data.observations.restated(), data.observations.history
    assert history is not None
    assert observations.weight is not None
    if unused := options.given("collective", "method", "within", "between"):
        raise InputError(
            next(iter(unused)),
            "is for several groups, unless the collective and the between variance are given",
        )
    is_seen = observations.weight > 0
    if not is_seen.any():
        raise InputError("", "no period has both claims and an exposure")
    values, weights = observations.value[is_seen], observations.weight[is_seen]
    premium, weight = finite(float(np.average(values, weights=weights))), float(weights.sum())
    error = (
        np.sqrt(weights @ (values - premium) ** 2 / (len(values) - 1) / weight)
        if len(values) > 1
        else np.nan
    )
    figures = {"Weight": weight, "Mean": premium, "Z": 1.0, "Premium": premium, "RMSE": error}
    columns = {"Group": observations.groups} | {
        name: np.array([figure]) for name, figure in figures.items()
    }

    is_ratio, notes = history.weight_is_premium, list[Note]()
    by_period = history.labels, history.exposure, history.capped, history.restatement.developed
    for period, exposure, claims, developed in list(zip(*by_period, strict=True))[
        -_MOST_PERIODS_NOTED:
    ]:
        if exposure > 0:
            ultimate = claims / developed
            rate = (
                f"loss ratio {ultimate / exposure:.1%}"
                if is_ratio
                else f"{ultimate / exposure:,.6g} per unit"
            )
            amount = f"{ultimate:,.0f}" if abs(ultimate) >= _WHOLE_FROM else f"{ultimate:,.6g}"
            notes.append(f"  {period}: ultimate claims {amount}, {rate}.")
    if is_ratio:
        notes.append("The Premium is a loss ratio. The workbook gives the indicated rate change.")
        if not options.past_change:
            purpose = "For that, the premiums must be at today's rates. To restate them"
            notes.append(SuggestedSetting(purpose, {"past_change": "DATE=X"}))

    def workbook(data: PricingInput, first: str = "", **how: Any) -> bytes:
        from premium_addin.sheets import one_risk

        return one_risk.build(history, data.provenance, **how)

    return columns, ["Priced as one risk, from its own periods:", *notes], workbook
