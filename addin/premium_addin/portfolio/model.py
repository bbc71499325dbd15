"""A table's figures: a record for each row or, in a wide table, for each cell."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from premium_addin.options import Kind
from premium_addin.pricing_data.reconciliation import Tally
from premium_addin.reading.mapping import base_role
from premium_addin.reading.tables.columns import Labels
from premium_core.arrays import Floats, Integers, Mask, combined, factorize, sums

_NUMBERINGS = "policy", "claim_number"
_FIGURES = "cell", "claims", "is_open", "weight", "years", "counts"


def labels_at(labels: dict[str, Labels], rows: Mask | Integers) -> dict[str, Labels]:
    """Each role's labels in these rows. Policy and claim numbers keep their codes."""
    return {
        role: column.taken(rows) if base_role(role) in _NUMBERINGS else column.at(rows)
        for role, column in labels.items()
    }


@dataclass(frozen=True, eq=False)
class Records:
    """Records of exposure, of claims, or of both. Each array has one entry for each record."""

    kind: Kind
    is_total: bool  # whether `claims` are totals, and not averages per unit of weight
    cell: Integers  # where each record is in the table; see `Places`
    labels: dict[str, Labels]  # by role; there is always a group
    days: dict[str, Floats]  # day numbers by role: the start, the end and the date of loss
    claims: Floats | None  # NaN where missing; None without amounts, or until a listing has them
    is_open: Mask  # for a count such as "4+"
    weight: Floats | None  # the exposure, or the number of policies or claims
    years: Floats | None  # the time on risk, for claim counts
    counts: Floats | None  # the numbers of claims, beside their amounts or alone

    def __len__(self) -> int:
        return len(self.cell)

    def at(self, chosen: Mask | Integers) -> "Records":
        """Only the chosen records."""
        if chosen.dtype == bool and chosen.all():
            return self
        labels = labels_at(self.labels, chosen)
        figures: dict[str, Any] = {
            name: column[chosen] for name in _FIGURES if (column := getattr(self, name)) is not None
        }
        days = {role: column[chosen] for role, column in self.days.items()}
        return replace(self, labels=labels, days=days, **figures)

    def merged(self, members: Integers) -> "Records":
        """Merge the records that share a code in `members`, adding up claims and exposures."""
        members, first = factorize(members)

        def added(figures: Floats | None) -> Floats | None:
            if figures is None:
                return None
            is_known = np.bincount(members, ~np.isnan(figures)) > 0
            return np.where(is_known, sums(members, np.nan_to_num(figures)), np.nan)

        return replace(
            self.at(first),
            claims=added(self.claims),
            is_open=np.bincount(members, self.is_open) > 0,
            weight=added(self.weight),
            years=added(self.years),
            counts=added(self.counts),
        )

    @property
    def group(self) -> Labels:
        return self.labels["group"]

    @property
    def period(self) -> Labels | None:
        return self.labels.get("period")

    @property
    def lag(self) -> Labels | None:
        return self.labels.get("lag")

    @property
    def factors(self) -> dict[str, Labels]:
        return {role: one for role, one in self.labels.items() if base_role(role) == "factors"}

    @cached_property
    def policy(self) -> Integers | None:
        """A code for each record's policy, or None without policy numbers."""
        parts = self.codes("policy")
        return combined(*parts) if len(parts) > 1 else next(iter(parts), None)

    def codes(self, *roles: str) -> list[Integers]:
        """The codes of each column of labels that has one of these roles."""
        return [one.codes for role, one in self.labels.items() if base_role(role) in roles]

    def with_labels(self, role: str, labels: Labels | None) -> "Records":
        others = {name: one for name, one in self.labels.items() if name != role}
        return replace(self, labels=others | ({role: labels} if labels else {}))

    def with_claims(self, claims: Floats) -> "Records":
        return replace(self, claims=claims, is_total=True)

    def with_exposure(self, sizes: Floats) -> "Records":
        """The exposure of claim counts is their time on risk, and of all else, their weight."""
        return replace(self, years=sizes) if self.kind == "counts" else replace(self, weight=sizes)

    def as_totals(self) -> "Records":
        if self.claims is None or self.is_total or self.kind == "counts":
            return self
        return self.with_claims(np.where(np.isnan(self.claims), np.nan, self.totals()))

    @property
    def figures(self) -> Floats:
        """The claims, for callers that know that there are some."""
        assert self.claims is not None
        return self.claims

    def weights(self) -> Floats:
        """Each record's weight: 1 if there is no column of them, and 0 for a missing period."""
        if self.weight is not None:
            return np.nan_to_num(self.weight)
        if self.claims is None or self.counts is not None:
            return np.ones(len(self))
        return 1.0 - np.isnan(self.claims)

    def times_on_risk(self) -> Floats:
        return np.ones(len(self)) if self.years is None else self.years

    def exposures(self) -> Floats | None:
        if self.kind == "counts":
            return self.weights() * (1.0 if self.years is None else np.nan_to_num(self.years))
        return None if self.weight is None else self.weights()

    def totals(self) -> Floats:
        """Each record's claims as a figure that adds up."""
        if self.claims is None:
            assert self.counts is not None
            return np.nan_to_num(self.counts)
        claims = np.nan_to_num(self.claims)
        is_sum = self.weight is None or (self.is_total and self.kind != "counts")
        return claims if is_sum else claims * self.weights()

    def share_of_claims(self, chosen: Mask) -> float:
        sizes = np.abs(self.totals())
        return float(sizes[chosen].sum() / (sizes.sum() or 1))

    def tally(self, chosen: Mask | slice = slice(None)) -> Tally:
        """The number of chosen records, their exposure and their claims."""
        exposures = self.exposures()
        has_claims = self.claims is not None or self.counts is not None
        return Tally(
            len(self.cell[chosen]),
            None if exposures is None else float(exposures[chosen].sum()),
            float(self.totals()[chosen].sum()) if has_claims else None,
        )
