"""The portfolio: exposures, claims, and an account of what was done to them."""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from premium_addin.notes import Check, Note, some_of
from premium_addin.portfolio.dates import Dates
from premium_addin.pricing_data.reconciliation import Reconciliation, Tally
from premium_addin.pricing_data.restatement import Restatement, Triangle
from premium_addin.reading.mapping import ColumnMapping, base_role
from premium_addin.reading.tables.columns import Labels
from premium_addin.timeline.axis import Timeline
from premium_core.arrays import Floats, Integers, Mask, combined, factorize, sums

FILTERED, NO_EXPERIENCE = "filtered out", "no experience"
SHARE_WORTH_CHECKING = 0.02  # leaving out more of the claims or exposure gets a "Check:" note
_NUMBERINGS = "policy", "claim_number"
_ALL = slice(None)


def labels_at(labels: dict[str, Labels], rows: Mask | Integers) -> dict[str, Labels]:
    """Each role's labels in these rows. Policy and claim numbers keep their codes."""
    return {
        role: column.taken(rows) if base_role(role) in _NUMBERINGS else column.at(rows)
        for role, column in labels.items()
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class _Records:
    """What both tables have. Each array has one entry for each record."""

    cell: Integers  # where the record was read; see `Places`
    rows: Floats  # how many of the file's rows it accounts for
    labels: dict[str, Labels]  # by role
    copies: Floats | None = None  # in a frequency table, how many policies are like this one
    ADDED: ClassVar[tuple[str, ...]]  # the fields that add up when records are merged

    def __len__(self) -> int:
        return len(self.cell)

    def at(self, chosen: Mask | Integers) -> Self:
        """Only the chosen records."""
        if chosen.dtype == bool and chosen.all():
            return self
        arrays: dict[str, Any] = {
            name: column[chosen]
            for name in self.__dataclass_fields__
            if isinstance(column := getattr(self, name), np.ndarray)
        }
        return replace(self, labels=labels_at(self.labels, chosen), **arrays)

    def merged(self, members: Integers) -> Self:
        """One record for those that share a code. The codes must be in order of appearance."""
        added: dict[str, Any] = {}
        for name in ("rows", *self.ADDED):
            if (column := getattr(self, name)) is not None:
                is_known = np.bincount(members, ~np.isnan(column)) > 0
                added[name] = np.where(is_known, sums(members, np.nan_to_num(column)), np.nan)
        return replace(self.at(factorize(members)[1]), **added)

    def codes(self, *roles: str) -> list[Integers]:
        """The codes of each column of labels that has one of these roles."""
        return [one.codes for role, one in self.labels.items() if base_role(role) in roles]

    def with_labels(self, role: str, labels: Labels | None) -> Self:
        others = {name: one for name, one in self.labels.items() if name != role}
        return replace(self, labels=others | ({role: labels} if labels else {}))

    def times_copies(self, figures: Floats) -> Floats:
        return figures if self.copies is None else figures * self.copies


@dataclass(frozen=True, eq=False, kw_only=True)
class Exposures(_Records):
    """What was insured: policies, tariff cells, or a group's periods. There is always a group."""

    size: Floats  # the weight, or the years on risk; 0 is no experience
    is_measured: bool  # if not, the data give no size, and each row has 1
    start: Floats | None = None  # the first day of cover
    end: Floats | None = None  # its end; once it is earned, the last day of that
    stated_count: Floats | None = None  # of claims, where it is not taken from their listing
    place: Integers | None = None  # of the period, on the portfolio's timeline
    developed: Floats | None = None  # the share of its claims that is known, unless all are
    premium: Floats | None = None  # as written; once the cover is earned, the earned part
    on_level: Floats | None = None  # the earned premium at today's rates
    manual_rate: Floats | None = None
    latitude: Floats | None = None  # NaN where it is blank
    longitude: Floats | None = None
    ADDED = "size", "stated_count", "premium", "on_level"

    @property
    def group(self) -> Labels:
        return self.labels["group"]

    @property
    def period(self) -> Labels | None:
        return self.labels.get("period")

    @property
    def factors(self) -> dict[str, Labels]:
        return {role: one for role, one in self.labels.items() if base_role(role) == "factors"}

    @cached_property
    def policy(self) -> Integers | None:
        """A code for each record's policy, or None without policy numbers."""
        parts = self.codes("policy")
        return combined(*parts) if len(parts) > 1 else next(iter(parts), None)

    def with_premiums_times(self, shares: Floats) -> "Exposures":
        if self.premium is None or self.on_level is None:
            return self
        return replace(self, premium=self.premium * shares, on_level=self.on_level * shares)

    def tally(self, chosen: Mask | slice = _ALL) -> Tally:
        has_sum = self.is_measured or self.copies is not None
        exposure = float(self.times_copies(self.size)[chosen].sum()) if has_sum else None
        return Tally(int(self.rows[chosen].sum()), exposure)


@dataclass(frozen=True, eq=False, kw_only=True)
class Claims(_Records):
    """What was claimed. A record may be one claim, a part or valuation of one, or a sum of many."""

    owner: Integers | None  # the record of exposure; None until a listing is linked by its labels
    amount: Floats | None  # a total, and NaN if it is missing
    count: Floats | None
    is_listed: bool  # whether they have rows of their own, so that no row means no claim
    average: Floats | None = None  # as it was typed, for as long as `amount` follows from it
    is_open: Mask | None = None  # for a count such as "4+"
    cost: Floats | None = None  # their amount, where only their number is priced
    loss_day: Floats | None = None
    number: Integers | None = None  # equal for the records of one claim, if any has several
    is_cumulative: bool = False  # whether an amount includes those at its claim's earlier lags
    cap_effect: Floats | None = None  # what the cap and its loading add to each amount
    ADDED = "amount", "count", "cost", "cap_effect"

    @property
    def lag(self) -> Labels | None:
        return self.labels.get("lag")

    @property
    def owners(self) -> Integers:
        assert self.owner is not None
        return self.owner

    @cached_property
    def totals(self) -> Floats:
        """The amounts or, without any, the numbers of claims. A missing one is 0."""
        figures = self.count if self.amount is None else self.amount
        assert figures is not None
        return self.times_copies(np.where(np.isnan(figures), 0.0, figures))

    @property
    def capped(self) -> Floats:
        return self.totals if self.cap_effect is None else self.totals + self.cap_effect

    def with_amounts(self, amount: Floats) -> "Claims":
        return replace(self, amount=amount, average=None)

    def share(self, chosen: Mask) -> float:
        sizes = np.abs(self.totals)
        return float(sizes[chosen].sum() / (sizes.sum() or 1))

    def tally(self, chosen: Mask | slice = _ALL) -> Tally:
        listed = int(self.rows[chosen].sum()) if self.is_listed else 0
        return Tally(0, None, float(self.totals[chosen].sum()), listed)


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Exposures and their claims. A step returns a new one, and adds to its ledger and notes."""

    exposures: Exposures
    claims: Claims
    ledger: Reconciliation
    notes: list[Note]
    mapping: ColumnMapping  # so that a note or a question can name a column
    dates: Dates
    filtered: Exposures  # those that a filter left out, whose listed claims must go too
    restatement: Restatement | None = None  # of the periods, if they are kept apart
    triangle: Triangle | None = None

    @property
    def timeline(self) -> Timeline | None:
        return self.restatement.timeline if self.restatement else None

    @property
    def weight_is_premium(self) -> bool:
        """Whether premium measures the exposure. A tariff keeps a written one beside it."""
        is_written = "written" in self.mapping.fields
        has_premium = self.exposures.on_level is not None
        return has_premium and not (is_written and self.mapping.kind == "tariff")

    @property
    def weights(self) -> Floats:
        """What each record of exposure weighs in the model: its size, or its on-level premium."""
        size, on_level = self.exposures.size, self.exposures.on_level
        if on_level is None or not self.weight_is_premium:
            return size
        return np.where(size > 0, on_level, 0.0)

    def by_owner(self, figures: Floats) -> Floats:
        """The claims' figures, added up for each record of exposure. NaN is 0."""
        known = np.where(np.isnan(figures), 0.0, figures)
        return sums(self.claims.owners, known, len(self.exposures))

    def claim_keys(self, *roles: str) -> dict[str, Integers]:
        """Each claim's code for the labels with these roles: its owner's, or else its own."""
        owner = self.claims.owner
        labels = (self.claims if owner is None else self.exposures).labels
        return {
            role: one.codes if owner is None else one.codes[owner]
            for wanted in roles
            for role, one in labels.items()
            if base_role(role) == wanted
        }

    def without_claims(self, chosen: Mask, why: str) -> "Portfolio":
        if not chosen.any():
            return self
        self.ledger.leave_out(why, self.claims.tally(chosen))
        return replace(self, claims=self.claims.at(~chosen))

    def without_exposures(self, chosen: Mask, why: str) -> "Portfolio":
        """Leave out these exposures, and their claims."""
        if not chosen.any():
            return self
        self.ledger.leave_out(why, self.exposures.tally(chosen)._replace(claims=0.0))
        claims = self.without_claims(chosen[self.claims.owners], why).claims
        owner = ((~chosen).cumsum() - 1)[claims.owners]
        return replace(
            self, exposures=self.exposures.at(~chosen), claims=replace(claims, owner=owner)
        )

    def without_rows(self, claims: Mask, why: str) -> "Portfolio":
        """Leave out the rows that these claims were read from, with any exposure on them."""
        if self.claims.owner is None:
            return self.without_claims(claims, why)
        return self.without_exposures(self.by_owner(claims.astype(float)) > 0, why)

    def without_groups(self, chosen: Mask, why: str, note: str) -> "Portfolio":
        """Leave out the `chosen` groups, with a `note` that has {} for their names.

        If all are chosen, nothing is left out or noted. The caller or its model must refuse that.
        """
        if chosen.all() or not chosen.any():
            return self
        group = self.exposures.group
        self.notes.append(note.format(some_of(list(itertools.compress(group.texts, chosen)))))
        return self.without_exposures(chosen[group.codes], why)

    def merged(self, members: Integers) -> "Portfolio":
        """Merge the exposures that share a code. The codes must be in order of appearance."""
        claims = self.claims
        if claims.owner is not None:
            claims = replace(claims, owner=members[claims.owner])
        return replace(self, exposures=self.exposures.merged(members), claims=claims)

    def as_no_experience(self, chosen: Mask, why: str = "") -> "Portfolio":
        """Set these exposures to 0. They stay, so that a new group still gets a premium."""
        if not chosen.any():
            return self
        exposures = self.exposures
        if why and exposures.period:
            periods = some_of(exposures.period.at(chosen).texts)
            self.notes.append(f"The rows of {periods} {why}, so they are no experience.")
        # The rows themselves are counted later, with all others that have no exposure.
        self.ledger.leave_out(NO_EXPERIENCE, exposures.tally(chosen)._replace(rows=0))
        return replace(
            self, exposures=replace(exposures, size=np.where(chosen, 0.0, exposures.size))
        )

    def note_lost_claims(self, chosen: Mask) -> None:
        if lost := np.count_nonzero(self.claims.totals[chosen]):
            self.notes.append(f"Left out: the claims of {lost:,} row(s) that have no exposure.")
            if (share := self.claims.share(chosen)) > SHARE_WORTH_CHECKING:
                self.notes.append(Check(f"those rows hold {share:.1%} of the claims."))
