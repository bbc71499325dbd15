"""Keys that are equal where a listed claim belongs to a record of exposure."""

import itertools
from typing import NamedTuple

import numpy as np

from premium_addin.notes import RefusalWithSuggestion, SuggestedSetting
from premium_addin.portfolio.log import ReadLog
from premium_addin.portfolio.model import Records
from premium_addin.reading.mapping import ColumnMapping
from premium_addin.reading.questions import Choice, Question, either
from premium_addin.timeline.axis import in_terms_of
from premium_core import InputError
from premium_core.arrays import Integers, Mask, combined

_DAYS = 4_000_000  # more than any day number, so that a key and a day make one number


class Keys(NamedTuple):
    """A key for each record of both tables, made from the columns of these `roles`."""

    roles: list[str]
    exposures: Integers
    claims: Integers
    filtered: Integers  # of the exposures that a filter left out


def is_among(keys: Integers, others: Integers) -> Mask:
    return np.asarray(np.bincount(others, minlength=keys.max(initial=0) + 1)[keys] > 0)


def keys_of(
    roles: list[str], exposures: Records, claims: Records, filtered: Records, log: ReadLog
) -> Keys:
    parts = []
    for role in roles:
        ours, theirs = exposures.labels[role], claims.labels[role]
        dropped = filtered.labels.get(role)
        listed = theirs.keys
        if role == "period":
            listed = in_terms_of(listed, ours.keys + (dropped.keys if dropped else []))
            if listed != theirs.keys:
                log.notes.append("The listing's dates were matched to their calendar years.")
        codes = {key: code for code, key in enumerate(dict.fromkeys(listed))}
        part = [_coded(ours.keys, codes)[ours.codes], _coded(listed, codes)[theirs.codes]]
        if len(filtered):  # a filtered row that has no year could own a claim of any year
            part.append(
                _coded(dropped.keys, codes)[dropped.codes] if dropped else 0 * filtered.cell
            )
        parts.append(np.concatenate(part))
    joint = combined(*parts) if len(parts) > 1 else parts[0]
    return Keys(roles, *np.split(joint, np.cumsum([len(exposures), len(claims)])))


def _coded(keys: list[str], codes: dict[str, int]) -> Integers:
    """Each key's code. Keys that the listing lacks, perhaps a million, each get a new one."""
    return np.fromiter(map(codes.get, keys, itertools.count(len(codes))), np.intp, len(keys))


def by_term(keys: Keys, exposures: Records, claims: Records) -> Keys:
    """Tell a policy's terms apart, and give each claim the one that covers its date of loss."""
    first_new = max(part.max(initial=0) for part in keys[1:]) + 1
    ours = first_new + np.arange(len(exposures))
    rows = np.flatnonzero(is_among(keys.exposures, keys.claims))
    if not len(rows):
        return keys._replace(exposures=ours)
    start, end = (keys.exposures[rows] * _DAYS + exposures.days[r][rows] for r in ("start", "end"))
    order = np.argsort(start, kind="stable")
    rows, start, reach = rows[order], start[order], np.maximum.accumulate(end[order])
    # Terms that overlap share a key, since a date cannot tell them apart.
    is_new = np.append(True, start[1:] > reach[:-1])
    ours[rows] = ours[rows[is_new]][is_new.cumsum() - 1]

    loss = keys.claims * _DAYS + claims.days["loss_date"]
    term = np.searchsorted(start, loss, side="right") - 1
    is_covered = (term >= 0) & (loss <= reach[term] + 1)  # cover may end at noon of the next day
    return keys._replace(exposures=ours, claims=np.where(is_covered, ours[rows[term]], keys.claims))


def refuse_unclear(
    keys: Keys, exposures: Records, mapping: ColumnMapping, *, keeps_periods: bool
) -> None:
    """Raise if a claim could belong to several groups or periods, or to a filtered row as well."""
    listing, ours = mapping.listing, keys.exposures
    assert listing is not None
    name = listing.table.name
    if exposures.kind == "counts" and "policy" not in keys.roles:
        raise InputError("", f"{name} needs policy numbers, to count each policy's claims")
    if len(mapping.filters) > len(listing.filters):
        is_shared = is_among(keys.claims, ours) & is_among(keys.claims, keys.filtered)
        if is_shared.any():
            columns = " and ".join(map(str, dict(mapping.filters)))
            raise InputError("", f"{name} does not say which claims the filter on {columns} keeps")
    if np.bincount(ours).max() == 1:
        return
    roles = {"group": "group"} | {role: str(mapping.fields[role]) for role in exposures.factors}
    if keeps_periods:  # otherwise a policy's periods can be added up
        roles["period"] = "period"
    for role, word in roles.items():
        if role in exposures.labels:
            pairs, own = combined(ours, exposures.labels[role].codes), combined(ours)
            if pairs.max() != own.max():
                reason = f"{name} does not say which {word} each claim belongs to."
                raise _unclear(reason, role, int((pairs != own).argmax()), exposures, mapping)


def _unclear(
    reason: str, role: str, row: int, exposures: Records, mapping: ColumnMapping
) -> Exception:
    """The question or refusal for a claim that matches rows which differ in this role."""
    assert mapping.listing is not None
    if "policy" not in mapping.listing.fields:
        return InputError("", reason)
    if role != "period":
        policies = exposures.labels["policy"]
        policy = policies.texts[policies.codes[row]]
        reason += f' The rows of the policy "{policy}" differ in it, so its number is not enough.'
    if shared := mapping.unpriced.get("shared"):
        names = [mapping.name(field) for field in (*mapping.every("policy"), *shared)]
        choice = Choice(f"also {either(shared)}, which both have", {"policy": names})
        return Question(
            "policy",
            "Which columns identify a policy?",
            reason,
            [choice],
            likely=choice,
            blank=choice.answers,
        )
    if role == "period":
        return RefusalWithSuggestion(
            reason, SuggestedSetting("To price by policy alone", {"period": "none"})
        )
    return InputError("", reason)
