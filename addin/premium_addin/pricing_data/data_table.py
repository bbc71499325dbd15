"""A portfolio as a template takes it: labelled rows and columns of numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from premium_addin.pricing_data.provenance import Provenance
from premium_addin.pricing_data.reconciliation import Reconciliation, Tally
from premium_addin.pricing_data.restatement import History
from premium_core import datasets
from premium_core.arrays import Floats, sums
from premium_core.tariff import simulation
from premium_core.tariff.rating import Classes, Policies

MOTOR = "motor_tariff"
_ROW_PREFIXES = {
    "car_groups": "Group ",
    "gamma_series": "Series ",
    "third_party_counts": "Car type ",
}


class Pooled(NamedTuple):
    """What Bühlmann–Straub needs of each group's rows, besides their weight and mean."""

    observations: Floats
    squares: Floats
    limits: Floats | None = None  # of each true mean; no formula can get them from these sums


class StoredMethods(NamedTuple):
    """Pricing methods that no call of the add-in can repeat from a workbook's cells."""

    premiums: dict[str, Floats]  # by method, then by group
    scores: dict[str, list[float]]  # by method: its row of the backtest, if there is one


@dataclass(frozen=True, eq=False)
class DataTable:
    """A row per group and a column per period, claim or class. NaN is a blank."""

    rows: Sequence[str]
    columns: Sequence[str]
    values: Floats
    weights: Floats | None
    provenance: Provenance = field(default_factory=Provenance)
    is_example: bool = False
    value_name: str = ""
    weight_name: str = ""
    years: Floats | None = None  # for counts, each column's time on risk, unless all are 1
    pooled: Pooled | None = None
    times: Floats | None = None  # for claim amounts, each column's period; None for 1, 2, …
    classes: Classes | None = None  # for counts after a tariff
    severities: Floats | None = None  # for counts, each row's alpha and beta, or NaN
    history: History | None = None
    cap_effects: Floats | None = None  # what the cap adds to each value
    own_shares: Floats | None = None  # developed shares, where they are not the period's
    manual_rates: Floats | None = None
    stored_methods: StoredMethods | None = None

    @classmethod
    def example(cls, name: str) -> "DataTable":
        data = datasets.load(name)
        rows = [_ROW_PREFIXES.get(name, "") + row for row in data.rows]
        values, weights = data.values, data.weights
        if name == "third_party_counts":
            counts = [float(label.rstrip("+")) for label in data.columns]
            tally = Tally(values.size, float(values.sum()), float((values @ counts).sum()))
        elif weights is None:
            tally = Tally(values.size, None, float(values.sum()))
        else:
            tally = Tally(values.size, float(weights.sum()), float((values * weights).sum()))
        provenance = Provenance(
            sources=[("Data", "Premium's own example")],
            notes=[f"{data.description}. Source: {data.credit}."],
            reconciliation=Reconciliation({"the example": tally}, priced=tally, unit="Cells"),
        )
        return cls(rows, data.columns, values, weights, provenance, is_example=True).with_history()

    def with_history(self) -> "DataTable":
        """Return the table with its history. If it has none, its columns are the periods."""
        if self.history:
            return self
        sizes = 1.0 - np.isnan(self.values) if self.weights is None else self.weights
        times = np.arange(1.0, len(self.columns) + 1) if self.times is None else self.times
        place = np.nan_to_num(times, nan=1).astype(np.intp) - 1
        names = dict(zip(place.tolist(), self.columns, strict=True))
        labels = [names.get(k, "") for k in range(place.max() + 1)]
        totals = (sums(place, np.nansum(x, axis=0)) for x in (sizes, sizes * self.values))
        return replace(self, history=History.of_periods(labels, *totals))

    @property
    def capped(self) -> Floats:
        return self.values if self.cap_effects is None else self.values + self.cap_effects

    def by_column(self, by_period: Floats) -> Floats:
        """Give each column its period's figure; or 1, if it has no period."""
        if self.times is None:  # each column is a period
            return by_period
        return np.append(1.0, by_period)[np.nan_to_num(self.times).astype(np.intp)]

    @property
    def typical(self) -> float:
        return float(np.nanmean(np.abs(self.values)))

    @property
    def largest(self) -> float:
        return float(np.nanmax(np.abs(self.values)))


def motor_example() -> tuple[Policies, Provenance]:
    """Return the simulated motor policies, and their provenance."""
    policies, _ = simulation.motor_portfolio()
    values, weights, _ = policies.target
    tally = Tally(len(policies), float(weights.sum()), float(values @ weights))
    said = (
        f"{len(policies):,} motor policies, from known relativities and the seed {simulation.SEED}"
    )
    return policies, Provenance(
        sources=[("Data", "Premium's own example")],
        notes=[f"The example is simulated: {said}."],
        reconciliation=Reconciliation({"the example": tally}, priced=tally),
    )
