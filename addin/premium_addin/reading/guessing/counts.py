"""For claim counts: their column, how many policies a row stands for, and their time on risk."""

import numpy as np

from premium_addin.notes import Check
from premium_addin.reading.guessing import claims
from premium_addin.reading.guessing.assignment import (
    Columns,
    RoleAssignment,
    best_named,
    one_or_none,
)
from premium_addin.reading.guessing.profiles import ColumnProfile
from premium_addin.reading.guessing.relations import zero_together
from premium_addin.reading.mapping import GuessedSetting
from premium_addin.reading.questions import Choice, Question, either
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.vocabulary import Role

_LONGEST_USUAL_HISTORY, _LONGEST_USUAL_PART_YEARS = 15, 4  # in years
_MOST_ROWS_OF_A_TABLE = 30
_FAR_MORE = 2  # times as many policies


def choose_counts(roles: RoleAssignment) -> None:
    """Propose the column of claim counts. A true count is preferred to a 0/1 flag."""
    named = roles.unassigned(lambda c: vocabulary.names_claim_count(c.name, loosely=True))
    unnamed = roles.unassigned(lambda c: c.role is None and c.is_whole)
    counts = [c for c in named if not (c.is_surely_flag or c.is_sparse_money)]
    if len(counts) > 1:
        counts = [c for c in counts if vocabulary.names_claim_count(c.name)] or counts
    candidates = best_named(counts) or named or claims.without_role(unnamed)
    if len(candidates) != 1:
        why = f"{either(candidates)} are each named like it." if named else "No heading says so."
        raise claims.question(roles, why, sorted(candidates, key=lambda c: not c.is_mostly_zero))
    count = candidates[0]
    if count.role is None and vocabulary.names_no_claims(count.name):
        raise claims.question(roles, f"{count} is named as something else.", [count])
    if count.is_flag:
        whole = roles.unassigned(lambda c: c.role in (None, Role.COUNT) and c.is_whole)
        flagged = [
            c for c in whole if not (c.is_flag or c.is_sparse_money) and zero_together(count, c)
        ]
        if flagged or count.is_surely_flag:
            why = f"{count} holds only 0 and 1, so it may just mark the policies that claimed."
            raise claims.question(roles, why, [*flagged, count])
    roles.propose("claims", count, "count", "bare claims")


def note_flag(roles: RoleAssignment) -> None:
    """Warn if the counts are probably only a 0/1 flag."""
    if (count := roles["claims"]) and count.is_surely_flag and roles["policy"] is None:
        roles.notes.append(
            Check(
                f"{count} holds only 0 and 1. If it just marks the policies that claimed, "
                "the tariff is too flat."
            )
        )


def choose_policies(roles: RoleAssignment) -> None:
    """Propose the column that says how many policies a row stands for.

    A frequency table has one, and a row for each count. A list of policies has none, and repeats
    the counts.
    """
    count = roles["claims"]
    if count is None or roles["policy"]:
        return
    is_table = roles.groups.is_key(count)
    named = best_named(roles.unassigned(lambda c: vocabulary.names_policies(c.name)))
    has_ids = bool(
        roles.unassigned(lambda c: c.role in (Role.GROUP, Role.IDENTIFIER) and not c.repeats)
    )
    if len(named) > 1:
        raise _policies_question(roles, f"{either(named)} are each named like it.", named)
    if named:
        is_list = len(count.numbers) > _MOST_ROWS_OF_A_TABLE and not is_table
        if has_ids or (is_list and not _falls_with(named[0], count) and named[0].numbers.max() > 1):
            why = f"Each row may be one policy, or {named[0]} of them."
            raise _policies_question(roles, why, named)
        roles.propose("weight", named[0])
        return
    sizes = roles.unassigned(lambda c: c.is_size and (c.is_unexplained or c.role is Role.WEIGHT))
    sizes = [c for c in sizes if not (has_ids or c.is_constant)]
    if likely := [c for c in sizes if is_table or _is_larger_without_claims(c, count)]:
        why = f"Each row would count as one policy, whatever {either(likely, 'or')} says."
        raise _policies_question(roles, why, likely)


def _falls_with(policies: ColumnProfile, counts: ColumnProfile) -> bool:
    """Whether far fewer policies have the highest count, as in a frequency table."""
    known = ~np.isnan(policies.values + counts.values)
    n, y = policies.values[known], counts.values[known]
    return len(set(y)) > 1 and bool(n[y < y.max()].mean() > _FAR_MORE * n[y == y.max()].mean())


def _is_larger_without_claims(column: ColumnProfile, counts: ColumnProfile) -> bool:
    """Whether it is far larger in the rows with 0 claims, as a number of policies would be."""
    known = ~np.isnan(column.values)
    none, some = (column.values[known & rows] for rows in (counts.values == 0, counts.values > 0))
    return (
        len(none) > 0 and len(some) > 0 and bool(np.median(none) > _FAR_MORE * np.median(some) > 0)
    )


def _policies_question(roles: RoleAssignment, why: str, columns: Columns) -> Exception:
    text = "Which column holds the number of policies?"
    return roles.question("weight", text, why, columns, "none: each row is one policy")


def choose_years(roles: RoleAssignment) -> None:
    """Propose the column of time on risk, or ask if a count may not be for one year."""
    count = roles["claims"]
    if count and (span := vocabulary.span_of(count.name)) and span != 1:
        choices = [_years_choice(span), _years_choice(1)]
        why = f"{count} speaks of {span:g} years."
        raise Question(
            "years", "How long was each policy on risk?", why, choices, likely=choices[0]
        )
    sizes = roles.unassigned(lambda c: c.is_size and not c.is_flag and not (c.numbers == 1).all())
    named = [c for c in sizes if vocabulary.names_time_on_risk(c.name)]
    shaped = [c for c in sizes if c.is_year_fractions or c.time_unit]
    shaped = [c for c in shaped if c in named or c.is_unexplained or c.role is Role.PERIOD]
    both = [c for c in named if c in shaped or _are_part_years(c)]
    if len(both) == 1 and roles["weight"] is None:
        roles.propose("years", both[0])
        return
    unexplained = [c for c in roles.unexplained_sizes() if _are_part_years(c)]
    suspects = list(dict.fromkeys([*both, *shaped, *named]))
    if suspects := suspects or (unexplained if roles.ask_about_unused_columns else []):
        choices = [*(Choice(str(c), {"years": roles.name(c)}) for c in suspects), _years_choice(1)]
        why = f"Each count would be taken as a year's, whatever {either(suspects, 'or')} says."
        likely = choices[0] if one_or_none(suspects) and suspects[0].is_year_fractions else None
        raise Question("years", "How long was each policy on risk?", why, choices, likely=likely)
    roles.propose_none("years", unexplained)


def _years_choice(years: float) -> Choice:
    return Choice("1 year" if years == 1 else f"{years:g} years", {"years": float(years)})


def _are_part_years(column: ColumnProfile) -> bool:
    """Whether it looks like a few years on risk, with fractions.

    Whole numbers could just as well be months, or the years that a licence has been held.
    """
    is_short = np.median(column.numbers) < _LONGEST_USUAL_PART_YEARS
    return bool(is_short) and not (column.is_whole or column.is_mostly_zero)


def settle_time_unit(roles: RoleAssignment, years: ColumnProfile) -> None:
    """Decide whether the time on risk is in years, months or days."""
    unit, mapping = roles.options.time_unit, roles.mapping
    if not (unit or years.is_year_fractions):
        unit = vocabulary.time_unit_of(years.name)
        if not unit and (unit := years.time_unit):
            mapping.other_guesses.append(GuessedSetting(f"{years} in {unit}", {"time_unit": unit}))
        if not unit and years.is_numeric and np.median(years.numbers) > _LONGEST_USUAL_HISTORY:
            roles.notes.append(Check(f"{years} is read as each policy's years, and many are long."))
    mapping.weight_unit = unit or "years"
