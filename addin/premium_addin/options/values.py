"""The types of value that options have.

`read` takes what a command line, a recipe or a cell gives. `written` gives it back as text, a
number, true or false, or a list of texts.
"""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from premium_addin.cells.numbers import read_number
from premium_addin.cells.text import label_key, label_text, shown
from premium_addin.timeline.dates import SERIALS, date_of_serial
from premium_core import InputError
from premium_core.checks import Choices, number

NO_COLUMN = "none"

Written = str | float | bool | list[str]
PairList = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Text:
    """One word or name. Every other type of value derives from it."""

    placeholder: str = "NAME"  # what stands for the value in the help
    offered: Sequence[str] = ()  # in a drop-down list

    default: ClassVar[Any] = None
    is_repeated: ClassVar[bool] = False  # whether its flag may be given several times

    def read(self, name: str, given: Any) -> Any:
        if isinstance(given, bool) or not isinstance(given, str | int | float | datetime.date):
            raise InputError(name, f"must be one word or name, found {given!r:.40}")
        return label_text(given)

    def written(self, value: Any) -> Written:
        written: Written = value
        return written

    def offered_for(self, model: str) -> Sequence[str]:
        return self.offered


@dataclass(frozen=True)
class Date(Text):
    """A date, as text. A spreadsheet hands on one that was typed in a cell as a number."""

    placeholder: str = "DATE"

    def read(self, name: str, given: Any) -> Any:
        is_serial = type(given) in (int, float) and SERIALS.start <= given < SERIALS.stop
        return super().read(name, date_of_serial(given) if is_serial else given)


@dataclass(frozen=True)
class Column(Text):
    placeholder: str = "COL"


@dataclass(frozen=True)
class Columns(Column):
    """One or more columns, each given by a flag of its own."""

    default: ClassVar[Any] = ()
    is_repeated: ClassVar[bool] = True

    def read(self, name: str, given: Any) -> Any:
        names = tuple(Text.read(self, name, one) for one in _as_list(given))
        if len(names) > 1 and NO_COLUMN in map(label_key, names):
            raise InputError(name, "cannot be none and a column at once")
        return names

    def written(self, value: Any) -> Written:
        return value[0] if len(value) == 1 else list(value)


@dataclass(frozen=True)
class ColumnList(Columns):
    """Columns in one text, with commas between them. A recipe has them as a list."""

    placeholder: str = "A,B,C"
    is_repeated: ClassVar[bool] = False

    def read(self, name: str, given: Any) -> Any:
        names = (split_at_commas(given) or [NO_COLUMN]) if isinstance(given, str) else given
        return super().read(name, names)

    def written(self, value: Any) -> Written:
        return list(value)


@dataclass(frozen=True)
class Pairs(Text):
    """One or more pairs, each written as NAME=VALUE."""

    example: str = ""

    default: ClassVar[Any] = ()
    is_repeated: ClassVar[bool] = True

    def read(self, name: str, given: Any) -> Any:
        return tuple(self._pair(name, one) for one in _as_list(given))

    def _pair(self, name: str, given: Any) -> tuple[str, str]:
        if isinstance(given, list | tuple) and len(given) == 2:
            return Text.read(self, name, given[0]), Text.read(self, name, given[1])
        left, sign, right = Text.read(self, name, given).partition("=")
        if not (left and sign):
            raise InputError(name, f"needs a name, an = and a value, such as {self.example}")
        return left, right

    def written(self, value: Any) -> Written:
        return ["=".join(pair) for pair in value]


@dataclass(frozen=True)
class Number(Text):
    placeholder: str = "X"
    bounds: Mapping[str, float] = field(default_factory=dict)

    def read(self, name: str, given: Any) -> Any:
        found = number_or_word(given)
        if isinstance(found, str):
            raise InputError(name, f"must be a number, found {shown(given)}")
        return number(name, found, **self.bounds)


@dataclass(frozen=True)
class NumberOrWord(Number):
    """A number or a word. The word is checked by the step that uses the option."""

    def read(self, name: str, given: Any) -> Any:
        is_word = isinstance(number_or_word(given), str)
        return Text.read(self, name, given) if is_word else super().read(name, given)


@dataclass(frozen=True)
class Word(Text):
    """One of the `offered` words."""

    aliases: Mapping[str, str] = field(default_factory=dict)

    def read(self, name: str, given: Any) -> Any:
        return Choices(name, *self.offered, aliases=self.aliases)(given)


@dataclass(frozen=True)
class WordByModel(Text):
    """A word from a list that depends on the model. The model checks it."""

    by_model: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def offered_for(self, model: str) -> Sequence[str]:
        return self.by_model[model]


@dataclass(frozen=True)
class YesOrNo(Text):
    """Yes or no, given by a flag without a value. If it is left out, it is None: undecided."""

    offered: Sequence[str] = ("yes", "no")
    opposite: str = ""  # the flag for no, unless that is --no-NAME

    def read(self, name: str, given: Any) -> Any:
        return given if isinstance(given, bool) else Choices(name, *self.offered)(given) == "yes"


@dataclass(frozen=True)
class Switch(YesOrNo):
    """Yes or no, which is no if it is left out."""

    default: ClassVar[Any] = False


def one_of(*words: str, aliases: Mapping[str, str] | None = None) -> Word:
    return Word("|".join(words), words, aliases or {})


def number_or_word(given: Any) -> float | str:
    if isinstance(given, int | float) and not isinstance(given, bool):
        return float(given)
    text = str(given)
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        parsed = read_number(text)
    # With a comma, 1,500 could be either of two numbers.
    return parsed.point if parsed.point is not None and "," not in text else text


def split_at_commas(text: str) -> list[str]:
    return [word.strip() for word in re.split("[,،]", text) if word.strip()]


def _as_list(given: Any) -> Sequence[Any]:
    return given if isinstance(given, list | tuple) else [given]
