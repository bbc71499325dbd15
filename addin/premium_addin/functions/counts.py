"""The functions for claim counts."""

from typing import Annotated, Any

import numpy as np

import premium_core as core
from premium_addin.cells.block import Block
from premium_addin.cells.counts import classes, elementwise, fit_table, numbers, spans
from premium_addin.cells.results import Result, listing, table
from premium_addin.cells.scalars import number, whole_number, word, word_or_number
from premium_addin.functions.arguments import Column, Entry
from premium_addin.functions.declaration import Example, Family, ReadAs, Sample
from premium_core.arrays import Floats
from premium_core.checks import Choices

declare = Family("Claim counts")

TYPE_1 = Sample("claim_classes"), Sample("policy_counts")


def _held_or_fitted(argument: str, cells: Any) -> float | None:
    """Read an omega: the number to hold it at, or None for "fit"."""
    omega = word_or_number(argument, cells)
    if isinstance(omega, float):
        return omega
    Choices(argument, "fit")(omega)
    return None


Counts = Annotated[
    Block,
    ReadAs(
        numbers, "A driver's number of claims over all the years insured: one number, or a range."
    ),
]
Years = Annotated[Block, ReadAs(numbers, "Years insured: one number, or a range.")]
Shape = Annotated[
    float, ReadAs(number, "The shape of the gamma distribution of the drivers' claim frequencies.")
]
Rate = Annotated[
    float,
    ReadAs(number, "The rate of that gamma distribution. The mean frequency is shape / rate."),
]
OmegaI = Annotated[
    float,
    ReadAs(number, "The extra probability of exactly i claims (normally of no claim). Default 0."),
]
OmegaJ = Annotated[
    float,
    ReadAs(number, "The extra probability of exactly j claims (normally of one claim). Default 0."),
]
Linex = Annotated[
    float,
    ReadAs(
        number,
        "The parameter of LINEX loss. Below 0, undercharging costs more than overcharging. "
        "Default 0: quadratic loss.",
    ),
]
PointI = Annotated[
    int,
    ReadAs(
        whole_number, "The number of claims that gets the extra probability omega_i. Default 0."
    ),
]
PointJ = Annotated[
    int,
    ReadAs(
        whole_number, "The number of claims that gets the extra probability omega_j. Default 1."
    ),
]
Classes = Annotated[
    Block, ReadAs(classes, 'Numbers of claims, in a row or a column. The last may be open: "4+".')
]
Policies = Annotated[
    Block | None,
    ReadAs(numbers, "How many policies had each count. Blank: each count is one policy."),
]
Exposure = Annotated[
    float | Block, ReadAs(spans, "Time on risk: one number, or one for each count. Default 1.")
]
HeldOmega = Annotated[
    float | None,
    ReadAs(
        _held_or_fitted,
        'A fixed value for this extra probability; 0 for none. Blank or "fit": estimated.',
    ),
]


@declare(Example((1, 1, 2, 9), 1.35))
def RELATIVE_PREMIUM(
    counts: Counts,
    years: Years,
    shape: Shape,
    rate: Rate,
    omega_i: OmegaI = 0.0,
    omega_j: OmegaJ = 0.0,
    linex: Linex = 0.0,
    estimator: Annotated[
        str,
        ReadAs(
            word,
            '"credibility" (default), which is linear in the number of claims, or the exact '
            '"bayes".',
        ),
    ] = "credibility",
    basis: Annotated[
        str,
        ReadAs(
            word,
            '"relative" (default: a new policy pays 1), "frequency" (claims per year) or '
            '"balanced" (the portfolio averages 1).',
        ),
    ] = "relative",
    i: PointI = 0,
    j: PointJ = 1,
) -> Result:
    """The multiple of the base premium that a driver pays, given the claims made and the years
    insured. Two columns price a list of drivers. A row of counts and a column of years give a
    bonus-malus table."""
    model = core.InflatedModel(shape, rate, omega_i, omega_j, i, j)

    def price(counts: Floats, years: Floats) -> Floats:
        return core.relative_premium(counts, years, model, linex, estimator, basis)

    return elementwise(price, counts, years, blank_year_zero=True)


@declare(Example((3, 0.84, 11.6, 0.07, 0.03), 0.1888388575))
def INFLATED_CREDIBILITY(
    years: Years,
    shape: Shape,
    rate: Rate,
    omega_i: OmegaI = 0.0,
    omega_j: OmegaJ = 0.0,
    linex: Linex = 0.0,
    i: PointI = 0,
    j: PointJ = 1,
) -> Result:
    """The credibility factor Z of the inflated Poisson-gamma model, for each number of years."""
    model = core.InflatedModel(shape, rate, omega_i, omega_j, i, j)
    return elementwise(lambda years: core.inflated_credibility(years, model, linex), years)


@declare(Example(("4+", 2, 9), 0.00046))
def INFLATED_PMF(
    counts: Annotated[
        Block, ReadAs(classes, 'A number of claims, or a range. "4+" means 4 or more.')
    ],
    shape: Shape,
    rate: Rate,
    omega_i: OmegaI = 0.0,
    omega_j: OmegaJ = 0.0,
    years: Annotated[
        Block | None, ReadAs(numbers, "Years insured: one number, or a range. Default 1.")
    ] = None,
    i: PointI = 0,
    j: PointJ = 1,
) -> Result:
    """The probability of a claim count under the inflated Poisson-gamma model."""
    model, is_open = core.InflatedModel(shape, rate, omega_i, omega_j, i, j), counts.open_class

    def chance(counts: Floats, years: Floats) -> Floats:
        exactly = model.probability(counts, years)
        return exactly if is_open is None else np.where(is_open, model.tail(counts, years), exactly)

    return elementwise(chance, counts, years or numbers("years", 1.0))


@declare(Example((*TYPE_1, "Log likelihood", 0.05, 0.01), -623.0455166))
def INFLATED_FIT(
    counts: Classes,
    policies: Policies = None,
    item: Entry = None,
    omega_i: HeldOmega = None,
    omega_j: HeldOmega = None,
    years: Exposure = 1.0,
    i: PointI = 0,
    j: PointJ = 1,
) -> Result:
    """Fits the inflated Poisson-gamma model by maximum likelihood. A list: Shape, Rate, Mean,
    Omega i, Omega j, Log likelihood, AIC, Chi square, P value, Note."""
    fit = fit_table(
        core.inflated_fit, counts, policies, years, omega_i=omega_i, omega_j=omega_j, i=i, j=j
    )
    entries = {
        "Shape": fit.model.shape,
        "Rate": fit.model.rate,
        "Mean": fit.model.mean,
        "Omega i": fit.model.omega_i,
        "Omega j": fit.model.omega_j,
        "Log likelihood": fit.log_likelihood,
        "AIC": fit.aic,
        "Chi square": fit.chi_square,
        "P value": fit.p_value,
        "Note": fit.note,
    }
    return listing(entries, item)


@declare(Example((*TYPE_1, "Log likelihood"), -616.8362385, cell=(5, 1)))
def COUNT_MODELS(
    counts: Classes,
    policies: Policies = None,
    item: Column = None,
    years: Exposure = 1.0,
    i: PointI = 0,
    j: PointJ = 1,
) -> Result:
    """Compares the Poisson, the negative binomial and three inflated models. A table: Model,
    Parameters, Log likelihood, AIC, BIC, Chi square, P value, Note."""
    models = fit_table(core.count_models, counts, policies, years, i=i, j=j)
    return table(models.columns(), item, may_be_blank={"P value"})


@declare(Example((2, 900, 3, 1.5, 12, 3, 700), 93.33333333))
def FREQ_SEV_PREMIUM(
    counts: Counts,
    total: Annotated[
        Block, ReadAs(numbers, "The total cost of those claims: one number, or a range.")
    ],
    years: Years,
    shape: Shape,
    rate: Rate,
    severity_alpha: Annotated[
        float, ReadAs(number, "The shape of the prior of a driver's mean claim amount, above 1.")
    ],
    severity_beta: Annotated[
        float,
        ReadAs(
            number,
            "The scale of that prior. The mean claim is severity_beta / (severity_alpha - 1).",
        ),
    ],
    omega_i: OmegaI = 0.0,
    omega_j: OmegaJ = 0.0,
) -> Result:
    """The premium from both the number and the size of a driver's claims."""
    model = core.InflatedModel(shape, rate, omega_i, omega_j)

    def price(counts: Floats, total: Floats, years: Floats) -> Floats:
        severity = severity_alpha, severity_beta
        return core.frequency_severity_premium(counts, total, years, model, *severity)

    return elementwise(price, counts, total, years, blank_year_zero=True)


_ENDS = Choices("item", "prgm", "lower", "upper")


@declare(Example((1, 1, *TYPE_1, "upper"), 3.64653353))
def ROBUST_RELATIVITY(
    counts: Counts,
    years: Years,
    classes: Classes,
    policies: Annotated[Block, ReadAs(numbers, "How many policies had each number of claims.")],
    item: Annotated[
        str,
        ReadAs(
            word, '"lower" or "upper" for an end of the range, or "prgm" (default), its midpoint.'
        ),
    ] = "prgm",
    level: Annotated[
        float,
        ReadAs(number, "The confidence with which the other priors are rejected. Default 0.95."),
    ] = 0.95,
    omega_i: OmegaI = 0.0,
    omega_j: OmegaJ = 0.0,
) -> Result:
    """A driver's Bayes relativity, or an end of its range, over all the priors that fit the
    portfolio's table of claim counts."""
    end = _ENDS(item)

    def price(counts: Floats, years: Floats) -> Floats:
        def for_table(claims: Floats, policies: Floats, open_ended: bool, **_: float) -> Floats:
            found = core.robust_relativity(
                counts,
                years,
                claims,
                policies,
                open_ended=open_ended,
                level=level,
                omega_i=omega_i,
                omega_j=omega_j,
            )
            return {"prgm": found.prgm, "lower": found.lower, "upper": found.upper}[end]

        return fit_table(for_table, classes, policies, 1.0)

    return elementwise(price, counts, years, blank_year_zero=True)
