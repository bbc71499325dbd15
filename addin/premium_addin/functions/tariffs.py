"""The tariff functions."""

from typing import Annotated

from premium_addin.cells import tariffs
from premium_addin.cells.block import Block
from premium_addin.cells.factors import Labelled, headed_numbers
from premium_addin.cells.results import Result, table
from premium_addin.cells.scalars import number, word, word_or_number
from premium_addin.functions.declaration import Example, Family, ReadAs, Sample
from premium_core.tariff.rates import RateTable

declare = Family("Tariffs")

CELLS = Sample("cell_frequency"), Sample("cell_exposure"), Sample("cell_factors")


@declare(Example((*CELLS, "Relativity"), 1.744309350, cell=(3, 1)))
def TARIFF_FIT(
    values: Annotated[
        Block,
        ReadAs(
            headed_numbers,
            "A column of averages, such as claims per unit of exposure, with its heading.",
        ),
    ],
    weights: Annotated[
        Block,
        ReadAs(
            headed_numbers,
            "A column of exposures, with its heading. For a severity tariff, the numbers of "
            "claims.",
        ),
    ],
    factors: Annotated[
        Labelled,
        ReadAs(
            Labelled.read,
            "A column for each rating factor, headed by its name. A column headed A:B adds the "
            "interaction of A and B.",
        ),
    ],
    item: Annotated[
        str | None,
        ReadAs(
            word,
            "A column's heading, to get that column alone; \"Credibility\" for each level's "
            'credibility; or "Note". Blank: the whole table.',
        ),
    ] = None,
    power: Annotated[
        str | float,
        ReadAs(
            word_or_number,
            'The power of the mean in the variance: "frequency" (1, default), "severity" (2), '
            "or a number between.",
        ),
    ] = "frequency",
    groups: Annotated[
        Labelled | None,
        ReadAs(
            Labelled.read,
            "A column for one more factor that has many levels, with its heading. Its "
            "relativities are weighted by credibility.",
        ),
    ] = None,
    level: Annotated[
        float, ReadAs(number, "The confidence level of Lower and Upper. Default 0.95.")
    ] = 0.95,
    fit: Annotated[
        str,
        ReadAs(
            word,
            '"glm" (default); "credibility", to pull levels with little data towards the others; '
            'or "auto", which also finds interactions.',
        ),
    ] = "glm",
    fixed: Annotated[
        Labelled | None,
        ReadAs(
            Labelled.read,
            "Relativities to keep as given while the rest are fitted: a table of Factor, Level "
            "and Relativity.",
        ),
    ] = None,
) -> Result:
    """A multiplicative tariff from policies or tariff cells. A table: Factor, Level, Weight,
    Observed, Relativity, Lower, Upper, Z. The first row's Relativity is the base premium."""
    found = tariffs.fit(values, weights, factors, groups, fixed, power=power, level=level, fit=fit)
    return table(
        found.columns(),
        item,
        may_be_blank={"Observed", "Lower", "Upper", "Z", "Credibility"},
        note=found.note,
        further={"Credibility": found.credibility},
    )


@declare(Example((Sample("rate_table"), Sample("cell_factors")), 300.0, cell=(3, 1)))
def TARIFF_PREMIUM(
    tariff: Annotated[
        RateTable,
        ReadAs(
            tariffs.read_rates,
            "The table from TARIFF_FIT, with its headings. You may edit its relativities.",
        ),
    ],
    factors: Annotated[
        Labelled,
        ReadAs(
            Labelled.read,
            "The risks to price: a row per risk, and a column per factor, headed by its name.",
        ),
    ],
) -> Result:
    """A column with the premium of each risk in factors. A level that is not in the tariff is
    refused, except in the factor fitted as groups, where it gets the relativity 1."""
    return tariffs.premiums(tariff, factors)
