"""From a mapping to the figures that a model takes."""

from dataclasses import dataclass

import numpy as np

from premium_addin.options import Options
from premium_addin.options.models import FEWEST_CLAIMS
from premium_addin.portfolio.log import ReadLog
from premium_addin.portfolio.steps import build
from premium_addin.portfolio.views.amounts import amounts
from premium_addin.portfolio.views.counts import counts
from premium_addin.portfolio.views.experience import experience
from premium_addin.portfolio.views.observations import Observations
from premium_addin.portfolio.views.tariff import policies
from premium_addin.reading.mapping import ColumnMapping
from premium_core.tariff.rating import Policies
from premium_core.tariff.years import Years


@dataclass(frozen=True, eq=False)
class Reading:
    """The result of reading: the figures for the model, and how they were reached."""

    figures: Observations | Policies
    mapping: ColumnMapping
    options: Options
    log: ReadLog
    years: Years | None = None  # of a tariff that keeps them apart


def read(mapping: ColumnMapping, options: Options) -> Reading:
    """Build the records and pool them. Raise the `Question` of the first check that fails."""
    log, years = ReadLog(), None
    figures: Observations | Policies
    with np.errstate(all="ignore"):  # an overflow is refused when the data are priced
        records = build(mapping, options, FEWEST_CLAIMS.get(options.model, 1), log)
        log.has_periods = records.period is not None
        if options.kind == "experience":
            figures = experience(records, mapping, options, log)
        elif options.kind == "amounts":
            figures = amounts(records, log)
        elif options.kind == "counts":
            figures = counts(records, mapping, options, log)
        else:
            figures, years = policies(records, mapping, options, log)
    return Reading(figures, mapping, options, log, years)
