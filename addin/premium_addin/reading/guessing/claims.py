"""The column of claim amounts, and whether it holds totals or averages."""

from collections.abc import Sequence

from premium_addin.notes import Check, RefusalWithSuggestion, SuggestedSetting
from premium_addin.reading.guessing.assignment import Columns, RoleAssignment, best_named
from premium_addin.reading.guessing.profiles import ColumnProfile
from premium_addin.reading.guessing.relations import ratio_of, zero_together
from premium_addin.reading.questions import Choice, Question, either, total_or_average_choices
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.vocabulary import BEST_RANK, MONEY, Role


def choose_amounts(roles: RoleAssignment) -> None:
    """Propose the column of claims: money if there is any, then a count, then a 0/1 flag."""
    numeric = roles.unassigned(lambda c: c.is_wide == roles.table.is_wide and c.is_numeric)
    money = [c for c in numeric if c.role in MONEY and not is_derived(roles, c)]
    counts = [c for c in numeric if c.role is Role.COUNT and roles.kind == "experience"]
    unnamed = sorted(
        without_role(numeric), key=lambda c: (not c.is_sparse_money, c.is_year_fractions)
    )
    named = [c for c in money if not c.is_flag] or counts or money
    if roles.kind == "listing":  # it often has paid, outstanding and incurred side by side
        candidates = [c for c in named if not may_count_claims(c)] or named
    else:
        candidates = best_named(named)
    candidates = candidates or [c for c in unnamed if not c.holds_periods] or unnamed
    if len(candidates) != 1:
        why = (
            f"{either(candidates)} each have a likely heading." if named else "No heading says so."
        )
        raise question(roles, why, [*candidates, *named, *counts, *unnamed])
    claims = candidates[0]
    if claims.role is None and vocabulary.names_no_claims(claims.name):
        raise question(roles, f"{claims} is named as something else.", [claims])
    if rivals := _rivals(roles, claims, [c for c in (*money, *unnamed) if c is not claims]):
        why = f"{claims} has a likely heading, but {either(rivals, 'or')} may be their cost."
        raise question(roles, why, [*rivals, claims])
    propose_amounts(
        roles, claims, is_total=claims.role in (Role.TOTAL, Role.COUNT) and not claims.is_percent
    )


def propose_amounts(roles: RoleAssignment, claims: ColumnProfile, *, is_total: bool) -> None:
    roles.mapping.is_total = is_total
    roles.propose("claims", claims, "total", "average", "count")


def _rivals(roles: RoleAssignment, claims: ColumnProfile, others: Columns) -> Columns:
    """The unexplained columns that could be the claims' cost instead of `claims`."""
    others = [
        c for c in others if c.is_unexplained and not (c.holds_periods or c.is_flag or c.is_code)
    ]
    others = [c for c in others if not (c.is_whole and c.name.startswith("ID"))]
    if vocabulary.names_outstanding(claims.name):  # the paid part has another heading
        return [c for c in others if c.is_large]
    if may_count_claims(claims) or claims.is_loosely_named:
        return [c for c in others if zero_together(claims, c) or c.is_sparse_money]
    if roles.kind == "listing" and vocabulary.names_paid(claims.name):
        return [c for c in others if c.is_large and (c.numbers == 0).any()]  # the outstanding part
    if claims.is_mostly_zero or vocabulary.names_claims(claims.name):
        return []
    return [c for c in others if c.is_sparse_money]


def may_count_claims(column: ColumnProfile) -> bool:
    """Whether it could be the number of claims. A bare "Claims" may be that or their cost."""
    is_bare = column.rank > BEST_RANK and vocabulary.names_claim_count(column.name, loosely=True)
    return (is_bare or column.role is Role.COUNT) and column.is_whole


def without_role(numeric: Sequence[ColumnProfile]) -> Columns:
    """The columns whose headings suggest no role. Row numbers count only if there is no other."""
    unnamed = [column for column in numeric if column.role is None]
    return [column for column in unnamed if not column.is_row_number] or unnamed


def is_derived(roles: RoleAssignment, column: ColumnProfile) -> bool:
    """Whether it is an average worked out from a total in the table, and so adds nothing."""
    columns = list(roles.profile.columns.values())
    parts = ratio_of(column, columns) if column.role is Role.AVERAGE else None
    return parts is not None and parts[0].role is Role.TOTAL


def confirm_total_or_average(roles: RoleAssignment) -> None:
    """Ask whether the claims are totals or averages, unless their heading or the user says.

    It matters because only a total is divided by the weight.
    """
    claims, weight, mapping = roles["claims"], roles["weight"], roles.mapping
    if claims is None or weight is None:
        return
    counts = roles.unassigned(lambda c: c.role is Role.COUNT and c.is_whole and not c.is_flag)
    is_per_claim = vocabulary.names_severity(claims.name) and claims.role is Role.AVERAGE
    if (
        is_per_claim
        and counts
        and mapping.weight_unit != "claims"
        and not mapping.is_given("claims")
    ):
        name, count = roles.name(claims), counts[0]
        choices = [
            Choice(
                f"per claim, as {count} counts them", {"value": name, "count": roles.name(count)}
            ),
            Choice(f"per unit of {weight}", {"value": name}),
        ]
        why = "It is named as an average per claim."
        raise Question("value", f"What is {claims} an average of?", why, choices, likely=choices[0])
    is_rate = claims.is_percent or claims.role is Role.AVERAGE
    if mapping.is_total:
        is_count = claims.role is Role.COUNT and claims.is_whole
        mapping.is_form_named = is_count or vocabulary.names_sum(claims.name)
        if is_rate:
            roles.notes.append(Check(f"{claims} is taken as totals. It reads as a rate."))
    else:
        mapping.is_form_named = claims.is_percent or (is_rate and claims.rank == BEST_RANK)
    if not (mapping.is_given("claims") or is_rate) and claims.role in (None, Role.AMOUNT):
        text = f"Does {claims} hold totals, or averages per unit of {weight}?"
        choices = _choices_for(roles, claims)
        raise Question("total", text, "Its heading does not say.", choices, may_be_tried=True)


def _choices_for(roles: RoleAssignment, claims: ColumnProfile) -> list[Choice]:
    name = roles.name(claims)
    if roles.kind in ("experience", "tariff") or (roles.kind == "amounts" and roles["weight"]):
        return total_or_average_choices(claims, name)
    return [Choice(str(claims), {"total" if roles.kind == "listing" else "value": name})]


def question(roles: RoleAssignment, why: str, columns: Sequence[ColumnProfile]) -> Exception:
    """Ask which of these columns holds the claims, or refuse if there is none to offer."""
    choices = [
        choice for column in dict.fromkeys(columns) for choice in _choices_for(roles, column)
    ]
    if not choices:
        refusal = roles.table.refusal("no column holds claims")
        if roles.kind in ("amounts", "listing"):
            return refusal
        return RefusalWithSuggestion(
            str(refusal), SuggestedSetting("If they are listed elsewhere", {"claims": "FILE"})
        )
    paid = [c for c in dict.fromkeys(columns) if vocabulary.names_paid(c.name)]
    reserves = [c for c in dict.fromkeys(columns) if vocabulary.names_outstanding(c.name)]
    if len(paid) == len(reserves) == 1:
        names = [roles.name(paid[0]), roles.name(reserves[0])]
        choices.insert(0, Choice(f"{paid[0]} plus {reserves[0]}", {"total": names}))
    option = next(iter(choices[0].answers))
    text = "Which column holds the claims?"
    return Question(option, text, why, choices)


def settle_unit(roles: RoleAssignment) -> None:
    """Record whether the heading says that the claims are counts, or money."""
    if claims := roles["claims"]:
        roles.mapping.claims_are_counts = claims.role is Role.COUNT
        roles.mapping.claims_are_money = vocabulary.names_money(claims.name)
