"""The order in which a table's roles are settled."""

from collections.abc import Callable, Sequence

import numpy as np

from premium_addin.notes import SuggestedSetting
from premium_addin.options import Options
from premium_addin.reading.guessing import (
    claims,
    counts,
    cover,
    labels,
    lags,
    listing,
    tariff,
    unused_columns,
    weights,
)
from premium_addin.reading.guessing.assignment import RoleAssignment, one_or_none
from premium_addin.reading.mapping import Basis
from premium_addin.reading.tables import vocabulary
from premium_addin.reading.tables.fields import Field
from premium_addin.reading.tables.vocabulary import Role
from premium_addin.timeline.axis import Timeline

# A role, whether the step applies to this table, and the function that chooses its column.
_Step = tuple[str, bool, Callable[[RoleAssignment], None]]


def propose(roles: RoleAssignment, listed: RoleAssignment | None) -> None:
    """Fill in the mappings of a table and its listing. Raises the first `Question`."""
    with np.errstate(all="ignore"):  # figures that overflow are refused when they are priced
        _give_exposure_roles(roles)
        if listed is None:
            _give_claim_roles(roles, roles.options)
            _settle_table(roles)
            _choose_claim_number(roles)
        else:
            _settle_with_listing(roles, listed)
            unused_columns.find(listed)
        unused_columns.find(roles)
        claims.settle_unit(listed or roles)


def _give_exposure_roles(roles: RoleAssignment) -> None:
    """Assign the labels, weights and dates that the options name."""
    options = roles.options
    for role in (
        "group",
        "period",
        "weight",
        "years",
        "written",
        "manual_rate",
        "latitude",
        "longitude",
    ):
        roles.give(role, options.names(role))
    tariff.give_factors(roles)
    for role in ("policy", "start", "end"):
        roles.give(role, options.names(role), may_be_shared=True)
    if roles["factors"] and roles.is_undecided("group"):  # rows then differ by their factors alone
        roles.assign("group", None, Basis.PLAIN)
    if isinstance(options.years, float):
        roles.assign("years", None, Basis.GIVEN)


def _give_claim_roles(roles: RoleAssignment, options: Options) -> None:
    """Assign the claims' columns that the options name, in the roles that this model has."""
    amounts, count = options.names("value") or options.total, options.count
    if options.kind == "counts" and roles.kind == "listing":
        amounts, count = (), count or amounts
    elif options.kind == "counts" and options.columns("count"):
        amounts, count = count, ()  # the model has no use for their amount
    elif options.kind == "amounts" and options.columns("count"):
        roles.give("weight", count)
        count = ()
    roles.give("claims", amounts)
    roles.give("count", count)
    for role in ("less", "cost", "claim_number", "lag"):
        roles.give(role, options.names(role))
    roles.give("valued", options.names("valued"), may_be_shared=True)
    roles.mapping.is_total = bool(options.total)
    if amounts and not (roles["claims"] or roles["count"] or roles.kind in ("tariff", "listing")):
        raise roles.table.refusal("the claims cannot be none, unless they are counted")


def _settle(roles: RoleAssignment, steps: Sequence[_Step]) -> None:
    """Run each step that applies, unless its role is already decided."""
    for role, applies, choose in steps:
        if applies and roles.is_undecided(role):
            choose(roles)


def _settle_table(roles: RoleAssignment) -> None:
    """Propose every role that the options left open, and then check them together."""
    kind, options = roles.kind, roles.options
    has_listing, is_long = options.claims is not None, not roles.table.is_wide
    _settle(roles, [("start", kind != "amounts" and is_long, cover.choose_cover)])
    is_dated = roles["start"] is not None
    _settle(roles, [("end", is_dated, cover.choose_end)])
    needs_weight = not (is_dated or options.count_rows)
    if kind == "tariff":
        steps: list[_Step] = [
            (
                "period",
                has_listing or (options.needs_periods and not is_dated),
                labels.period_by_name,
            ),
            ("count", not has_listing, tariff.choose_count),
            ("claims", not has_listing, tariff.choose_amounts),
            ("weight", needs_weight, tariff.choose_exposure),
        ]
    else:
        has_periods = is_long and (kind != "counts" or has_listing)
        steps = [
            ("group", True, labels.group_by_name),
            ("period", has_periods, labels.period_by_name),
            ("claims", kind == "counts" and not has_listing, counts.choose_counts),
            ("claims", kind != "counts" and not has_listing, _choose_amounts),
            ("lag", roles.table.header.lags is not None and not roles["valued"], lags.choose_lag),
            ("weight", kind == "counts", counts.choose_policies),
            ("years", kind == "counts" and not is_dated, counts.choose_years),
            ("group", True, labels.group_by_elimination),
            ("weight", kind == "experience" and needs_weight, weights.choose_weight),
            ("weight", kind == "amounts", weights.choose_claim_counts),
            ("period", has_periods and not is_dated, labels.period_by_elimination),
            ("lag", kind == "experience" and not roles["valued"], lags.choose_lag),
        ]
    _settle(roles, steps)
    _confirm(roles)


def _choose_amounts(roles: RoleAssignment) -> None:
    """Propose the claims' amounts. With a count and no amounts, the frequency is priced."""
    if roles["count"] and not roles.unassigned(lambda c: c.role in vocabulary.MONEY):
        roles.propose_none("claims", roles.unexplained_sizes())
    else:
        claims.choose_amounts(roles)


def _confirm(roles: RoleAssignment) -> None:
    """Check that the roles fit together, and decide their units."""
    weight = roles["weight"]
    if weight and roles.options.count_rows:
        raise roles.table.refusal(f"rows cannot be counted as exposure beside the weight {weight}")
    if roles["written"] and not (roles["start"] and roles["end"]):
        raise roles.table.refusal("a written premium needs the start and the end of its cover")
    if roles["start"]:
        roles.mapping.weight_unit = "years"
    elif weight and roles.kind in ("experience", "tariff"):
        weights.settle_unit(roles, weight)
    if roles.kind == "tariff":
        tariff.confirm(roles)
    elif roles.kind == "experience":
        _confirm_experience(roles)
    elif roles.kind == "amounts":
        roles.mapping.weight_unit = "claims"
        claims.confirm_total_or_average(roles)
    else:
        counts.note_flag(roles)
        if years := roles["years"]:
            counts.settle_time_unit(roles, years)
    if roles.kind != "amounts" and roles.is_undecided("policy"):
        _choose_policy(roles)


def _confirm_experience(roles: RoleAssignment) -> None:
    table, figures, weight, lag = roles.table, roles["claims"], roles["weight"], roles["lag"]
    options = roles.options
    if roles["group"] is None and not (table.is_wide or roles.mapping.is_given("group")):
        raise table.refusal("credibility needs a column of risk groups")
    if lag and roles["period"] is None:
        raise table.refusal("lags need a column of periods")
    if options.incremental and not (lag or options.columns("lag")):
        raise table.refusal("incremental payments need a column of lags")
    if figures and weight and weight.is_wide:
        _confirm_same_periods(roles, figures.field, weight.field)
    if not (weight or roles["start"]) and options.count_rows is None:
        weights.confirm_rows_add_up(roles)
    if not roles["count"]:
        claims.confirm_total_or_average(roles)
    if figures and lag:
        lags.confirm_accumulation(roles, figures, lag)
    roles.mapping.rows_may_be_parts = bool(weight) and unused_columns.rows_may_be_parts(roles)


def _confirm_same_periods(roles: RoleAssignment, figures: Field, weight: Field) -> None:
    """Check that a wide table's weights have the claims' periods. They may have later ones too."""
    periods = list(weight.columns)
    order = dict(zip(periods, Timeline.of(periods).place.tolist(), strict=True))
    extra = [period for period in periods if period not in figures.columns]
    if not figures.columns.keys() <= order.keys() or any(
        order[period] < max(map(order.__getitem__, figures.columns)) for period in extra
    ):
        raise roles.table.refusal(f"{weight} and {figures} do not cover the same periods")
    roles.notes += [f"Not read: {weight.heading(p)}, which has no claims yet." for p in extra]


def _choose_policy(roles: RoleAssignment) -> None:
    """Without a listing, assign the policy numbers only where this pricing has a use for them."""
    numbers, period, weight = unused_columns.policy_numbers(roles), roles["period"], roles["weight"]
    named = one_or_none([column for column in numbers if unused_columns.is_named_policy(column)])
    if roles.options.repeated_weights == "once":
        is_by_period = period and roles.kind == "experience"
        if is_by_period and (
            not numbers or not weight or roles.groups.is_repeated(weight, period, roles["lag"])
        ):
            return
        if not (policy := named or one_or_none(numbers)):
            text = "Which column numbers the policies?"
            why = "Each one's exposure is to count once."
            offered = numbers or roles.unassigned(lambda c: c.could_label)
            raise roles.question("policy", text, why, offered)
        roles.propose("policy", policy)
    elif named and roles.kind == "tariff":  # its rows are held out together; no premium changes
        roles.assign("policy", named, Basis.PLAIN)
    elif named and roles.kind == "counts":
        # Treating each year as a policy is valid, but shows less of how policies differ.
        roles.notes += [
            f"Some rows share their {named}, but each row is taken as a policy of its own.",
            SuggestedSetting("To add up each policy's rows", {"policy": f'"{named.name}"'}),
        ]


def _choose_claim_number(roles: RoleAssignment) -> None:
    """Propose the claim numbers, where a claim may have a row for each payment or valuation."""
    if not roles.is_undecided("claim_number"):
        return
    is_developed = roles["lag"] and (roles.kind == "listing" or roles.options.cap)
    if roles["valued"] or is_developed or roles.kind == "listing":
        for column in unused_columns.claim_numbers(roles):
            if roles["valued"] or is_developed or vocabulary.names_one_claim(column.name):
                roles.propose("claim_number", column)


def _settle_with_listing(roles: RoleAssignment, listed: RoleAssignment) -> None:
    options = roles.options
    roles.mapping.listing, roles.mapping.is_total = listed.mapping, True
    if options.columns("count") and not listed.table.matches(options.count[0]):
        roles.give("count", options.count)  # the policies count their claims themselves
        options = options.changed({"count": "none"})
    _give_claim_roles(listed, options)
    if (amounts := listed["claims"]) and amounts.role is Role.COUNT and not listed["count"]:
        listed.mapping.fields["count"] = listed.mapping.fields.pop("claims")
        listed.mapping.basis["count"] = Basis.GIVEN

    if roles.is_undecided("group") and roles.kind != "tariff":
        labels.group_by_name(roles)
    if roles.is_undecided("policy"):
        listing.choose_policy(roles, listed)
    _settle_table(roles)
    listing.match_columns(roles, listed)
    listed.give("loss_date", options.names("loss_date"), may_be_shared=True)
    if roles["start"] and listed.is_undecided("loss_date"):
        cover.choose_loss_date(listed)
    _choose_claim_number(listed)
    listing.choose_claims(listed, roles.kind)
    listed.mapping.is_total = not options.columns("value")
    roles.mapping.unused_columns["shared"] = [
        c.field for c in listing.shared_columns(roles, listed)
    ]
