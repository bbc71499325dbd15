"""Update: an open workbook's pricing, repeated on its sources or on the next export."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from premium_addin.cells.text import is_blank
from premium_addin.commands.open_sheets import Cells, OpenSheets, tab_of, workbook_of
from premium_addin.commands.selection import inputs_of, on_form
from premium_addin.notes import Check, Note, RefusalWithSuggestion, label_of
from premium_addin.options import Options, rules
from premium_addin.options.values import number_or_word
from premium_addin.portfolio.resolving import Unanswered
from premium_addin.portfolio.views import Reading
from premium_addin.pricing.result import PricingResult
from premium_addin.pricing.update import Stale, Update
from premium_addin.pricing_data.restatement import NEXT
from premium_addin.reading import inputs
from premium_addin.reading.inputs import Inputs
from premium_addin.saved import policies, recipes
from premium_addin.saved.pricing import SavedPricing
from premium_addin.sheets import form as forms
from premium_addin.sheets import update_form
from premium_addin.sheets.form import OpenQuestion, Place
from premium_addin.sheets.update_form import Form, PeriodRow
from premium_core import InputError

_PERIODS_AHEAD = 2  # for which the form takes a price level
_CHANGED = Check("the data have changed since the earlier tariff was fitted.")
_LATER = "The data run later than last time. Check the dates, and enter each share that is blank."
_NEWER = "Another open workbook has the same sheets and columns, so it is proposed as the new data."


def run(book: str, sheets: OpenSheets, *, is_refit: bool = False) -> PricingResult | bytes:
    """Return the next pricing, or a form. `book` is a pricing's workbook, or that form.

    The command Refit does not look for a newer export, and warns if the data have changed.
    """
    form = None
    if sheets.has(book, forms.NAME):
        if (form := update_form.read(sheets.cells(Place(f"[{book}]{forms.NAME}")).rows)) is None:
            raise InputError("", "This form is for another command. Its second line says which.")
        book = form.book
    elif not sheets.has(book, "About", "Checks"):
        raise InputError("", "Update is for a pricing's workbook. Turn to one first.")
    elif not (sheets.has(book, "Recipe") or sheets.has(book, "Tariff")):
        reason = "This workbook holds its own data, and its premiums already follow them."
        raise InputError("", f"{reason} To read other data, select them and press Price.")
    saved = SavedPricing.of_book(sheets.book(book), Path())
    source = saved.recipe.source
    if saved.tariff and not form and (saved.is_edited or not (source.file or source.sheet)):
        return _of_policies_sheet(saved, sheets)
    return _Press(saved, sheets, is_refit=is_refit).run(form)


def _of_policies_sheet(saved: SavedPricing, sheets: OpenSheets) -> PricingResult:
    assert saved.book is not None
    assert saved.tariff is not None
    if not (rows := saved.book.rows("Policies")):
        reason = "This workbook has neither its policies nor an unedited fit. Price them again."
        raise InputError("", reason)
    tables, options = policies.read(rows, saved.tariff, saved.recipe.options)
    recipe = replace(saved.recipe, options=options, bands=())
    update = Update(replace(saved, recipe=recipe, last_time=recipe), {})
    notes = ["Fitted again to the Policies sheet of the earlier workbook."]
    return _priced(update, tables, update.survey(tables), sheets, notes)


def _priced(
    update: Update, tables: Inputs, survey: Reading, sheets: OpenSheets, notes: Sequence[Note]
) -> PricingResult:
    place = update.options.current_rates
    if place and not (sheets.is_open(place) or Path(place).is_file()):
        update.options = replace(update.options, current_rates=None)
        notes = [*notes, f"{place} is not open, so the current rates are last time's."]
    return update.run(tables, survey, notes, current=sheets.in_force(update.options))


class _Press:
    def __init__(self, saved: SavedPricing, sheets: OpenSheets, *, is_refit: bool) -> None:
        self._saved, self._sheets, self._is_refit = saved, sheets, is_refit

    def run(self, filled: Form | None) -> PricingResult | bytes:
        form, prompts = filled or self._as_saved(), []
        if not (filled or self._is_refit) and (newer := self._newer(form)):
            form, prompts = newer, [_NEWER]
        if not filled and (missing := self._missing(form)):
            return self._written(form, [f"{missing} Choose the data below."])
        answers = form.answers | (_typed_on(form) if form.is_current else {})
        update, tables = self._read(form, answers)
        try:
            survey = update.survey(tables)
            is_asked = filled and form.is_current and (form.dates or form.periods)
            if not is_asked and (stale := update.stale(tables, survey)):
                return self._written(self._with_times(form, tables, stale), [*prompts, _LATER])
            if prompts:
                return self._written(form, prompts)
            return _priced(update, tables, survey, self._sheets, self._notes(update, tables))
        except Unanswered as asked:
            # The form has no place for roles, so a likely answer must be chosen like any other.
            for question in asked.questions:
                question.likely = None
            return self._written(form, prompts, [on_form(one) for one in asked.questions])
        except RefusalWithSuggestion as refusal:
            advice = f"{refusal.suggestion.in_sheet()} That is on the Recipe sheet."
            raise InputError("", f"{refusal} {advice}") from None

    def _as_saved(self) -> Form:
        source, listing = self._saved.recipe.source, self._saved.recipe.options.claims
        if source.file:
            return Form(self._saved.name, Place(source.file), Place(listing or ""), {})
        places = Place(source.sheet, source.cells), Place(source.claims_sheet, source.claims_cells)
        return Form(self._saved.name, *places, {})

    def _missing(self, form: Form) -> str:
        for place in filter(None, (form.data.sheet, form.listing.sheet)):
            if recipes.is_sheet(place) and not self._sheets.is_open(place):
                return f'The sheet "{place}" is not open.'
            if not recipes.is_sheet(place) and not Path(place).is_file():
                return f"The source file is no longer at {place}."
        return ""

    def _newer(self, form: Form) -> Form | None:
        """Find the one other open workbook that has the sheets and the columns of the data."""
        options, found = self._saved.recipe.options, []
        tabs = [tab_of(place.sheet) for place in (form.data, form.listing) if place.sheet]
        if self._saved.recipe.source.file:
            tabs = [
                options.sheet or "",
                *([options.claims_sheet or "Claims"] if options.claims else []),
            ]
        used = workbook_of(form.data.sheet) or Path(form.data.sheet).name
        for book in {workbook_of(name) for name in self._sheets.of_users()} - {used}:
            places = [Place(f"[{book}]{tab}") for tab in tabs]
            if all(self._sheets.is_open(place.sheet) for place in places):
                cells = [self._sheets.cells(place) for place in places]
                found += [[*places, Place()]] if _has_columns(cells, options) else []
        return replace(form, data=found[0][0], listing=found[0][1]) if len(found) == 1 else None

    def _read(self, form: Form, answers: dict[str, Any]) -> tuple[Update, Inputs]:
        if missing := self._missing(form):
            raise InputError("", f"{missing} Choose the data again.")
        located = recipes.located(self._saved.recipe, form.data, form.listing, Path())
        recipe = replace(located, bands=self._saved.recipe.bands)
        if not recipe.source.file:
            recipe = replace(recipe, options=replace(recipe.options, sheet=None, claims_sheet=None))
        update = Update(replace(self._saved, recipe=recipe), answers)
        update.options = rules.checked(update.options, lambda name: f'"{label_of(name)}"')
        if recipe.source.file:
            return update, inputs.from_files(Path(recipe.source.file), update.options)
        listing = self._sheets.cells(form.listing) if form.listing.sheet else None
        return update, inputs_of(self._sheets.cells(form.data), listing, update.options)

    def _with_times(self, form: Form, tables: Inputs, stale: Stale) -> Form:
        """Add the dates and the periods that the new data need."""
        dates = {"as_at": stale.as_at} if stale.as_at else {}
        update, _ = self._read(form, form.answers | dates)
        options, timeline = update.options, update.survey(tables).portfolio.timeline
        dates = options.given("as_at", "effective")
        asked = [name for name in ("developed", "index") if options.given(name)]
        periods, count = [], len(timeline.labels) if timeline else 0
        if timeline and asked:
            shares, levels = (
                {timeline.place_of(label): number_or_word(x) for label, x in pairs}
                for pairs in (options.developed, options.index)
            )
            for place in range(count + (_PERIODS_AHEAD if options.index else 0)):
                label = timeline.name_of(place) if place < count or timeline.periods else NEXT
                is_asked = place in shares or place > max(
                    (k for k in shares if k is not None), default=count
                )
                share = "" if is_asked or place >= count else 1.0
                periods.append(
                    PeriodRow(label, share, shares.get(place, share), levels.get(place, ""))
                )
        return replace(
            form, dates=dates, periods=list(dict.fromkeys(periods)), asked=asked, period_count=count
        )

    def _notes(self, update: Update, tables: Inputs) -> list[Note]:
        notes: list[Note] = [_CHANGED] if self._is_refit and update.has_new_data(tables) else []
        if self._saved.is_edited:
            notes.append(Check(f"the edits to the data in {self._saved.name} were not kept."))
        return notes

    def _written(
        self, form: Form, texts: list[str], questions: Sequence[OpenQuestion] = ()
    ) -> bytes:
        prompts = [*(OpenQuestion(text, {}) for text in texts), *questions]
        books = [workbook_of(name) for name in self._sheets.names if tab_of(name) == "Recipe"]
        return update_form.write(form, prompts, self._sheets.of_users(), books)


def _typed_on(form: Form) -> dict[str, Any]:
    """Return the options that the form's dates and periods give."""
    typed = dict(form.dates)
    if "developed" in form.asked:
        rows = form.periods[: form.period_count]
        if lacking := [row.label for row in rows if is_blank(row.share)]:
            raise InputError(
                "", f"Enter the developed share of {lacking[0]}; 100% if all is known."
            )
        shares = [(row.label, number_or_word(row.share)) for row in rows]
        typed["developed"] = [
            (label, x if isinstance(x, str) else f"{100 * x:.14g}%")
            for label, x in shares
            if x != 1
        ]
    if "index" in form.asked:
        typed["index"] = [(row.label, row.level) for row in form.periods if not is_blank(row.level)]
    return typed


def _has_columns(cells: list[Cells], options: Options) -> bool:
    with contextlib.suppress(InputError):
        found = inputs_of(cells[0], next(iter(cells[1:]), None), options)
        tables = [*found.tables, *filter(None, [found.listing])]
        return all(any(one.matches(name) for one in tables) for name in options.column_names())
    return False
