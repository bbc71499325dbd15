"""Looking into a workbook."""

import io
import math
import re

import openpyxl

from premium_addin.office.archive import pack, unpack
from premium_addin.pricing.update import Update
from premium_addin.reading import inputs
from premium_addin.saved.pricing import SavedPricing


def stored(content):
    """The values that the file holds, by sheet and cell."""
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    return {
        (sheet.title, cell.row, cell.column): cell.value
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value not in (None, "")
    }


def named(content, name):
    """The stored values of a named range, without its blanks."""
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    ((sheet, cells),) = book.defined_names[name].destinations
    rows = book[sheet][cells if ":" in cells else f"{cells}:{cells}"]
    return [cell.value for row in rows for cell in row if cell.value not in (None, "")]


def shown(calc):
    """The values that Calc shows, in the same form."""
    return {
        (name, r, c): value
        for name, rows in calc.sheets().items()
        for r, row in enumerate(rows, 1)
        for c, value in enumerate(row, 1)
        if value != ""
    }


def differences(one, other, tolerance=1e-9):
    def same(a, b):
        numeric = isinstance(a, int | float) and isinstance(b, int | float)
        if numeric:
            return math.isclose(a, b, rel_tol=tolerance, abs_tol=1e-12)
        return a == b or _without_time(a) == _without_time(b)

    return {
        key: (one.get(key), other.get(key))
        for key in one | other
        if not same(one.get(key), other.get(key))
    }


def _without_time(cell):
    return re.sub(r"Checked [-\d: ]+", "", cell) if isinstance(cell, str) else cell


def is_verdict(stored_value):
    """Whether the file holds this in place of a verdict, until it is recalculated."""
    return str(stored_value).startswith(("Not recalculated.", "NOT RUN", "Enable editing"))


def recalculation_changes(content, calc, tolerance=1e-9):
    found = differences(stored(content), shown(calc), tolerance)
    return {key: pair for key, pair in found.items() if not is_verdict(pair[0])}


def errors(cells):
    return {key: value for key, value in cells.items() if re.match(r"#[A-Z]|Err:", str(value))}


def poisoned(content):
    """The workbook with every stored result wrong, so that only a recalculation can pass."""
    book, parts = openpyxl.load_workbook(io.BytesIO(content)), unpack(content)
    for number, sheet in enumerate(book, 1):
        results = {c.coordinate for row in sheet.iter_rows() for c in row if c.data_type == "f"}
        for cells in sheet.array_formulae.values():
            results |= _cells(cells)

        def poison(cell, results=results):
            if cell[1].decode() not in results:
                return cell[0]
            return re.sub(
                rb"<v>[^<]*</v>", b"<v>-7</v>", re.sub(rb' t="(?:s|str|e)"', b"", cell[0])
            )

        name = f"xl/worksheets/sheet{number}.xml"
        parts[name] = re.sub(rb'<c r="(\w+)"[^>/]*>.*?</c>', poison, parts[name])
    return pack(parts)


def _cells(address):
    return {cell for row in openpyxl.utils.rows_from_range(address) for cell in row}


def with_typed(content, **typed):
    """The workbook with these values in its named cells. It is saved without any results."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    for name, values in typed.items():
        ((sheet, cells),) = book.defined_names[name].destinations
        rows = book[sheet][cells if ":" in cells else f"{cells}:{cells}"]
        values = values if isinstance(values, list) else [values]
        for cell, value in zip((cell for row in rows for cell in row), values, strict=False):
            cell.value = value
            cell.data_type = "s" if isinstance(value, str) else cell.data_type
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def updated(folder, content, **changes):
    """The pricing and the workbook that --recipe gives, on the file that the recipe names."""
    (path := folder / "earlier.xlsx").write_bytes(content)
    update = Update(SavedPricing.of_file(path), changes)
    tables = inputs.from_files(update.from_file(None), update.options)
    priced = update.run(tables, update.survey(tables))
    return priced, priced.workbook()


def set_option(calc, label, value):
    _, row, column = next(key for key, cell in shown(calc).items() if cell == label)
    calc.put(f"{chr(65 + column)}{row}", [[value]])
