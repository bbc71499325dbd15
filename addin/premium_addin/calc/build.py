"""Builds premium.oxt, which calls the Python that built it."""

import json
import zlib
from collections.abc import Iterable
from importlib import resources
from xml.sax.saxutils import escape

import premium_core
from premium_addin.calc.worker import COMMAND
from premium_addin.cells.limits import MAX_CELLS
from premium_addin.commands.menu import MENU, Command
from premium_addin.functions.declaration import DECLARED, WorksheetFunction
from premium_addin.office.archive import pack
from premium_addin.office.formulas import CALC_SERVICE

IDENTIFIER = "org.premium.addin"

_SERVICES = CALC_SERVICE, "org.premium.Commands", "org.premium.Binding"
_SOURCES = resources.files("premium_addin.calc.extension")
_LIBRARY = "PremiumGate"
_CELLS = "sequence< sequence< any > >"


def build() -> bytes:
    description = (
        '<description xmlns="http://openoffice.org/extensions/description/2006">'
        f'<identifier value="{IDENTIFIER}"/><version value="{version()}"/>'
        '<display-name><name lang="en">Premium</name></display-name></description>'
    )
    return pack(_parts() | {"description.xml": description.encode()})


def version() -> str:
    """Return the extension's version: Premium's, then a checksum of its files.

    By the checksum, the doctor knows an extension that another Python built.
    """
    checksum = zlib.crc32(b"".join(content for _, content in sorted(_parts().items())))
    return f"{premium_core.__version__}.{checksum}"


def _parts() -> dict[str, bytes]:
    registered = {
        "types.idl": ("uno-typelibrary;type=RDB", _interface()),
        "premium.components": ("uno-components", _components()),
        "CalcAddIns.xcu": ("configuration-data", _function_help()),
        "Addons.xcu": ("configuration-data", _menu()),
        "Events.xcu": ("configuration-data", _gate_bindings()),
    }
    kinds = {name: kind for name, (kind, _) in registered.items()}
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" '
        f'manifest:media-type="application/vnd.sun.star.{kind}"/>'
        for name, kind in (kinds | {f"{_LIBRARY}/": "basic-library"}).items()
    )
    config = {
        "worker": COMMAND,
        "service": CALC_SERVICE,
        "functions": sorted(DECLARED),
        "places_of_dates": {name: function.place_of_dates for name, function in DECLARED.items()},
        "call_pattern": _call_pattern(),
        "max_cells": MAX_CELLS,
    }
    texts = {name: text for name, (_, text) in registered.items()} | {
        "META-INF/manifest.xml": '<manifest:manifest xmlns:manifest="http://openoffice.org/2001/'
        f'manifest">{entries}</manifest:manifest>',
        "premium.py": "from premium_calc.component import g_ImplementationHelper\n",
        "pythonpath/premium_calc/config.json": json.dumps(config),
        f"{_LIBRARY}/script.xlb": _library_index("Gate"),
        # We have no dialogs, but without their index Calc shows an error at every start.
        f"{_LIBRARY}/dialog.xlb": _library_index(),
        f"{_LIBRARY}/Gate.xba": _gate(),
    }
    for source in _SOURCES.iterdir():
        if source.name.endswith(".py"):
            texts[f"pythonpath/premium_calc/{source.name}"] = source.read_text(encoding="utf-8")
    return {name: text.encode() for name, text in texts.items()}


def _interface() -> str:
    """Return the functions' interface as IDL source. Calc reads that, so no SDK is needed."""
    methods = "".join(
        f"  {_CELLS} {name}({_parameters(function)});\n"
        for name, function in sorted(DECLARED.items())
    )
    return f"module org {{ module premium {{ interface XFunctions {{\n{methods}}}; }}; }};\n"


def _parameters(function: WorksheetFunction) -> str:
    """Calc takes an argument of the type `any` as optional. It passes the document by itself."""
    document = (
        [] if function.place_of_dates is None else ["com::sun::star::beans::XPropertySet Book"]
    )
    own = [f"{'any' if a.optional else _CELLS} {_uno_name(a.name)}" for a in function.arguments]
    return ", ".join(f"[in] {parameter}" for parameter in (*document, *own))


def _uno_name(argument: str) -> str:
    """Capitalise an argument's name, since IDL allows an underscore only in such a name."""
    return argument.capitalize()


def _components() -> str:
    # Registering com.sun.star.sheet.AddIn as well would hide the help in CalcAddIns.xcu.
    services = "".join(
        f'<implementation name="{name}"><service name="{name}"/></implementation>'
        for name in _SERVICES
    )
    return (
        '<components xmlns="http://openoffice.org/2010/uno-components">'
        f'<component loader="com.sun.star.loader.Python" uri="./premium.py">{services}</component>'
        "</components>"
    )


def _function_help() -> str:
    def described(name: str, description: str) -> str:
        return _localised("DisplayName", name) + _localised("Description", description)

    functions = [
        _item(
            name,
            described(name, function.description),
            _text("Category", "Add-In"),
            _localised("CompatibilityName", name),
            _set(
                "Parameters",
                (_item(_uno_name(a.name), described(a.name, a.help)) for a in function.arguments),
            ),
        )
        for name, function in sorted(DECLARED.items())
    ]
    addin = _item(CALC_SERVICE, _set("AddInFunctions", functions))
    return _configuration("CalcAddIns", _set("AddInInfo", [addin]))


def _menu() -> str:
    def link(title: str, target: str) -> str:
        return _text("Title", title) + _text("URL", f"service:org.premium.Commands?{target}")

    def entry(command: Command) -> str:
        if not command.variants:
            return link(command.label, command.action)
        links = [link(label, f"{command.action}/{name}") for name, label in command.variants]
        return _text("Title", command.label) + submenu(links)

    def submenu(entries: list[str]) -> str:
        return _set("Submenu", (_item(f"m{k:02}", text) for k, text in enumerate(entries)))

    separator = _text("URL", "private:separator")
    entries = [text for group in MENU.values() for text in (separator, *map(entry, group))][1:]
    in_calc = _text("Context", "com.sun.star.sheet.SpreadsheetDocument")
    menu = _item("org.premium.menu", _text("Title", "Premium"), in_calc, submenu(entries))
    return _configuration("Addons", _set("AddonUI", [_set("OfficeMenuBar", [menu])]))


def _gate_bindings() -> str:
    """Return the configuration that starts Gate.bas, which watches for workbooks being loaded.

    An event has one macro, and the user's wins, so either of two events starts it.
    """
    macro = _text("BindingURL", f"macro:///{_LIBRARY}.Gate.WatchDocuments()")
    bindings = (_item(event, macro) for event in ("OnStartApp", "OnLoadFinished"))
    return _configuration("Events", _set("ApplicationEvents", [_set("Bindings", bindings)]))


def _library_index(*modules: str) -> str:
    elements = "".join(f'<library:element library:name="{name}"/>' for name in modules)
    return (
        '<library:library xmlns:library="http://openoffice.org/2000/library" '
        f'library:name="{_LIBRARY}" library:readonly="true" library:passwordprotected="false">'
        f"{elements}</library:library>"
    )


def _gate() -> str:
    """Return Gate.bas as a module of the extension's Basic library."""
    source = _SOURCES.joinpath("Gate.bas").read_text(encoding="utf-8")
    source = source.format(call_pattern=_call_pattern(), identifier=IDENTIFIER)
    return (
        '<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Gate" '
        f'script:language="StarBasic">{escape(source)}</script:module>'
    )


def _call_pattern() -> str:
    """Return a pattern that finds calls of the add-in, but not of a LAMBDA such as PREM.NAME."""
    return rf"(?<![A-Za-z0-9_])(?<!PREM\.)({'|'.join(sorted(DECLARED))})\("


def _configuration(name: str, body: str) -> str:
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<oor:component-data '
        f'xmlns:oor="http://openoffice.org/2001/registry" oor:name="{name}" '
        f'oor:package="org.openoffice.Office">{body}</oor:component-data>'
    )


def _set(name: str, items: Iterable[str]) -> str:
    return f'<node oor:name="{name}">{"".join(items)}</node>'


def _item(name: str, *properties: str) -> str:
    return f'<node oor:name="{name}" oor:op="replace">{"".join(properties)}</node>\n'


def _text(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value>{escape(value)}</value></prop>'


def _localised(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value xml:lang="en-US">{escape(value)}</value></prop>'
