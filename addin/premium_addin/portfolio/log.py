"""What there is to tell the user, gathered as the records are built."""

import itertools
from dataclasses import dataclass, field

import numpy as np

from premium_addin.notes import Check, Note
from premium_addin.portfolio.model import Records
from premium_addin.pricing_data.reconciliation import Reconciliation
from premium_addin.reading.questions import Question
from premium_core.arrays import Mask

FILTERED, NO_EXPERIENCE = "filtered out", "no experience"

SHARE_WORTH_CHECKING = 0.02  # leaving out more of the claims or exposure gets a "Check:" note
LABELS_SHOWN = 4


@dataclass
class ReadLog:
    """The notes, and the reconciliation of what was read with what is priced."""

    notes: list[Note] = field(default_factory=list)
    reconciliation: Reconciliation = field(default_factory=Reconciliation)
    contradicted: set[str] = field(default_factory=set)  # options that a check speaks against
    has_periods: bool = False
    claim_count: float | None = None  # for the summary, where the model needs no count

    def check_failed(self, question: Question, *, is_answered: bool) -> None:
        """Raise a failed check's question, or add a note if the user has already answered it."""
        if not is_answered:
            raise question
        self.notes.append(Check(question.why))
        self.contradicted |= {option for choice in question.choices for option in choice.answers}

    def leave_out(self, records: Records, chosen: Mask, why: str) -> Records:
        """The records without the `chosen` ones, which are entered in the reconciliation."""
        if not chosen.any():
            return records
        self.reconciliation.leave_out(why, records.tally(chosen))
        return records.at(~chosen)

    def leave_out_groups(self, records: Records, chosen: Mask, why: str, note: str) -> Records:
        """Leave out the `chosen` groups, with a `note` that has {} for their names.

        If all are chosen, nothing is left out or noted. The caller or its model must refuse that.
        """
        if chosen.all() or not chosen.any():
            return records
        names = list(itertools.compress(records.group.texts, chosen))
        self.notes.append(note.format(some_of(names)))
        return self.leave_out(records, chosen[records.group.codes], why)

    def note_lost_claims(self, records: Records, chosen: Mask, why: str) -> None:
        if not chosen.any() or not (lost := np.count_nonzero(records.totals()[chosen])):
            return
        self.notes.append(f"Left out: the claims of {lost:,} row(s) {why}.")
        if (share := records.share_of_claims(chosen)) > SHARE_WORTH_CHECKING:
            self.notes.append(Check(f"those rows hold {share:.1%} of the claims."))


def some_of(labels: list[str]) -> str:
    more = f" and {len(labels) - LABELS_SHOWN:,} more" if len(labels) > LABELS_SHOWN else ""
    return ", ".join(f'"{label}"' for label in labels[:LABELS_SHOWN]) + more
