"""The dates of cover, and the date of each listed claim."""

from premium_addin.options import NO_COLUMN
from premium_addin.reading.guessing.assignment import RoleAssignment, one_or_none
from premium_addin.reading.guessing.profiles import ColumnProfile
from premium_addin.reading.guessing.weights import named_exposures
from premium_addin.reading.mapping import Basis
from premium_addin.reading.questions import PLACEHOLDER, Choice, Question, either
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.vocabulary import Role
from premium_addin.timeline.dates import day_number, shown_order, written_date

_DAYS_OF_A_YEAR, _ROWS_READ = (364, 365, 366), 500
_DATE_COLUMNS_OFFERED = 3  # their ordered pairs make six choices


def choose_cover(roles: RoleAssignment) -> None:
    """Propose the start and end of cover, for a list of policies without a column of exposure."""
    options = roles.options
    is_cut_off = options.as_at and not options.valued and not options.lag
    needs_dates = bool(is_cut_off or roles["written"])
    has_exposure = roles["weight"] or roles["years"] or options.count_rows
    is_answered = not roles.is_undecided("years" if roles.kind == "counts" else "weight")
    if has_exposure or not (needs_dates or _lacks_exposure(roles, is_answered)):
        return
    dates = roles.unassigned(lambda c: c.holds_dates and not vocabulary.names_occurrence(c.name))
    start = one_or_none([column for column in dates if vocabulary.names_start(column.name)])
    end = one_or_none([column for column in dates if vocabulary.names_end(column.name)])
    if start and end and start is not end:
        if needs_dates or not _are_whole_years(roles, start, end):
            roles.propose("start", start)
            roles.propose("end", end)
    elif len(dates) > 1 and (needs_dates or not _are_whole_years(roles, *dates[:2])):
        choices = [
            Choice(f"from {one} to {other}", {"start": roles.name(one), "end": roles.name(other)})
            for one in dates[:_DATE_COLUMNS_OFFERED]
            for other in dates[:_DATE_COLUMNS_OFFERED]
            if one is not other
        ]
        choices.append(Choice("none: the dates give no exposure", {"start": NO_COLUMN}))
        why = f"No column holds exposures, and {either(dates)} hold dates."
        blank = dict.fromkeys(("start", "end"), PLACEHOLDER)
        raise Question("start", "Which dates give the cover?", why, choices, blank=blank)


def choose_end(roles: RoleAssignment) -> None:
    """Propose the end of cover for a start that was given alone. Policies in force have none."""
    dates = roles.unassigned(lambda c: c.holds_dates and not vocabulary.names_occurrence(c.name))
    if end := one_or_none([column for column in dates if vocabulary.names_end(column.name)]):
        roles.propose("end", end)
    elif dates:
        text, why = "Which column holds the end of cover?", f"{either(dates, 'or')} may."
        raise roles.question("end", text, why, dates, "none: every policy is still in force")
    else:
        roles.propose_none("end", [])


def _lacks_exposure(roles: RoleAssignment, is_answered: bool) -> bool:
    """Whether the rows look like policies, and nothing gives their exposure."""
    if is_answered or named_exposures(roles):
        return False
    claims = [c for c in (roles["claims"], roles["count"]) if c] or roles.unassigned(
        lambda c: c.role in (Role.TOTAL, Role.COUNT, Role.AMOUNT)
    )
    return bool(roles.options.claims) or any(column.is_mostly_zero for column in claims)


def _are_whole_years(roles: RoleAssignment, start: ColumnProfile, end: ColumnProfile) -> bool:
    """Whether each sampled row covers exactly one year, so that the dates are not needed."""
    rows = roles.profile.rows[:: 1 + len(roles.profile.rows) // _ROWS_READ]
    starts, ends = ([written_date(str(c)) for c in one.cells_at(rows)] for one in (start, end))
    order = shown_order(filter(None, starts + ends)) or "dmy"
    spans = (day_number(b, order) - day_number(a, order) for a, b in zip(starts, ends, strict=True))
    return all(abs(span) in _DAYS_OF_A_YEAR for span in spans)


def choose_loss_date(listing: RoleAssignment) -> None:
    """Propose the listing's date of loss, or else its year, by which to split the cover."""
    other_dates = vocabulary.names_start, vocabulary.names_end, vocabulary.names_valuation
    dates = listing.unassigned(
        lambda c: c.holds_dates and not any(names(c.name) for names in other_dates)
    )
    if (period := listing["period"]) and period.holds_dates:
        dates = [period]
    named = [column for column in dates if vocabulary.names_occurrence(column.name)] or dates
    if len(named) > 1:
        text, why = "Which column holds the dates of loss?", f"{either(named)} hold dates."
        raise listing.question("loss_date", text, why, named, "none: match claims without dates")
    if named:
        listing.propose("loss_date", named[0])
    elif listing.is_undecided("period"):
        years = one_or_none(
            listing.unassigned(lambda c: c.role is Role.PERIOD and c.is_whole and c.holds_periods)
        )
        if years:
            listing.assign("period", years, Basis.PLAIN)
