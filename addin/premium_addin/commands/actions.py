"""The commands that a host can run. Each public method of `Actions` is one, by its name."""

import hashlib
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from premium_addin.cells.block import as_rows, is_omitted
from premium_addin.cells.claims import Claims
from premium_addin.commands import first_role_sheet, renewal, selection, update
from premium_addin.commands.open_sheets import Cells, OpenSheets, workbook_of
from premium_addin.functions import refusals
from premium_addin.office import formulas
from premium_addin.office.writing import plain_errors, write_atomically
from premium_addin.options import MODEL_NAMES
from premium_addin.sheets import (
    form,
    renewal_form,
    study_report,
    study_settings,
    templates,
    update_form,
)
from premium_addin.sheets.form import Place
from premium_core import InputError, SensitivityStudy

Reply = tuple[str, str]  # "open", "replace", "message" or "done", and its text

_REFUSALS_EXPLAINED = 3


class Actions:
    """The commands, and what they keep between one call from the host and the next.

    Workbooks go through a private folder. The host opens an unsaved copy, then calls `tidy`.
    """

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._refusals_seen = 0
        self._fetched: dict[Place, Cells] = {}

    def template(self, name: str) -> Reply:
        return self._open(templates.TEMPLATES(name), templates.build(name))

    def guided(self, cells: Any, *where: Any) -> Reply:
        """Open the role sheet for the selection, with all that can be proposed; or price that."""
        return self._priced(None, cells, where)

    def price(self, model: str, cells: Any, *where: Any) -> Reply:
        """Price the selection, or open a role sheet if something must be asked first.

        `where` is the selection's sheet, address and first row, then every open sheet's name,
        and which of its rows are hidden.
        """
        return self._priced(MODEL_NAMES(model), cells, where)

    def roles(self, model: str, cells: Any, *where: Any) -> Reply:
        """Open the role sheet for the selection, even if nothing needs asking."""
        return self._priced(MODEL_NAMES(model), cells, where, asks_anyway=True)

    def backtest(self, cells: Any, *where: Any) -> Reply:
        return self._priced("credibility", cells, where, first="Backtest")

    def rate(self, cells: Any, *where: Any) -> Reply:
        selected, sheets = self._selected(cells, where)
        return self._in_place_of(selected.place.sheet, sheets, *renewal.run(selected, sheets))

    def update(self, book: str, names: str) -> Reply:
        return self._updated(book, names, is_refit=False)

    def refit(self, book: str, names: str) -> Reply:
        return self._updated(book, names, is_refit=True)

    def supply(
        self, sheet: str, address: Any, first_row: float, cells: Any, letters: Any = ""
    ) -> Reply:
        """Keep the cells that the host sends after "fetch". It then repeats its command."""
        place = Place(sheet, address or "")
        self._fetched[place] = Cells(as_rows(sheet, cells), place, int(first_row), letters or "")
        return "done", ""

    def simulate(self, name: str, settings: Any = None, claims: Any = None) -> Reply:
        """Run a report's own settings if one is open, and the defaults otherwise."""
        name = study_settings.STUDIES(name)
        kind = study_settings.KINDS[name]
        study = study_settings.read(kind, as_rows("the Settings sheet", settings))
        if study is None:
            study = kind.defaults
            if isinstance(study, SensitivityStudy) and not is_omitted(claims):
                study = _on_claims(study, Claims.read("the selection", claims).one_line())
        return self._open(f"{name}_study", study_report.build(name, study, study.run()))

    def watch(self) -> Reply:
        """Note how many refusals there were. The host recalculates a cell, and calls `explain`."""
        self._refusals_seen = refusals.count()
        return "done", ""

    def explain(self) -> Reply:
        """Say which refusals came since `watch`, or else what to try."""
        refused = refusals.latest()[: refusals.count() - self._refusals_seen]
        if refused:
            return "message", "\n".join(
                ": ".join(refusal) for refusal in reversed(refused[:_REFUSALS_EXPLAINED])
            )
        advice = (
            "No Premium function refused this cell. The error comes from a cell that it refers to, "
            "or from another function. For #NAME?, try Repair links. For #N/A at the end of an "
            "array formula, the range is larger than the result."
        )
        latest = [f"The latest refusal elsewhere was {': '.join(r)}" for r in refusals.latest()[:1]]
        return "message", "\n".join([advice, *latest])

    def scratch(self) -> Reply:
        """Return the path where the host should save a copy of its workbook for `values`."""
        return "done", str(self._path("copy.xlsx"))

    def values(self) -> Reply:
        """Open a copy without formulas of the workbook that was saved at `scratch`."""
        with plain_errors("read", copy := self._path("copy.xlsx")):
            return self._open("values", formulas.without_formulas(copy.read_bytes()))

    def relink(self, path: str) -> Reply:
        return "done", str(formulas.relink(Path(path)))

    def tidy(self) -> Reply:
        """Delete the private folder, and forget the fetched cells."""
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
        self._folder = None
        self._fetched.clear()  # the user may edit the data before the next press
        return "done", ""

    def _priced(
        self,
        model: str | None,
        cells: Any,
        where: tuple[Any, ...],
        *,
        asks_anyway: bool = False,
        **how: str,
    ) -> Reply:
        selected, sheets = self._selected(cells, where)
        selected.require_table("claims")
        if (title := form.title_of(selected.rows)) in (update_form.TITLE, renewal_form.TITLE):
            raise InputError("", f"This form is for the command {title}. Press that.")
        found = selection.Pricing(model, sheets).run(selected, asks_anyway=asks_anyway)
        if title.startswith(first_role_sheet.TITLE):  # it holds data, so it stays open
            selected = selected._replace(place=Place())
        opened = (
            ("roles", found) if isinstance(found, bytes) else ("premiums", found.workbook(**how))
        )
        return self._in_place_of(selected.place.sheet, sheets, *opened)

    def _updated(self, book: str, names: str, *, is_refit: bool) -> Reply:
        found = update.run(book, sheets := self._sheets(names), is_refit=is_refit)
        opened = ("update", found) if isinstance(found, bytes) else ("premiums", found.workbook())
        return self._in_place_of(f"[{book}]{form.NAME}", sheets, *opened)

    def _in_place_of(self, sheet: str, sheets: OpenSheets, stem: str, content: bytes) -> Reply:
        """Open a workbook. If the command was pressed on a form, the host closes that."""
        kind, path = self._open(stem, content)
        return "replace" if sheets.is_only_a_form(workbook_of(sheet)) else kind, path

    def _selected(self, cells: Any, where: tuple[Any, ...]) -> tuple[Cells, OpenSheets]:
        sheet, address, first_row, names, *letters = where or ("", "", 1, "")
        place, rows = Place(sheet, address), as_rows("the selection", cells)
        selected = Cells(rows, place, int(first_row), "".join(filter(None, letters)))
        return selected, self._sheets(names)

    def _sheets(self, names: Any) -> OpenSheets:
        def copy_of(book: str) -> Path:
            return self._path(f"{hashlib.sha256(book.encode()).hexdigest()[:16]}.xlsx")

        return OpenSheets(str(names).splitlines(), self._fetched, copy_of)

    def _path(self, name: str) -> Path:
        self._folder = self._folder or Path(tempfile.mkdtemp(prefix="premium-"))
        return self._folder / name

    def _open(self, stem: str, content: bytes) -> Reply:
        write_atomically(path := self._path(f"{stem}.xlsx"), content, replace=True)
        return "open", str(path)


def _on_claims(study: SensitivityStudy, claims: Claims) -> SensitivityStudy:
    """Return the study with the selected claims in place of simulated ones."""
    amounts = claims.block.numbers.ravel()[claims.filled]
    if not amounts.size:
        raise InputError("", "The selection holds no claims. Select one cell to simulate them.")
    return replace(study, claims=tuple(amounts.tolist()))


_actions = Actions()
ACTIONS: dict[str, Callable[..., Reply]] = {
    name: getattr(_actions, name) for name in vars(Actions) if not name.startswith("_")
}
