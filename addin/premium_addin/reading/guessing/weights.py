"""The column that weighs each row of claims experience."""

from collections.abc import Sequence

import numpy as np

from premium_addin.notes import Check
from premium_addin.reading.guessing.assignment import (
    Columns,
    RoleAssignment,
    best_named,
    one_or_none,
)
from premium_addin.reading.guessing.claims import may_count_claims
from premium_addin.reading.guessing.plain import is_plain
from premium_addin.reading.guessing.profiles import ColumnProfile
from premium_addin.reading.guessing.relations import ratio_of
from premium_addin.reading.questions import Choice, Question, either
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.vocabulary import Role

_LIGHTEST_CAR = 300  # in kilograms
_FEWEST_ROWS_OF_A_PERIOD = 3  # on average, since every group has the same periods


def choose_weight(roles: RoleAssignment) -> None:
    claims, exposures = roles["claims"], named_exposures(roles)
    counts = roles.unassigned(lambda c: _counts_claims(c) and c.is_wide == _is_wide(roles))
    if claims and not roles.mapping.is_total and not roles["count"]:
        weight = _for_averages(roles, claims, exposures, counts)
    else:
        weight = for_totals(roles, exposures, counts)
    propose_weight(roles, weight)


def propose_weight(roles: RoleAssignment, weight: ColumnProfile | None) -> None:
    if weight:
        roles.propose("weight", weight, "weight", "count")
    else:
        roles.propose_none("weight", roles.unexplained_sizes())


def named_exposures(roles: RoleAssignment) -> Columns:
    """The unassigned columns whose headings suggest an exposure."""
    exposures = roles.unassigned(lambda c: c.role is Role.WEIGHT and c.is_wide == _is_wide(roles))
    sizes = [column for column in exposures if column.is_size]
    return sizes or [column for column in exposures if not column.is_loosely_named]


def _is_wide(roles: RoleAssignment) -> bool:
    return (roles["claims"] or roles.table).is_wide


def _counts_claims(column: ColumnProfile) -> bool:
    if column.role is Role.COUNT:
        return not column.is_loosely_named or column.is_whole
    return may_count_claims(column)


def for_totals(roles: RoleAssignment, exposures: Columns, counts: Columns) -> ColumnProfile | None:
    """The weight for claims that are totals, or None.

    An exposure is preferred. Dividing by the number of claims would give a severity instead.
    """
    figures = [c for c in roles.unexplained_sizes() if c not in counts and not c.is_mostly_zero]
    if exposures:
        return _clear_weight(roles, exposures, [*figures, *counts])
    counts = [c for c in counts if c.role is Role.COUNT and roles["claims"]]
    if counts and not figures and not any(c.is_mostly_zero or c.is_loosely_named for c in counts):
        weight = _clear_weight(roles, counts, [])
        roles.notes.append("The weights count claims, so each premium is per claim.")
        return weight
    if counts:
        why = f"Over {counts[0]}, a premium would be per claim and not per unit of exposure."
        raise _question(roles, why, [*figures, *counts])
    if figures := figures + _weights_for_all_periods(roles):
        raise _question(roles, "No heading says so.", figures)
    return None


def _for_averages(
    roles: RoleAssignment, claims: ColumnProfile, exposures: Columns, counts: Columns
) -> ColumnProfile | None:
    """The weight for averages, or None. Ask if they could be per claim or per unit of exposure."""
    figures = [c for c in roles.unexplained_sizes() if not c.is_constant and c not in counts]
    named, asks = [*exposures, *counts], roles.ask_about_unused_columns
    if (parts := ratio_of(claims, roles.unassigned())) and not parts[1].is_flag:
        if parts[1] in best_named(named):
            return parts[1]
        why = f"{claims} is {parts[0]} divided by {parts[1]}."
        raise _question(roles, why, [parts[1], *named], likely=parts[1])
    if best := best_named([c for c in named if c.role is not Role.TOTAL] or named):
        rivals = [column for column in counts if column not in best and not column.is_flag]
        is_severity = vocabulary.names_severity(claims.name)
        if rivals and best[0] in exposures and (is_severity or asks):
            why = f"{claims} may be per claim, or per unit of {best[0]}."
            raise _question(roles, why, [*best, *rivals])
        if asks and best[0] in counts and figures and not is_severity:
            why = f"{claims} may be per claim, or per unit of {either(figures, 'or')}."
            raise _question(roles, why, [*best, *figures])
        return _clear_weight(roles, best, [*named, *figures])
    suspects = [column for column in figures if _could_be_weight(roles, column, claims)]
    if asks:
        suspects += figures + _weights_for_all_periods(roles)
    if suspects := list(dict.fromkeys(suspects)):
        why = f"Every row would count alike, whatever {either(suspects, 'or')} says."
        raise _question(roles, why, suspects)
    return None


def _could_be_weight(roles: RoleAssignment, column: ColumnProfile, claims: ColumnProfile) -> bool:
    """Whether it counts things or years, or the averages scatter less where it is larger."""
    if not column.is_whole:
        return column.is_year_fractions or roles.groups.explains_scatter(column, claims)
    is_shared_by_groups = _FEWEST_ROWS_OF_A_PERIOD * len(column.labels.keys) <= len(column.numbers)
    is_time = roles["period"] is None and is_shared_by_groups and roles.groups.is_key(column)
    return not (column.is_code or is_time)


def _weights_for_all_periods(roles: RoleAssignment) -> Columns:
    """In a wide table, the single columns that could be the weight of every period."""
    is_wide = (claims := roles["claims"]) is not None and claims.is_wide
    return roles.unassigned(lambda c: is_wide and c.role in (Role.WEIGHT, Role.COUNT))


def _clear_weight(
    roles: RoleAssignment, named: Sequence[ColumnProfile], others: Sequence[ColumnProfile]
) -> ColumnProfile:
    """The one column that is named as the weights, unless its heading is too weak for that."""
    best = best_named(named)
    if len(best) > 1:
        raise _question(roles, f"{either(best)} each have a likely heading.", [*best, *others])
    weight = best[0]
    if weight.is_year_fractions or (weight.role is not Role.WEIGHT and weight.is_whole):
        return weight
    is_part_years = not weight.is_whole and weight.is_size and np.median(weight.numbers) <= 1
    if weight.is_loosely_named and not (
        is_part_years and vocabulary.names_time_on_risk(weight.name)
    ):
        raise _question(roles, f"{weight} may be short for them.", [weight, *others])
    if years := [c for c in (*named, *others) if c.is_year_fractions and (c.numbers == 1).any()]:
        why = f"{weight} has a likely heading, but {years[0]} holds fractions of a year."
        raise _question(roles, why, [*years, weight])
    if what := vocabulary.names_no_exposure(weight.name):
        raise _question(roles, f"{weight} is named as {what}.", [*named, *others])
    is_weak = vocabulary.names_exposure_weakly(weight.name) and not is_plain(weight.name, "weight")
    is_heavy = weight.is_whole and weight.is_size and weight.numbers.min() >= _LIGHTEST_CAR
    if (is_weak or (is_heavy and vocabulary.names_mass(weight.name))) and roles.is_policy_list:
        why = f"The rows are single policies, and {weight} may only describe or number them."
        raise _question(roles, why, [*named, *others])
    return weight


def _question(
    roles: RoleAssignment,
    why: str,
    columns: Sequence[ColumnProfile],
    likely: ColumnProfile | None = None,
) -> Exception:
    if likely is None and roles.is_policy_list:
        likely = one_or_none(
            [column for column in dict.fromkeys(columns) if column.is_year_fractions]
        )
    none = "none: every row has the weight 1"
    return roles.question("weight", "Which column holds the weights?", why, columns, none, likely)


def confirm_rows_add_up(roles: RoleAssignment) -> None:
    """Ask whether a list of policies without exposures is priced per row, or per period.

    Unless rows are counted, a period's claims are the sum over all its policies.
    """
    period = roles["period"]
    is_list = roles.is_policy_list and (roles.ask_about_unused_columns or not roles["claims"])
    if is_list and period and roles.mapping.is_total and not roles.groups.is_key(period):
        choices = [
            Choice("yes: premiums are per row", {"count_rows": True}),
            Choice("no: premiums are a group's total in a period", {"count_rows": False}),
        ]
        why = "There is no weight, and a group has several rows in a period."
        raise Question(
            "count_rows", "Is each row one unit of exposure?", why, choices, likely=choices[0]
        )


def settle_unit(roles: RoleAssignment, weight: ColumnProfile) -> None:
    """Decide what the weights measure, so the summary can show policy-years or a loss ratio."""
    is_time = vocabulary.names_time_on_risk(weight.name)
    if is_time and (unit := vocabulary.time_unit_of(weight.name)):
        roles.notes.append(
            Check(f"the weight is {weight}, so each premium is for one {unit[:-1]}.")
        )
        roles.mapping.weight_unit = unit
    elif vocabulary.names_claim_count(weight.name, loosely=True):
        roles.mapping.weight_unit = "claims"
    elif vocabulary.names_premium(weight.name):
        roles.mapping.weight_unit = "premium"
    elif weight.is_year_fractions or (is_time and not weight.is_whole):
        roles.mapping.weight_unit = "years"


def choose_claim_counts(roles: RoleAssignment) -> None:
    """Propose the column that says how many claims a row of amounts stands for, if any."""
    claims = roles["claims"]
    assert claims is not None
    counts = roles.unassigned(
        lambda c: c.role is Role.COUNT and c.is_numeric and (c.numbers > 1).any()
    )
    is_average = claims.role is Role.AVERAGE
    if len(counts) == 1 and is_average:
        propose_weight(roles, _clear_weight(roles, counts, []))
    elif counts and (is_average or not roles.options.value):
        text, why = "How many claims is each row?", f"{counts[0]} may say."
        raise roles.question(
            "weight", text, why, counts, "count each row as one", one_or_none(counts)
        )
    else:
        roles.notes += [
            Check(f"each row is taken as one claim, whatever {c} says.") for c in counts[:1]
        ]
        roles.propose_none("weight", counts)
