"""Every pricing method against the truth, on simulated portfolios of four kinds."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from premium_core.amounts.ebayes import ebayes_premium
from premium_core.amounts.portfolio import robust_portfolio
from premium_core.amounts.priors import prior_fit
from premium_core.amounts.robust import robust_premium
from premium_core.arrays import Floats
from premium_core.checks import InputError, guarded, number, whole_number
from premium_core.credibility.buhlmann import buhlmann_straub
from premium_core.credibility.drift import drift_credibility
from premium_core.credibility.intervals import credibility_interval
from premium_core.credibility.regression import regression_credibility
from premium_core.credibility.scaled import scaled_credibility
from premium_core.preparation.trend import trend_claims
from premium_core.studies.sampling import (
    DEFAULT_SEED,
    MAX_REPLICATIONS,
    Progress,
    RunningMean,
    StudyResult,
    generator,
)

_PORTFOLIOS = "Light tails", "Heavy tails", "Unequal exposure", "Trend"
_HEADINGS = "Portfolio", "Method", "Bias", "Bias SE", "Error", "Error SE", "Coverage", "Coverage SE"
_MEAN_CLAIM, _GAMMA_SHAPE, _PARETO_SHAPE = 100.0, 2.0, 2.5
_MOST_CLAIMS = 1_000_000


@dataclass(frozen=True)
class MethodsStudy:
    """A simulation that scores the pricing methods against the true premiums.

    It draws portfolios of four kinds: with light tails, heavy tails, unequal exposure and a trend.
    The groups' true mean claims are inverse gamma, with a mean of 100. Claims are gamma of shape
    2, or for heavy tails Pareto of shape 2.5.

    Attributes
    ----------
    groups : int, default 20
        The number of groups in a portfolio, at least 3.
    periods : int, default 5
        The number of periods of experience, at least 3.
    claims_per_period : int, default 4
        A group's number of claims in a period. Under unequal exposure, a group has from a fifth to
        five times as many.
    spread : float, default 0.3
        The coefficient of variation of the groups' true mean claims.
    trend : float, default 0.08
        The growth of the claims per period, in the portfolios with a trend.
    replications : int, default 25
        How many portfolios of each kind are drawn.
    seed : int, default 1
        The seed of the random numbers.

    Examples
    --------
    >>> import premium_core as core
    >>> table = core.MethodsStudy(replications=2).run().to_frame()
    >>> table["Portfolio"].unique().tolist()
    ['Light tails', 'Heavy tails', 'Unequal exposure', 'Trend']
    """

    groups: int = 20
    periods: int = 5
    claims_per_period: int = 4
    spread: float = 0.3
    trend: float = 0.08
    replications: int = 25
    seed: int = DEFAULT_SEED

    @guarded
    def run(self, progress: Progress | None = None) -> StudyResult:
        """Run the study.

        Parameters
        ----------
        progress : callable, optional
            Called from time to time with the share of the work that is done, up to 1.

        Returns
        -------
        StudyResult
            A row for each kind of portfolio and method. Bias and Error, the root mean squared
            error, are shares of the next period's mean true premium. Coverage is how often the
            method's 95% range holds a group's true mean, or None for a method without a range.
        """
        total = whole_number(
            "replications", self.replications, at_least=2, at_most=MAX_REPLICATIONS
        )
        random = generator(self.seed)
        means: dict[tuple[str, str], RunningMean] = defaultdict(RunningMean)
        for done in range(total):
            for portfolio in _PORTFOLIOS:
                x, w, truth = self._simulate(portfolio, random)
                for method, premium, *limits in _priced(x, w):
                    miss = (premium - truth) / truth.mean()
                    scores = [miss.mean(), np.sqrt((miss**2).mean())]
                    if limits:
                        scores.append(((limits[0] <= truth) & (truth <= limits[1])).mean())
                    means[portfolio, method].add(np.array(scores)[:, None])
            if progress:
                progress((done + 1) / total)
        rows = (
            (*names, *np.column_stack([mean.mean, mean.error]).ravel().tolist(), None, None)
            for names, mean in means.items()
        )
        return StudyResult(_HEADINGS, tuple(row[: len(_HEADINGS)] for row in rows))

    def _simulate(
        self, portfolio: str, random: "np.random.Generator"
    ) -> tuple[Floats, Floats, Floats]:
        """Average claims, their numbers, and each group's true mean in the next period."""
        groups = whole_number("groups", self.groups, at_least=3)
        periods = whole_number("periods", self.periods, at_least=3)
        usual = whole_number("claims_per_period", self.claims_per_period, at_least=1)
        if groups * periods * usual > _MOST_CLAIMS:
            raise InputError("", f"a simulated portfolio may have at most {_MOST_CLAIMS:,} claims")
        alpha = 2 + number("spread", self.spread, above=0) ** -2
        given_trend = number("trend", self.trend, above=-1)
        trend = given_trend if portfolio == "Trend" else 0.0

        truth = _MEAN_CLAIM * (alpha - 1) / random.standard_gamma(alpha, groups)
        w = np.full((groups, periods), float(usual))
        if portfolio == "Unequal exposure":
            w = np.ceil(w * 5 ** random.uniform(-1, 1, (groups, 1)))
        if portfolio == "Heavy tails":
            claims = random.pareto(_PARETO_SHAPE, (groups, periods, usual)) * (_PARETO_SHAPE - 1)
            noise = claims.mean(axis=2)
        else:
            noise = random.standard_gamma(_GAMMA_SHAPE * w) / (_GAMMA_SHAPE * w)
        return truth[:, None] * noise * (1 + trend) ** np.arange(-periods, 0), w, truth


def _priced(x: Floats, w: Floats) -> Iterator[tuple[str, Floats, *tuple[Floats, ...]]]:
    """Each method's name and premiums, then its lower and upper limits if it has any."""
    collective, fit = float(np.average(x, weights=w)), buhlmann_straub(x, w)
    yield "Collective mean", np.full(len(x), collective)
    yield "Own mean", fit.mean
    for name, values in (("Bühlmann–Straub", x), ("Bühlmann–Straub, trended", trend_claims(x))):
        interval = credibility_interval(values, w)
        yield name, interval.premium, interval.lower, interval.upper
    reach = 1.96 * fit.rmse
    yield "Bühlmann–Straub ± 1.96 RMSE", fit.premium, fit.premium - reach, fit.premium + reach
    yield "Regression", regression_credibility(x, w).premium
    robust, prior = robust_portfolio(x, w), prior_fit(x, weights=w)
    yield "Robust, squared loss", robust.premium, robust.lower, robust.upper
    yield "Robust, the paper's loss", robust_premium(x, prior.shape, prior.priors, weights=w)
    yield "E-Bayesian", ebayes_premium(x, collective, weights=w)
    scaled = scaled_credibility(x, w)
    yield "Scaled", scaled.premium, scaled.lower, scaled.upper
    yield "Drift", drift_credibility(x, w).premium
