"""How BS_INTERVAL and ROBUST_PORTFOLIO fare on skewed claims, and how often their notes warn.

usage: python -m benchmarks.coverage [interval robust warnings]

Every figure is a percentage, over seeded portfolios whose true means average 1. The run is quicker
with OPENBLAS_NUM_THREADS=1.
"""

import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import stats

from premium_core import (
    buhlmann_straub,
    cap_claims,
    credibility_interval,
    robust_portfolio,
    scaled_credibility,
)
from premium_core.amounts.portfolio import HEAVY_TAIL
from premium_core.arrays import Floats
from premium_core.credibility.intervals import TOO_NARROW

SEED = 1
INTERVAL_PORTFOLIOS, ROBUST_PORTFOLIOS, WARNING_PORTFOLIOS = 1000, 250, 250
CAP_QUANTILE = 0.98


# Each law has the mean 1, and `variation` is its coefficient of variation (CV).
def normal(variation: float):
    return stats.norm(1, variation)


def gamma(variation: float):
    return stats.gamma(variation**-2, scale=variation**2)


def inverse_gamma(variation: float):
    return stats.invgamma(2 + variation**-2, scale=1 + variation**-2)


def lognormal(variation: float):
    return stats.lognorm(np.sqrt(np.log1p(variation**2)), scale=(1 + variation**2) ** -0.5)


def pareto(shape: float):
    return stats.lomax(shape, scale=shape - 1)


class Layout(NamedTuple):
    """The size of a portfolio. Each value is the average of a number of claims."""

    groups: int
    values: int
    fewest_claims: int
    most_claims: int


class Model(NamedTuple):
    """The law of the groups' true means, and that of a claim."""

    means: Any
    claims: Any
    is_scaled: bool = True  # whether a claim's standard deviation is in proportion to its mean

    def draw(self, layout: Layout, random: Generator) -> tuple[Floats, Floats, Floats]:
        """Return a portfolio's values, their weights and its true means."""
        truth = self.means.rvs((layout.groups, 1), random_state=random)
        counts = random.integers(
            layout.fewest_claims, layout.most_claims + 1, (layout.groups, layout.values)
        )
        claims = self.claims.rvs((*counts.shape, layout.most_claims), random_state=random)
        noise = claims.mean(axis=2, where=np.arange(layout.most_claims) < counts[..., None])
        values = truth * noise if self.is_scaled else truth + noise - 1
        return values, counts.astype(float), truth[:, 0]

    def portfolios(self, layout: Layout, count: int) -> Iterator[tuple[Floats, Floats, Floats]]:
        random = np.random.default_rng(SEED)
        return (self.draw(layout, random) for _ in range(count))


AVERAGES, SINGLE_CLAIMS = Layout(20, 5, 4, 4), Layout(20, 20, 1, 1)
LAYOUTS = {
    "5 groups, 20 single claims each": Layout(5, 20, 1, 1),
    "20 groups, 20 single claims each": SINGLE_CLAIMS,
    "20 groups, 5 averages of 4 claims": AVERAGES,
    "20 groups, 5 averages of 1 to 30 claims": Layout(20, 5, 1, 30),
}

NORMAL = Model(normal(0.3), normal(0.7), is_scaled=False)
SKEWED = Model(gamma(0.3), lognormal(2))
INTERVAL_MODELS = {
    "Normal, with one variance": NORMAL,
    "Gamma claims, CV 0.7": Model(gamma(0.3), gamma(0.7)),
    "Lognormal claims, CV 2": SKEWED,
    "Gamma claims, means far apart": Model(lognormal(1), gamma(0.7)),
    "Lognormal claims, means far apart": Model(lognormal(1), lognormal(2)),
    "Lognormal claims, means nearly equal": Model(gamma(0.05), lognormal(2)),
}

PRIOR = inverse_gamma(0.3)
GAMMA, HEAVY = Model(PRIOR, gamma(0.7)), Model(PRIOR, lognormal(2))
ROBUST_MODELS = {
    "Gamma, CV 0.7": GAMMA,
    "Gamma, CV 2": Model(PRIOR, gamma(2)),
    "Lognormal, CV 0.7": Model(PRIOR, lognormal(0.7)),
    "Lognormal, CV 2": HEAVY,
    "Pareto, shape 2.5": Model(PRIOR, pareto(2.5)),
}


def interval() -> None:
    dearest = ["Highest true mean", "Highest observed mean"]
    print_heading(
        f"BS_INTERVAL: true means within the 95% limits, in {INTERVAL_PORTFOLIOS} portfolios",
        [
            "Portfolio",
            "All groups",
            *dearest,
            "Warned",
            "All groups, scaled",
            *(f"{name}, scaled" for name in dearest),
        ],
    )
    for name, model in INTERVAL_MODELS.items():
        portfolios = model.portfolios(AVERAGES, INTERVAL_PORTFOLIOS)
        print_row(name, np.mean([score_interval(*each) for each in portfolios], axis=0))


def score_interval(values: Floats, weights: Floats, truth: Floats) -> list[float]:
    """Score the limits, and then those of SCALED_CREDIBILITY."""
    fits = credibility_interval(values, weights), scaled_credibility(values, weights)
    dearest = [truth.argmax(), values.mean(axis=1).argmax()]
    plain, scaled = ((fit.lower <= truth) & (truth <= fit.upper) for fit in fits)
    is_warned = TOO_NARROW in fits[0].note
    return [plain.mean(), *plain[dearest], is_warned, scaled.mean(), *scaled[dearest]]


def robust() -> None:
    errors = ["Bias", "Error", "Error of Bühlmann–Straub", "Error, capped"]
    overcharges = ["Overcharge after the largest claim", "Overcharge, capped"]
    print_heading(
        f"ROBUST_PORTFOLIO: its 95% range and its premium, in {ROBUST_PORTFOLIOS} portfolios",
        ["Claims", "Range holds the ideal premium", *errors, *overcharges, "Warned"],
    )
    for name, model in ROBUST_MODELS.items():
        portfolios = model.portfolios(SINGLE_CLAIMS, ROBUST_PORTFOLIOS)
        scores = [score_robust(claims, truth, model) for claims, _, truth in portfolios]
        print_row(name, np.mean(scores, axis=0))


def score_robust(claims: Floats, truth: Floats, model: Model) -> list[float]:
    """An error is one portfolio's root mean square. An overcharge is relative to the true mean."""
    fit, ideal = robust_portfolio(claims), ideal_premiums(claims, model)
    capped = robust_portfolio(cap_claims(claims, np.quantile(claims, CAP_QUANTILE)))
    premiums = fit.premium, buhlmann_straub(claims).premium, capped.premium
    largest = claims.max(axis=1).argmax()
    return [
        np.mean((fit.lower <= ideal) & (ideal <= fit.upper)),
        np.mean(fit.premium - truth),
        *(np.sqrt(np.mean((premium - truth) ** 2)) for premium in premiums),
        *((each.premium[largest] - truth[largest]) / truth[largest] for each in (fit, capped)),
        HEAVY_TAIL in fit.note,
    ]


def ideal_premiums(claims: Floats, model: Model) -> Floats:
    """Each risk's posterior mean under the true laws, which the robust range aims to hold."""
    means = np.geomspace(0.2, 8, 60)
    likelihood = (model.claims.logpdf(claims[..., None] / means) - np.log(means)).sum(axis=1)
    log_density = likelihood + model.means.logpdf(means) + np.log(means)  # the grid is in logs
    density = np.exp(log_density - log_density.max(axis=1, keepdims=True))
    return density @ means / density.sum(axis=1)


def warnings() -> None:
    cases = {
        "BS_INTERVAL, normal": (credibility_interval, TOO_NARROW, NORMAL),
        "BS_INTERVAL, lognormal": (credibility_interval, TOO_NARROW, SKEWED),
        "ROBUST_PORTFOLIO, gamma": (robust_portfolio, HEAVY_TAIL, GAMMA),
        "ROBUST_PORTFOLIO, lognormal": (robust_portfolio, HEAVY_TAIL, HEAVY),
    }
    print_heading(
        f"Notes that warn, in {WARNING_PORTFOLIOS} portfolios; lognormal claims have a CV of 2",
        ["Portfolio", *cases],
    )
    for name, layout in LAYOUTS.items():
        shares = []
        for method, warning, model in cases.values():
            portfolios = model.portfolios(layout, WARNING_PORTFOLIOS)
            shares.append(np.mean([warning in method(x, w).note for x, w, _ in portfolios]))
        print_row(name, shares)


def print_heading(title: str, headings: list[str]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")


def print_row(name: str, shares: Floats | list[float]) -> None:
    print(f"| {name} | {' | '.join(str(round(100 * share)) for share in shares)} |", flush=True)


TABLES = {"interval": interval, "robust": robust, "warnings": warnings}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(TABLES):
        sys.exit(f"{', '.join(unknown)}: choose from {', '.join(TABLES)}")
    for name in names or TABLES:
        TABLES[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
