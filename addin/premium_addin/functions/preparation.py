"""The functions that restate claims before they are priced."""

from typing import Annotated

import numpy as np

import premium_core as core
from premium_addin.cells.block import Block
from premium_addin.cells.claims import Claims
from premium_addin.cells.counts import numbers
from premium_addin.cells.portfolio import Portfolio
from premium_addin.cells.results import Result, listing, table
from premium_addin.cells.scalars import number, whole_number, word
from premium_addin.cells.triangle import Triangle
from premium_addin.functions.amounts import ACCIDENTS, Risks
from premium_addin.functions.arguments import Groups
from premium_addin.functions.change_dates import ChangeDates
from premium_addin.functions.credibility import Times, Values, Weights
from premium_addin.functions.declaration import Example, Family, ReadAs, Sample
from premium_core import InputError
from premium_core.checks import Choices

declare = Family("Preparing claims")


@declare(Example((ACCIDENTS, 0.2), 338.496, cell=(1, 15)))
def TREND_CLAIMS(
    claims: Risks,
    trend: Annotated[
        float | None, ReadAs(number, "Growth per period, such as 5%. Blank: estimated.")
    ] = None,
    ahead: Annotated[
        float, ReadAs(number, "How many periods after the last claim to price. Default 1.")
    ] = 1.0,
    index: Annotated[
        Block | None,
        ReadAs(
            numbers,
            "A price level for each period, then one for the next. With it, a blank trend is 0.",
        ),
    ] = None,
) -> Result:
    """The claims restated at a future period's prices, laid out as given. All the risks of a block
    share one trend."""
    if index is None:
        return claims.per_claim(core.trend_claims, trend, ahead)
    if not index.is_line:
        raise InputError("index", "must be one row or one column")
    try:
        return claims.per_claim(core.trend_claims, trend, ahead, index.numbers)
    except InputError as refusal:
        if refusal.argument != "index":
            raise
        # The period that lacks a level may lie past the end of the range.
        raise InputError(f"index, period {refusal.position[0] + 1}", refusal.rule) from None


@declare(Example((ACCIDENTS, None, None, "Trend"), 0.2077002938))
def TREND_FIT(
    values: Values,
    weights: Weights = None,
    groups: Groups = None,
    item: Annotated[
        str | None,
        ReadAs(
            word,
            'A name from the result\'s list, to get that value alone, or "Levels" for a table of '
            "each period's level. Blank: the whole list.",
        ),
    ] = None,
    times: Times = None,
    last: Annotated[
        int | None, ReadAs(whole_number, "How many of the latest periods to use. Blank: all.")
    ] = None,
    level: Annotated[
        float, ReadAs(number, "The confidence level of the limits. Default 0.95.")
    ] = 0.95,
) -> Result:
    """The growth per period that the data suggest, net of any change in the mix of groups. A list:
    Trend, Lower, Upper, P value, Periods, Note."""
    portfolio = Portfolio.read(values, weights, groups)
    when = portfolio.period_numbers() if times is None else portfolio.times(times)
    height, width = portfolio.values.shape
    if when is None and groups is None and width == 1:  # a blank keeps its place in time
        when = portfolio.kept(np.arange(1.0, height + 1))
    fit = portfolio.apply(core.trend_fit, times=when, last=last, level=level)
    entries = {
        "Trend": fit.trend,
        "Lower": fit.lower,
        "Upper": fit.upper,
        "P value": fit.p_value,
        "Periods": fit.periods,
        "Note": fit.note,
    }
    if item is not None and Choices("item", *entries, "Levels")(item) == "Levels":
        return table({"Time": fit.times, "Level": fit.levels}, None)
    return listing(entries, item)


@declare(Example((2011, Sample("change_dates"), Sample("rate_changes")), 1.0430558714))
def ON_LEVEL(
    years: Annotated[Block, ReadAs(numbers, "A calendar year, or a range of them.")],
    dates: Annotated[
        ChangeDates,
        ReadAs(
            ChangeDates.read,
            "The day on which each rate change took effect. It may be text, such as 1403/04/01.",
        ),
    ],
    changes: Annotated[Block, ReadAs(numbers, "The rate changes, such as 5%, beside their dates.")],
    term: Annotated[float, ReadAs(number, "The policies' term in months. Default 12.")] = 12.0,
    basis: Annotated[
        str, ReadAs(word, 'The premiums that the factors are for: "earned" (default) or "written".')
    ] = "earned",
) -> Result:
    """Each calendar year's factor that restates its premiums at today's rates, by the
    parallelogram method."""
    return dates.on_level(years, changes, term, basis)


@declare(Example((ACCIDENTS, 200, "drop"), 200.0, cell=(1, 15)))
def CAP_CLAIMS(
    claims: Annotated[Claims, ReadAs(Claims.read, "A range of individual claim amounts.")],
    cap: Annotated[float, ReadAs(number, "The most that one claim may count for.")],
    excess: Annotated[
        str,
        ReadAs(
            word,
            'What to do with the amounts above the cap: "spread" them over all the claims, '
            'which keeps the total (default), or "drop" them.',
        ),
    ] = "spread",
) -> Result:
    """The claims with each one capped, laid out as given."""
    return claims.per_claim(core.cap_claims, cap, excess)


@declare(Example((Sample("triangle"), "Ultimate"), 198.0, cell=(3, 1)))
def DEVELOP_CLAIMS(
    triangle: Annotated[
        Triangle,
        ReadAs(
            Triangle.read,
            "Cumulative claims: a row per origin period, a column per development period.",
        ),
    ],
    item: Annotated[
        str | None,
        ReadAs(
            word,
            'A column\'s heading, to get that column alone; "Link" for the link ratios and the '
            'tail; or "Note" for any warning.',
        ),
    ] = None,
    tail: Annotated[
        float,
        ReadAs(number, "The link ratio from the last development period to ultimate. Default 1."),
    ] = 1.0,
) -> Result:
    """Chain-ladder ultimate claims. A table: Origin, Latest, Developed (the share of the ultimate
    that is known), Ultimate."""
    return triangle.developed(tail, item)
