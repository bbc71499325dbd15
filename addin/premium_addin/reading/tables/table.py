"""One tidy table: a row of headings over the data, with its columns found by name."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from premium_addin.cells.text import label_key
from premium_addin.options import NO_COLUMN, Options
from premium_addin.reading.sources.sheet import Cells, Sheet, codes_of, is_filled
from premium_addin.reading.tables.across import melted
from premium_addin.reading.tables.columns import Labels, Numbers
from premium_addin.reading.tables.fields import Field, fields_of, listed
from premium_addin.reading.tables.header import Header, find_header, header_over_text
from premium_addin.reading.tables.pivots import unnested, unstacked
from premium_addin.reading.tables.vocabulary import names_date
from premium_addin.timeline.dates import SERIALS, date_of_serial
from premium_core import InputError
from premium_core.arrays import Floats, Integers, Mask

_ROWS_LOOKED_AT = 5000
_LABELS_SHOWN = 12
# A table with no more than this share of another's rows is stray numbers, and no rival to it.
RIVAL_HEIGHT_SHARE = 0.25


class Table:
    """A sheet's data under its headings. `start` and `height` are those of the data rows."""

    def __init__(self, sheet: Sheet, header: Header, options: Options | None) -> None:
        self.sheet, self.header, self.name = sheet, header, sheet.name
        self.start = header.first_data_row
        self.height = sheet.height - self.start
        self.fields = fields_of(sheet, header, options)
        self.labels = functools.cache(self._labels)
        self.codes = functools.cache(self._codes)
        self.values = functools.cache(self._values)

    @classmethod
    def find(cls, sheet: Sheet, options: Options) -> "Table | None":
        """The sheet's table, with any pivot undone, or None if it has none."""
        header = find_header(sheet, options.column_names())
        # Policies with dates of cover need no number. A selection gets its listing later.
        if header is None and (
            options.claims or (sheet.file is None and min(len(sheet.columns), sheet.height) > 2)
        ):
            header = header_over_text(sheet)
        if header is None:
            return None
        if options.kind == "tariff":
            return cls(with_dates(sheet, header), header, options)
        sheet = with_dates(sheet, header)
        tidy = unstacked(sheet, header) or unnested(sheet, header) or melted(sheet, header, options)
        return cls(*(tidy or (sheet, header)), options)

    @classmethod
    def find_listing(cls, sheet: Sheet, options: Options) -> "Table | None":
        """The sheet's table as a listing of claims, or None if it has none."""
        header = find_header(sheet, options.total) or header_over_text(sheet)
        if header is None:
            return None
        sheet = with_dates(sheet, header)
        return cls(*(unstacked(sheet, header) or unnested(sheet, header) or (sheet, header)), None)

    @property
    def is_reshaped(self) -> bool:
        """Whether a pivot was undone. Some headings are then the reader's, and not the user's."""
        return bool(self.sheet.cycle)

    @property
    def is_wide(self) -> bool:
        """Whether the periods run across, with a column for each."""
        return any(one.is_wide for one in self.fields)

    def cells(self, column: int) -> Cells:
        return self.sheet.columns[column][self.start :]

    def _labels(self, one: Field) -> Labels:
        cells = self.sheet.labels(one.column)[self.start :]
        seldom_repeat = len(set(cells[:_ROWS_LOOKED_AT].tolist())) > _ROWS_LOOKED_AT / 2
        return Labels.of_many(cells) if seldom_repeat else Labels.of(cells)

    def _codes(self, one: Field) -> Integers:
        """A code for each distinct cell. Much quicker than `labels` for policy numbers."""
        return codes_of(self.sheet.labels(one.column)[self.start :])

    def _values(self, one: Field) -> Floats:
        """A column's numbers. A cell that is no number is NaN, and is not refused."""
        numbers = Numbers(self.cells(one.column))
        numbers.settle(self.sheet.decimal or "point")
        return numbers.values

    def matches(self, name: str) -> list[Field]:
        """The fields with this heading, or else the one in this place: "3" or "column 3"."""
        key = label_key(name)
        if found := [one for one in self.fields if label_key(one.name) == key]:
            return found
        place = re.fullmatch(r"(?:column )?(\d{1,9})", key)
        column = int(place[1]) - 1 if place else -1
        column = column if self.header.moved is None else self.header.moved.get(column, -1)
        return [one for one in self.fields if column in one.columns.values()]

    def field(self, name: str, *, or_none: bool = False) -> Field | None:
        """The one field with this name. With `or_none`, the name "none" gives None."""
        found = self.matches(name)
        if not found and or_none and label_key(name) == NO_COLUMN:
            return None
        if len(found) != 1:
            how = "is named twice; give its number" if found else "is not there"
            raise self.refusal(f'the column "{name}" {how}')
        return found[0]

    def name_of(self, one: Field) -> str:
        """A name that finds this field again: its heading, if that is clear, or else its place."""
        is_clear = self.matches(one.name) == [one] and label_key(one.name) not in ("", NO_COLUMN)
        if is_clear and (self.header.moved is not None or not one.name.isdecimal()):
            return one.name
        return self.place_of(one)

    def place_of(self, one: Field) -> str:
        places = {new: old for old, new in (self.header.moved or {}).items()}
        return f"column {places.get(one.column, one.column) + 1}"

    def shell_name_of(self, one: Field, *, in_list: bool = False) -> str:
        """Like `name_of`, but by place if a shell would alter the heading.

        With `in_list`, the name will stand between commas, so it must not hold one.
        """
        is_safe = re.fullmatch(r'[^"%$`!^=\\\x00-\x1f“”„]+', one.name)
        if in_list and re.search("[,،]", one.name):
            is_safe = None
        return self.name_of(one) if is_safe or self.header.moved is not None else self.place_of(one)

    def refusal(self, reason: str) -> InputError:
        return InputError("", f"{self.name}: {reason}. The columns are {listed(self.fields)}.")

    @functools.cached_property
    def hidden(self) -> Mask:
        """Which rows of data the user's spreadsheet hides. An empty one does not count."""
        if not self.sheet.hidden:
            return np.zeros(self.height, dtype=bool)
        numbers = self.sheet.number_of(np.arange(self.start, self.sheet.height))
        filled = (is_filled(self.cells(column)) for column in range(len(self.sheet.columns)))
        return np.isin(numbers, self.sheet.hidden) & functools.reduce(np.logical_or, filled)

    def rows_where(self, filters: Sequence[tuple[Field, str]]) -> Mask:
        """The rows that pass the filters: in every filtered column, one of its wanted values."""
        kept = np.ones(self.height, dtype=bool)
        for one in dict(filters):
            labels = self._as_pivot(self.labels(one))
            wanted = {label_key(value): value for other, value in filters if other is one}
            if absent := [value for key, value in wanted.items() if key not in labels.keys]:
                seen = ", ".join(f'"{text}"' for text in labels.texts[:_LABELS_SHOWN])
                if len(labels.texts) > _LABELS_SHOWN:
                    seen += ", …"
                raise InputError("", f'{self.name}: no row has "{absent[0]}" in {one}, only {seen}')
            kept &= labels.where(key in wanted for key in labels.keys)
        if filters and not kept.any():
            raise InputError("", f"{self.name}: no row passes all the filters")
        return kept

    @staticmethod
    def _as_pivot(labels: Labels) -> Labels:
        """Fill the labels down if each stands only once, as in a pivot table."""
        named = labels.codes[~labels.blank()]
        is_pivot = 1 < len(named) == len(set(named)) and not labels.blank()[0]
        return labels.filled_down() if is_pivot else labels


def with_dates(sheet: Sheet, header: Header) -> Sheet:
    """The sheet with a spreadsheet's date numbers written as text, under headings of dates."""
    columns = list(sheet.columns)
    for column, heading in enumerate(header.headings):
        if sheet.is_text or not names_date(heading):
            continue
        cells: list[Any] = columns[column].tolist()
        numbers = {cell for cell in cells[header.first_data_row :] if type(cell) is float}
        serials = {number for number in numbers if SERIALS.start <= number < SERIALS.stop}
        if len(serials) > len(numbers) / 2:
            texts = {serial: date_of_serial(serial).isoformat() for serial in serials}
            columns[column] = np.array([texts.get(cell, cell) for cell in cells], dtype=object)
    return replace(sheet, columns=columns)
