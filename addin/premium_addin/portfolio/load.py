"""A table's rows as records: filtered and checked, with all that is left out accounted for."""

import itertools
from dataclasses import replace

import numpy as np

from premium_addin.notes import Check, RefusalWithSuggestion, SuggestedSetting
from premium_addin.options import Options
from premium_addin.portfolio import faults
from premium_addin.portfolio.columns import RoleColumns
from premium_addin.portfolio.dates import DATE_ROLES, Dates
from premium_addin.portfolio.faults import ENTER_ZERO, Fault, absent
from premium_addin.portfolio.log import (
    FILTERED,
    NO_EXPERIENCE,
    SHARE_WORTH_CHECKING,
    ReadLog,
    some_of,
)
from premium_addin.portfolio.model import Records, labels_at
from premium_addin.reading.mapping import ColumnMapping, base_role
from premium_addin.reading.tables.columns import Labels
from premium_addin.reading.tables.periods import in_time_order
from premium_core import InputError
from premium_core.arrays import Floats, Integers, Mask

_UNITS_IN_A_YEAR = {"days": 365.25, "months": 12.0}
_SKIP = SuggestedSetting("To leave such rows out", {"skip_bad_rows": True})
_AS_ZERO = SuggestedSetting("If a blank means no claims", {"blank_as_zero": True})


class RecordReader:
    """Turns one table's rows into records.

    `kept` are the records that pass the filters, and `filtered` the others. `checked` then refuses
    or leaves out those with a faulty cell.
    """

    def __init__(
        self, mapping: ColumnMapping, options: Options, dates: Dates, log: ReadLog
    ) -> None:
        self._mapping, self._options, self._log = mapping, options, log
        table = mapping.table
        log.notes += [mapping.describe(), *table.sheet.notes, *mapping.notes]
        self._columns = RoleColumns(mapping, options.decimal, log.notes)
        self._places = self._columns.places
        self._dates = {
            role: table.labels(mapping.fields[role]) for role in mapping.roles(*DATE_ROLES)
        }
        self._days = {role: dates.of(labels) for role, labels in self._dates.items()}

        every, read = self._records(), log.reconciliation.read
        read[f"{table.name} again" if table.name in read else table.name] = every.tally()
        if len(self._columns.across) > 1 or table.is_reshaped:
            log.reconciliation.unit = "Cells"
        is_filtered = ~mapping.kept[every.cell % table.height]
        self.filtered = every.at(is_filtered)
        self.kept = log.leave_out(every, is_filtered, FILTERED)

    def checked(self) -> Records:
        """The kept records, after refusing or leaving out those with a faulty cell."""
        name, is_future = self._mapping.table.name, self._is_future(self.kept)
        records = self._without_faults(self._with_blanks_as_zero(self.kept, is_future), is_future)
        if not len(records):
            raise InputError("", f"{name}: no row is left to price")
        if records.claims is not None and np.isnan(records.claims).all():
            raise InputError("", f"{name}: {self._mapping.fields['claims']} holds no numbers")
        self._note_missing(records)
        self._note_footnoted_groups(records)
        return records

    def _records(self) -> Records:
        columns, periods = self._columns, self._columns.across
        row = cell = np.flatnonzero(columns.rows)
        if is_wide := periods != [""]:
            across = np.tile(np.arange(len(periods)), len(row))
            row = np.repeat(row, len(periods))
            cell = across * self._mapping.table.height + row
        labels = labels_at(columns.labels, row)
        if is_wide:
            labels["period"] = Labels.numbered(across, periods)
            numbers = [str(k + 1) for k in range(len(row) // len(periods))]
            labels.setdefault(
                "group", Labels.numbered(np.arange(len(row)) // len(periods), numbers)
            )
        labels.setdefault("group", Labels.numbered(np.zeros_like(cell), ["All"]))
        figures, claims = self._figures(cell), columns.numbers.get("claims")
        return Records(
            kind=self._mapping.kind,
            is_total=self._mapping.is_total or "count" in figures,
            cell=cell,
            labels=labels,
            days={role: days[row] for role, days in self._days.items()},
            claims=figures.get("claims"),
            is_open=claims.is_open[cell] if claims else np.zeros(len(cell), dtype=bool),
            weight=figures.get("weight"),
            years=figures.get("years"),
            counts=figures.get("count"),
        )

    def _figures(self, cell: Integers) -> dict[str, Floats]:
        """The numbers at these cells by role, with times in years and frequencies as counts."""
        mapping, options = self._mapping, self._options
        figures = {role: numbers.values[cell] for role, numbers in self._columns.numbers.items()}
        if "years" in figures and (units := _UNITS_IN_A_YEAR.get(mapping.weight_unit)):
            figures["years"] /= units
            said = f"is read as {mapping.weight_unit}, at {units:g} to the year."
            self._log.notes.append(f"{mapping.fields['years']} {said}")
        elif isinstance(options.years, float) and mapping.kind == "counts":
            figures["years"] = np.full(len(cell), options.years)
        if options.count_rows and mapping.kind == "experience":
            figures["weight"] = np.ones(len(cell))
        if mapping.counts_are_frequencies:
            figures["count"] *= figures.get("weight", 1.0)
        if {"claims", "count"} <= figures.keys():
            per_claim = 1.0 if mapping.is_total else figures["count"]
            figures["claims"] = np.where(
                figures["count"] == 0,
                np.nan_to_num(figures["claims"] * per_claim),
                figures["claims"] * per_claim,
            )
        if mapping.kind == "listing" and "count" not in figures:
            figures["count"] = np.ones(len(cell))
            if "claims" not in figures:
                self._log.notes.append(f"Each row of {mapping.table.name} counts as one claim.")
        return figures

    def _is_future(self, records: Records) -> Mask:
        """Mark the exposed rows after the last period that has any claims filled in, even as 0."""
        claims = self._columns.numbers.get("claims")
        if not (claims and records.period) or records.weight is None or records.lag:
            return np.zeros(len(records), dtype=bool)
        is_blank, is_labelled = absent(claims)[records.cell], ~records.period.blank()
        if not (is_blank & (records.weight > 0)).any() or not (is_labelled & ~is_blank).any():
            return np.zeros(len(records), dtype=bool)
        order = np.full(len(records), -1)
        order[is_labelled] = in_time_order(records.period.at(is_labelled))[1]
        return np.asarray((order > order[~is_blank].max()) & (records.weight > 0))

    def _with_blanks_as_zero(self, records: Records, is_future: Mask) -> Records:
        counts = self._columns.numbers.get("count")
        claims = counts or self._columns.numbers.get("claims")
        if not (claims and self._options.blank_as_zero):
            return records
        is_blank = absent(claims)[records.cell] & ~is_future
        claims.values[records.cell[is_blank]], claims.foreign[records.cell[is_blank]] = 0.0, False
        self._log.notes.append(f"Took {np.count_nonzero(is_blank):,} blank claims as 0.")
        if counts and records.counts is not None:
            amounts = None if records.claims is None else np.nan_to_num(records.claims)
            return replace(records, counts=np.where(is_blank, 0.0, records.counts), claims=amounts)
        return replace(records, claims=claims.values[records.cell])

    def _without_faults(self, records: Records, is_future: Mask) -> Records:
        columns, kind = self._columns, self._mapping.kind
        # A claim number may be blank. So may a listed claim's label, which then matches nothing.
        needed = [
            role
            for role in columns.labels
            if role in ("lag", "valued") or not (kind == "listing" or role == "claim_number")
        ]
        possible = itertools.chain(
            faults.label_faults(
                {role: columns.labels[role] for role in needed}, len(columns.across)
            ),
            faults.date_faults(self._days, self._dates),
            faults.part_faults(columns.parts),
            faults.number_faults(columns.numbers, kind, has_lags=records.lag is not None),
        )
        found = []
        for fault in possible:
            if not fault.cells.any():
                continue
            at = fault.cells[records.cell]
            if fault.role in ("claims", "count"):  # a future period has no claims yet
                at = at & ~is_future
            if at.any():
                found.append((fault, at))
        is_bad = np.zeros(len(records), dtype=bool)
        if found:
            is_bad = np.asarray(np.any([at for _, at in found], axis=0))
            self._refuse_or_note(records, found[0][0], found[0][1], is_bad)
        records = self._log.leave_out(records, is_bad, "bad rows")
        why = "have exposure but no claims yet"
        return as_unpriced(records, is_future[~is_bad], why, self._log)

    def _refuse_or_note(self, records: Records, fault: Fault, at: Mask, is_bad: Mask) -> None:
        """Raise for the first fault, found `at` these records, unless bad rows are skipped."""
        cell = int(records.cell[at].min())
        reason = (
            f"{self._places.cell(cell, self._mapping.fields[fault.role])}: {fault.reason(cell)}"
        )
        if "ambiguous" in fault.reason(cell).partition(", found")[0]:
            raise RefusalWithSuggestion(
                f"{reason}.", SuggestedSetting("To settle it", {"decimal": "point or comma"})
            )
        bad = records.tally(is_bad)
        held = "" if bad.claims is None else f", with claims of {bad.claims:,.10g}"
        rows = f"{self._places.rows(records.cell[is_bad])}{held}"
        means_none = fault.rule.endswith(ENTER_ZERO)
        if not self._options.skip_bad_rows:
            reason += f". In all, these cannot be priced: {rows}." if bad.rows > 1 else "."
            if means_none:
                raise RefusalWithSuggestion(reason, _AS_ZERO)
            if not self._may_hold_claims(records, is_bad):
                raise RefusalWithSuggestion(reason, _SKIP)
            raise InputError("", f"{reason} Such rows hold claims, so correct them.")
        self._log.notes.append(f"Left out {bad.rows:,} bad: {rows}. For example, {reason}.")
        share = (bad.exposure or 0) / (records.tally().exposure or 1)
        if share > SHARE_WORTH_CHECKING and not bad.claims:
            self._log.notes.append(
                Check(
                    f"those rows hold {share:.0%} of the exposure and no claims. If they were "
                    "claim-free, the premiums are too high."
                )
            )

    def _may_hold_claims(self, records: Records, rows: Mask) -> bool:
        """Whether these rows have claims, or an unreadable amount, which could be a large claim."""
        columns = self._columns.numbers | self._columns.parts
        for role, numbers in columns.items():
            if base_role(role) in ("claims", "count"):
                has_amount = np.nan_to_num(numbers.values) != 0
                has_unread_cell = numbers.foreign & ~absent(numbers)
                if (has_amount | has_unread_cell)[records.cell[rows]].any():
                    return True
        return False

    def _note_missing(self, records: Records) -> None:
        has_only_claims = records.weight is None and records.counts is None
        if has_only_claims and records.claims is not None and not records.lag:
            missing = np.isnan(records.claims)
            if missing.any():
                what = (
                    "blank or an error" if self._mapping.table.sheet.hides_errors else "blank or NA"
                )
                rows = self._places.rows(records.cell[missing])
                column = self._mapping.fields["claims"]
                self._log.notes.append(
                    f"Taken as missing, not as 0, where {column} is {what}: {rows}."
                )

    def _note_footnoted_groups(self, records: Records) -> None:
        groups = records.group.texts
        has_marks = any(mark in "".join(groups) for mark in "*†")
        marked = [text for text in groups if text.endswith(("*", "†"))] if has_marks else []
        if marked and (twins := {text.rstrip("*† ") for text in marked}.intersection(groups)):
            self._log.notes.append(
                Check(f'"{min(twins)}" with a footnote mark is priced as another group.')
            )


def as_unpriced(records: Records, chosen: Mask, why: str, log: ReadLog) -> Records:
    """Set the `chosen` records' exposure to 0. They stay, so a new group still gets a premium."""
    if not chosen.any():
        return records
    assert records.period is not None
    periods = some_of(records.period.at(chosen).texts)
    log.notes.append(f"The rows of {periods} {why}, so they are no experience.")
    # The rows themselves are counted later, with all others that have no exposure.
    log.reconciliation.leave_out(NO_EXPERIENCE, records.tally(chosen)._replace(rows=0))
    if records.kind == "counts" and records.weight is None:
        return replace(records, years=np.where(chosen, 0.0, records.times_on_risk()))
    return replace(records, weight=np.where(chosen, 0.0, records.weights()))
