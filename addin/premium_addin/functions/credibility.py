"""The credibility functions."""

import re
from collections.abc import Iterable
from typing import Annotated, Any

import premium_core as core
from premium_addin.cells import counts as count_cells
from premium_addin.cells.block import Block, Rows, as_rows, is_omitted
from premium_addin.cells.claims import Claims
from premium_addin.cells.portfolio import Portfolio
from premium_addin.cells.results import Result, listing, table
from premium_addin.cells.scalars import number, word, word_or_number, word_or_numbers
from premium_addin.functions.arguments import Column, Entry, Groups, Sizes
from premium_addin.functions.declaration import Example, Family, ReadAs, Sample
from premium_core import InputError
from premium_core.checks import Choices
from premium_core.credibility.unequal_variance import scaling_advice
from premium_core.preparation.trend_fit import FEWEST_PERIODS
from premium_core.studies.backtest import next_premiums

declare = Family("Credibility")

CARS = Sample("car_claims"), Sample("car_exposure")
STATES = Sample("state_claims"), Sample("state_counts")


def _weights(argument: str, cells: object) -> Block | None:
    return None if is_omitted(cells) else Block.read(argument, cells)


Values = Annotated[
    Block,
    ReadAs(
        Block.read,
        "Averages, such as claims per unit of exposure: a row per group, a column per period.",
    ),
]
Weights = Annotated[
    Block | None,
    ReadAs(
        _weights,
        "The exposure behind each value, laid out like values. 0 marks a missing period. "
        "Blank: all equal.",
    ),
]
Collective = Annotated[
    str | float | Block,
    ReadAs(
        word_or_numbers,
        'The collective mean: the groups\' means weighted by "credibility" (default) or by '
        '"exposure"; a number of your own; or a column with each row\'s manual rate.',
    ),
]
Method = Annotated[
    str, ReadAs(word, 'Estimator of the between variance: "unbiased" (default) or "iterative".')
]
Within = Annotated[
    str | float | None,
    ReadAs(
        word_or_number,
        'A known within variance, or "poisson" for claim frequencies. Blank: estimated.',
    ),
]
Between = Annotated[float | None, ReadAs(number, "A known between variance. Blank: estimated.")]
Level = Annotated[
    float, ReadAs(number, "The probability that an interval holds the true mean. Default 0.95.")
]
Times = Annotated[
    Block | None,
    ReadAs(count_cells.numbers, "The time of each period, or of each value. Blank: 1, 2, …"),
]


def _buhlmann_straub(
    portfolio: Portfolio, collective: str | float | Block, **settings: Any
) -> core.BuhlmannStraub:
    if not isinstance(collective, Block):
        return portfolio.apply(core.buhlmann_straub, collective=collective, **settings)
    rates = portfolio.beside(collective)
    with collective.located(rows=portfolio.rows, as_line=True):
        return portfolio.apply(core.buhlmann_straub, collective=rates, **settings)


def _is_note(item: str | None) -> bool:
    """Whether the note is asked for. Looking for a trend takes longer than the premiums do."""
    return item is not None and re.sub(r"[\s_-]", "", item).casefold() == "note"


def _with_warnings(note: str, portfolio: Portfolio) -> str:
    """Warn of totals, unequal variances or a trend. A long list's rows need not be periods."""
    note = f"{note} {portfolio.apply(scaling_advice)}".strip()
    if portfolio.values.shape[1] < FEWEST_PERIODS:
        return note
    try:
        found = portfolio.apply(core.trend_fit, times=portfolio.period_numbers())
    except InputError:  # too few periods have claims
        return note
    warning = f"The periods' levels trend by {found.trend:+.1%} a period: restate the values first."
    return f"{note} {warning}".strip() if found.is_significant else note


@declare(Example((*CARS, None, "Premium"), 505.6394547))
def BS_CREDIBILITY(
    values: Values,
    weights: Weights = None,
    groups: Groups = None,
    item: Column = None,
    collective: Collective = "credibility",
    method: Method = "unbiased",
    within: Within = None,
    between: Between = None,
) -> Result:
    """Bühlmann–Straub premiums. A table: Group, Weight, Mean, Z, Premium, RMSE."""
    portfolio = Portfolio.read(values, weights, groups)
    fit = _buhlmann_straub(portfolio, collective, method=method, within=within, between=between)
    note = _with_warnings(fit.note, portfolio) if _is_note(item) else ""
    return portfolio.by_group(fit.columns(), item, {"Mean"}, note)


@declare(Example((*CARS, None, "Between"), 26195.97219))
def BS_PARAMETERS(
    values: Values,
    weights: Weights = None,
    groups: Groups = None,
    item: Entry = None,
    collective: Collective = "credibility",
    method: Method = "unbiased",
    within: Within = None,
    between: Between = None,
) -> Result:
    """The Bühlmann–Straub structure parameters. A list: Collective, Exposure mean, Within,
    Between, Raw between, K, Groups, Observations, Note."""
    portfolio = Portfolio.read(values, weights, groups)
    fit = _buhlmann_straub(portfolio, collective, method=method, within=within, between=between)
    entries = {
        "Collective": fit.collective,
        "Exposure mean": fit.exposure_mean,
        "Within": fit.within_variance,
        "Between": fit.between_variance,
        "Raw between": fit.raw_between_variance,
        "K": fit.k,
        "Groups": fit.groups,
        "Observations": fit.observations,
        "Note": _with_warnings(fit.note, portfolio) if item is None or _is_note(item) else "",
    }
    return listing(entries, item)


@declare(Example((*CARS, None, "Upper"), 576.9807094))
def BS_INTERVAL(
    values: Values,
    weights: Weights = None,
    groups: Groups = None,
    item: Column = None,
    level: Level = 0.95,
) -> Result:
    """Bühlmann–Straub premiums with limits for each group's true mean, which allow for the
    estimated variances. A table: Group, Premium, Lower, Upper."""
    portfolio = Portfolio.read(values, weights, groups)
    fit = portfolio.apply(core.credibility_interval, level=level)
    return portfolio.by_group(fit.columns(), item, note=fit.note)


def _asks_for(name: str, item: str | None, columns: Iterable[str]) -> bool:
    return item is not None and Choices("item", *columns, "Note", name)(item) == name


@declare(Example((*STATES, None, "Premium", None, 2), 2054.633405))
def SCALED_CREDIBILITY(
    values: Values,
    weights: Weights = None,
    groups: Groups = None,
    item: Annotated[
        str | None,
        ReadAs(word, 'A column\'s heading, to get that column alone, or "Power" for the one used.'),
    ] = None,
    level: Level = 0.95,
    power: Annotated[
        str | float,
        ReadAs(
            word_or_number,
            'The power of a group\'s mean in its variance: "auto" (default), 1 or 2.',
        ),
    ] = "auto",
) -> Result:
    """Credibility premiums for groups far apart, whose variances grow with their means. A table:
    Group, Weight, Mean, Premium, Lower, Upper."""
    portfolio = Portfolio.read(values, weights, groups)
    fit = portfolio.apply(core.scaled_credibility, level=level, power=power)
    if _asks_for("Power", item, fit.columns()):
        return float(fit.power)
    return portfolio.by_group(fit.columns(), item, {"Mean"}, fit.note)


@declare(Example((*STATES, None, "Premium"), 2433.100062))
def DRIFT_CREDIBILITY(
    values: Values,
    weights: Weights = None,
    groups: Groups = None,
    item: Annotated[
        str | None,
        ReadAs(
            word,
            'A column\'s heading, to get that column alone, or "Persistence" for the one used.',
        ),
    ] = None,
    times: Times = None,
    persistence: Annotated[
        float | None,
        ReadAs(
            number, "The correlation of a group's level with itself a period later. Blank: fitted."
        ),
    ] = None,
) -> Result:
    """Credibility premiums for levels that drift, so that recent periods count for more. A table:
    Group, Weight, Mean, Premium."""
    portfolio = Portfolio.read(values, weights, groups)
    when = portfolio.period_numbers() if times is None else portfolio.times(times)
    fit = portfolio.apply(core.drift_credibility, times=when, persistence=persistence)
    if _asks_for("Persistence", item, fit.columns()):
        return fit.persistence
    return portfolio.by_group(fit.columns(), item, {"Mean"}, fit.note)


@declare(Example((Sample("three_groups"), None, None, "MSB"), 500.0))
def BS_ANOVA(
    values: Values,
    weights: Weights = None,
    groups: Groups = None,
    item: Entry = None,
    level: Annotated[
        float, ReadAs(number, "The confidence level for Critical F. Default 0.95.")
    ] = 0.95,
) -> Result:
    """The F test that all groups have the same mean. A list: SSB, SSW, DF between, DF within,
    MSB, MSW, F, P value, Critical F."""
    test = Portfolio.read(values, weights, groups).apply(core.homogeneity_test, level=level)
    entries = {
        "SSB": test.between_squares,
        "SSW": test.within_squares,
        "DF between": test.between_freedom,
        "DF within": test.within_freedom,
        "MSB": test.between_mean_square,
        "MSW": test.within_mean_square,
        "F": test.f,
        "P value": test.p_value,
        "Critical F": test.critical_f,
    }
    return listing(entries, item)


@declare(Example((*STATES, Sample("state_labels"), "Premium"), 2049.732556))
def HIERARCHICAL_CREDIBILITY(
    values: Values,
    weights: Weights,
    groups: Annotated[
        Rows,
        ReadAs(
            as_rows,
            "A column of labels for each level, outermost first, such as region and then district.",
        ),
    ],
    item: Annotated[
        str | None,
        ReadAs(
            word,
            'A column\'s heading, to get that column alone, or "parameters" for the variances.',
        ),
    ] = None,
    method: Annotated[
        str,
        ReadAs(
            word,
            'Estimator of each level\'s variance: "unbiased" (default), "iterative" or "ohlsson".',
        ),
    ] = "unbiased",
) -> Result:
    """Credibility premiums for nested groups, by Jewell's model. A table with a row per innermost
    group: its labels, Weight, Mean, Z, Complement (its parent's premium), Premium."""
    portfolio = Portfolio.read(values, weights, groups, levels=True)
    fit = portfolio.apply(core.hierarchical_credibility, nested=True, method=method)
    columns = fit.columns()
    if not _asks_for("parameters", item, columns):
        return portfolio.by_group(columns, item, {"Mean"}, fit.note)
    between = {f"Between level {k}": a for k, a in enumerate(fit.between_variances, 1)}
    rest = {"Within": fit.within_variance, "Note": fit.note}
    return listing({"Collective": fit.collective, **between, **rest}, None)


@declare(Example((*STATES, None, "Premium"), 2456.519163))
def REGRESSION_CREDIBILITY(
    values: Values,
    weights: Weights = None,
    groups: Groups = None,
    item: Column = None,
    times: Times = None,
    predict_at: Annotated[
        float | None, ReadAs(number, "The time to price. Blank: the period after the last.")
    ] = None,
    intercept: Annotated[
        str, ReadAs(word, 'The estimator: "auto" (default), "barycentre", "origin" or "reml".')
    ] = "auto",
) -> Result:
    """Credibility premiums that follow each group's trend, by Hachemeister's model. A table: Group,
    Weight, Intercept (at time 0), Slope, Premium."""
    portfolio = Portfolio.read(values, weights, groups)
    fit = portfolio.apply(
        core.regression_credibility,
        times=portfolio.times(times),
        predict_at=predict_at,
        intercept=intercept,
    )
    return portfolio.by_group(fit.columns(), item, note=fit.note)


@declare(Example((Sample("first_series"), "gamma", 2, 1, 3, "Premium"), 13.37032258))
def BAYES_CREDIBILITY(
    data: Annotated[
        Block,
        ReadAs(
            Block.read,
            "One risk's observations. If there are none, the premium is the prior's mean.",
        ),
    ],
    likelihood: Annotated[
        str,
        ReadAs(
            word,
            "The data's distribution: poisson, exponential, gamma, pareto (gamma prior); normal "
            "(normal prior); bernoulli, binomial, geometric, negative binomial (beta prior).",
        ),
    ],
    prior_a: Annotated[
        float,
        ReadAs(
            number, "A gamma prior's shape, a normal prior's mean, or a beta prior's first shape."
        ),
    ],
    prior_b: Annotated[
        float,
        ReadAs(
            number,
            "A gamma prior's rate, a normal prior's standard deviation, or a beta prior's "
            "second shape.",
        ),
    ],
    known: Annotated[
        float | None,
        ReadAs(
            number,
            "The shape for gamma, the minimum for pareto, the standard deviation for normal, or "
            "the size for binomial and negative binomial. Otherwise blank.",
        ),
    ] = None,
    item: Entry = None,
    weights: Sizes = None,
) -> Result:
    """One risk's exact Bayes premium under a conjugate prior. For pareto it estimates the tail
    index, not a premium. A list: Collective, Mean, Z, Premium."""
    fit = (
        Claims.of(data, weights)
        .one_line()
        .apply(core.bayes_credibility, likelihood, prior_a, prior_b, known)
    )
    entries = {"Collective": fit.collective, "Mean": fit.mean, "Z": fit.z, "Premium": fit.premium}
    return listing(entries, item)


@declare(Example((0.9, 0.05), 1082.217382))
def FULL_CREDIBILITY(
    probability: Annotated[
        float,
        ReadAs(
            number,
            "The probability that the experience is within the tolerance of its mean. Default 0.9.",
        ),
    ] = 0.9,
    tolerance: Annotated[
        float, ReadAs(number, "The error allowed either way, as a share of the mean. Default 0.05.")
    ] = 0.05,
    severity_cv: Annotated[
        float, ReadAs(number, "The claim amount's coefficient of variation. Default 0.")
    ] = 0.0,
    dispersion: Annotated[
        float,
        ReadAs(number, "The claim count's variance over its mean. Default 1, as for Poisson."),
    ] = 1.0,
) -> Result:
    """The number of claims needed for full credibility."""
    return core.full_credibility(probability, tolerance, severity_cv, dispersion)


@declare(Example((250, 1000), 0.5))
def PARTIAL_CREDIBILITY(
    claims: Annotated[
        Block, ReadAs(count_cells.numbers, "A number of claims, or a range of them.")
    ],
    standard: Annotated[float, ReadAs(number, "The number of claims for full credibility.")],
) -> Result:
    """The credibility factor Z by the square-root rule, for each number of claims."""
    return count_cells.elementwise(
        lambda claims: core.partial_credibility(claims, standard), claims
    )


@declare(Example((*CARS, None, "Cells"), 63.0))
def PREMIUM_BACKTEST(
    values: Values,
    weights: Weights = None,
    groups: Groups = None,
    item: Annotated[
        str | None,
        ReadAs(
            word,
            "A column's heading, to get that column alone, or \"Premiums\" for each method's "
            "premium "
            "for each group.",
        ),
    ] = None,
    times: Times = None,
    methods: Annotated[
        str,
        ReadAs(
            word,
            '"classic" (default), or "all" to add scaled, drift and robust under squared loss.',
        ),
    ] = "classic",
) -> Result:
    """Scores each pricing method by predicting every period from the earlier ones. A table with a
    row per method: Method, RMSE, MAE, Actual to expected, Cells."""
    portfolio = Portfolio.read(values, weights, groups)
    settings: dict[str, Any] = {"times": portfolio.times(times), "methods": methods}
    if _asks_for("Premiums", item, ("Method", "RMSE", "MAE", "Actual to expected", "Cells")):
        premiums = portfolio.apply(next_premiums, **settings)
        return portfolio.by_group(premiums, None, premiums.keys() - {"Group"})
    scores = portfolio.apply(core.backtest, **settings)
    return table(scores.columns(), item, may_be_blank={"Actual to expected"}, note=scores.note)
