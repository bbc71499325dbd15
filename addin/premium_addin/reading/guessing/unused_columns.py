"""Columns that are not priced, but that the checks compare the records with."""

import numpy as np

from premium_addin.reading.guessing import claims
from premium_addin.reading.guessing.assignment import Columns, RoleAssignment, one_or_none
from premium_addin.reading.guessing.profiles import ColumnProfile
from premium_addin.reading.guessing.relations import zero_together
from premium_addin.reading.guessing.weights import named_exposures
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.vocabulary import MEASURES, MONEY, SEGMENT_RANK, Role

# A column of policy numbers has many labels, and few rows for each.
_FEWEST_POLICIES, _MOST_ROWS_OF_ONE = 10, 30
_MOST_CANDIDATES = 3


def find(roles: RoleAssignment) -> None:
    """Fill in `mapping.unused_columns`: the unused columns that could have each role."""
    is_exposure = roles.kind in ("experience", "counts", "tariff")
    is_claims = roles.kind != "counts" and roles["claims"] and not roles.table.is_wide
    policies = policy_numbers(roles) if is_exposure else []
    valuations = _valuations(roles) if is_claims else []
    named_valuations = [column for column in valuations if vocabulary.names_valuation(column.name)]
    found = {
        "policy": [column for column in policies if is_named_policy(column)],
        "unnamed_policy": [column for column in policies if not is_named_policy(column)],
        "terms": _terms(roles) if is_exposure and (roles["policy"] or policies) else [],
        "weight": [c for c in roles.unassigned() if _may_be_exposure(roles, c)],
        "items": _items(roles) if is_exposure and roles["start"] else [],
        "exposure": named_exposures(roles)
        if roles.kind == "amounts" and not roles.table.is_wide
        else [],
        "years": _years(roles),
        "sizes": _sizes(roles) if roles["weight"] and not roles.is_policy_list else [],
        "count": _counts(roles) if is_claims else [],
        "named_valued": named_valuations,
        "valued": [column for column in valuations if column not in named_valuations],
    }
    # Among exposures, a number that comes again each year is more likely a policy's.
    is_listed = roles.kind == "listing" or named_valuations
    numbers = claim_numbers(roles) if valuations else []
    found["claim_number"] = [c for c in numbers if is_listed or vocabulary.names_one_claim(c.name)]
    for role, columns in found.items():
        if columns:
            roles.mapping.unused_columns[role] = [column.field for column in columns]


def policy_numbers(roles: RoleAssignment) -> Columns:
    """The columns that could be policy numbers, and in which some label repeats.

    They are found by heading, or else by having many labels, each with one rating.
    """
    if roles["policy"] or roles.table.is_wide or roles.table.is_reshaped:
        return []
    labels = roles.unassigned(
        lambda c: _could_be_identifier(c) and not vocabulary.names_one_claim(c.name)
    )
    named = [c for c in labels if vocabulary.names_one_policy(c.name) and c.role is not None]
    found = named or [c for c in labels if c.role is not Role.PERIOD]
    found = [c for c in found[:_MOST_CANDIDATES] if roles.profile.has_repeats(c)]
    return [column for column in found if named or _has_one_rating(roles, column)]


def is_named_policy(column: ColumnProfile) -> bool:
    is_number = column.role is Role.IDENTIFIER or (
        column.role is Role.GROUP and column.rank > SEGMENT_RANK
    )
    return is_number and vocabulary.names_one_policy(column.name)


def _could_be_identifier(column: ColumnProfile) -> bool:
    if column.role in MEASURES and not vocabulary.names_exposure_weakly(column.name):
        return False
    if not column.could_label or vocabulary.names_attribute(column.name):
        return False
    fewest = max(_FEWEST_POLICIES, len(column.labels.codes) / _MOST_ROWS_OF_ONE)
    is_other = column.is_row_number or column.holds_periods or column.is_mostly_zero
    return len(column.labels.keys) >= fewest and column.is_filled and not is_other


def _has_one_rating(roles: RoleAssignment, column: ColumnProfile) -> bool:
    """Whether each of its labels stays in one class, as a policy number does.

    A number such as the days on risk also repeats with the exposure, but across all classes.
    """
    rating = [roles[role] for role in roles.mapping.roles("group", "factors")]
    if not column.is_numeric:
        return True
    rows = roles.rows_by(column)
    return any(rows.cells(one).max() == rows.cells().max() for one in rating)


def _terms(roles: RoleAssignment) -> Columns:
    """The columns that could give one policy several exposures: its years or insured items."""

    def is_term(column: ColumnProfile) -> bool:
        if vocabulary.names_insured_item(column.name) and column.could_label:
            return column in _items(roles)
        is_time = column.role is Role.PERIOD or column.holds_periods
        is_of_claim = column.holds_dates and vocabulary.names_occurrence(column.name)
        return is_time and column.is_filled and not (is_of_claim or column.is_year_fractions)

    return roles.unassigned(lambda c: not c.is_wide and is_term(c))


def _items(roles: RoleAssignment) -> Columns:
    """The columns that name one of several things on a policy, such as its vehicles."""
    return roles.unassigned(
        lambda c: (
            c.could_label
            and vocabulary.names_insured_item(c.name)
            and not vocabulary.names_attribute(c.name)
        )
    )


def _years(roles: RoleAssignment) -> Columns:
    """The unused columns of years. Pooling years charges their inflation to classes that grew."""
    return roles.unassigned(
        lambda c: (
            c.role in (None, Role.PERIOD)
            and c.is_whole
            and c.holds_periods
            and not (vocabulary.names_attribute(c.name) or vocabulary.names_valuation(c.name))
        )
    )


def _sizes(roles: RoleAssignment) -> Columns:
    """The unused columns of numbers that are not about the claims."""
    return roles.unassigned(
        lambda c: (
            not c.is_wide
            and c.is_size
            and c.role not in (*MONEY, Role.COUNT)
            and not (c.holds_periods or c.is_row_number)
        )
    )


def _may_be_exposure(roles: RoleAssignment, column: ColumnProfile) -> bool:
    if roles["weight"] is None or roles.is_policy_list or not column.is_size:
        return False
    return column.role is Role.WEIGHT or (column.is_unexplained and not column.holds_periods)


def _counts(roles: RoleAssignment) -> Columns:
    """The unused column that seems to count the claims, if there is just one."""
    amounts = roles["claims"]
    assert amounts is not None
    if roles["count"] or amounts.role is Role.COUNT or roles.mapping.weight_unit == "claims":
        return []
    if roles.kind in ("amounts", "listing"):
        return []
    whole = roles.unassigned(
        lambda c: c.is_whole and c.is_size and not (c.is_flag or c.is_sparse_money)
    )
    named = [
        column for column in whole if claims.may_count_claims(column) and not column.is_row_number
    ]
    unnamed = [
        c for c in whole if c.is_unexplained and c.is_mostly_zero and zero_together(c, amounts)
    ]
    count = one_or_none(named) or one_or_none(
        [c for c in named or unnamed if zero_together(c, amounts)]
    )
    return [count] if count else []


def _valuations(roles: RoleAssignment) -> Columns:
    """The columns that could be valuation dates: a few dates or lags, each on many rows."""
    is_each_claim_once = roles.unassigned(
        lambda c: vocabulary.names_one_claim(c.name) and not roles.profile.has_repeats(c)
    )
    if roles["valued"] or roles["lag"] or roles.mapping.is_given("lag") or is_each_claim_once:
        return []
    return roles.unassigned(
        lambda c: (
            c.could_label
            and not (c.is_constant or vocabulary.names_paid(c.name))
            and (c.holds_periods or c.holds_dates or vocabulary.names_lag(c.name))
            and 2 * len(c.labels.keys) <= len(c.labels.codes)
        )
    )


def claim_numbers(roles: RoleAssignment) -> Columns:
    """The likeliest column of claim numbers, if some of them repeat.

    It is found by heading, or else as the identifier with the most labels.
    """
    if given := roles["claim_number"]:
        return [given]
    labels = roles.unassigned(lambda c: c.could_label and not (c.holds_periods or c.is_row_number))
    named = [column for column in labels if vocabulary.names_one_claim(column.name)]
    unnamed = [
        c for c in labels if c.role not in vocabulary.MONEY and not vocabulary.names_lag(c.name)
    ]
    finest = sorted(
        (c for c in unnamed if _could_be_identifier(c)), key=lambda c: -len(c.labels.keys)
    )
    return [column for column in named[:1] or finest[:1] if roles.profile.has_repeats(column)]


def rows_may_be_parts(roles: RoleAssignment) -> bool:
    """Whether a period's rows may well have equal exposures of their own, as half-years do."""
    period, lag, groups = roles["period"], roles["lag"], roles.groups
    if period is None or groups.is_key(period, lag):
        return False
    others = roles.unassigned(lambda c: c.role not in MEASURES and not c.is_constant)
    if any(
        c.role is Role.PERIOD or (vocabulary.names_one_policy(c.name) and not c.repeats)
        for c in others
    ):
        return True
    if any(vocabulary.names_cover(column.name) for column in others):
        return False
    is_even = np.ptp(np.bincount(groups.cells(period, lag))) == 0
    has_parts = any(c.repeats and groups.is_key(period, lag, c) for c in others)
    return has_parts or bool(is_even and all(column.is_row_number for column in others))
