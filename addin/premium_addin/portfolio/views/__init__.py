"""The portfolio as each model takes it. Only these last views differ between the models."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from premium_addin.options import Options
from premium_addin.portfolio.model import Portfolio
from premium_addin.portfolio.steps import build
from premium_addin.portfolio.views.amounts import amounts
from premium_addin.portfolio.views.counts import counts
from premium_addin.portfolio.views.experience import experience
from premium_addin.portfolio.views.observations import Observations
from premium_addin.portfolio.views.tariff import TariffData, policies
from premium_addin.reading.mapping import ColumnMapping

_VIEWS: dict[str, Callable[[Portfolio, Options], Observations | TariffData]] = {
    "experience": experience,
    "amounts": amounts,
    "counts": counts,
    "tariff": policies,
}


@dataclass(frozen=True, eq=False)
class Reading:
    """The result of reading: the figures for the model, and the portfolio that they come from."""

    figures: Observations | TariffData
    portfolio: Portfolio
    options: Options

    @property
    def mapping(self) -> ColumnMapping:
        return self.portfolio.mapping


def read(mapping: ColumnMapping, options: Options) -> Reading:
    """Build the portfolio and the model's view. Raise the `Question` of a check that fails."""
    with np.errstate(all="ignore"):  # an overflow is refused when the data are priced
        portfolio = build(mapping, options)
        return Reading(_VIEWS[options.kind](portfolio, options), portfolio, options)
