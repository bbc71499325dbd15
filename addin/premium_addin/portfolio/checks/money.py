"""The checks that nearly all the money is priced, and the note of what is netted off.

A guess that loses much of it is asked about. Any other loss gets a note.
"""

import numpy as np

from premium_addin.notes import LABELS_SHOWN, Check, some_of
from premium_addin.options import NO_COLUMN, Options
from premium_addin.portfolio.model import Portfolio
from premium_addin.reading.mapping import Basis, base_role
from premium_addin.reading.questions import PLACEHOLDER, Choice, Question
from premium_addin.timeline.axis import Timeline
from premium_core import InputError
from premium_core.arrays import Mask

_MOST_LOST_ON_A_GUESS = 0.2
_ROWS_SEARCHED_FOR_EXAMPLES = 1000


def note_recoveries(portfolio: Portfolio, options: Options) -> None:
    """Say how much the negative totals take off. A triangle's cells are not claims to count."""
    claims = portfolio.claims
    if claims.amount is None or claims.average is not None or claims.lag:
        return
    if len(negative := claims.amount[claims.amount < 0]):
        portfolio.notes.append(
            f"{len(negative):,} negative amount(s) in {portfolio.mapping.both[-1].table.name}, "
            f"which total {negative.sum():,.2f}, are taken as recoveries and netted off."
        )


def exposure_keeps_the_claims(portfolio: Portfolio, is_lost: Mask) -> None:
    """Ask about a guessed exposure if it is 0 in rows that hold much of the claims."""
    mapping = portfolio.mapping
    role = "years" if "years" in mapping.fields else "weight"
    if role not in mapping.fields or mapping.basis[role] is not Basis.GUESSED:
        return
    if (share := portfolio.claims.share(is_lost)) > _MOST_LOST_ON_A_GUESS:
        field = mapping.fields[role]
        why = f"Rows in which {field} is 0 hold {share:.0%} of the claims."
        choices = [
            Choice(str(field), {role: mapping.name(field)}),
            Choice("none", {role: NO_COLUMN}),
        ]
        raise Question(role, "Which column holds the exposure?", why, choices)


def claims_are_matched(
    portfolio: Portfolio, is_known: Mask, is_filtered: Mask, roles: list[str]
) -> None:
    """Report the listed claims that match no exposure by these roles, and enter them in the ledger.

    `is_known` marks the claims that match, and `is_filtered` those whose exposure was filtered out.
    """
    claims, listing, lost = portfolio.claims, portfolio.mapping.both[-1], ~is_known & ~is_filtered
    if is_known.any() and not lost.any():
        return
    tally, share = claims.tally(lost), claims.share(lost)
    rows = np.flatnonzero(lost)[:_ROWS_SEARCHED_FOR_EXAMPLES]
    columns = [claims.labels[role].taken(rows) for role in roles]
    paths = zip(*([labels.texts[code] for code in labels.codes] for labels in columns), strict=True)
    examples = some_of(list(dict.fromkeys(map(", ".join, paths)))[:LABELS_SHOWN])
    said = (
        f"{tally.listed:,} listed row(s) match no exposure, such as {examples}. Their claims of "
        f"{tally.claims:,.10g}, or {share:.1%} of the listing, are not priced."
    )
    if share > _MOST_LOST_ON_A_GUESS and (question := _about_a_guess(portfolio, lost, roles, said)):
        raise question
    if not is_known.any():
        by = " and ".join(str(listing.fields.get(role, "year")) for role in roles)
        raise InputError("", f"no claim in {listing.table.name} has the {by} of an exposure")
    portfolio.ledger.leave_out("claims that match no exposure", tally)
    portfolio.notes.append(Check(said))


def _about_a_guess(portfolio: Portfolio, lost: Mask, roles: list[str], why: str) -> Question | None:
    """The question about the guess that loses these claims, if one does."""
    mapping, listing = portfolio.mapping, portfolio.mapping.both[-1]
    if "period" in roles:  # a listing often has further periods, whose claims no guess loses
        lost = lost & _within_the_periods(portfolio)
    if portfolio.claims.share(lost) <= _MOST_LOST_ON_A_GUESS:
        return None
    guessed = [
        r for r in roles if r in mapping.fields and listing.basis.get(base_role(r)) is Basis.GUESSED
    ]
    if (
        "period" in roles
        and "period" in mapping.fields
        and mapping.basis["period"] is Basis.GUESSED
    ):
        field = mapping.fields["period"]
        choices = [
            Choice("none: match the claims without periods", {"period": NO_COLUMN}),
            Choice(str(field), {"period": mapping.name(field)}),
        ]
        return Question("period", "Which column holds the periods?", why, choices)
    if not guessed:
        return None
    ours, theirs = mapping.fields[guessed[0]], listing.fields[guessed[0]]
    choice = Choice(str(theirs), {"match": [(mapping.name(ours), listing.name(theirs))]})
    text = f"Which column of {listing.table.name} stands for {ours}?"
    return Question(
        "match", text, why, [choice], blank={"match": [(mapping.name(ours), PLACEHOLDER)]}
    )


def _within_the_periods(portfolio: Portfolio) -> Mask:
    """Mark the claims whose period lies between the exposures' first and last."""
    ours, theirs = portfolio.exposures.labels["period"], portfolio.claims.labels["period"]
    place = Timeline.of([*ours.texts, *theirs.texts], portfolio.dates.order).place
    own, listed = np.split(place, [len(ours.texts)])
    return np.asarray(((listed >= own.min()) & (listed <= own.max()))[theirs.codes])
