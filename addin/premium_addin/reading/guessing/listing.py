"""A listing of claims: what it holds, and the columns by which it is matched to the exposures."""

import numpy as np

from premium_addin.cells.text import label_key
from premium_addin.notes import RefusalWithSuggestion, SuggestedSetting
from premium_addin.options import NO_COLUMN
from premium_addin.reading.growth import growth_with_count
from premium_addin.reading.guessing import claims
from premium_addin.reading.guessing.assignment import Columns, RoleAssignment
from premium_addin.reading.guessing.profiles import ColumnProfile
from premium_addin.reading.mapping import KEY_ROLES, Basis, base_role
from premium_addin.reading.questions import PLACEHOLDER, Choice, Question, either
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.vocabulary import POLICY_RANK, Role
from premium_addin.timeline.axis import in_terms_of
from premium_core.arrays import Integers, combined, earlier_in_group

# How many of a listing's labels the exposures must know. A listing often has further years.
_LABELS_KNOWN, _PERIODS_KNOWN = 0.5, 0.3


def choose_policy(exposures: RoleAssignment, listing: RoleAssignment) -> None:
    """Propose the exposures' column of policy numbers, if the listing has those numbers too."""
    numbers = exposures.unassigned(
        lambda c: (
            not (c.is_wide or c.is_constant or c.holds_periods)
            and (
                c.role is Role.IDENTIFIER
                or c.rank == POLICY_RANK
                or vocabulary.names_one_policy(c.name)
            )
            and not (c.role in vocabulary.MEASURES and c.is_numeric)
        )
    )
    numbers += exposures.unassigned(
        lambda c: c.role is None and not c.repeats and _with_same_heading(listing, c)
    )
    numbers = [c for c in dict.fromkeys(numbers) if _counterparts(listing, "policy", c)]
    if len(numbers) > 1:
        why = f"The listing has the labels of {either(numbers)}."
        names = [exposures.name(column) for column in numbers]
        choices = [
            Choice("all of them together", {"policy": names}),
            *(Choice(str(c), {"policy": name}) for c, name in zip(numbers, names, strict=True)),
            Choice("none: do not match by policy", {"policy": NO_COLUMN}),
        ]
        raise Question("policy", "Which columns identify a policy?", why, choices)
    if numbers:
        exposures.propose("policy", numbers[0])


def shared_columns(exposures: RoleAssignment, listing: RoleAssignment) -> Columns:
    """The unused columns that both tables have, which could be further parts of a policy's key."""
    return exposures.unassigned(
        lambda c: (
            c.could_label
            and not c.is_row_number
            and _with_same_heading(listing, c)
            and c.role not in vocabulary.MONEY
            and c.role is not Role.COUNT
        )
    )


def match_columns(exposures: RoleAssignment, listing: RoleAssignment) -> None:
    """For each key column of the exposures, give its role to the listing's matching column."""
    given = {exposures.table.field(ours): theirs for ours, theirs in exposures.options.match}
    for role in exposures.mapping.roles(*KEY_ROLES):
        ours = exposures[role]
        assert ours is not None
        if base_role(role) == "factors" and listing["policy"]:
            continue
        if ours.field in given:
            theirs = listing.table.field(given.pop(ours.field), or_none=True)
            listing.assign(role, listing.profile.columns[theirs] if theirs else None, Basis.GIVEN)
        elif namesakes := _with_same_heading(listing, ours):
            listing.assign(role, namesakes[0], Basis.PLAIN)
        elif counterpart := _counterpart(exposures, listing, base_role(role), ours):
            listing.assign(role, counterpart, Basis.GUESSED)
        elif (
            base_role(role) == "policy"
            and exposures.mapping.is_given("policy")
            and role != "policy"
        ):
            raise listing.table.refusal(
                f"no column has the labels of {ours} in {exposures.table.name}"
            )
    if given:
        raise exposures.table.refusal(f"{next(iter(given))} is not the group, period or policy")
    if exposures.table.is_wide:
        _choose_period_across(exposures, listing)
    is_one_risk = exposures.kind == "experience" and not exposures.mapping.roles("policy", "group")
    if not (
        listing.mapping.roles("policy", "group", "factors")
        or (is_one_risk and not exposures.table.is_wide)
    ):
        raise _unmatched(exposures, listing)


def _unmatched(exposures: RoleAssignment, listing: RoleAssignment) -> Exception:
    """The question or refusal for a listing that has no column to match by."""
    ours = exposures["policy"] or exposures["group"]
    wanted = f"the labels of {ours}" if ours else "policy numbers"
    reason = f"no column has {wanted} in {exposures.table.name}"
    shared = shared_columns(exposures, listing)
    if not (shared and exposures.is_undecided("policy")):
        return listing.table.refusal(reason)
    choice = Choice(either(shared), {"policy": [exposures.name(column) for column in shared]})
    why = f"In {listing.table.name}, {reason}. Both have {either(shared)}."
    return Question("policy", "Which columns identify a policy?", why, [choice], likely=choice)


def _counterpart(
    exposures: RoleAssignment, listing: RoleAssignment, role: str, ours: ColumnProfile
) -> ColumnProfile | None:
    """The listing's column that holds the labels of `ours`, or None. Ask if that is unclear."""
    found = _counterparts(listing, role, ours)
    if role == "period":
        found.sort(key=lambda column: not vocabulary.names_occurrence(column.name))
        if found and not found[0].is_numeric and vocabulary.names_contract_period(ours.name):
            if exposures["start"] and listing["policy"]:
                return None  # the dates of cover place each claim
            raise RefusalWithSuggestion(
                f"{ours} need not be the calendar year of a claim's {found[0]}. Give the listing "
                "a column of such years.",
                SuggestedSetting(
                    "To match them all the same", {"match": f'"{ours.name}={found[0].name}"'}
                ),
            )
    # Numbers such as 1, 2, 3 agree by chance. Words and dates do not.
    if len(found) == 1 and (found[0].role is ours.role is not None or not _may_coincide(found[0])):
        return found[0]
    if not found or (role == "group" and listing["policy"]):
        return None
    name = exposures.name(ours)
    choices = [Choice(str(c), {"match": [(name, listing.name(c))]}) for c in found]
    if role != "period":
        choices.append(Choice("none", {"match": [(name, NO_COLUMN)]}))
    text = f"Which column of {listing.table.name} stands for {ours}?"
    blank = {"match": [(name, PLACEHOLDER)]}
    raise Question("match", text, f"{either(found, 'or')} would fit.", choices, blank=blank)


def _may_coincide(column: ColumnProfile) -> bool:
    """Whether its labels are bare numbers, which could match another column's by chance."""
    is_named = vocabulary.names_one_policy(column.name)
    return column.is_numeric and not (column.holds_periods or is_named)


def _choose_period_across(exposures: RoleAssignment, listing: RoleAssignment) -> None:
    """Find the listing's column for the periods that head a wide table of exposures."""
    periods = list(next(one for one in exposures.table.fields if one.is_wide).columns)
    keys = _key_set(periods)
    found = listing.unassigned(
        lambda c: _share_known(in_terms_of(c.labels.texts, periods), keys) > _PERIODS_KNOWN
    )
    if len(found) > 1:
        raise listing.table.refusal(f"{either(found)} could each hold the periods; keep one")
    if found:
        listing.assign("period", found[0], Basis.PLAIN)


def _with_same_heading(listing: RoleAssignment, ours: ColumnProfile) -> Columns:
    is_headed = bool(ours.table.header.headings[ours.field.column])
    return listing.unassigned(lambda c: is_headed and label_key(c.name) == label_key(ours.name))


def _counterparts(listing: RoleAssignment, role: str, ours: ColumnProfile) -> Columns:
    """The listing's columns with the same heading as `ours`, or else with mostly its labels."""
    found = _with_same_heading(listing, ours) or _with_same_labels(listing, role, ours)
    if role == "policy":  # a claim's own number may be some policy's too
        found = [c for c in found if vocabulary.names_one_policy(c.name)] or found
    return found


def _with_same_labels(listing: RoleAssignment, role: str, ours: ColumnProfile) -> Columns:
    candidates = listing.unassigned(
        lambda c: not (c.role in vocabulary.MEASURES or c.is_row_number)
    )
    if not candidates:
        return []
    known = ours.table.labels(ours.field).keys
    keys = _key_set(known)

    def fits(column: ColumnProfile) -> bool:
        if role == "period":
            return _share_known(in_terms_of(column.labels.texts, known), keys) > _PERIODS_KNOWN
        return _share_known(column.labels.keys, keys) > _LABELS_KNOWN

    return [column for column in candidates if fits(column)]


def _key_set(labels: list[str]) -> set[str]:
    return set(map(label_key, labels)) - {""}


def _share_known(labels: list[str], keys: set[str]) -> float:
    return sum(label in keys for label in labels) / max(len(labels), 1)


def choose_claims(listing: RoleAssignment, model_kind: str) -> None:
    """Propose the listing's amounts and counts. Without a count, each row is one claim.

    Bonus-malus needs no amounts.
    """
    has_amounts = model_kind == "experience" or listing.unassigned(
        lambda c: c.is_numeric and not (c.holds_periods or c.role is Role.COUNT)
    )
    if listing.is_undecided("claims") and model_kind != "counts" and has_amounts:
        claims.choose_amounts(listing)
    if not listing.is_undecided("count"):
        return
    whole = listing.unassigned(
        lambda c: c.is_whole and c.is_size and not (c.is_row_number or c.holds_periods)
    )
    counts = [
        c for c in whole if claims.may_count_claims(c) or vocabulary.names_count_alone(c.name)
    ]
    counts = [column for column in counts if _counts_each_row(listing, column)]
    if not counts and model_kind == "tariff":
        _ask_about_unnamed_counts(listing, [column for column in whole if column.is_unexplained])
    if len(counts) > 1 or (counts and not listing["claims"] and counts[0].is_large):
        text, why = "Which column of the listing counts claims?", f"{either(counts)} may."
        raise listing.question("count", text, why, counts, "none: each row is one claim")
    if counts:
        listing.propose("count", counts[0])


def _keys(listing: RoleAssignment) -> Integers:
    """A code for each row of the listing, equal where all its key columns are."""
    fields = (listing.mapping.fields[role] for role in listing.mapping.roles(*KEY_ROLES))
    return combined(*(listing.table.codes(field)[listing.profile.rows] for field in fields))


def _ask_about_unnamed_counts(listing: RoleAssignment, columns: Columns) -> None:
    """Ask for a count if each tariff cell has one row, since the rows are then probably sums."""
    if columns and not listing["policy"] and np.bincount(_keys(listing)).max() == 1:
        text, why = "Which column of the listing counts claims?", "It has one row for each cell."
        raise listing.question("count", text, why, columns, "none: each row is one claim")


def _counts_each_row(listing: RoleAssignment, column: ColumnProfile) -> bool:
    """Whether a column headed like a count really gives the number of claims in each row.

    It may instead number a policy's claims, or repeat how many the policy has.
    """
    rows, keys = listing.profile.rows, _keys(listing)
    values = np.nan_to_num(column.values_at(rows))
    descriptions = 1, np.bincount(keys)[keys], earlier_in_group(keys) + 1
    if any((values == description).all() for description in descriptions):
        return False
    if (amounts := listing["claims"]) and column.is_large:
        return growth_with_count(np.nan_to_num(amounts.values_at(rows)), values).is_like_totals
    return True
