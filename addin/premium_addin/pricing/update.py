"""A saved pricing, repeated on new data with all that was typed into its workbook."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from premium_addin import pricing
from premium_addin.cells.text import is_blank, label_key
from premium_addin.notes import Check, Note, SuggestedSetting
from premium_addin.options import Options, rules
from premium_addin.options.recipe import Recipe
from premium_addin.portfolio.dates import likely_as_at
from premium_addin.portfolio.resolving import Ask, Resolver
from premium_addin.portfolio.views import Reading
from premium_addin.portfolio.views.tariff import TariffData
from premium_addin.pricing import selections
from premium_addin.pricing.other_tariff import OtherTariff
from premium_addin.pricing.result import PricingResult
from premium_addin.pricing_data.earlier import Earlier, Figures, Typed
from premium_addin.reading.inputs import Inputs
from premium_addin.saved import recipes
from premium_addin.saved.book import SavedBook
from premium_addin.saved.pricing import SavedPricing, figures_of
from premium_addin.sheets.audit import carrying
from premium_core import InputError

# These say what the data are, and so are no assumptions: last time's would misread the new data.
_OF_THE_DATA = "as_at", "developed", "claims", "sheet", "claims_sheet", "encoding", "strict"
_SAME_DATA = "The data are the same as last time. To use others, name them on the Recipe sheet."
_NOT_APART = "Last time's assumptions cannot price the new data, so Data includes their change."


class Stale(NamedTuple):
    """What was said of the earlier data, and may not be true of the new ones."""

    as_at: str | None  # the likely date of the data, if they run past the one given
    has_shares: bool


class Update:
    """`changes` are options that the user gave in place of the saved ones."""

    def __init__(self, saved: SavedPricing, changes: Mapping[str, Any]) -> None:
        self.options = rules.overridden(saved.recipe.options, changes)
        if self.options.model != saved.recipe.options.model:
            saved = SavedPricing(saved.name, replace(saved.recipe, bands=()), saved.last_time)
        self._saved, self._changes = saved, changes
        if not (self.options.effective or self.options.past_change or "term" in changes):
            self.options = replace(self.options, term=None)

    def from_file(self, file: Path | None) -> Path:
        """Return the file to read. A listing that was in the old file is taken from the new one."""
        source, options = self._saved.recipe.source, self.options
        if file is None and not source.file:
            raise InputError("", "the recipe names no file, so give the FILE to price")
        moved: dict[str, Any] = {}
        if source.file and options.claims and Path(options.claims) == Path(source.file):
            moved = {"claims": str(file or source.file)}
        elif source.sheet and file and SavedBook.of_file(file).sheets:
            (book, tab), (listed_in, listing) = (
                x.rpartition("]")[::2] for x in (source.sheet, source.claims_sheet)
            )
            moved = {"sheet": tab if tab in SavedBook.of_file(file).sheets else None}
            moved |= {"claims": str(file), "claims_sheet": listing} if listed_in == book else {}
        if "claims" in self._changes:
            moved = {"sheet": moved.get("sheet", options.sheet)}
        self.options = options.changed({k: x for k, x in moved.items() if k not in self._changes})
        if recipes.is_sheet(self.options.current_rates or ""):  # its figures are carried over
            self.options = replace(self.options, current_rates=None)
        if source.claims_sheet and "claims" not in {**moved, **self._changes}:
            raise InputError("", f"the recipe's listing was {source.claims_sheet}; give --claims")
        return file or Path(source.file)

    def survey(self, inputs: Inputs, ask: Ask | None = None) -> Reading:
        """Read the data, without the options that name their periods or levels.

        The answers to any questions are kept.
        """
        options = self._with_bands(self.options, self._saved.recipe)
        is_apart = options.model == "tariff" and options.needs_periods
        cleared = dict.fromkeys((*carrying.ON_PERIODS, "base", "fixed"))
        cleared |= {"term": options.term, "split_years": is_apart}
        asked = options.changed(cleared)
        reading = Resolver(inputs, asked).resolve(ask)
        answers = {k: x for k, x in vars(reading.options).items() if x != getattr(asked, k)}
        self.options = replace(self.options, **answers)
        return reading

    def stale(self, inputs: Inputs, reading: Reading) -> Stale | None:
        """Find whether the data run later than those that the dates and shares were for."""
        before, dates = self._saved.last_time.options, reading.portfolio.dates
        latest, is_new = dates.latest(), self.has_new_data(inputs)
        is_past = is_new and latest is not None and dates.as_at is not None and latest > dates.as_at
        if before.as_at and latest is not None:
            then = dates.day("the as-at date", before.as_at)
            is_later = is_past or (dates.as_at or latest) > then
        else:  # nothing dates the data, so any change may be a later valuation
            is_later = is_new
        has_shares = bool(before.developed) and self._is_as_before("developed") and is_later
        as_at = likely_as_at(latest, dates.calendar) if latest and is_past else None
        return (
            Stale(as_at, has_shares)
            if as_at or has_shares or self._has_new_period(reading)
            else None
        )

    def _has_new_period(self, reading: Reading) -> bool:
        """Whether the index, or the date of the new rates, may no longer reach."""
        book, timeline = self._saved.book, reading.portfolio.timeline
        if not (book and timeline and (self.options.index or self.options.effective)):
            return False
        rows = zip(book.line("period_name"), book.line("period_exposure"), strict=True)
        known = [label_key(name) for name, exposure in rows if not is_blank(exposure)]
        return bool(known) and label_key(timeline.labels[-1]) not in known

    def has_new_data(self, inputs: Inputs) -> bool:
        then, now = self._saved.last_time.source, inputs.source
        return (then.sha256, then.claims_sha256) != (now.sha256, now.claims_sha256)

    def checks(self, inputs: Inputs, reading: Reading) -> list[Note]:
        """Put the questions of an update as notes, for a script."""
        notes: list[Note] = []
        stale = self.stale(inputs, reading)
        if stale and stale.as_at and self._is_as_before("as_at"):
            said = (
                f"the data run later than before, but the as-at date is still {self.options.as_at}."
            )
            notes += [Check(said), SuggestedSetting("To move it", {"as_at": stale.as_at})]
        if stale and stale.has_shares:
            notes.append(Check("the developed shares are still those of the earlier data."))
            notes.append(SuggestedSetting("To renew them", {"developed": "PERIOD=SHARE"}))
        then, now = self._saved.last_time.source, inputs.source
        is_old_listing = now.claims_sha256 and now.claims_sha256 == then.claims_sha256
        if is_old_listing and now.sha256 != then.sha256 and "claims" not in self._changes:
            notes.append(
                Check("the exposures are new, but the claims are the recipe's old listing.")
            )
        return notes

    def run(
        self, inputs: Inputs, reading: Reading, notes: Sequence[Note] = (), **how: Any
    ) -> PricingResult:
        """Price the data, of which `reading` is the survey. `how` is as for `pricing.run`."""
        saved, notes = self._saved, [*notes, *self._saved.notes]
        options = self._settled(self.options, saved.recipe, reading, notes)
        if saved.book is None:
            return pricing.run(inputs, options, notes=notes, **how)
        earlier = Earlier(saved.name, self._typed(options))
        priced = pricing.run(inputs, options, notes=notes, earlier=earlier, **how)

        def workbook(**how: Any) -> bytes:
            return priced.workbook(self._compared(earlier, inputs, options, reading), **how)

        return replace(priced, workbook=workbook)

    def _is_as_before(self, name: str) -> bool:
        is_same = getattr(self.options, name) == getattr(self._saved.last_time.options, name)
        return is_same and name not in self._changes

    def _with_bands(self, options: Options, recipe: Recipe) -> Options:
        """Add the bands that Premium chose last time, unless another fit needs its own."""
        is_same_fit = options.fit == self._saved.last_time.options.fit
        free = {label_key(name) for name in options.factors} - {
            label_key(n) for n, _ in options.band
        }
        kept = tuple(pair for pair in recipe.bands if is_same_fit and label_key(pair[0]) in free)
        return replace(options, band=options.band + kept)

    def _settled(
        self, options: Options, recipe: Recipe, reading: Reading, notes: list[Note]
    ) -> Options:
        """Complete the options with what the new data allow of the earlier workbook's."""
        options = self._with_bands(options, recipe)
        if not self._saved.book:
            return options
        if reading.portfolio.timeline is None:
            by_rows = {"trend", "ahead"} if options.model == "ebayes" else set()
            if lost := options.given(*carrying.ON_PERIODS).keys() - self._changes.keys() - by_rows:
                notes.append(
                    Check("the data have no periods, so that sheet's inputs were not kept.")
                )
                options = options.changed(dict.fromkeys(lost))
        else:
            timeline = reading.portfolio.timeline
            places = range(len(timeline.labels))
            shares = [one for one in options.developed if timeline.place_of(one[0]) in places]
            if "developed" not in self._changes:  # an old period may have left the export
                options = replace(options, developed=tuple(shares))
        if self._saved.tariff and isinstance(reading.figures, TariffData):
            return selections.held(self._saved.tariff, reading.figures.policies, options, notes)
        return options

    def _typed(self, options: Options) -> Typed:
        """The cells to carry over, less those that an option now decides."""
        typed, names = self._saved.typed, carrying.OPTIONS[options.model]
        decided = {name for option, name in names.items() if options.given(option)} - {"overrides"}
        decided |= {"rate_level_factors"} if options.past_change else set()
        decided |= {"omegas"} if self._changes.keys() & {"omega_i", "omega_j"} else set()
        decided |= {"loaded_method"} if "method" in self._changes else set()
        return replace(
            typed,
            in_place={name: x for name, x in typed.in_place.items() if name not in decided},
            by_row={name: x for name, x in typed.by_row.items() if name not in decided},
        )

    def _compared(
        self, earlier: Earlier, inputs: Inputs, options: Options, reading: Reading
    ) -> Earlier:
        """Add last time's figures, and those that its assumptions give on the new data."""
        saved = self._saved
        assert saved.book is not None
        remarks = [] if self.has_new_data(inputs) else [_SAME_DATA]
        figures, renewed = figures_of(saved.book), None
        if figures and saved.tariff and isinstance(reading.figures, TariffData):
            old, weights = (
                OtherTariff.on(reading, saved.tariff),
                reading.figures.policies.target.weights,
            )
            totals = weights @ old.premiums(saved.tariff.as_fitted), weights @ old.premiums()
            figures = figures._replace(totals=(float(totals[0]), float(totals[1])))
            remarks += map(str, old.checks())
        before = replace(saved.last_time.options, **{k: getattr(options, k) for k in _OF_THE_DATA})
        before = replace(self._settled(before, saved.last_time, reading, []), current_rates=None)
        if figures and before != replace(options, current_rates=None):
            renewed = self._priced_by(before, inputs)
            remarks += [] if renewed else [_NOT_APART]
        return replace(earlier, figures=figures, on_new_data=renewed, remark=" ".join(remarks))

    def _priced_by(self, options: Options, inputs: Inputs) -> Figures | None:
        with contextlib.suppress(InputError):
            earlier = Earlier("", self._typed(options))
            book = SavedBook(pricing.run(inputs, options, earlier=earlier).workbook(), "")
            if (figures := figures_of(book)) and self._saved.tariff:
                expense, commission, profit = map(
                    book.cell, ("fixed_expense", "commission", "profit")
                )
                total = book.cell("total_fitted") + expense * book.cell("level_weight")
                return figures._replace(totals=(total / (1 - commission - profit),) * 2)
            return figures
        return None
