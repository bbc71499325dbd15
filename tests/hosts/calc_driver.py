"""Drives one Calc for the tests. It runs in the Python that has UNO.

usage: calc_driver.py PIPE. Each line in is [method, *arguments]; each line out is the answer.
"""

import json
import sys
import time
import traceback

import uno
from com.sun.star.beans import PropertyValue


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Driver:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
        for _ in range(1200):
            try:
                context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
                break
            except uno.getClass("com.sun.star.connection.NoConnectException"):
                time.sleep(0.1)
        self.create = lambda name: context.ServiceManager.createInstanceWithContext(name, context)
        self.desktop = self.create("com.sun.star.frame.Desktop")
        self.document = None

    def open(self, path=None):
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        self.document = self.desktop.loadComponentFromURL(
            url, "_blank", 0, properties(Hidden=False)
        )

    def title(self):
        return self.document.Title

    def _documents(self):
        return list(self.desktop.Components)

    def turn_to_open_document(self):
        """Whether Calc shows a document that it was started with."""
        shown = (d for d in self._documents() if d.CurrentController)
        self.document = next(shown, None)
        return self.document is not None

    def turn_to(self, title):
        self.document = next(d for d in self._documents() if d.Title == title)

    def close_all(self):
        for document in self._documents():
            document.close(True)
        self.document = None

    def _range(self, address):
        if self.document.NamedRanges.hasByName(address):
            return self.document.NamedRanges.getByName(address).ReferredCells
        sheet, _, cells = address.rpartition("!")
        sheets = self.document.Sheets
        return (sheets.getByName(sheet) if sheet else sheets[0]).getCellRangeByName(cells)

    def put(self, address, rows):
        """Type values from a range's first cell."""
        first = self._range(address)
        at = first.RangeAddress
        first.Spreadsheet.getCellRangeByPosition(
            at.StartColumn,
            at.StartRow,
            at.StartColumn + len(rows[0]) - 1,
            at.StartRow + len(rows) - 1,
        ).setDataArray(rows)

    def insert_row(self, name, row, fill_down=False):
        """Insert a sheet's row above this row of a named range, counted from 0."""
        cells = self._range(name)
        sheet, at = cells.Spreadsheet, cells.RangeAddress.StartRow + row
        sheet.Rows.insertByIndex(at, 1)
        if fill_down:
            down = uno.Enum("com.sun.star.sheet.FillDirection", "TO_BOTTOM")
            sheet.getCellRangeByPosition(0, at - 1, 40, at).fillAuto(down, 1)

    def clear(self, address):
        self._range(address).clearContents(1 | 2 | 4 | 16)

    def enter(self, address, formula, array=True):
        """Type a formula as a user would, in the language of the interface."""
        cells = self._range(address)
        if array:
            cells.setArrayFormula(formula)
        else:
            cells.getCellByPosition(0, 0).FormulaLocal = formula

    def enter_each(self, address, formulas):
        self._range(address).setFormulaArray([[formula] for formula in formulas])

    def get(self, address):
        return self._values(self._range(address))

    def _values(self, cells):
        return [
            [cells.getCellByPosition(c, r).String if v is None else v for c, v in enumerate(row)]
            for r, row in enumerate(cells.getDataArray())
        ]

    def formula(self, address):
        return self._range(address).getCellByPosition(0, 0).FormulaLocal

    def sheets(self):
        """Every sheet's values from A1, with an error as its text."""
        found = {}
        for sheet in self.document.Sheets:
            cursor = sheet.createCursorByRange(sheet.getCellByPosition(0, 0))
            cursor.gotoEndOfUsedArea(True)
            found[sheet.Name] = self._values(cursor)
        return found

    def state(self):
        return {
            "modified": self.document.isModified(),
            "url": self.document.URL,
            "sheet": self.document.CurrentController.ActiveSheet.Name,
            "formulas": sum(sheet.queryContentCells(16).Count for sheet in self.document.Sheets),
            "documents": len(self._documents()),
        }

    def on_screen(self):
        """What the window shows of the active sheet."""
        view = self.document.CurrentController
        seen = view[view.Count - 1].VisibleRange
        corner = view.ActiveSheet.getCellByPosition(seen.EndColumn + 1, seen.EndRow + 1).Position
        charts = [
            (shape.Position.Y + shape.Size.Height, shape.Position.X + shape.Size.Width)
            for shape in view.ActiveSheet.DrawPage
        ]
        bottom, right = min(charts, default=(0, 0))
        return {
            "shows a chart": 0 < bottom <= corner.Y and right <= corner.X,
            "last column": seen.EndColumn,
        }

    def filter(self, address, column, text):
        cells = self._range(address)
        wanted = uno.createUnoStruct("com.sun.star.sheet.TableFilterField")
        wanted.Field, wanted.StringValue = column, text
        wanted.Operator = uno.Enum("com.sun.star.sheet.FilterOperator", "EQUAL")
        rule = cells.createFilterDescriptor(True)
        rule.ContainsHeader = True
        rule.setFilterFields((wanted,))
        cells.filter(rule)

    def use_1904_dates(self, address):
        """Count the workbook's days from 1904, and show these cells as dates."""
        first = uno.createUnoStruct("com.sun.star.util.Date", 1, 1, 1904)
        self.document.NullDate = first
        locale = self.document.CharLocale
        self._range(address).NumberFormat = self.document.NumberFormats.getStandardFormat(2, locale)

    def optional_arguments(self, name):
        found = self.create("com.sun.star.sheet.FunctionDescriptions").getByName(name)
        return [
            a.Name
            for value in found
            if value.Name == "Arguments"
            for a in value.Value or ()
            if a.IsOptional
        ]

    def column_of(self, name):
        return self._range(name).RangeAddress.EndColumn

    def recalculate(self):
        start = time.perf_counter()
        self.document.calculateAll()
        return time.perf_counter() - start

    def save(self, path=None, kind="Calc MS Excel 2007 XML"):
        if path is None:
            self.document.store()
        elif path.endswith(".pdf"):
            self.document.storeToURL(
                uno.systemPathToFileUrl(path), properties(FilterName="calc_pdf_Export")
            )
        else:
            self.document.storeAsURL(uno.systemPathToFileUrl(path), properties(FilterName=kind))

    def select(self, *addresses):
        chosen = self._range(addresses[0])
        if len(addresses) > 1:
            chosen = self.document.createInstance("com.sun.star.sheet.SheetCellRanges")
            chosen.addRangeAddresses([self._range(a).RangeAddress for a in addresses], False)
        self.document.CurrentController.select(chosen)

    def dispatch(self, url):
        """Press a menu entry, and turn to the document that it opens, if any."""
        before = self._documents()
        frame = self.document.CurrentController.Frame if self.document else self.desktop
        if self.document:
            self.desktop.setActiveFrame(frame)
        self.create("com.sun.star.frame.DispatchHelper").executeDispatch(frame, url, "", 0, ())
        self.document = next((d for d in self._documents() if d not in before), self.document)

    def menu(self):
        """The URLs in the menu that Calc built from the extension."""
        path = "/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar/org.premium.menu"
        root = self.create(
            "com.sun.star.configuration.ConfigurationProvider"
        ).createInstanceWithArguments(
            "com.sun.star.configuration.ConfigurationAccess", properties(nodepath=path)
        )

        def urls(node):
            children = [node.Submenu.getByName(name) for name in sorted(node.Submenu.ElementNames)]
            return [url for child in children for url in [child.URL, *urls(child)] if url]

        return urls(root)

    def help(self, name):
        found = self.create("com.sun.star.sheet.FunctionDescriptions").getByName(name)
        entry = {value.Name: value.Value for value in found}
        return entry["Description"], [[a.Name, a.Description] for a in entry["Arguments"] or ()]

    def bind(self, event, script):
        """Assign a macro as Tools > Customize > Events does, for the whole office."""
        binding = properties(EventType="Script", Script=script)
        events = self.create("com.sun.star.frame.GlobalEventBroadcaster").Events
        typed = uno.Any("[]com.sun.star.beans.PropertyValue", binding)
        uno.invoke(events, "replaceByName", (event, typed))

    def macro_on(self, event):
        events = self.create("com.sun.star.frame.GlobalEventBroadcaster").Events
        return {value.Name: value.Value for value in events.getByName(event)}["Script"]

    def quit(self):
        self.close_all()
        self.desktop.terminate()


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        try:
            reply = {"value": getattr(driver, method)(*arguments)}
        except Exception:
            reply = {"error": traceback.format_exc()}
        print(json.dumps(reply), flush=True)
