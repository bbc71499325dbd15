"""All that a tariff's workbook shows, and the figures that its sheets share."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from premium_addin.cells.text import label_text
from premium_addin.pricing_data.data_table import DataTable
from premium_addin.pricing_data.provenance import Provenance
from premium_addin.pricing_data.restatement import History
from premium_addin.sheets.xlsx.styles import WHOLE
from premium_core import InputError, Tariff
from premium_core.arrays import Floats, ratio
from premium_core.tariff.factors import Factor
from premium_core.tariff.filing import FewBands
from premium_core.tariff.rating import Policies, fit_parts, product, without_holds
from premium_core.tariff.validation import Score, Validation, on_latest_period

# Limits on listing the policies. Each level's formula scans every listed row, so a recalculation
# makes rows times levels comparisons.
_MOST_ROWS_LISTED, _MOST_COMPARISONS = 10_000, 1_000_000
# Weights and totals of this size are shown without decimals.
_LARGE_WEIGHT, _LARGE_TOTAL = 100, 1e4
BASE_LEVEL, HELD, NO_CLAIM = "Base level", "Held", "No claim"


class PastPeriods(NamedTuple):
    """What a tariff's Periods sheet needs, and the policies before they were restated."""

    history: History
    policies: Policies
    latest_base: float  # the base premium at the latest period's level
    period: Factor | None = None  # of each policy, if they are kept apart
    levels: Floats | None = None  # of each period's known claims
    cap_effect: Floats | None = None  # the part of each policy's amount that is not as read


@dataclass(frozen=True, eq=False)
class Rating:
    """A fitted tariff, with the policies and the inputs that its workbook shows."""

    policies: Policies
    fits: dict[str, Tariff]
    validation: Validation | None
    provenance: Provenance
    is_example: bool = False
    past: PastPeriods | None = None
    current: Floats | None = None  # the figures of the tariff in force, for each row of ours
    with_periods: tuple[Policies, dict[str, Tariff]] | None = None  # as they were fitted
    proposals: Mapping[str, FewBands] = field(default_factory=dict)  # of fewer bands, by factor

    @property
    def first(self) -> Tariff:
        """The first of the fits. They all have the same factors and levels."""
        return next(iter(self.fits.values()))

    @property
    def history(self) -> History | None:
        """The data by period, if the workbook has a Periods sheet."""
        found = self.past.history if self.past else None
        return found if found and (found.has_periods or found.premium is not None) else None

    @property
    def weight_name(self) -> str:
        return "Claims" if self.policies.exposure is None else "Exposure"

    @property
    def weight_format(self) -> str:
        return WHOLE if np.median(self.first.weight) >= _LARGE_WEIGHT else "#,##0.00"

    @property
    def total_format(self) -> str:
        values, weights, _ = self.policies.target
        return WHOLE if values @ weights >= _LARGE_TOTAL else "#,##0.00"

    @property
    def lists_policies(self) -> bool:
        """Whether the policies are few enough for a sheet of their own."""
        rows = len(self.policies)
        return rows <= _MOST_ROWS_LISTED and rows * len(self.first.level) <= _MOST_COMPARISONS

    @property
    def has_credibility(self) -> bool:
        return self.policies.model.has_credibility

    @cached_property
    def other_relativities(self) -> Floats | None:
        """The relativities by the fit not chosen, plain or credibility, for the charts.

        They are on the same levels. None if that fit is refused, as the plain one may be.
        """
        own, bases = replace(self.policies, other_bands={}), self.first.base_levels
        if own.model.is_automatic:  # its smooth interactions have too many cells for the plain fit
            own = replace(own.without_interactions(), group=None)
            bases = {factor.name: bases[factor.name] for factor in own.factors}
        other = own.with_fit("glm" if self.has_credibility else "credibility")
        try:
            found = product(fit_parts(other.with_model(base_levels=bases)))
        except InputError:
            return None
        return np.append(found, np.full(len(self.first.level) - len(found), np.nan))

    @cached_property
    def as_fitted(self) -> tuple[Policies, dict[str, Tariff]]:
        """The policies and their fits, with the period as a factor if the years are kept apart."""
        return self.with_periods or (self.policies, self.fits)

    @cached_property
    def is_held(self) -> list[bool]:
        rows = zip(self.first.factor, self.first.level, strict=True)
        return [level in self.policies.model.fixed.get(factor, ()) for factor, level in rows]

    @cached_property
    def indicated_if_held(self) -> Floats | None:
        """What each held level would be with nothing held. NaN for the other levels."""
        if not any(self.is_held):
            return None
        try:
            free = product(without_holds(*self.as_fitted))[-len(self.is_held) :]
        except InputError:  # only the holds made the plain fit possible
            free = product(self.fits)
        return np.where(self.is_held, free, np.nan)

    @cached_property
    def latest_scores(self) -> dict[str, Score] | None:
        """The scores on the latest period. None without periods, or if the others are too thin."""
        period = self.as_fitted[0].period
        with contextlib.suppress(InputError):
            if self.validation and period and len(period.levels) > 1:
                return on_latest_period(self.as_fitted[0])
        return None

    def levels(self) -> DataTable:
        """Return a table with a row for each level, which holds its mean claim."""
        values, weights, _ = self.policies.target
        means = ratio(self.policies.by_level(values * weights), self.first.weight)
        rows, sizes = list(map(label_text, self.first.level)), self.first.weight[:, None]
        return DataTable(rows, ["Mean"], means[:, None], sizes, self.provenance, self.is_example)

    def selections(self) -> list[float | str]:
        """Return each level's held relativity, or a blank."""
        held, rows = (
            self.policies.model.fixed,
            zip(self.first.factor, self.first.level, strict=True),
        )
        return [held.get(factor, {}).get(level, "") for factor, level in rows]

    def cautions(self) -> list[str]:
        """Return the warnings for the status line.

        Under credibility a factor often has a flat part, so only the About sheet notes that.
        """
        tests, target = {}, self.policies.target_name
        if self.validation:
            tests["in the five folds"] = self.validation.scores[target][self.policies.model.fit]
        if self.latest_scores:
            tests["in the latest period"] = self.latest_scores[target]
        cautions = []
        if lost := [where for where, score in tests.items() if score.explained.percent < 0]:
            cautions.append(f"This tariff scored below a flat rate {' and '.join(lost)}.")
        if not self.has_credibility:
            cautions += dict.fromkeys(fit.note for fit in self.fits.values() if fit.note)
        return cautions

    def level_notes(self) -> list[str]:
        """Return each level's note: why its relativity is not estimated from its own claims."""
        notes = []
        for row, (factor, level) in enumerate(
            zip(self.first.factor, self.first.level, strict=True)
        ):
            if factor not in self.first.base_levels or row == 0:
                notes.append("")
            elif level == self.first.base_levels[factor]:
                notes.append(BASE_LEVEL)
            elif self.is_held[row]:
                notes.append(HELD)
            elif not self.first.weight[row]:
                notes.append("No data")
            elif factor not in self.policies.model.fixed and all(
                fit.variances.get(factor) == 0 for fit in self.fits.values()
            ):
                notes.append("Flat")
            else:
                has_claim = all(fit.observed[row] > 0 for fit in self.fits.values())
                notes.append("" if has_claim else NO_CLAIM)
        return notes
