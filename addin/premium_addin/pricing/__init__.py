"""From claims data to premiums and a filled template, for the command line and the ribbon."""

import importlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from premium_addin.cells.text import label_text
from premium_addin.notes import Note
from premium_addin.options import Options
from premium_addin.options.recipe import Recipe, Source
from premium_addin.portfolio.resolving import Ask, Resolver
from premium_addin.portfolio.views import Reading
from premium_addin.pricing.data import PricingInput
from premium_addin.pricing.result import PricingResult
from premium_addin.pricing_data.earlier import Earlier
from premium_addin.reading.inputs import Inputs
from premium_core import InputError

if TYPE_CHECKING:
    from premium_addin.saved.tariff import SavedTariff

EXAMPLES = {
    "credibility": "car_groups",
    "robust": "gamma_series",
    "ebayes": "accident_claims",
    "bonus-malus": "third_party_counts",
    "tariff": "motor_tariff",
}


def run(
    inputs: Inputs | None,
    options: Options,
    *,
    ask: Ask | None = None,
    confirm: Callable[[Reading], bool] | None = None,
    notes: Sequence[Note] = (),
    current: "SavedTariff | None" = None,
    earlier: Earlier | None = None,
    progress: Callable[[str], None] | None = None,
) -> PricingResult:
    """Read the tables, and price them with the chosen model. Without any, price its own example.

    `ask` answers each question; without it, they are all raised as `Unanswered`. `confirm` sees
    what was read before it is priced. It returns whether a person accepted the guesses, or raises.
    `notes` are added to the pricing's own. `current` is the tariff in force, if it is no file.
    `earlier` is the workbook that this pricing updates. `progress` hears each stage of a long fit.
    """
    if inputs is None:
        if options.trend is not None and options.model != "ebayes":
            raise InputError("", "a trend needs a FILE with periods")
        data = PricingInput.example(EXAMPLES[options.model])
        recipe = Recipe(options, Source())
    else:
        reading = Resolver(inputs, options).resolve(ask)
        is_confirmed = confirm is not None and confirm(reading)
        bands = tuple(
            (name, ",".join(map(label_text, cuts)))
            for name, cuts in reading.mapping.chosen_cuts.items()
        )
        recipe = Recipe(reading.mapping.confirmed(reading.options), inputs.source, bands)
        data, options = (
            PricingInput.read(reading, recipe, is_confirmed=is_confirmed),
            reading.options,
        )
        data = replace(data, provenance=replace(data.provenance, earlier=earlier))
        if options.current_rates:
            from premium_addin.pricing.other_tariff import in_force

            data = replace(data, current=in_force(reading, current))
        del reading, inputs  # they hold the whole file, and a large fit needs that memory
    # Each model has a module of its name, which is slow to import and so is loaded on demand.
    module = importlib.import_module(f"{__name__}.{options.model.replace('-', '_')}")
    columns, remarks, build = module.price(
        replace(data, progress=progress) if progress else data, options
    )
    notes = [*data.notes, *notes, *remarks]

    def workbook(earlier: Earlier | None = earlier, **how: Any) -> bytes:
        provenance = replace(data.provenance, notes=notes, earlier=earlier)
        content: bytes = build(replace(data, provenance=provenance), **how)
        return content

    return PricingResult(columns, notes, workbook, data.provenance, recipe)
