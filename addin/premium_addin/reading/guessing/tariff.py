"""For a tariff: the rating factors, the number of claims, their amount and the exposure."""

import numpy as np

from premium_addin.notes import Check
from premium_addin.options import NO_COLUMN
from premium_addin.reading.guessing import claims, weights
from premium_addin.reading.guessing.assignment import Columns, RoleAssignment, best_named
from premium_addin.reading.guessing.profiles import ColumnProfile
from premium_addin.reading.guessing.relations import zero_together
from premium_addin.reading.mapping import GuessedSetting
from premium_addin.reading.questions import Choice, Question, either
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.fields import listed
from premium_addin.reading.tables.vocabulary import MONEY, Role
from premium_core.tariff.bands import MOST_NUMBERS_APART

_LARGEST_USUAL_FREQUENCY = 20
_MOST_NIL_CLAIMS = 0.1  # with this share of zeros or more, the rows are policies and not claims


def give_factors(roles: RoleAssignment) -> None:
    """Assign the factors and interactions that the options name.

    A name such as A:B that no column has is an interaction. Its two columns are factors too.
    """
    table, names = roles.table, roles.options.factors
    pairs = [name for name in names if ":" in name and not table.matches(name)]
    roles.give("factors", [name for name in names if name not in pairs])
    for name in (*pairs, *roles.options.columns("interactions")):
        halves = ((name[:k], name[k + 1 :]) for k, mark in enumerate(name) if mark == ":")
        pair = next((pair for pair in halves if all(map(table.matches, pair))), None)
        if pair is None:
            raise table.refusal(f'"{name}" is no column, and does not join two with a colon')
        one, other = (table.matches(half)[0] for half in pair)
        for half, field in zip(pair, (one, other), strict=True):
            if field not in roles.mapping.every("factors"):
                roles.give("factors", [half])
        roles.mapping.interactions.append((one, other))


def _is_frequency(column: ColumnProfile) -> bool:
    """Whether it holds claims per unit of exposure. Whole numbers are counts, by any heading."""
    x = column.numbers
    is_small_fractions = (x % 1).any() and np.median(x) < _LARGEST_USUAL_FREQUENCY
    return vocabulary.names_frequency(column.name) and bool(is_small_fractions)


def choose_count(roles: RoleAssignment) -> None:
    named = roles.unassigned(
        lambda c: c.is_size and (c.role is Role.COUNT or claims.may_count_claims(c))
    )
    named = [column for column in named if not column.is_sparse_money]
    frequencies = roles.unassigned(lambda c: c.is_size and vocabulary.names_frequency(c.name))
    counts = best_named([column for column in named if not column.is_surely_flag] or named)
    counts = counts or [column for column in frequencies if _is_frequency(column)]
    unnamed = [column for column in frequencies if not _is_frequency(column)] + roles.unassigned(
        lambda c: c.is_unexplained and c.is_whole and c.is_mostly_zero and not c.is_sparse_money
    )
    unnamed = [c for c in unnamed if not c.is_flag and (not counts or zero_together(c, counts[0]))]
    if why := _reason_to_ask_about_count(roles, counts, unnamed):
        columns = sorted([*counts, *unnamed], key=lambda column: column.is_flag)
        text, none = "Which column holds the number of claims?", "none: there are only amounts"
        raise roles.question("count", text, why, columns, none)
    if counts:
        roles.propose("count", counts[0])
    else:
        roles.propose_none("count", [])


def _reason_to_ask_about_count(roles: RoleAssignment, counts: Columns, unnamed: Columns) -> str:
    if len(counts) > 1:
        return f"{either(counts)} are each named like it."
    if not counts:
        return "No heading says so." if unnamed else ""
    count = counts[0]
    if count.is_flag and (unnamed or count.is_surely_flag):
        return f"{count} holds only 0 and 1, so it may just mark the policies that claimed."
    if count.role is not Role.COUNT and count.is_large and not _amount_columns(roles, count):
        return f"{count} may be their number or their cost."
    return ""


def _amount_columns(roles: RoleAssignment, count: ColumnProfile) -> Columns:
    money = roles.unassigned(lambda c: c.role in MONEY and c.is_numeric and c is not count)
    money = [c for c in money if c.numbers.sum() > 0 and not vocabulary.names_frequency(c.name)]
    money = [c for c in money if not (c.is_flag or claims.is_derived(roles, c))]
    return [c for c in money if zero_together(c, count)] or money


def choose_amounts(roles: RoleAssignment) -> None:
    """Propose the claims' amounts. Beside a count, an average is taken as per claim."""
    count = roles["count"]
    if count is None:
        claims.choose_amounts(roles)
        return
    money = best_named(_amount_columns(roles, count))
    unnamed = [
        c for c in roles.unexplained_sizes() if count.is_mostly_zero and zero_together(c, count)
    ]
    if len(money) == 1 and (money[0].role is Role.TOTAL or _is_per_claim(roles, money[0])):
        claims.propose_amounts(roles, money[0], is_total=money[0].role is Role.TOTAL)
    elif money or unnamed:
        columns = dict.fromkeys([*money, *unnamed])
        choices = [choice for column in columns for choice in _choices_for(roles, column)]
        choices.append(Choice("none: fit the frequency alone", {"total": NO_COLUMN}))
        why = (
            f"{either(money)} each have a likely heading." if money[1:] else "No heading is clear."
        )
        raise Question("total", "Which column holds the claims' amount?", why, choices)
    else:
        roles.propose_none("claims", roles.unexplained_sizes())


def _is_per_claim(roles: RoleAssignment, column: ColumnProfile) -> bool:
    if column.role is not Role.AVERAGE or vocabulary.names_pure_premium(column.name):
        return False
    has_exposure = roles["weight"] or roles.unassigned(lambda c: c.role is Role.WEIGHT)
    return vocabulary.names_severity(column.name) or not has_exposure


def _choices_for(roles: RoleAssignment, column: ColumnProfile) -> list[Choice]:
    name = roles.name(column)
    forms = [
        Choice(f"{column}, as the total of a row's claims", {"total": name}),
        Choice(f"{column}, as their average", {"value": name}),
    ]
    if not roles.options.count:
        meaning = f"{column}, as an average per unit of exposure"
        forms.append(Choice(meaning, {"value": name, "count": NO_COLUMN}))
    return forms


def choose_exposure(roles: RoleAssignment) -> None:
    count = roles["count"]
    if count is None and roles["claims"]:
        weights.choose_weight(roles)
        return
    weight = weights.for_totals(roles, weights.named_exposures(roles), [])
    if count and weight is None and not (count.is_mostly_zero or _is_frequency(count)):
        choices = [Choice("yes: each row is one unit of exposure", {"weight": NO_COLUMN})]
        if roles["claims"] and not roles.options.count:
            alone = {"count": NO_COLUMN, "weight": roles.name(count)}
            choices.insert(0, Choice("no: fit the severity alone", alone))
        why = "No column holds exposures, and most rows have claims."
        raise Question("weight", "Is each row one policy?", why, choices)
    weights.propose_weight(roles, weight)


def confirm(roles: RoleAssignment) -> None:
    """Check that the roles make a tariff, and ask for its factors if none were given."""
    count, amounts, weight = roles["count"], roles["claims"], roles["weight"]
    if not (count or amounts or roles.options.claims):
        raise roles.table.refusal("a tariff needs the number of claims, or their amount")
    if count is None:
        claims.confirm_total_or_average(roles)
        _confirm_per_exposure(roles)
    else:
        _confirm_count(roles, count)
    if amounts and not (count or weight or roles["start"]):
        _settle_what_a_row_is(roles, amounts)
    if roles.is_undecided("factors"):
        raise _factors_question(roles)
    if not (roles["factors"] or roles["group"]):
        raise roles.table.refusal("a tariff needs a rating factor, or a group")


def _confirm_count(roles: RoleAssignment, count: ColumnProfile) -> None:
    amounts, weight = roles["claims"], roles["weight"]
    if _is_frequency(count):
        roles.mapping.counts_are_frequencies = True
    elif count.is_numeric and not count.is_whole:
        roles.notes.append(Check(f"{count} has fractions, but is taken as numbers of claims."))
    elif weight and vocabulary.names_frequency(count.name):
        roles.notes.append(
            Check(f"{count} is taken as numbers of claims, not per unit of {weight}.")
        )
    if amounts and not roles.mapping.is_total and vocabulary.names_pure_premium(amounts.name):
        roles.notes.append(Check(f"{amounts} is taken as per claim, not per unit of exposure."))


def _confirm_per_exposure(roles: RoleAssignment) -> None:
    """Refuse or warn if averages per claim are weighted by something other than claims."""
    amounts, weight = roles["claims"], roles["weight"]
    if not (amounts and weight) or roles.mapping.is_total:
        return
    if vocabulary.names_severity(amounts.name) and roles.mapping.weight_unit != "claims":
        said = f"{amounts} is named as an average per claim, but {weight} does not count claims"
        if not roles.options.count:
            raise roles.table.refusal(f"{said}, and no column has their number or frequency")
        roles.notes.append(Check(f"{said}."))


def _settle_what_a_row_is(roles: RoleAssignment, amounts: ColumnProfile) -> None:
    """Decide whether each row is a claim or a policy.

    The one gives a severity and the other a pure premium, so a guess is always reported.
    """
    are_policies = roles.options.count_rows
    if are_policies is None:
        values = np.nan_to_num(amounts.values_at(roles.profile.rows))
        are_policies = bool(np.mean(values <= 0) >= _MOST_NIL_CLAIMS)
        text = "each row as one policy" if are_policies else "each row as one claim"
        roles.mapping.other_guesses.append(GuessedSetting(text, {"count_rows": are_policies}))
    roles.mapping.rows_are_claims = not are_policies


def _factors_question(roles: RoleAssignment) -> Question:
    """Ask for the rating factors. They are the actuary's choice, so they are never guessed."""
    claimed = roles["count"] or roles["claims"]
    columns = roles.unassigned(
        lambda c: (
            c.role in (None, Role.GROUP)
            and not (c.is_constant or c.is_row_number)
            and not (
                vocabulary.names_one_policy(c.name) and len(c.labels.keys) > MOST_NUMBERS_APART
            )
            and (c.repeats or vocabulary.names_attribute(c.name))
            and not (c.is_mostly_zero and claimed and zero_together(c, claimed))
        )
    )
    many = [column for column in columns if len(column.labels.keys) > MOST_NUMBERS_APART]
    groups = [c for c in many if not c.is_numeric or vocabulary.names_place(c.name)]
    factors = [c for c in columns if c not in groups and (c not in many or c.is_whole)]

    def choice(meaning: str, chosen: Columns, **more: str) -> Choice:
        names = [roles.table.shell_name_of(column.field, in_list=True) for column in chosen]
        return Choice(meaning, {"factors": names or NO_COLUMN, **more})

    choices = [choice("those that look most like factors", factors or columns)]
    if groups and roles.is_undecided("group"):
        meaning = f"{'those, and ' if factors else ''}{groups[0]} by credibility"
        choices.append(choice(meaning, factors, group=roles.name(groups[0])))
    why = (
        f"Any of {listed([c.field for c in columns])} may be."
        if columns
        else "No column looks like one."
    )
    return Question(
        "factors",
        "Which columns are the rating factors?",
        why,
        choices,
        likely=choices[0],
        blank={"factors": "A,B,C"},
    )
