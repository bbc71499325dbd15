"""A question to the user about the data, and its possible answers."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

PLACEHOLDER = "COL"
_NAMES_SHOWN = 4


class Choice(NamedTuple):
    """One possible answer."""

    meaning: str  # as the user sees it
    answers: Mapping[str, Any]  # the options that it sets


class Question(Exception):
    """Raised when the data cannot be read without a decision by the user.

    `option` is the option that it is about, `text` the question, and `why` the reason for asking.
    `likely` is the choice that a heading or a check supports, if any; it is listed first.
    """

    def __init__(
        self,
        option: str,
        text: str,
        why: str,
        choices: Sequence[Choice],
        *,
        likely: Choice | None = None,
        blank: Mapping[str, Any] | None = None,
        may_be_tried: bool = False,
    ) -> None:
        super().__init__(f"{text} {why}")
        self.option, self.text, self.why, self.likely = option, text, why, likely
        self.choices = sorted(choices, key=lambda choice: choice != likely)
        self.blank = blank or {option: PLACEHOLDER}  # what a command shows for the user to fill in
        self.may_be_tried = may_be_tried  # whether running the checks on each choice may decide it
        self.other_columns: dict[str, list[Choice]] = {}  # those that no choice names, by heading
        # An answer that a form may fill in for a person to confirm, but no script may rely on.
        self.to_confirm: Mapping[str, Any] = {}

    @property
    def every_choice(self) -> list[Choice]:
        """The likely choices, and then those of every other column."""
        return [*self.choices, *(one for some in self.other_columns.values() for one in some)]


def either(columns: Sequence[object], word: str = "and") -> str:
    """List a few names in a sentence, as "A, B and C"."""
    names = [str(column) for column in columns[:_NAMES_SHOWN]]
    if len(columns) > _NAMES_SHOWN:
        names.append("others")
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else names[0]


def total_or_average_choices(column: object, name: str) -> list[Choice]:
    return [
        Choice(f"{column}, as totals to divide by the weight", {"total": name}),
        Choice(f"{column}, as averages per unit of weight", {"value": name}),
    ]


def lag_choices(column: object, name: str) -> list[Choice]:
    return [
        Choice(f"{column}, with cumulative amounts", {"lag": name, "incremental": False}),
        Choice(f"{column}, with each lag's own payments", {"lag": name, "incremental": True}),
    ]
