"""The checks that nearly all the money is priced, and the note of what is netted off."""

import numpy as np

from premium_addin.notes import Check
from premium_addin.options import NO_COLUMN
from premium_addin.portfolio.log import LABELS_SHOWN, ReadLog, some_of
from premium_addin.portfolio.model import Records
from premium_addin.reading.mapping import Basis, ColumnMapping, base_role
from premium_addin.reading.questions import PLACEHOLDER, Choice, Question
from premium_core import InputError
from premium_core.arrays import Mask

_MOST_LOST_ON_A_GUESS = 0.2  # a guess that leaves a larger share of claims unpriced is asked about
_ROWS_SEARCHED_FOR_EXAMPLES = 1000


def note_recoveries(records: Records, mapping: ColumnMapping, log: ReadLog) -> None:
    """Say how much the negative totals take off. A triangle's cells are not claims to count."""
    if records.claims is None or not records.is_total or records.lag:
        return
    negative = records.claims[records.claims < 0]
    if len(negative):
        log.notes.append(
            f"{len(negative):,} negative amount(s) in {mapping.table.name}, which total "
            f"{negative.sum():,.2f}, are taken as recoveries and netted off."
        )


def check_exposed(records: Records, has_exposure: Mask, mapping: ColumnMapping) -> None:
    """Ask about a guessed exposure if it is 0 in rows that hold much of the claims.

    A smaller loss, or one under an exposure that was not guessed, only gets a note later on.
    """
    role = "years" if records.kind == "counts" else "weight"
    if has_exposure.all() or records.lag or mapping.basis.get(role) is not Basis.GUESSED:
        return
    if (
        records.is_total
        and (share := records.share_of_claims(~has_exposure)) > _MOST_LOST_ON_A_GUESS
    ):
        field = mapping.fields[role]
        why = f"Rows in which {field} is 0 hold {share:.0%} of the claims."
        choices = [
            Choice(str(field), {role: mapping.name(field)}),
            Choice("none", {role: NO_COLUMN}),
        ]
        raise Question(role, "Which column holds the exposure?", why, choices)


def check_matches(
    claims: Records,
    is_known: Mask,
    is_filtered: Mask,
    roles: list[str],
    mapping: ColumnMapping,
    log: ReadLog,
) -> None:
    """Report the listed claims that match no exposure. Ask if a guessed match loses many.

    `is_known` marks the claims that match, and `is_filtered` those whose exposure was filtered out.
    """
    listing, lost = mapping.listing, ~is_known & ~is_filtered
    assert listing is not None
    if not is_known.any():
        by = " and ".join(str(listing.fields.get(role, "year")) for role in roles)
        raise InputError("", f"no claim in {listing.table.name} has the {by} of an exposure")
    if not lost.any():
        return
    tally, share = claims.tally(lost), claims.share_of_claims(lost)
    rows = np.flatnonzero(lost)[:_ROWS_SEARCHED_FOR_EXAMPLES]
    columns = [claims.labels[role].taken(rows) for role in roles]
    paths = zip(*([labels.texts[code] for code in labels.codes] for labels in columns), strict=True)
    examples = some_of(list(dict.fromkeys(map(", ".join, paths)))[:LABELS_SHOWN])
    said = (
        f"{tally.rows:,} listed row(s) match no exposure, such as {examples}. Their claims of "
        f"{tally.claims:,.10g}, or {share:.1%} of the listing, are not priced."
    )
    guessed = [r for r in roles if r != "period" and listing.basis[base_role(r)] is Basis.GUESSED]
    if guessed and share > _MOST_LOST_ON_A_GUESS and "period" not in roles:
        ours, theirs = mapping.fields[guessed[0]], listing.fields[guessed[0]]
        choice = Choice(str(theirs), {"match": [(mapping.name(ours), listing.name(theirs))]})
        text = f"Which column of {listing.table.name} stands for {ours}?"
        raise Question(
            "match", text, said, [choice], blank={"match": [(mapping.name(ours), PLACEHOLDER)]}
        )
    log.reconciliation.leave_out("claims that match no exposure", tally)
    log.notes.append(Check(said))
