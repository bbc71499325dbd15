"""A mapping's tables as a portfolio: filtered and checked, with all that is left out accounted for.

A row that has both an exposure and claims is split into a record of each.
"""

import itertools
from dataclasses import replace

import numpy as np

from premium_addin.notes import Check, Note, RefusalWithSuggestion, SuggestedSetting
from premium_addin.options import Options
from premium_addin.portfolio import faults
from premium_addin.portfolio.checks.claims import amounts_suit_the_counts
from premium_addin.portfolio.columns import RoleColumns
from premium_addin.portfolio.dates import DATE_ROLES, Dates
from premium_addin.portfolio.faults import Fault, absent
from premium_addin.portfolio.model import (
    FILTERED,
    SHARE_WORTH_CHECKING,
    Claims,
    Exposures,
    Portfolio,
    labels_at,
)
from premium_addin.pricing_data.reconciliation import Reconciliation, Tally
from premium_addin.reading.mapping import ColumnMapping, base_role
from premium_addin.reading.tables.columns import Labels
from premium_addin.reading.tables.periods import time_rank
from premium_core import InputError
from premium_core.arrays import Floats, Mask

_UNITS_IN_A_YEAR = {"days": 365.25, "months": 12.0}
_OF_CLAIMS = "claim_number", "valued", "lag"
_SKIP = SuggestedSetting("To leave such rows out", {"skip_bad_rows": True})


def load(mapping: ColumnMapping, options: Options) -> Portfolio:
    dates, ledger, notes = Dates(mapping, options), Reconciliation(), list[Note]()
    # The listing's totals are found first, since the exposures' own need not add up.
    listed = mapping.listing and _Rows(mapping.listing, options, dates, notes)
    table = _Rows(mapping, options, dates, notes, listed.columns if listed else None)
    exposures, claims = table.checked(ledger)
    if listed:
        exposures = replace(exposures, stated_count=claims.count if claims else None)
        keys, claims = listed.checked(ledger)
    assert claims is not None
    if listed:
        claims = replace(claims, labels=keys.labels | claims.labels, owner=None)
    portfolio = Portfolio(exposures, claims, ledger, notes, mapping, dates, table.filtered)
    return portfolio.as_no_experience(table.is_future, "have exposure but no claims yet")


class _Rows:
    """One table's rows or, if it has periods across, its cells."""

    def __init__(
        self,
        mapping: ColumnMapping,
        options: Options,
        dates: Dates,
        notes: list[Note],
        listing: RoleColumns | None = None,
    ) -> None:
        self._mapping, self._options, self._notes, table = mapping, options, notes, mapping.table
        notes += [mapping.describe(), *table.sheet.notes, *mapping.notes]
        self.columns = RoleColumns(mapping, options, notes, listing)
        self._dates = {r: table.labels(mapping.fields[r]) for r in mapping.roles(*DATE_ROLES)}
        self._days = {role: dates.of(labels) for role, labels in self._dates.items()}
        self._place_records()
        self._is_kept = mapping.kept[self._row]
        self.is_future = self._is_future()
        self._take_blanks_as_zero()
        self._exposures, self._claims = self._records(self._figures())
        self.filtered = self._exposures.at(~self._is_kept)

    def checked(self, ledger: Reconciliation) -> tuple[Exposures, Claims | None]:
        """The records that pass the filters, after refusing or leaving out the faulty ones."""
        table, is_kept = self._mapping.table, self._is_kept
        name = f"{table.name} again" if table.name in ledger.read else table.name
        ledger.read[name] = self._tally(slice(None))
        if len(self.columns.across) > 1 or table.is_reshaped:
            ledger.unit = "Cells"
        if self._claims:
            amounts_suit_the_counts(self._claims.at(is_kept), self._mapping, self._notes)
        is_bad = self._bad_rows()
        is_hidden = table.hidden[self._row]
        if (is_hidden & is_kept).any():
            ledger.hidden[f"Of which hidden in {name}, and kept"] = self._tally(is_hidden & is_kept)
        is_hidden = is_hidden & (self._options.hidden_rows == "visible")
        reasons = {"hidden rows": is_hidden, FILTERED: ~is_kept & ~is_hidden, "bad rows": is_bad}
        for why, chosen in reasons.items():
            if chosen.any():
                ledger.leave_out(why, self._tally(chosen))
        if not (is_kept := is_kept & ~is_bad).any():
            raise InputError("", f"{table.name}: no row is left to price")
        self.is_future, exposures = self.is_future[is_kept], self._exposures.at(is_kept)
        self._note_footnoted_groups(exposures.group.texts)
        if self._claims is None:
            return exposures, None
        claims = replace(self._claims.at(is_kept), owner=np.arange(len(exposures)))
        self._check_missing(claims, exposures)
        return exposures, claims

    def _tally(self, chosen: Mask | slice) -> Tally:
        if self._claims and self._claims.is_listed:
            return self._claims.tally(chosen)
        has_claims = self._claims and not self._mapping.listing
        claims = self._claims.tally(chosen).claims if self._claims and has_claims else None
        return self._exposures.tally(chosen)._replace(claims=claims)

    def _place_records(self) -> None:
        """Find each record's row, cell and labels."""
        periods = self.columns.across
        row = cell = np.flatnonzero(self.columns.rows)
        if is_wide := periods != [""]:
            across, group = np.tile(np.arange(len(periods)), len(row)), np.arange(len(row))
            row = np.repeat(row, len(periods))
            cell = across * self._mapping.table.height + row
        labels = labels_at(self.columns.labels, row)
        if is_wide:
            labels["period"] = Labels.numbered(across, periods)
            numbers = [str(k + 1) for k in group]
            labels.setdefault("group", Labels.numbered(group.repeat(len(periods)), numbers))
        labels.setdefault("group", Labels.numbered(np.zeros_like(cell), ["All"]))
        self._row, self._cell, self._labels = row, cell, labels

    def _figures(self) -> dict[str, Floats]:
        """Each record's numbers by role, with times in years and frequencies as counts."""
        mapping, options, ones = self._mapping, self._options, np.ones(len(self._cell))
        figures = {role: x.values[self._cell] for role, x in self.columns.numbers.items()}
        if "years" in figures and (units := _UNITS_IN_A_YEAR.get(mapping.weight_unit)):
            figures["years"] /= units
            said = f"is read as {mapping.weight_unit}, at {units:g} to the year."
            self._notes.append(f"{mapping.fields['years']} {said}")
        elif isinstance(options.years, float) and mapping.kind == "counts":
            figures["years"] = options.years * ones
        if options.count_rows and mapping.kind == "experience":
            figures["weight"] = ones
        if mapping.counts_are_frequencies:
            figures["count"] *= figures.get("weight", 1.0)
        if {"claims", "count"} <= figures.keys():
            amounts = figures["claims"] * (1.0 if mapping.is_total else figures["count"])
            figures["claims"] = np.where(figures["count"] == 0, np.nan_to_num(amounts), amounts)
        if mapping.kind == "listing" and "count" not in figures:
            figures["count"] = ones
            if "claims" not in figures:
                self._notes.append(f"Each row of {mapping.table.name} counts as one claim.")
        return figures

    def _records(self, figures: dict[str, Floats]) -> tuple[Exposures, Claims | None]:
        """Give each figure its one meaning. Only here does that depend on the kind of data."""
        mapping, ones = self._mapping, np.ones(len(self._cell))
        amount, count, size = (figures.get(role) for role in ("claims", "count", "weight"))
        size = None if size is None else np.nan_to_num(size)
        average = copies = is_open = None
        if mapping.kind == "counts":
            copies, size = ones if size is None else size, figures.get("years")
            if amount is not None:
                amount, count, is_open = None, amount, self.columns.numbers["claims"].is_open
        elif amount is not None and count is None and not mapping.is_total:
            average, amount = amount, amount if size is None else amount * size
        is_missing = 0.0 if amount is None or count is not None else np.isnan(amount)
        days = {role: column[self._row] for role, column in self._days.items()}
        exposures = Exposures(
            cell=self._cell,
            rows=ones,
            labels={r: x for r, x in self._labels.items() if r not in ("claim_number", "valued")},
            copies=copies,
            size=ones - is_missing if size is None else np.nan_to_num(size),
            is_measured=size is not None,
            start=days.get("start"),
            end=days.get("end", np.nan * ones if "start" in days else None),
            premium=figures.get("written"),
            manual_rate=figures.get("manual_rate"),
            latitude=figures.get("latitude"),
            longitude=figures.get("longitude"),
        )
        if amount is None and count is None:
            return exposures, None
        return exposures, Claims(
            cell=self._cell,
            rows=ones,
            labels={role: x for role, x in self._labels.items() if role in _OF_CLAIMS},
            copies=copies,
            owner=None,
            amount=amount,
            count=count,
            cost=figures.get("cost"),
            is_listed=mapping.kind == "listing",
            average=average,
            is_open=None if is_open is None else is_open[self._cell],
            loss_day=days.get("loss_date"),
            is_cumulative="lag" in self._labels and not self._options.incremental,
        )

    def _is_future(self) -> Mask:
        """Mark the exposed rows after the last period that has any claims filled in, even as 0."""
        claims, weight = (self.columns.numbers.get(role) for role in ("claims", "weight"))
        period, is_future = self._labels.get("period"), np.zeros_like(self._is_kept)
        has_weight = weight or (self._options.count_rows and self._mapping.kind == "experience")
        if not (claims and period and has_weight) or "lag" in self._labels:
            return is_future
        is_blank, is_labelled = absent(claims)[self._cell], self._is_kept & ~period.blank()
        is_exposed = self._is_kept & (weight.values[self._cell] > 0 if weight else True)
        if not (is_blank & is_exposed).any() or not (is_labelled & ~is_blank).any():
            return is_future
        order = np.full(len(is_blank), -1)
        order[is_labelled] = time_rank(period.at(is_labelled))
        return np.asarray((order > order[~is_blank].max()) & is_exposed)

    def _take_blanks_as_zero(self) -> None:
        claims = self.columns.numbers.get("count") or self.columns.numbers.get("claims")
        if claims and self._options.blank_as_zero:
            blank = self._cell[absent(claims)[self._cell] & self._is_kept & ~self.is_future]
            claims.values[blank], claims.is_text[blank] = 0.0, False
            self._notes.append(f"Took {len(blank):,} blank claims as 0.")

    def _bad_rows(self) -> Mask:
        """Mark the kept records that have a faulty cell. Raise, unless they are to be skipped."""
        columns, kind = self.columns, self._mapping.kind
        # A claim number may be blank. So may a listed claim's label, which then matches nothing.
        needed = {
            role: labels
            for role, labels in columns.labels.items()
            if role in ("lag", "valued") or not (kind == "listing" or role == "claim_number")
        }
        is_bad, first = np.zeros_like(self._is_kept), None
        for fault in itertools.chain(
            faults.label_faults(needed, len(columns.across)),
            faults.date_faults(self._days, self._dates),
            faults.part_faults(columns.parts),
            faults.number_faults(columns.numbers, kind, has_lags="lag" in self._labels),
        ):
            if fault.cells.any():
                at = fault.cells[self._cell] & self._is_kept
                if fault.role in ("claims", "count"):  # a future period has no claims yet
                    at &= ~self.is_future
                is_bad |= at
                first = first or ((fault, int(self._cell[at].min())) if at.any() else None)
        if first:
            self._refuse_or_note(*first, is_bad)
        return is_bad

    def _refuse_or_note(self, fault: Fault, cell: int, is_bad: Mask) -> None:
        places, bad = self.columns.places, self._tally(is_bad)
        reason = f"{places.cell(cell, self._mapping.fields[fault.role])}: {fault.reason(cell)}"
        if fault.is_ambiguous(cell):
            settle = SuggestedSetting("To settle it", {"decimal": "point or comma"})
            raise RefusalWithSuggestion(f"{reason}.", settle)
        held = "" if bad.claims is None else f", with claims of {bad.claims:,.10g}"
        rows, count = f"{places.rows(self._cell[is_bad])}{held}", np.count_nonzero(is_bad)
        if not self._options.skip_bad_rows:
            reason += f". In all, these cannot be priced: {rows}." if count > 1 else "."
            if fault.remedy or not self._may_hold_claims(is_bad):
                raise RefusalWithSuggestion(reason, fault.remedy or _SKIP)
            raise InputError("", f"{reason} Such rows hold claims, so correct them.")
        self._notes.append(f"Left out {count:,} bad: {rows}. For example, {reason}.")
        share = (bad.exposure or 0) / (self._tally(self._is_kept).exposure or 1)
        if share > SHARE_WORTH_CHECKING and not bad.claims:
            said = f"those rows hold {share:.0%} of the exposure and no claims."
            self._notes.append(Check(f"{said} If they were claim-free, the premiums are too high."))

    def _may_hold_claims(self, rows: Mask) -> bool:
        """Whether these rows have claims, or an unreadable amount, which could be a large claim."""
        return any(
            ((np.nan_to_num(x.values) != 0) | (x.is_text & ~absent(x)))[self._cell[rows]].any()
            for role, x in (self.columns.numbers | self.columns.parts).items()
            if base_role(role) in ("claims", "count")
        )

    def _check_missing(self, claims: Claims, exposures: Exposures) -> None:
        if claims.amount is None or not (missing := np.isnan(claims.amount)).any():
            return
        table, column = self._mapping.table, self._mapping.fields["claims"]
        if missing.all():
            raise InputError("", f"{table.name}: {column} holds no numbers")
        if not (exposures.is_measured or claims.lag) and claims.count is None:
            what = "blank or an error" if table.sheet.hides_errors else "blank or NA"
            rows = self.columns.places.rows(claims.cell[missing])
            self._notes.append(f"Taken as missing, not as 0, where {column} is {what}: {rows}.")

    def _note_footnoted_groups(self, groups: list[str]) -> None:
        has_marks = any(mark in "".join(groups) for mark in "*†")
        marked = [text for text in groups if text.endswith(("*", "†"))] if has_marks else []
        if marked and (twins := {text.rstrip("*† ") for text in marked}.intersection(groups)):
            said = f'"{min(twins)}" with a footnote mark is priced as another group.'
            self._notes.append(Check(said))
