"""The add-in's VBA modules as text: the written ones, and the generated."""

import importlib.metadata
import importlib.util
import struct
from importlib import resources
from pathlib import Path

from premium_addin.cells.limits import MAX_CELLS
from premium_addin.functions.declaration import DECLARED, WorksheetFunction

PROJECT = "premium"

_VOLATILE = {"PREMIUM_ERRORS"}


def xlwings_file(name: str) -> Path:
    """Find a file of xlwings without importing it, which is slow and, on Windows, starts COM."""
    spec = importlib.util.find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise ImportError("xlwings is not installed")
    return Path(spec.origin).with_name(name)


def standard_modules() -> dict[str, str]:
    written = {name: _source(f"{name}.bas") for name in ("Bridge", "Calls", "Links", "Ribbon")}
    return written | {"Functions": _wrappers(), "Declared": _declared()}


def workbook_module() -> str:
    return _source("ThisWorkbook.cls")


def class_modules(python: str) -> dict[str, str]:
    server = (
        _source("PythonServer.cls")
        .replace("{xlwings version}", importlib.metadata.version("xlwings"))
        .replace("'{installed Python}\n", _appending("path", python))
    )
    return {"PythonServer": server, "WindowsApi": _source("WindowsApi.cls")}


def _appending(variable: str, text: str) -> str:
    """Return VBA lines that append any text to a variable.

    VBA source is in a code page, so the characters go in as numbers, a few to a line.
    """
    units = [f"ChrW({unit})" for (unit,) in struct.iter_unpack("<H", text.encode("utf-16-le"))]
    return "".join(
        f"    {variable} = {' & '.join([variable, *units[start : start + 8]])}\n"
        for start in range(0, len(units), 8)
    )


def _source(name: str) -> str:
    return resources.files("premium_addin.excel").joinpath("vba", name).read_text(encoding="utf-8")


def _wrappers() -> str:
    return "Option Explicit\n" + "".join(_wrapper(DECLARED[name]) for name in sorted(DECLARED))


def _wrapper(function: WorksheetFunction) -> str:
    """Return the VBA function that a cell calls, which passes its arguments to Python."""
    passed = ", ".join(argument.name for argument in function.arguments)
    name, description = function.name, function.description.replace('"', '""')
    # All are optional here, so that Python can say which one is missing.
    parameters = ", ".join(f"Optional {a.name} As Variant" for a in function.arguments)
    lines = [
        f"Public Function {name}({parameters}) As Variant",
        f'Attribute {name}.VB_Description = "{description}"',
        f'Attribute {name}.VB_ProcData.VB_Invoke_Func = " \\n14"',  # the User Defined category
        *(["    Application.Volatile"] if name in _VOLATILE else []),
        f'    {name} = CallPython("{name}", Array({passed}))',
        "End Function",
    ]
    return "\n" + "\n".join(lines) + "\n"


def _declared() -> str:
    """Return the VBA module with what the written modules need to know from Python.

    The functions' names go a few to a line, since a line takes only 1,023 characters.
    """
    names = ", _\n        ".join(
        ", ".join(f'"{name}"' for name in sorted(DECLARED)[start : start + 5])
        for start in range(0, len(DECLARED), 5)
    )
    dated = [
        f'(functionName = "{name}" And place = {function.place_of_dates})'
        for name, function in DECLARED.items()
        if function.place_of_dates is not None
    ]
    return (
        f"Option Explicit\nOption Private Module\n\n"
        f"Public Const MAX_CELLS As Long = {MAX_CELLS}\n\n"
        f"Public Function FunctionNames() As Variant\n    FunctionNames = Array({names})\n"
        "End Function\n\n"
        "Public Function HoldsDates(ByVal functionName As String, ByVal place As Long) As Boolean\n"
        f"    HoldsDates = {' Or '.join(dated)}\n"
        "End Function\n"
    )
