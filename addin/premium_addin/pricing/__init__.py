"""From claims data to premiums and a filled template, for the command line and the ribbon."""

import functools
import importlib
from dataclasses import replace

from premium_addin.options import Options
from premium_addin.pricing.data import PricingInput
from premium_addin.pricing.result import PricingResult
from premium_core import InputError

EXAMPLES = {
    "credibility": "car_groups",
    "robust": "gamma_series",
    "ebayes": "accident_claims",
    "bonus-malus": "third_party_counts",
    "tariff": "motor_tariff",
}


def price(data: PricingInput | None, options: Options) -> PricingResult:
    """Price the data with the chosen model. Without data, price the model's own example."""
    if data is None and options.trend is not None and options.model != "ebayes":
        raise InputError("", "a trend needs a FILE with periods")
    data = data or PricingInput.example(EXAMPLES[options.model])
    # Each model has a module of its name, which is slow to import and so is loaded on demand.
    module = importlib.import_module(f"{__name__}.{options.model.replace('-', '_')}")
    columns, remarks, build = module.price(data, options)
    notes = [*data.notes, *remarks]
    recorded = replace(data, provenance=replace(data.provenance, notes=notes))
    return PricingResult(
        columns, notes, functools.partial(build, recorded), data.provenance.reconciliation
    )
