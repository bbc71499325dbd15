import io
from pathlib import Path

import openpyxl
import pytest

from premium_addin import commands


class Host:
    """Stands in for a spreadsheet: it keeps the open workbooks' values, and calculates nothing."""

    def __init__(self):
        self.books = {}

    def open(self, name, content):
        assert isinstance(content, bytes), content
        self.books[name] = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
        return content

    def enter(self, name, **sheets):
        """Open a new workbook with these sheets' rows."""
        self.books[name] = book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(list(row))

    def sheet(self, name):
        book, _, title = name[1:].partition("]")
        return self.books[book][title]

    def rows(self, name):
        return [["" if x is None else x for x in row] for row in self.sheet(name).values]

    def type(self, book, **named):
        """Type a value, or a list of them, into the cells of each defined name."""
        for name, values in named.items():
            ((title, address),) = self.books[book].defined_names[name].destinations
            rows = self.books[book][title][address if ":" in address else f"{address}:{address}"]
            cells = (cell for row in rows for cell in row)
            values = values if isinstance(values, list) else [values]
            for cell, value in zip(cells, values, strict=False):
                cell.value = value

    def type_beside(self, sheet, label, value, columns=1):
        found = next(c for row in self.sheet(sheet).iter_rows() for c in row if c.value == label)
        found.offset(0, columns).value = value

    def run(self, *command):
        """The workbook that a command opens, or else its message."""
        names = [f"[{name}]{sheet.title}" for name, book in self.books.items() for sheet in book]
        while (reply := commands.run(*command, "\n".join(names)))[0] in ("fetch", "copy"):
            name, place = reply[1].split("\n")
            if reply[0] == "copy":
                self.books[name].save(place)
            else:
                commands.run("supply", name, place, 1, self.rows(name))
        found = Path(reply[1]).read_bytes() if reply[0] in ("open", "replace") else reply[1]
        self.is_replaced = reply[0] == "replace"
        commands.run("tidy")
        return found

    def press(self, action, *arguments, on):
        """Run a command on a whole sheet as the selection."""
        return self.run(action, *arguments, self.rows(on), on, "", 1)


@pytest.fixture
def host():
    return Host()
