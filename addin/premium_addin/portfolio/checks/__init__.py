"""Checks that hold for any portfolio.

A check that fails raises a question. It adds a "Check:" note instead if the user has already
answered that question, or if the figures cannot decide. The check that no row is the sum of others
is in `tables.totals`, since such rows never become records.
"""

from premium_addin.notes import Check, Note
from premium_addin.reading.questions import Question


def failed(question: Question, notes: list[Note], *, is_answered: bool) -> None:
    """Raise a failed check's question, or add a note if the user has already answered it."""
    if not is_answered:
        raise question
    options = frozenset(option for choice in question.choices for option in choice.answers)
    notes.append(Check(question.why, options))
