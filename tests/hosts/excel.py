"""Runs the built add-in's own VBA in pyOpenVBA's interpreter, and its calls to Windows under Wine.

This is not Excel. A few members that the interpreter's workbook lacks are added below, as
Microsoft's reference describes them.
"""

import contextlib
import operator
import re
import zipfile
from xml.etree import ElementTree

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication, _model
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member

from tests.hosts.declares import Declares


class Control(VBAObject):
    vba_type_name = "IRibbonControl"

    def __init__(self, tag):
        self.tag = tag

    @member
    def Tag(self):
        return self.tag


class Counted(VBAObject):
    def __init__(self, count):
        self.count = count

    @member
    def Count(self):
        return self.count


class Property(VBAObject):
    def __init__(self, value):
        self.value = value

    @member
    def Value(self):
        return self.value


def _add_missing_members():
    def link_sources(book, kind):
        links = getattr(book, "links", [])
        return (
            vba.VBAArray([(1, len(links))], items=list(links)) if links and kind == 1 else vba.EMPTY
        )

    def change_link(book, name, new_name, kind):
        assert kind == 1
        book.links[book.links.index(name)] = new_name
        book.saved = False

    def add(books, template=vba.MISSING):
        if template is vba.MISSING:
            return books.Add()
        assert books.application.security == 3, "its macros would run"
        path = books.application.linux(template)
        book = books.Open(str(path))
        book.content, book.name, book.path = path.read_bytes(), books.next_name(), ""
        return book

    def custom_property(book, name):
        with (
            contextlib.suppress(OSError, KeyError),
            zipfile.ZipFile(f"{book.path}/{book.name}") as f,
        ):
            properties = ElementTree.fromstring(f.read("docProps/custom.xml"))
            return {node.get("name"): Property(node[0].text) for node in properties}[name]
        raise vba.error(5)

    def save_copy_as(book, path):
        from pyopenvba.apps.excel._io import save_workbook

        save_workbook(book, book.application.linux(path))

    for owner, name, getter, parameters in (
        (_model.Workbook, "LinkSources", link_sources, ("Type",)),
        (_model.Workbook, "ChangeLink", change_link, ("Name", "NewName", "Type")),
        (_model.Workbook, "SaveCopyAs", save_copy_as, ("Filename",)),
        (_model.Workbook, "IsAddin", lambda book: book.name.endswith(".xlam"), ()),
        (_model.Workbook, "CustomDocumentProperties", custom_property, ("Index",)),
        (_model.Workbooks, "Add", add, ("Template",)),
    ):
        owner._vba_members[name.lower()] = MemberSpec(name, "method", getter, parameters=parameters)
    for owner, name, attribute, default in (
        (_model.Application, "AutomationSecurity", "security", 1),
        (_model.Application, "EnableCancelKey", "cancel_key", 1),
        (_model.Application, "Caller", "caller", vba.EMPTY),
        (_model.Application, "Hwnd", "window", 0),
        (_model.Application, "ProtectedViewWindows", "protected", Counted(0)),
        (_model.Workbook, "Date1904", "is_1904", False),
    ):
        setattr(owner, attribute, default)
        owner._vba_members[name.lower()] = MemberSpec(
            name, "property", operator.attrgetter(attribute), _setter(attribute)
        )


def _setter(attribute):
    return lambda owner, value: setattr(owner, attribute, value)


_add_missing_members()


def sources(addin):
    with ExcelFile(addin) as file:
        return {module.name: module.source for module in file.vba_project().modules}


def _for_interpreter(source):
    source = source.replace("\r\n", "\n").replace("LongPtr", "LongLong")  # as in 64-bit Office
    return re.sub(r"(?m)^Attribute .*\n|WithEvents ", "", source)


class Excel:
    def __init__(self, process, addin=None):
        """By default with the add-in that is installed on the process's computer."""
        addin = addin or process.computer.linux(process.computer.addin)
        self.app = ExcelApplication.open(addin, with_vba=False)
        self.app.application.linux = process.computer.linux
        self.addin = self.app.application._this_workbook = self.app.workbook
        self.windows = Declares(self.app.interpreter, process)
        kinds = dict.fromkeys(("PythonServer", "WindowsApi"), "class")
        kinds |= dict.fromkeys(("ThisWorkbook", "Sheet2"), "document")
        for name, source in sources(addin).items():
            self.app.add_module(
                _for_interpreter(source), name=name, kind=kinds.get(name, "standard")
            )
        self.app.add_workbook()

    def put(self, rows, top=1, left=1):
        """Write cells, and return the VBA for their range."""
        sheet = self.app.workbook.vba_get("ActiveSheet")
        for r, row in enumerate(rows, top):
            for c, value in enumerate(row, left):
                if value is not None:
                    text = f"'{value}" if isinstance(value, str) else value
                    sheet.vba_get("Cells", [r, c]).vba_set(
                        "Value2", float(value) if type(value) is int else text
                    )
        return f"Cells({top}, {left}).Resize({len(rows)}, {len(rows[0])})"

    def do(self, statements):
        self.app.add_module(f"Public Sub Test()\n{statements}\nEnd Sub", name="Test")
        self.app.run("Test.Test")

    def press(self, action, tag=""):
        """Run a ribbon macro, and return what it said."""
        said = len(self.windows.messages)
        self.app.run(f"Ribbon.On{action}", Control(tag))
        return "\n".join(self.windows.messages[said:])

    def raise_event(self, name, *arguments):
        document = self.addin.vba_document
        self.app.interpreter.call(
            document.module.procedure(name), document.module, list(arguments), {}, me=document
        )
