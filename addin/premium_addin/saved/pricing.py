"""A pricing as it was saved: its recipe and, in a workbook, all that has been typed since."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from premium_addin.cells.text import is_blank, label_key, label_text
from premium_addin.notes import Check, Note
from premium_addin.options import Options, rules
from premium_addin.options.recipe import Recipe, Source
from premium_addin.options.values import split_at_commas
from premium_addin.pricing_data.earlier import Figures, Key, Typed
from premium_addin.saved import recipes
from premium_addin.saved.book import SavedBook
from premium_addin.saved.periods import SavedPeriods
from premium_addin.saved.tariff import PERIODS, SavedTariff, cell_beside, is_false, is_tariff
from premium_addin.sheets.audit import carrying
from premium_addin.sheets.audit.addin import AS_DELIVERED
from premium_core import InputError, PriorClass
from premium_core.tariff.bands import cuts_of

_BOUNDS = tuple(PriorClass.__annotations__)
# What a workbook's cell shows if its option is not given. One risk refuses them if they are.
_AS_IF_BLANK = {"collective": "credibility", "method": "unbiased"}


@dataclass(frozen=True)
class SavedPricing:
    name: str
    recipe: Recipe  # for the next time, with the workbook's live cells as options
    last_time: Recipe  # which gives the figures that the workbook now shows
    book: SavedBook | None = None
    tariff: SavedTariff | None = None
    typed: Typed = field(default_factory=Typed)
    notes: list[Note] = field(default_factory=list)  # on what cannot be carried over

    @classmethod
    def of_file(cls, path: Path) -> "SavedPricing":
        if not (book := SavedBook.of_file(path)).sheets:
            return cls(path.name, found := recipes.of_file(path), found)
        return cls.of_book(book, path.parent)

    @classmethod
    def of_book(cls, book: SavedBook, folder: Path) -> "SavedPricing":
        book = book.calculated()
        tariff = SavedTariff.of_workbook(book) if is_tariff(book) else None
        edited, priced = (recipes.of_book(book, folder, as_priced=x) for x in (False, True))
        if not (edited and priced):
            if not tariff:
                reason = "holds no recipe. Only a workbook that was priced from data has one"
                raise InputError(book.name, reason)
            edited = priced = Recipe(Options("tariff"), Source())
        notes: list[Note] = []
        live = _live_options(book, priced.options, notes)
        before, now = (_with_live(one, live) for one in (priced, edited))
        typed = _typed(book, tariff)
        if tariff:
            cuts = _cuts(tariff, priced.options)
            # A Recipe sheet that lists them lets the user change or clear them.
            given = now.options.band if _lists_bands(book) else (*now.options.band, *cuts.items())
            bands = tuple(pair for pair in given if _is_among(pair, cuts))
            others = tuple(pair for pair in given if pair not in bands)
            if adopted := _adopted_bands(book):
                others = tuple((dict(others) | adopted).items())
                bands = tuple(pair for pair in bands if pair[0] not in adopted)
            now = Recipe(replace(now.options, band=others), now.source, bands)
            before = replace(before, bands=tuple(cuts.items()))
        return cls(book.name, now, before, book, tariff, typed, notes)

    @property
    def is_edited(self) -> bool:
        """Whether the workbook's own copy of the data was changed."""
        return bool(self.book and is_false(cell_beside(self.book.rows("Stored"), AS_DELIVERED)))


def figures_of(book: SavedBook) -> Figures | None:
    """The results that a workbook's Changes sheet compares. None if it shows none."""
    if is_tariff(book):
        tariff = SavedTariff.of_workbook(book)
        every = tariff.indicated, {**tariff.indicated, **tariff.selections}
        indicated, selected = ({_key(*row): x for row, x in one.items()} for one in every)
        return Figures(indicated, selected)
    keys, premiums = [_key("All")], book.line("gross_premiums") or book.line("gross_premium")
    if claims := book.line("table_claims"):
        keys = [_key(years, count) for years in book.line("table_years") for count in claims]
    elif labels := book.line("groups") or book.line("risks"):
        keys = list(map(_key, labels))
    found = {key: x for key, x in zip(keys, premiums, strict=False) if isinstance(x, float | int)}
    return Figures(found, found) if found else None


def _key(*labels: Any) -> Key:
    return tuple(map(label_key, labels))


def _with_live(recipe: Recipe, live: dict[str, Any]) -> Recipe:
    return replace(recipe, options=rules.overridden(recipe.options, live))


def _live_options(book: SavedBook, priced: Options, notes: list[Note]) -> dict[str, Any]:
    """The options that the workbook's yellow cells stand for."""
    names = carrying.OPTIONS[priced.model]
    cells = {option: book.cell(name) for option, name in names.items() if name in book.names}
    live = {k: None if is_blank(x) or x == _AS_IF_BLANK.get(k) else x for k, x in cells.items()}
    if priced.model == "tariff":
        live["fixed"] = None  # which selections can be held depends on the new data
    if priced.model == "credibility" and label_key(book.cell("loaded_method")) == priced.method:
        live.pop("method", None)  # scaled or drift, which the estimator's cell cannot hold
    if priced.linex is None:
        live.pop("linex", None)  # the cell then serves only the workbook's second table
    if "collective" in live and priced.columns("manual_rate"):
        is_manual = label_key(live["collective"]) == "manual"
        live |= {"collective": None} if is_manual else {"manual_rate": None}
    if "link" in live:
        lags = next(row[2:] for row in book.rows("Triangle") if row[1:2] == ["Lag"])
        links = zip(lags, book.line(names["link"]), strict=False)
        live["link"] = [(lag, link) for lag, link in links if not is_blank(link)]
    if priced.model == "robust":
        live |= _prior(book)
    if book.cell("parameters") == "typed":
        notes.append(
            Check("the workbook uses the typed parameters. Printed figures are the fit's.")
        )
    return live | _restating(book, priced, notes)


def _prior(book: SavedBook) -> dict[str, Any]:
    """A class that is given or believed goes on as the bounds in use. A fitted one is refitted."""
    if label_key(book.cell("prior_source")) == "fitted":
        return dict.fromkeys(_BOUNDS)
    return {"shape": book.cell("shape_in_use")}


def _restating(book: SavedBook, priced: Options, notes: list[Note]) -> dict[str, Any]:
    if PERIODS not in book.sheets:  # before release 1.3, only E-Bayes had a live trend
        typed = book.cell("claims_trend")
        return {} if is_blank(typed) else {"trend": typed}
    periods = SavedPeriods.read(book.rows(PERIODS), book.name)
    if periods.restatement.timeline.labels == ["All"]:
        if periods.is_restating:
            notes.append(Check("the data have no periods, so that sheet's inputs were not kept."))
        return {}
    live = periods.options()
    if priced.model == "tariff":
        live["split_years"] = True
    if "triangle" in book.names:
        (by_lag,) = (row for row in book.rows("Triangle") if row[1:2] == ["Developed share"])
        del live["developed"]
        if not set(periods.restatement.developed[periods.restatement.is_used]) <= set(by_lag):
            notes.append(Check("a share that was typed over the triangle's was not kept."))
    return live


def _typed(book: SavedBook, tariff: SavedTariff | None) -> Typed:
    typed = carrying.collect(lambda name: list(map(list, book.grid(name))))
    if tariff is None:
        return typed
    # These can be read from the workbooks of every release, and in every format.
    selections = {_key(*row): [x] for row, x in tariff.selections.items()}
    in_place = {name: cells for name, cells in typed.in_place.items() if name != "overrides"}
    in_place |= {name: [[x]] for name, x in tariff.loadings.items()}
    return replace(typed, in_place=in_place, by_row={**typed.by_row, "overrides": selections})


def _cuts(tariff: SavedTariff, priced: Options) -> dict[str, str]:
    """The bands that Premium chose, as the option writes them, by factor."""
    given = {label_key(name) for name, _ in priced.band}
    return {
        name: ",".join(map(label_text, cuts))
        for name, levels in tariff.rates.relativities.items()
        if label_key(name) not in given and (cuts := cuts_of(levels))
    }


def _adopted_bands(book: SavedBook) -> dict[str, str]:
    """The proposed cuts that the user said yes to, by factor."""
    rows = zip(*map(book.line, ("proposed_factors", "proposed_cuts", "adopt_bands")), strict=True)
    return {
        label_text(name): label_text(cuts)
        for name, cuts, answer in rows
        if label_key(answer) == "yes"
    }


def _is_among(pair: tuple[str, str], cuts: dict[str, str]) -> bool:
    return split_at_commas(pair[1]) == split_at_commas(cuts.get(pair[0], ""))


def _lists_bands(book: SavedBook) -> bool:
    return cell_beside(book.rows("Recipe"), "Band") is not None
