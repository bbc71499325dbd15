"""A text file's columns, left as bytes until they are used.

Most of a policy file is never priced, and most of what is repeats a few labels. So one pass finds
where every field ends, and only the distinct fields of the columns in use become Python strings.
"""

import string
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from premium_core.arrays import Integers, Mask, factorize

_QUOTE, _NEWLINE = ord('"'), ord("\n")
_CHUNK = 1 << 18  # so that each pass over it finds it in the processor's cache
_WORD = 8  # bytes that are compared at once, as one 64-bit number
_MOST_WORDS = 8  # a longer field gets a code of its own, without being compared to the end
_FIRST_BYTE = 0xFF  # of a word
_MIXER = np.uint64(0xD6E8FEB86659FD93)  # a large odd multiplier, to hash two words into one
_CODE_LETTERS = [
    f"{letters}{string.digits}-_/\n".encode()
    for letters in (string.ascii_uppercase, string.ascii_lowercase)
]
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(_WORD + 1)], dtype=np.uint64)

_Bits = NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class Scan:
    """A text file's bytes, and where each of its fields ends."""

    content: bytes
    ends: NDArray[np.int32]  # -1, then the place of the separator or line break after each field
    lines: Integers  # the number of each line's first field, and then the number of fields
    width: int  # the most fields in one line

    @classmethod
    def of(
        cls, content: bytes, separator: str, check_size: Callable[[int, int], None]
    ) -> "Scan | None":
        """Scan the content. Return None if a quotation mark is out of place.

        Quotation marks may stand only around whole fields, or doubled within them.
        """
        if len(content) > np.iinfo(np.int32).max:
            return None
        ends, lines = np.full(2, -1, np.int32), [np.zeros(1, np.intp)]
        fields = height = width = line_start = 0
        for found in _field_ends(content, ord(separator)):
            if found is None:
                return None
            places, is_line_end = found
            if len(ends) <= fields + len(places):
                # Room for the whole file, if it goes on as it has so far.
                likely = (fields + len(places)) * len(content) // max(int(places[-1]), 1)
                kept = ends[: fields + 1]
                ends = np.empty(likely * 9 // 8 + len(places) + 2, np.int32)  # an eighth to spare
                ends[: fields + 1] = kept
            ends[fields + 1 :][: len(places)] = places
            starts = np.flatnonzero(is_line_end) + fields + 1
            fields += len(places)
            if len(starts):
                lines.append(starts)
                width = max(width, int(np.diff(starts, prepend=line_start).max()))
                height, line_start = height + len(starts), int(starts[-1])
                check_size(height, width)
        return cls(content.ljust(_WORD), ends, np.concatenate(lines), width)

    def columns(self) -> list["TextCells"]:
        rows = range(len(self.lines) - 1)
        return [TextCells(self, column, rows) for column in range(self.width)]

    def words(self, starts: Integers, sizes: Integers) -> NDArray[np.uint64]:
        """The first eight bytes of each field, as one number."""
        last = len(self.content) - _WORD
        every_place = np.ndarray(last + 1, "<u8", self.content, strides=1)
        at_end = np.flatnonzero(starts > last)
        words: NDArray[np.uint64] = every_place[np.minimum(starts, last) if len(at_end) else starts]
        words[at_end] >>= (8 * np.minimum(starts[at_end] - last, _WORD - 1)).astype(np.uint64)
        words &= _FIRST_BYTES.take(sizes, mode="clip")
        return words


def _field_ends(content: bytes, mark: int) -> Iterator[tuple[Integers, Mask] | None]:
    """Yield, for each chunk, where its fields end and which of them end a line.

    It yields None for a stray quotation mark.
    """
    data, is_quoted = np.frombuffer(content, np.uint8), False
    for start in range(0, len(data), _CHUNK):
        chunk = data[start : start + _CHUNK + 1]  # one more, to see what touches the last
        is_quote, is_end = chunk == _QUOTE, (chunk == mark) | (chunk == _NEWLINE)
        if is_quoted or is_quote.any():
            if (is_outside := outside_quotes(is_quote, is_end, is_quoted)) is None:
                yield None
                return
            is_end &= is_outside
            is_quoted = not is_outside[:_CHUNK][-1]
        places = np.flatnonzero(is_end[:_CHUNK])
        yield places + start, chunk[places] == _NEWLINE
    if is_quoted:
        yield None
    elif not content.endswith(b"\n"):
        yield np.array([len(data)]), np.array([True])


@dataclass(frozen=True, eq=False)
class TextCells:
    """Some rows of a column. It is indexed like the array of strings that it stands for."""

    scan: Scan
    column: int
    rows: range | Integers

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: Any) -> Any:
        if isinstance(chosen, int | np.integer):
            row = self.rows[int(chosen)]
            field, next_line = self.scan.lines[row] + self.column, self.scan.lines[row + 1]
            before, end = self.scan.ends[field : field + 2] if field < next_line else (-1, 0)
            return _text(self.scan.content[before + 1 : end].decode())
        if isinstance(self.rows, range) and not isinstance(chosen, slice):
            places = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
            return replace(self, rows=self.rows.start + self.rows.step * places)
        return replace(self, rows=self.rows[chosen])

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[Any]:
        distinct, codes = self.encoded()
        return np.array(distinct, dtype=object)[codes]

    def __iter__(self) -> Iterator[str]:
        return iter(self.tolist())

    def tolist(self) -> list[str]:
        return list(np.asarray(self))

    def encoded(self) -> tuple[list[str], Integers]:
        """Texts in order of first appearance, and each row's place among them. A few may repeat."""
        codes, starts, sizes = self.codes()
        return self._texts(starts, sizes), codes

    def codes(self) -> tuple[Integers, Integers, Integers]:
        """A code for each row, and the start and size of the field that each code stands for."""
        starts, sizes = self._spans()
        if _WORD < sizes.max(initial=0) <= 2 * _WORD:  # such as dates
            codes, firsts = _paired(*(self.scan.words(starts + k, sizes - k) for k in (0, _WORD)))
            return codes, starts[firsts], sizes[firsts]
        codes, firsts = factorize(self.scan.words(starts, sizes))
        longer = np.flatnonzero(sizes > _WORD)
        is_renumbered, unused = len(longer) > 0, len(firsts)
        for done in range(_WORD, _WORD * _MOST_WORDS, _WORD):
            if not len(longer):
                break
            more = factorize(self.scan.words(starts[longer] + done, sizes[longer] - done))[0]
            pairs, distinct = factorize(codes[longer] * len(longer) + more)
            codes[longer], unused = unused + pairs, unused + len(distinct)
            longer = longer[sizes[longer] > done + _WORD]
        if is_renumbered:
            codes[longer] = unused + np.arange(len(longer))
            codes, firsts = factorize(codes)
        return codes, starts[firsts], sizes[firsts]

    def plain_texts(self) -> tuple[list[str], Integers] | None:
        """A faster `encoded` for short identifiers such as P-0017. None for any other column.

        The texts must all be in one case, so no two of them have the same `label_key`. That saves
        several passes in Python over a million policy numbers.
        """
        starts, sizes = self._spans()
        first = self.scan.words(starts, sizes) & _FIRST_BYTE
        if len(first) and (first == _QUOTE).all():
            starts, sizes = starts + 1, sizes - 2
        if not 0 < sizes.min(initial=1) <= sizes.max(initial=0) <= 2 * _WORD:
            return None
        offsets = range(0, sizes.max(), _WORD)
        parts = [self.scan.words(starts + done, sizes - done) for done in offsets]
        # One more word of line breaks, so that a single split gives all the texts.
        words = np.column_stack([*parts, np.full(len(sizes), _NEWLINE, np.uint64)])
        codes, firsts = _paired(*parts) if len(parts) > 1 else factorize(parts[0])
        joined = words[firsts].tobytes().translate(None, b"\0")
        if all(joined.translate(None, letters) for letters in _CODE_LETTERS):
            return None
        texts = joined.decode().split("\n")[:-1]
        return (texts, codes) if len(texts) == len(firsts) else None

    def is_filled(self) -> Mask:
        starts, sizes = self._spans()
        first = self.scan.words(starts, np.minimum(sizes, 1))
        filled = sizes > 0
        unsure = np.flatnonzero((first == ord(" ")) | ((first == _QUOTE) & (sizes == 2)))
        filled[unsure] = np.asarray(self[unsure]) != ""
        return filled

    def may_be_words(self) -> Mask:
        """False where a cell is blank, or starts with a digit."""
        starts, sizes = self._spans()
        words = self.scan.words(starts, sizes)
        first = np.where(words & _FIRST_BYTE == _QUOTE, words >> 8, words) & _FIRST_BYTE
        return np.asarray((sizes > 0) & ((first < ord("0")) | (first > ord("9"))))

    def _spans(self) -> tuple[Integers, Integers]:
        """The start and size of each row's field. In a line that is too short, its size is 0."""
        rows, scan = self.rows, self.scan
        chosen = slice(rows.start, rows.stop, rows.step) if isinstance(rows, range) else rows
        fields, next_lines = scan.lines[:-1][chosen] + self.column, scan.lines[1:][chosen]
        absent = np.flatnonzero(fields >= next_lines)
        fields[absent] = 0
        # Read each field's two 32-bit ends as one 64-bit number, to index the memory only once.
        both_ends = np.ndarray(len(scan.ends) - 1, np.int64, scan.ends, strides=4)
        pairs = both_ends[fields].view(np.int32)
        starts = np.add(pairs[::2], 1, out=fields)
        sizes = np.subtract(pairs[1::2], starts, dtype=np.intp)
        sizes[absent] = 0
        return starts, sizes

    def _texts(self, starts: Integers, sizes: Integers) -> list[str]:
        content = self.scan.content
        if sizes.max(initial=0) <= _WORD:
            fields = self.scan.words(starts, sizes).view("S8").tolist()
        else:
            fields = map(
                content.__getitem__, map(slice, starts.tolist(), (starts + sizes).tolist())
            )
        joined = b"\0" + b"\0".join(fields)
        texts = joined.decode().split("\0")[1 : len(starts) + 1]
        return list(map(_text, texts)) if b'"' in joined or b"\0 " in joined else texts


def _paired(one: NDArray[np.uint64], other: NDArray[np.uint64]) -> tuple[Integers, Integers]:
    """`factorize` for pairs of words: by their hash, or exactly if two hashes collide."""
    codes, firsts = factorize(one * _MIXER + other)
    if (one[firsts][codes] == one).all():
        return codes, firsts
    return factorize(factorize(one)[0] * len(one) + factorize(other)[0])


def _text(field: str) -> str:
    return field[1:-1].replace('""', '"') if field.startswith('"') else field.lstrip(" ")


def outside_quotes(is_quote: Mask, is_end: Mask, starts_quoted: bool) -> Mask | None:
    """None if unquoted text touches a quotation mark. `is_end` marks separators and line breaks."""
    quotes = _packed(is_quote)
    outside = _is_even_so_far(quotes, starts_quoted)
    if (_neighbours(outside & _packed(~(is_quote | is_end))) & quotes).any():
        return None
    return np.unpackbits(outside.view(np.uint8), count=len(is_quote), bitorder="little").view(bool)


def _packed(mask: Mask) -> _Bits:
    octets = np.packbits(mask, bitorder="little")
    return np.concatenate([octets, np.zeros(-len(octets) % 8, np.uint8)]).view(np.uint64)


def _is_even_so_far(bits: _Bits, starts_odd: bool) -> _Bits:
    """For each bit, whether an even number of bits is set up to and including it."""
    is_odd = bits.copy()
    for reach in (1, 2, 4, 8, 16, 32):
        is_odd ^= is_odd << reach
    is_word_odd = is_odd >> 63
    is_odd_before = np.bitwise_xor.accumulate(is_word_odd) ^ is_word_odd ^ np.uint64(starts_odd)
    return np.asarray(is_odd ^ (is_odd_before - np.uint64(1)))  # 0 - 1 sets every bit


def _neighbours(bits: _Bits) -> _Bits:
    """The bits just before and just after each bit that is set."""
    beside = np.asarray(bits << 1 | bits >> 1)
    beside[1:] |= bits[:-1] >> 63
    beside[:-1] |= bits[1:] << 63
    return beside
