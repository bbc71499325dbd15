"""What a pricing tells its user. A note's type says what kind it is, so no code reads its words.

Notes and refusals state only facts, so they can be shown anywhere. A suggestion is a separate
object, which the terminal words as a flag and the form as a cell.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from premium_core import InputError

LABELS_SHOWN = 4


@dataclass(frozen=True)
class Check:
    """A doubt that the user must look into before trusting the premiums."""

    text: str
    contradicts: frozenset[str] = frozenset()  # the options whose answers it speaks against

    def __str__(self) -> str:
        return f"Check: {self.text}"


@dataclass(frozen=True)
class Guess:
    """What was guessed about the data, and confirmed by nobody."""

    text: str

    def __str__(self) -> str:
        return f"Guessed: {self.text}"


class SuggestedSetting(NamedTuple):
    purpose: str  # such as "To leave such rows out"
    settings: Mapping[str, str | bool]

    def in_terminal(self) -> str:
        options = (
            option_of(name) + ("" if value is True else f" {value}")
            for name, value in self.settings.items()
        )
        return f"{self.purpose}, add {' '.join(options)}."

    def in_sheet(self) -> str:
        steps = (
            f'"{label_of(name)}" to {"yes" if value is True else value}'
            for name, value in self.settings.items()
        )
        return f"{self.purpose}, set {' and '.join(steps)}."


Note = str | Check | Guess | SuggestedSetting


class RefusalWithSuggestion(InputError):
    """An input error, with a setting that would avoid it."""

    def __init__(self, reason: str, suggestion: SuggestedSetting) -> None:
        super().__init__("", reason)
        self.suggestion = suggestion


def option_of(setting: str) -> str:
    """A setting's flag, such as --as-at for `as_at`."""
    return f"--{setting.replace('_', '-')}"


def label_of(setting: str) -> str:
    """A setting's label on the role sheet, such as "As at" for `as_at`."""
    return setting.replace("_", " ").capitalize() if len(setting) > 1 else setting


def checks_asked(notes: Iterable[Note]) -> list[Check]:
    """The notes that ask the user to check something. `--strict` refuses these."""
    return [note for note in notes if isinstance(note, Check)]


def facts(notes: Iterable[Note]) -> list[str]:
    """The notes in words, without the suggestions."""
    return [str(note) for note in notes if note and not isinstance(note, SuggestedSetting)]


def some_of(labels: list[str]) -> str:
    more = f" and {len(labels) - LABELS_SHOWN:,} more" if len(labels) > LABELS_SHOWN else ""
    return ", ".join(f'"{label}"' for label in labels[:LABELS_SHOWN]) + more
