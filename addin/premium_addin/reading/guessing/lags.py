"""The column of development lags. Adding up a triangle would count each claim many times."""

import numpy as np

from premium_addin.notes import Check
from premium_addin.options import NO_COLUMN
from premium_addin.reading.guessing.assignment import RoleAssignment
from premium_addin.reading.guessing.profiles import ColumnProfile
from premium_addin.reading.questions import Choice, Question, lag_choices
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.periods import split_heading
from premium_addin.reading.tables.vocabulary import Role
from premium_core.arrays import Floats, sums

# Cumulative amounts rise in nearly all of their steps. Fewer steps could do so by chance.
_FEWEST_STEPS, _MOSTLY_RISING = 6, 0.9
# Payments die away: many of their steps fall, and by much of a typical amount.
_SHARE_FALLING, _SIZE_OF_FALLS = 0.4, 0.25


def choose_lag(roles: RoleAssignment) -> None:
    """Propose the lags of a triangle that was melted. Ask about any other column like a lag."""
    claims, period = roles["claims"], roles["period"]
    if claims is None or claims.is_wide:
        return
    if lags := roles.unassigned(lambda c: c.field.column == roles.table.header.lags):
        roles.propose("lag", lags[0])
        return
    columns = roles.unassigned(
        lambda c: (
            (
                (c.role in (None, Role.PERIOD) and (c.is_whole or c.holds_periods))
                or (
                    roles.table.is_reshaped
                    and c.role is Role.GROUP
                    and all(map(split_heading, c.labels.texts))
                )
            )
            and c.repeats
            and not c.is_constant
        )
    )
    if columns and roles.groups.is_key(period):
        roles.notes += [
            Check(
                f"{column} looks like a lag, but one row a period shows no development. If the "
                "later periods' claims are not yet complete, the premiums are too low."
            )
            for column in columns
            if vocabulary.names_lag(column.name) and not column.holds_periods
        ]
    elif reasons := {c: why for c in columns if (why := _sign_of_lag(roles, claims, c))}:
        suspects = sorted(reasons, key=lambda column: column.holds_periods)
        choices = [choice for lag in suspects for choice in _choices_for(roles, claims, lag)]
        choices.append(Choice("none: add the rows up as they are", {"lag": NO_COLUMN}))
        # Only a column that tells a period's rows apart, under a lag's name, is surely one.
        is_sure = vocabulary.names_lag(suspects[0].name) and roles.groups.is_key(
            period, suspects[0]
        )
        text, why = "Which column holds the development lag?", reasons[suspects[0]]
        raise Question("lag", text, why, choices, likely=choices[0] if is_sure else None)


def _sign_of_lag(roles: RoleAssignment, claims: ColumnProfile, column: ColumnProfile) -> str:
    """The reason to think that a column is a lag, or "" if there is none."""
    period, groups = roles["period"], roles.groups
    if _is_run_off(roles, claims, column):
        return ""
    if vocabulary.names_lag(column.name):
        return f"{column} is named like one."
    if period is None:
        return ""
    accumulates = _rises(roles, claims, column) or vocabulary.names_cumulative(claims.name)
    if accumulates and groups.is_key(period, column):
        return f"{claims} accumulates along {column}."
    # A complex number holds each pair, so that `unique` can sort them.
    pairs = groups.order(period) + 1j * groups.order(column)
    if groups.is_key(period, column):  # a triangle's future may be padded with 0
        pairs = pairs[np.nan_to_num(groups.values(claims)) != 0]
    pairs = np.unique(pairs)
    changes = np.diff(np.bincount(pairs.real.astype(np.intp)))
    is_triangle = len(changes) > 1 and (changes[-2:] < 0).all() and (changes <= 0).all()
    return f"Later periods have claims at fewer values of {column}." if is_triangle else ""


def _steps(roles: RoleAssignment, claims: ColumnProfile, lag: ColumnProfile) -> Floats:
    """The changes in the claims from each lag to the next, within a group and period."""
    groups = roles.groups
    amounts = np.nan_to_num(groups.values(claims))
    known = amounts != 0  # future lags may be filled with 0
    cells = groups.cells(roles["period"]) + 1j * groups.order(lag)
    places, members = np.unique(cells[known], return_inverse=True)
    changes = np.diff(sums(members, amounts[known]))[np.diff(places.real) == 0]
    return np.asarray(changes[changes != 0])


def _rises(roles: RoleAssignment, claims: ColumnProfile, lag: ColumnProfile) -> bool:
    steps = _steps(roles, claims, lag)
    return len(steps) >= _FEWEST_STEPS and bool(np.mean(steps > 0) >= _MOSTLY_RISING)


def _are_payments(roles: RoleAssignment, claims: ColumnProfile, lag: ColumnProfile) -> bool:
    """Whether the amounts often fall from lag to lag, as incremental payments do."""
    steps = _steps(roles, claims, lag)
    falls = -steps[steps < 0]
    if vocabulary.names_cumulative(claims.name) or len(falls) <= _SHARE_FALLING * len(steps):
        return False
    return bool(falls.mean() > _SIZE_OF_FALLS * np.abs(claims.numbers).mean())


def _is_run_off(roles: RoleAssignment, claims: ColumnProfile, lag: ColumnProfile) -> bool:
    """Whether these are payments known at every lag of every period, so they can be added up."""
    period, weight, groups = roles["period"], roles["weight"], roles.groups
    if not (period and roles.mapping.is_total and _are_payments(roles, claims, lag)):
        return False
    cells = groups.cells(period)
    steps_if_complete = (cells.max() + 1) * (len(groups.labels(lag).keys) - 1)
    is_complete = len(_steps(roles, claims, lag)) == steps_if_complete
    return is_complete and (
        weight is None or np.bincount(cells, groups.values(weight) > 0).max() <= 1
    )


def _choices_for(roles: RoleAssignment, claims: ColumnProfile, lag: ColumnProfile) -> list[Choice]:
    forms = lag_choices(lag, roles.name(lag))
    return forms[::-1] if _are_payments(roles, claims, lag) else forms


def confirm_accumulation(roles: RoleAssignment, claims: ColumnProfile, lag: ColumnProfile) -> None:
    """Ask or warn if the amounts do not look as they are taken: cumulative, or incremental."""
    given = roles.options.incremental
    if given is None and _are_payments(roles, claims, lag):
        choices = [
            Choice("no: each lag has its own payments", {"incremental": True}),
            Choice("yes: the amounts are cumulative", {"incremental": False}),
        ]
        why = f"It falls along {lag}, as payments do."
        raise Question("incremental", f"Is {claims} cumulative?", why, choices, likely=choices[0])
    if given and _rises(roles, claims, lag):
        roles.notes.append(Check(f"{claims} is taken as payments, but it rises along {lag}."))
