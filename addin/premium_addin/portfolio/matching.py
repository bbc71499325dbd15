"""Keys that are equal where a listed claim belongs to a record of exposure."""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from premium_addin.notes import Check, RefusalWithSuggestion, SuggestedSetting
from premium_addin.options import Options
from premium_addin.portfolio.model import Portfolio
from premium_addin.reading.mapping import KEY_ROLES
from premium_addin.reading.questions import Choice, Question, either
from premium_addin.timeline.axis import in_terms_of
from premium_addin.timeline.dates import DAYS, written_date
from premium_core import InputError
from premium_core.arrays import Floats, Integers, Mask, combined


class Keys(NamedTuple):
    """A key for each record of both tables, made from the columns of these `roles`."""

    roles: list[str]
    exposures: Integers
    claims: Integers
    filtered: Integers  # of the exposures that a filter left out


def is_among(keys: Integers, others: Integers) -> Mask:
    return np.asarray(np.bincount(others, minlength=keys.max(initial=0) + 1)[keys] > 0)


def keys_of(portfolio: Portfolio) -> Keys:
    exposures, claims, filtered = portfolio.exposures, portfolio.claims, portfolio.filtered
    roles = portfolio.mapping.both[-1].roles(*KEY_ROLES)
    start, end, loss_day = exposures.start, exposures.end, claims.loss_day
    has_terms = "policy" in roles and start is not None and loss_day is not None
    if has_terms:
        roles = [role for role in roles if role != "period"]
    elif "period" in claims.labels and "period" not in roles:
        roles.append("period")
    roles = [role for role in roles if role in exposures.labels]
    # One risk without periods has nothing to match by, and owns every claim.
    parts = [_coded_together(portfolio, role) for role in roles] or [
        np.zeros(len(exposures) + len(claims) + len(filtered), dtype=np.intp)
    ]
    joint = combined(*parts) if len(parts) > 1 else parts[0]
    keys = Keys(roles, *np.split(joint, np.cumsum([len(exposures), len(claims)])))
    if start is None or end is None or loss_day is None or not has_terms:
        return keys
    return _by_term(keys, start, end, loss_day)


def _coded_together(portfolio: Portfolio, role: str) -> Integers:
    """One role's codes for the exposures, then the claims, then the filtered exposures."""
    ours, theirs = portfolio.exposures.labels[role], portfolio.claims.labels[role]
    dropped, listed = portfolio.filtered.labels.get(role), theirs.keys
    if role == "period":
        known = ours.keys + (dropped.keys if dropped else [])
        listed = in_terms_of(listed, known, portfolio.dates.order)
        if any(a != b and written_date(a) for a, b in zip(theirs.keys, listed, strict=True)):
            portfolio.notes.append("The listing's dates were matched to their periods.")
    codes = {key: code for code, key in enumerate(dict.fromkeys(listed))}

    def coded(keys: list[str]) -> Integers:
        """Keys that the listing lacks, perhaps a million, each get a new code."""
        return np.fromiter(map(codes.get, keys, itertools.count(len(codes))), np.intp, len(keys))

    parts = [coded(ours.keys)[ours.codes], coded(listed)[theirs.codes]]
    if len(portfolio.filtered):  # a filtered row that has no year could own a claim of any year
        parts.append(coded(dropped.keys)[dropped.codes] if dropped else 0 * portfolio.filtered.cell)
    return np.concatenate(parts)


def _by_term(keys: Keys, start: Floats, end: Floats, loss_day: Floats) -> Keys:
    """Tell a policy's terms apart, and give each claim the one that covers its date of loss."""
    ours = max(part.max(initial=0) for part in keys[1:]) + 1 + np.arange(len(start))
    rows = np.flatnonzero(is_among(keys.exposures, keys.claims))
    if not len(rows):
        return keys._replace(exposures=ours)
    start, end = (keys.exposures[rows] * DAYS + days[rows] for days in (start, end))
    order = np.argsort(start, kind="stable")
    rows, start, reach = rows[order], start[order], np.maximum.accumulate(end[order])
    # Terms that overlap share a key, since a date cannot tell them apart.
    is_new = np.append(True, start[1:] > reach[:-1])
    ours[rows] = ours[rows[is_new]][is_new.cumsum() - 1]
    loss = keys.claims * DAYS + loss_day
    term = np.searchsorted(start, loss, side="right") - 1
    is_covered = (term >= 0) & (loss <= reach[term] + 1)  # cover may end at noon of the next day
    return keys._replace(exposures=ours, claims=np.where(is_covered, ours[rows[term]], keys.claims))


def with_clear_matches(portfolio: Portfolio, keys: Keys, options: Options) -> Portfolio:
    """Raise if a claim could belong to several groups or periods, or to a filtered row as well.

    A tariff can do without its periods, so it pools those that the listing does not show.
    """
    mapping, exposures, ours = portfolio.mapping, portfolio.exposures, keys.exposures
    listing = mapping.both[-1]
    name = listing.table.name
    if options.kind == "counts" and "policy" not in keys.roles:
        raise InputError("", f"{name} needs policy numbers, to count each policy's claims")
    is_shared = len(mapping.filters) > len(listing.filters) and (
        (is_among(keys.claims, ours) & is_among(keys.claims, keys.filtered)).any()
    )
    if is_shared:
        columns = " and ".join(map(str, dict(mapping.filters)))
        raise InputError("", f"{name} does not say which claims the filter on {columns} keeps")
    if np.bincount(ours).max() == 1:
        return portfolio
    roles = {"group": "group"} | {role: str(mapping.fields[role]) for role in exposures.factors}
    if exposures.period and mapping.keeps_periods_apart(options):
        roles["period"] = "period"
    own = combined(ours)
    for role, word in roles.items():
        if (pairs := combined(ours, exposures.labels[role].codes)).max() == own.max():
            continue
        reason = f"{name} does not say which {word} each claim belongs to."
        if role != "period" or options.kind != "tariff" or options.needs_periods:
            raise _unclear(reason, role, int((pairs != own).argmax()), portfolio)
        said = "So the periods are pooled, and a class that grew is charged for their inflation."
        portfolio.notes.append(Check(f"{reason} {said}"))
        return replace(portfolio, exposures=exposures.with_labels("period", None))
    return portfolio


def _unclear(reason: str, role: str, row: int, portfolio: Portfolio) -> Exception:
    """The question or refusal for a claim that matches rows which differ in this role."""
    mapping = portfolio.mapping
    if "policy" not in mapping.both[-1].fields:
        return InputError("", reason)
    if role != "period":
        policies = portfolio.exposures.labels["policy"]
        policy = policies.texts[policies.codes[row]]
        reason += f' The rows of the policy "{policy}" differ in it, so its number is not enough.'
    if shared := mapping.unused_columns.get("shared"):
        names = [mapping.name(field) for field in (*mapping.every("policy"), *shared)]
        choice = Choice(f"also {either(shared)}, which both have", {"policy": names})
        text = "Which columns identify a policy?"
        return Question("policy", text, reason, [choice], likely=choice, blank=choice.answers)
    if role == "period":
        by_policy = SuggestedSetting("To price by policy alone", {"period": "none"})
        return RefusalWithSuggestion(reason, by_policy)
    return InputError("", reason)
