"""What the menu does. Python writes whole workbooks; this only gathers cells and opens files."""

from __future__ import annotations

import sys
from typing import Any

import uno
from com.sun.star.beans import PropertyValue

from . import documents, link
from .client import WorkerError

_DATE_FORMAT = 2  # com.sun.star.util.NumberFormat.DATE


class Refusal(Exception):
    """Something to tell the user, who can put it right."""


class Menu:
    def __init__(self, context: Any) -> None:
        self._context = context
        self._desktop = self._create("com.sun.star.frame.Desktop")

    def run(self, action: str, variant: str) -> None:
        actions = {
            "NewFromTemplate": lambda: self._do("template", variant),
            "SelfTest": lambda: self._do("template", "self_test"),
            "Price": lambda: self._do("guided", *self._selected_table()),
            "Update": lambda: self._on_workbook("update"),
            "PriceSelection": lambda: self._do("price", variant, *self._selected_table()),
            "ChooseRoles": lambda: self._do("roles", variant, *self._selected_table()),
            "Backtest": lambda: self._do("backtest", *self._selected_table()),
            "RatePolicies": lambda: self._do("rate", *self._selected_table()),
            "Refit": lambda: self._on_workbook("refit"),
            "Simulate": lambda: self._simulate(variant),
            "ExplainError": self._explain_error,
            "RepairLinks": self._repair_links,
            "ValuesOnlyCopy": self._values_only_copy,
        }
        # Calc swallows a menu command's exceptions, so each one is shown here.
        try:
            actions[action]()
        except (Refusal, WorkerError) as reason:
            self.say(str(reason))
        except Exception as fault:
            self.say(f"The command failed unexpectedly: {fault!r}")

    def say(self, message: str) -> None:
        if sys.stderr:  # a headless Calc has no window to show it in
            sys.stderr.write(f"Premium: {message}\n")
            sys.stderr.flush()
        frame = self._desktop.getCurrentFrame()
        kind = uno.Enum("com.sun.star.awt.MessageBoxType", "INFOBOX")
        toolkit = self._create("com.sun.star.awt.Toolkit")
        box = toolkit.createMessageBox(frame and frame.ContainerWindow, kind, 1, "Premium", message)
        box.execute()
        box.dispose()

    def _create(self, service: str) -> Any:
        return self._context.ServiceManager.createInstanceWithContext(service, self._context)

    def _do(self, command: str, *arguments: Any) -> None:
        """Run a command, supply any cells that it asks for, and open the workbook it writes."""
        in_front = self._desktop.getCurrentComponent()
        try:
            kind, text = link.run_command(command, *arguments)
            while kind in ("fetch", "copy"):
                (self._supply if kind == "fetch" else self._copy)(*text.split("\n"))
                kind, text = link.run_command(command, *arguments)
            if kind not in ("open", "replace"):
                raise Refusal(text)
            # As a template it opens unsaved, so the user chooses where it lives.
            url, as_template = (
                uno.systemPathToFileUrl(text),
                PropertyValue("AsTemplate", 0, True, 0),
            )
            opened = self._desktop.loadComponentFromURL(url, "_blank", 0, (as_template,))
            if documents.uses_our_functions(opened):
                documents.bind_names(opened)
                with documents.untracked_edits(opened):
                    opened.calculateAll()
            if kind == "replace" and not in_front.hasLocation():
                in_front.close(True)
        finally:
            link.run_command("tidy")

    def _on_workbook(self, command: str) -> None:
        self._do(command, self._document().Title, "\n".join(self._open_sheets()))

    def _document(self) -> Any:
        document = self._desktop.getCurrentComponent()
        if not documents.is_spreadsheet(document):
            raise Refusal("Open a workbook first.")
        return document

    def _selection(self) -> Any:
        selection = self._document().CurrentSelection
        if not selection.supportsService("com.sun.star.sheet.SheetCellRange"):
            raise Refusal("Select one block of cells first.")
        return selection

    def _selected_table(self) -> tuple[Any, ...]:
        """Return the selected table's cells, where they are, and all open sheets' names."""
        selection = self._selection()
        sheet = selection.Spreadsheet
        table = sheet if sheet.Name == "Premium roles" else _table_at(selection)
        address = selection.AbsoluteName.rpartition(".")[2].replace("$", "")
        where = _name_of(self._document(), sheet), address, table.RangeAddress.StartRow + 1
        cells = _table(self._document(), table)
        return cells, *where, "\n".join(self._open_sheets()), _hidden_rows(table)

    def _open_sheets(self) -> dict[str, Any]:
        books = filter(documents.is_spreadsheet, self._desktop.Components)
        return {_name_of(book, sheet): sheet for book in books for sheet in book.Sheets}

    def _supply(self, name: str, address: str) -> None:
        table = self._open_sheets()[name]
        if address:
            table = _table_at(table.getCellRangeByName(address))
        books = filter(documents.is_spreadsheet, self._desktop.Components)
        book = next(book for book in books if name.startswith(f"[{book.Title}]"))
        first_row = table.RangeAddress.StartRow + 1
        link.run_command(
            "supply", name, address, first_row, _table(book, table), _hidden_rows(table)
        )

    def _copy(self, title: str, path: str) -> None:
        books = filter(documents.is_spreadsheet, self._desktop.Components)
        _save_copy(next(book for book in books if book.Title == title), path)

    def _simulate(self, study: str) -> None:
        settings = claims = None
        document = self._desktop.getCurrentComponent()
        if documents.is_spreadsheet(document):
            if document.Sheets.hasByName("Settings"):
                settings = _cells(document.Sheets.getByName("Settings"))
            if study == "sensitivity" and not _is_one_cell(self._selection()):
                claims = _cells(self._selection())
        self._do("simulate", study, settings, claims)

    def _explain_error(self) -> None:
        cell = self._selection().getCellByPosition(0, 0)
        if not cell.getError():
            raise Refusal("The selected cell shows no error.")
        link.run_command("watch")
        link.failures.clear()
        documents.calculate_again(self._document(), cell)
        if link.failures:
            raise Refusal(link.failures[0])
        self._do("explain")

    def _repair_links(self) -> None:
        document = self._document()
        if not documents.uses_our_functions(document):
            raise Refusal("This workbook uses no Premium function.")
        documents.bind_names(document)
        document.calculateAll()
        self.say("The Premium formulas are connected and recalculated.")

    def _values_only_copy(self) -> None:
        document = self._document()
        kind, path = link.run_command("scratch")
        if kind != "done":
            raise Refusal(path)
        _save_copy(document, path)
        self._do("values")


def _save_copy(document: Any, path: str) -> None:
    as_xlsx = PropertyValue("FilterName", 0, "Calc MS Excel 2007 XML", 0)
    document.storeToURL(uno.systemPathToFileUrl(path), (as_xlsx,))


def _is_one_cell(cells: Any) -> bool:
    return bool(cells.Rows.Count == cells.Columns.Count == 1)


def _table_at(cells: Any) -> Any:
    """Return the cells or, for a single cell, the whole table around it."""
    if not _is_one_cell(cells):
        return cells
    region = cells.Spreadsheet.createCursorByRange(cells)
    region.collapseToCurrentRegion()
    return region


def _name_of(book: Any, sheet: Any) -> str:
    return f"[{book.Title}]{sheet.Name}"


def _used(block: Any) -> Any:
    """A block, cut at the end of the sheet's used area."""
    sheet, wanted = block.Spreadsheet, block.RangeAddress
    end = sheet.createCursor()
    end.gotoEndOfUsedArea(False)
    right = max(min(wanted.EndColumn, end.RangeAddress.EndColumn), wanted.StartColumn)
    bottom = max(min(wanted.EndRow, end.RangeAddress.EndRow), wanted.StartRow)
    return sheet.getCellRangeByPosition(wanted.StartColumn, wanted.StartRow, right, bottom)


def _cells(block: Any) -> Any:
    used = _used(block)
    if used.Rows.Count * used.Columns.Count > link.CONFIG["max_cells"]:
        raise Refusal(f"Select at most {link.CONFIG['max_cells']:,} cells.")
    # An error cell comes as None, which the worker would take for a blank.
    return [["#VALUE!" if cell is None else cell for cell in row] for row in used.getDataArray()]


def _table(book: Any, block: Any) -> Any:
    """A block's values, with its dates counted from the usual first day."""
    cells, used, days = _cells(block), _used(block), documents.days_to_first_day(book)
    top, left = used.RangeAddress.StartRow, used.RangeAddress.StartColumn
    for alike in used.getUniqueCellFormatRanges() if days else ():
        if book.NumberFormats.getByKey(alike.NumberFormat).Type & _DATE_FORMAT:
            for area in alike.RangeAddresses:
                columns = slice(area.StartColumn - left, area.EndColumn - left + 1)
                for row in cells[area.StartRow - top : area.EndRow - top + 1]:
                    row[columns] = documents.shifted(row[columns], days)
    return cells


def _hidden_rows(block: Any) -> str:
    """A letter for each row, h if it is hidden and v if not."""
    used = _used(block)
    top, letters = used.RangeAddress.StartRow, ["h"] * used.Rows.Count
    for area in used.queryVisibleCells().RangeAddresses:
        height = area.EndRow - area.StartRow + 1
        letters[area.StartRow - top : area.EndRow - top + 1] = "v" * height
    return "".join(letters)
