"""The methods of a backtest, each a function from past periods to the next one's premiums."""

from collections.abc import Callable

import numpy as np

from premium_core.amounts.ebayes import premium_from_total
from premium_core.amounts.portfolio import robust_portfolio
from premium_core.amounts.priors import prior_fit
from premium_core.amounts.robust import robust_premium
from premium_core.arrays import Floats, ratio
from premium_core.checks import Choices, InputError
from premium_core.credibility.buhlmann import buhlmann_straub
from premium_core.credibility.drift import drift_credibility
from premium_core.credibility.regression import regression_credibility
from premium_core.credibility.scaled import scaled_credibility

Method = Callable[[Floats, Floats], Floats]

SCOPES = Choices("methods", "classic", "all")
BUHLMANN_STRAUB, SCALED, DRIFT = "Bühlmann–Straub", "Scaled", "Drift"
CLASSIC = "Collective mean", "Own mean", BUHLMANN_STRAUB, "Regression", "E-Bayesian", "Robust"
LATER = SCALED, DRIFT, "Robust, squared loss"
WITH_COUNTS = "Frequency × robust severity", "Frequency × E-Bayes severity"


def pricing_methods(
    x: Floats, w: Floats, when: Floats, scope: str, counts: Floats | None
) -> dict[str, Method]:
    """The methods that these data allow. Each is given the first columns of `x` and `w`.

    `when` has each column's time, and that of the one to be priced.
    """
    is_all, least = SCOPES(scope) == "all", x[w > 0].min(initial=np.inf)

    def regression(x: Floats, w: Floats) -> Floats:
        past = x.shape[1]
        return regression_credibility(x, w, times=when[:past], predict_at=float(when[past])).premium

    def drift(x: Floats, w: Floats) -> Floats:
        persistence = 1.0 if np.count_nonzero(w.any(axis=0)) < 3 else None
        return drift_credibility(x, w, times=when[: x.shape[1]], persistence=persistence).premium

    def by_parts(severity: Method) -> Method:
        def premium(x: Floats, w: Floats) -> Floats:
            assert counts is not None
            # A period whose claims cost nothing has none, and one with a cost has at least one.
            n = np.where(x * w > 0, np.maximum(counts[:, : x.shape[1]], 1), 0.0)
            if not n.any():
                raise InputError("values", "has no claims")
            sizes = severity(ratio(x * w, n), n)
            sizes = np.where(np.isfinite(sizes), sizes, (x * w).sum() / n.sum())  # too few claims
            return np.asarray(buhlmann_straub(ratio(n, w), w).premium * sizes)

        return premium

    has_counts = counts is not None and least >= 0
    methods: list[tuple[bool, Method]] = [
        (True, _collective_mean),
        (
            True,
            lambda x, w: np.where(w.any(axis=1), ratio((w * x).sum(axis=1), w.sum(axis=1)), np.nan),
        ),
        (True, lambda x, w: buhlmann_straub(x, w).premium),
        (True, regression),
        (least >= 0, _ebayes),
        (least > 0, _robust),
        (is_all, lambda x, w: scaled_credibility(x, w).premium),
        (is_all, drift),
        (is_all and least > 0, _robust_portfolio),
        (has_counts, by_parts(_robust_portfolio)),
        (has_counts, by_parts(_ebayes)),
    ]
    named = zip((*CLASSIC, *LATER, *WITH_COUNTS), methods, strict=True)
    return {name: method for name, (is_allowed, method) in named if is_allowed}


def _collective_mean(x: Floats, w: Floats) -> Floats:
    return np.full(len(x), (w * x).sum() / w.sum())


def _ebayes(x: Floats, w: Floats) -> Floats:
    """Each weight counts as that many claims; small ones are scaled so that the least is one."""
    claims = w / min(w[w > 0].min(), 1.0)
    count, c = claims.sum(axis=1), float(_collective_mean(x, w)[0])
    premium = premium_from_total(count, (claims * x).sum(axis=1), c, hyperprior=1)
    return np.where(count >= 2, premium, np.nan)


def _robust(x: Floats, w: Floats) -> Floats:
    experienced = w.any(axis=1)
    claims = np.where(w > 0, x, np.nan)[experienced]
    fit = prior_fit(claims)
    premium = np.full(len(x), np.nan)
    premium[experienced] = robust_premium(claims, fit.shape, fit.priors)
    return premium


def _robust_portfolio(x: Floats, w: Floats) -> Floats:
    experienced, premium = w.any(axis=1), np.full(len(x), np.nan)
    premium[experienced] = robust_portfolio(x[experienced], w[experienced]).premium
    return premium
