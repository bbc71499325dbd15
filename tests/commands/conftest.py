import io
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from premium_addin import commands


class Host:
    """Stands in for a spreadsheet: it keeps the open sheets, and supplies those that are fetched."""

    def __init__(self):
        self.sheets = {}

    def open(self, name, content):
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for sheet in book.sheet_names:
            self.sheets[f"[{name}]{sheet}"] = book.get_sheet_by_name(sheet).to_python(
                skip_empty_area=False
            )

    def type_beside(self, sheet, label, value, columns=1):
        row = next(row for row in self.sheets[sheet] if label in row)
        row[row.index(label) + columns] = value

    def run(self, *command):
        """The workbook that a command opens, or else its message."""
        while (reply := commands.run(*command, "\n".join(self.sheets)))[0] == "fetch":
            sheet, address = reply[1].split("\n")
            commands.run("supply", sheet, address, 1, self.sheets[sheet])
        found = Path(reply[1]).read_bytes() if reply[0] == "open" else reply[1]
        commands.run("tidy")
        return found

    def press(self, action, *arguments, on):
        """Run a command on a whole sheet as the selection."""
        return self.run(action, *arguments, self.sheets[on], on, "", 1)


@pytest.fixture
def host():
    return Host()
