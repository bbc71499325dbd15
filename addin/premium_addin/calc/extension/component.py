# mypy: allow-subclassing-any
"""The UNO services: the functions, the menu, and the hooks on loading and saving."""

from __future__ import annotations

from typing import Any, Callable

import uno
import unohelper
from com.sun.star.document import XDocumentEventListener
from com.sun.star.lang import Locale, XLocalizable, XServiceInfo, XServiceName
from com.sun.star.task import XJob, XJobExecutor
from org.premium import XFunctions

from . import documents, link
from .client import WorkerError
from .menu import Menu

SERVICE = link.CONFIG["service"]


class Functions(unohelper.Base, XFunctions, XLocalizable, XServiceName, XServiceInfo):
    """The add-in itself. A method for each worksheet function is added below."""

    def __init__(self, context: Any) -> None:
        self._locale = Locale("en", "US", "")
        SaveListener.watch(context)

    def getServiceName(self) -> Any:
        return SERVICE

    getImplementationName = getServiceName

    def getSupportedServiceNames(self) -> tuple[str, ...]:
        return (SERVICE,)

    def supportsService(self, name: str) -> bool:
        return name in self.getSupportedServiceNames()

    def setLocale(self, locale: Any) -> None:
        self._locale = locale

    def getLocale(self) -> Any:
        return self._locale


def _forward(name: str) -> Callable[..., Any]:
    def with_dates(self: Any, document: Any, *cells: Any) -> Any:
        dates = documents.shifted(cells[place], documents.days_to_first_day(document))
        return link.call_function(name, (*cells[:place], dates, *cells[place + 1 :]))

    place = link.CONFIG["places_of_dates"].get(name)
    return (lambda self, *cells: link.call_function(name, cells)) if place is None else with_dates


for _name in link.CONFIG["functions"]:
    setattr(Functions, _name, _forward(_name))


class Commands(unohelper.Base, XJobExecutor):
    """Runs the menu's commands."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def trigger(self, command: str) -> None:
        action, _, variant = command.partition("/")
        Menu(self._context).run(action, variant)


class Binding(unohelper.Base, XJob):
    """Resolves our functions' names in each loaded workbook that Gate.bas finds using them."""

    def __init__(self, context: Any) -> None:
        SaveListener.watch(context)

    def execute(self, arguments: Any) -> None:
        documents.bind_names(arguments[0].Value)


class SaveListener(unohelper.Base, XDocumentEventListener):
    """Restores our functions' plain names in each .xlsx or .xlsm file that Calc saves.

    It listens from the first use of our functions on: until then no save needs it.
    """

    _is_watching = False

    def __init__(self, context: Any) -> None:
        self._context = context

    @classmethod
    def watch(cls, context: Any) -> None:
        if not cls._is_watching:
            cls._is_watching = True
            events = context.getByName("/singletons/com.sun.star.frame.theGlobalEventBroadcaster")
            events.addDocumentEventListener(cls(context))

    def documentEventOccured(self, event: Any) -> None:
        if event.EventName not in ("OnSaveDone", "OnSaveAsDone"):
            return
        document = event.Source
        if documents.is_spreadsheet(document) and documents.uses_our_functions(document):
            self._restore_plain_names(document.URL)

    def disposing(self, event: Any) -> None:
        pass

    def _restore_plain_names(self, url: str) -> None:
        """Remove our service's prefix, which Calc saves and Excel does not know, from a file."""
        if not url.startswith("file:") or not url.lower().endswith((".xlsx", ".xlsm")):
            return
        try:
            kind, text = link.run_command("relink", uno.fileUrlToSystemPath(url))
        except WorkerError as failure:
            kind, text = "message", str(failure)
        if kind != "done":
            advice = "The workbook is saved. Before it goes to Excel, run premium relink on it."
            Menu(self._context).say(f"{advice} {text}")


g_ImplementationHelper = unohelper.ImplementationHelper()
for _service in (Functions, Commands, Binding):
    _name = f"org.premium.{_service.__name__}"
    g_ImplementationHelper.addImplementation(_service, _name, (_name,))
