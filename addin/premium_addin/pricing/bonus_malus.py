"""Pricing with the inflated Poisson-gamma model."""

from dataclasses import replace
from typing import Any

import numpy as np

import premium_core as core
from premium_addin.cells import scalars
from premium_addin.cells.text import label_key
from premium_addin.notes import Note, SuggestedSetting
from premium_addin.options import Options
from premium_addin.pricing.balance import balance_note
from premium_addin.pricing.data import PricingInput
from premium_addin.pricing.result import ModelResult, with_risk_names
from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets import bonus_malus
from premium_core.arrays import Floats
from premium_core.checks import Choices, number
from premium_core.counts.relativities import BASES, ESTIMATORS
from premium_core.tariff.rating import Classes

_MOST_GROUPS, _GROUPS_TESTED = 1000, 5


def price(given: PricingInput, chosen: Options) -> ModelResult:
    data, linex = given.table(), chosen.linex or 0.0
    settings = chosen.given("omega_i", "omega_j", "estimator", "basis", "base_premium")
    notes: list[Note] = []
    number("groups (how many)", len(data.rows), at_most=_MOST_GROUPS)
    for name in ("omega_i", "omega_j"):
        if isinstance(settings.get(name), str):
            settings[name] = Choices(name, "fit")(settings[name])
    options = bonus_malus.BonusMalusSettings(**settings)
    options = replace(
        options,
        linex=linex or options.linex,  # the workbook shows a LINEX table in any case
        estimator=ESTIMATORS(options.estimator),
        basis=BASES(options.basis),
        inflated=_inflated_counts(given),
    )

    counts = np.array([float(label.rstrip("+")) for label in data.columns])
    spans = np.ones_like(counts) if data.years is None else data.years
    table: dict[str, Any] = {
        "open_ended": data.columns[-1].endswith("+"),
        "years": 1.0 if data.years is None else data.years,
        "i": options.inflated[0],
        "j": options.inflated[1],
    }
    if not data.is_example and options.omega_i is None and options.omega_j is None:
        notes += _advice_on_inflation(data, counts, table)
    cells = [(y, k) for y in bonus_malus.YEARS for k in bonus_malus.CLAIMS if y > 0 or k == 0]
    years, claims = np.array(cells).T
    relativities = []
    for name, policies, *omegas in zip(data.rows, data.values, *options.omegas(data), strict=True):
        omegas = given.typed_by_row("omegas").get((label_key(name),), omegas)
        omega_i, omega_j = (
            None if label_key(x) in ("fit", "") else scalars.number("omega", x) for x in omegas
        )
        with with_risk_names([name]):
            fit = core.inflated_fit(
                counts,
                policies,
                omega_i=omega_i,
                omega_j=omega_j,
                **table,
            )
        model = fit.model
        fitted = f"shape {model.shape:.6g}, rate {model.rate:.6g}"
        fitted += f", omega {model.omega_i:.4g} and {model.omega_j:.4g}"
        notes.append(f'Fit for "{name}": {fitted}. {fit.note}'.strip())
        if data.classes and len(data.rows) == 1:
            notes.append(_by_class(data.classes, model.shape, model.rate))
        relativities.append(
            core.relative_premium(claims, years, model, linex, options.estimator, options.basis)
        )
        charged = core.relative_premium(
            counts, spans, model, linex, options.estimator, options.basis
        )
        due = policies @ counts / (policies @ spans) if options.basis == "frequency" else 1.0
        why = f'for "{name}" inflation, LINEX loss or a poor fit moves the average relativity'
        notes.append(balance_note(charged, policies, np.full(len(counts), due), why))
    relativity = np.concatenate(relativities)
    columns = {
        "Group": [name for name in data.rows for _ in cells],
        "Years": np.tile(years, len(data.rows)),
        "Claims": np.tile(claims, len(data.rows)),
        "Relativity": relativity,
        "Premium": relativity * options.base_premium,
    }
    return columns, notes, lambda data, **how: bonus_malus.build(data.table(), options, **how)


def _inflated_counts(given: PricingInput) -> tuple[int, int]:
    """Return the counts that were typed into an earlier workbook, or else 0 and 1."""
    earlier = given.provenance.earlier
    typed = earlier.typed.in_place if earlier else {}
    i, j = (
        scalars.whole_number(name, typed.get(name, default))
        for default, name in enumerate(("count_i", "count_j"))
    )
    return i, j


def _by_class(classes: Classes, shape: float, rate: float) -> str:
    """Return a note on a year's relativities in the cheapest, average and dearest class."""
    ratios = {
        "the cheapest class": classes.cheapest,
        "the average policy": 1.0,
        "the dearest class": classes.dearest,
    }
    each = []
    for name, ratio in ratios.items():
        none, one = ((shape + claims) / (shape + ratio * shape / rate) for claims in (0, 1))
        each.append(f"{name} {none:.3f} or {one:.3f}")
    return f"After a year with no claim or with one, without inflation: {', '.join(each)}."


def _advice_on_inflation(data: DataTable, counts: Floats, table: dict[str, Any]) -> list[Note]:
    """Return notes on whether the data support inflation, which is if it lowers the BIC.

    Fitted to data that lack it, inflation takes the place of heterogeneity and flattens the tariff.
    """
    supported: set[str] = set()
    for name, policies in zip(data.rows[:_GROUPS_TESTED], data.values, strict=False):
        with with_risk_names([name]):
            fits = core.count_models(counts, policies, **table).fits.values()
        best = min(fits, key=lambda fit: fit.bic).model
        supported |= {omega for omega in ("omega_i", "omega_j") if getattr(best, omega) > 0}
    where = f" in the first {_GROUPS_TESTED} groups" if len(data.rows) > _GROUPS_TESTED else ""
    if not supported:
        return [f"No inflation is assumed, and the data{where} show none."]
    suggestion = SuggestedSetting("To estimate it", dict.fromkeys(sorted(supported), "fit"))
    return [f"No inflation is assumed, but the data{where} support it.", suggestion]
