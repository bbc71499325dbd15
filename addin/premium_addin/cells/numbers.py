"""Numbers stored as text. Cells and files share this one reader."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from premium_addin.cells.limits import MAX_PARSED_TEXT
from premium_addin.cells.text import PLAIN_DIGITS, label_key, shown

Decimal = Literal["point", "comma"]

NOT_A_NUMBER = "must be a number"
AMBIGUOUS = "is ambiguous: nothing shows if its separator marks decimals"

# Separators that can only group thousands all become a space.
_PLAIN = PLAIN_DIGITS | str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f'’٬", " ")
    | dict.fromkeys("−–‒﹣－", "-")
    | {"،": ",", "٪": "%", "ي": "ی"}
    | dict(zip("．，％＋（）", ".,%+()", strict=True))
)
_EASTERN_DIGIT = re.compile("[۰-۹٠-٩]")
_SYMBOLS = "$£¥€¢₹₽₺₩₪₫₴₦₱฿﷼"
_CURRENCY = re.compile(
    rf"(?:US|AU|CA|NZ|HK|[ACRS])?([{_SYMBOLS}])|ریال|تومان|zł|Kč|(?<![A-Za-z])"
    r"(?:USD|EUR|GBP|CHF|JPY|CNY|INR|IRR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|ZAR|AED|SAR|TRY"
    r"|[Rr]ials?|[Tt]omans?|kr\.?|Rs\.?|Fr\.)(?![A-Za-z])"
)
_SAME_CURRENCY = {"usd": "$", "eur": "€", "gbp": "£", "inr": "₹", "toman": "تومان"}
_SAME_CURRENCY |= dict.fromkeys(("irr", "rial", "﷼"), "ریال")
_SIGNED = re.compile(r"\( *([^()]*?) *\)|- *(.*)|(.*?) *-|\+? *(.*)", re.DOTALL)
_DIGITS = re.compile(r"([0-9.,٫ ]*[0-9][0-9.,٫ ]*?)(?:[eE]([+-]?[0-9]{1,4}))?")
_THOUSANDS = r"(?:[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+|[1-9][0-9]?(?:{0}[0-9][0-9])+{0}[0-9]{{3}})"
# The pattern of a number whose decimal mark is a point, and then that for a comma.
_FORMS = {
    mark: re.compile(
        rf"({_THOUSANDS.format(group)}|{_THOUSANDS.format(' ')}|[0-9]*)(?:[{mark}]([0-9]*))?"
    )
    for mark, group in ((".٫", ","), (",", r"\."))
}
_OPEN_CLASS = re.compile(
    r"(?:>=|≥) ?(?P<a>\d+)|(?P<b>\d+) ?(?:\+|(?:or|and|&) (?:more|over|above)"
    r"|(?:و|یا) ?(?:بیشتر|بالاتر)|به ?بالا)"
    r"|(?:>|more than|over|بیشتر از|بیش از) ?(?P<above>\d+)"
)
_POSITIVE_GROUP = 4  # of _SIGNED; its other groups match (1), -1 and 1-
_LONGEST_OPEN_CLASS = 40  # characters; a longer text is not tried as a class such as "4 or more"


class ParsedNumber(NamedTuple):
    """What a text means if the decimal mark is a point, and if it is a comma."""

    point: float | None
    comma: float | None
    currency: str = ""

    @property
    def is_number(self) -> bool:
        return self.point is not None or self.comma is not None


_UNREADABLE = ParsedNumber(None, None)


def read_number(text: str) -> ParsedNumber:
    """Parse a text that may have a sign, a currency, a percent sign and thousands separators."""
    if len(text) > MAX_PARSED_TEXT:
        return _UNREADABLE
    plain = text.translate(_PLAIN)
    if "/" in plain and _EASTERN_DIGIT.search(text):
        plain = plain.replace("/", "٫")
    currency = _CURRENCY.search(plain)
    unit = ""
    if currency:
        unit = currency[1] or currency[0].rstrip(".")
        unit = _SAME_CURRENCY.get(unit.lower().rstrip("s"), unit)
        plain = plain[: currency.start()].strip() + "¤" + plain[currency.end() :].strip()
        if plain.replace("¤", "") == "-":  # how the accounting format shows zero
            return ParsedNumber(0.0, 0.0, unit)
        if re.search(r"[0-9.,]¤[0-9.,]", plain):
            return _UNREADABLE
        plain = plain.replace("¤", "", 1)
    plain, percent = re.subn(r"^% *| *%(?=\)?$)", "", plain.strip(), count=1)
    signed = _SIGNED.fullmatch(plain)
    digits = signed and _DIGITS.fullmatch(signed[signed.lastindex or 0])
    if not signed or not digits:
        return _UNREADABLE
    sign = 1 if signed.lastindex == _POSITIVE_GROUP else -1
    exponent = int(digits[2] or 0) - 2 * percent

    def value(form: re.Pattern[str]) -> float | None:
        if not (parts := form.fullmatch(digits[1])):
            return None
        found = float(f"0{re.sub('[^0-9]', '', parts[1])}.{parts[2] or 0}e{exponent}")
        return sign * found + 0.0 if math.isfinite(found) else None

    point, comma = map(value, _FORMS.values())
    return ParsedNumber(point, comma, unit)


def read_open_class(text: str) -> float | None:
    """The first count of a class such as "4+", ">=4", "more than 3" or "۴ و بیشتر"."""
    found = _OPEN_CLASS.fullmatch(label_key(text)) if len(text) < _LONGEST_OPEN_CLASS else None
    if not found:
        return None
    return float(found["a"] or found["b"] or int(found["above"]) + 1)


@dataclass(frozen=True)
class Column:
    """The distinct texts of a range or a column, which must all use the same decimal mark."""

    parsed: dict[str, ParsedNumber]

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Column":
        return cls({text: read_number(text) for text in dict.fromkeys(texts)})

    def evidence(self) -> tuple[Decimal, str] | None:
        """The first text that can be read only one way: its decimal mark, and the text itself."""
        for text, (point, comma, _) in self.parsed.items():
            if (point is None) != (comma is None):
                return "comma" if point is None else "point", text
        return None

    def is_ambiguous(self) -> bool:
        """Whether some text, such as 1,234, has a different value under each decimal mark."""
        return any(None not in r[:2] and r.point != r.comma for r in self.parsed.values())

    def settle(self, fallback: Decimal | None = None) -> tuple[dict[str, float], dict[str, str]]:
        """Return the value of each text that is a number, and the rule that each other breaks.

        `fallback` is the decimal mark to use if no text shows which it is.
        """
        mark, example = self.evidence() or (fallback, "")
        currency = next((r.currency for r in self.parsed.values() if r.currency), "")
        values, faults = {}, {}
        for text, number in self.parsed.items():
            value = number.comma if mark == "comma" else number.point
            if not number.is_number:
                faults[text] = NOT_A_NUMBER
            elif value is None:
                faults[text] = f"must use the same decimal separator as {shown(example)}"
            elif mark is None and number.point != number.comma:
                faults[text] = AMBIGUOUS
            elif number.currency not in ("", currency):
                faults[text] = f"must be in the same currency as the rest, {currency}"
            else:
                values[text] = value
        return values, faults
