"""The worksheet functions as plain callables.

Each takes cells as a spreadsheet gives them: a scalar or a list of rows, with None or "" for a
blank and an error as its text. It returns a scalar or a list of rows, and refuses bad input with
`premium_core.InputError`, a `ValueError`.
"""

from premium_addin.functions.amounts import (
    BAYES_PREMIUM,
    CLAIMS_DIAGNOSTICS,
    EBAYES_EMSE,
    EBAYES_PREMIUM,
    EBAYES_TABLE,
    PREMIUM_SENSITIVITY,
    PRIOR_FIT,
    PRIOR_FROM_BELIEF,
    RISK_PREMIUM,
    ROBUST_PORTFOLIO,
    ROBUST_PREDICT,
    ROBUST_PREMIUM,
    ROBUST_SUMMARY,
)
from premium_addin.functions.counts import (
    COUNT_MODELS,
    FREQ_SEV_PREMIUM,
    INFLATED_CREDIBILITY,
    INFLATED_FIT,
    INFLATED_PMF,
    RELATIVE_PREMIUM,
    ROBUST_RELATIVITY,
)
from premium_addin.functions.credibility import (
    BAYES_CREDIBILITY,
    BS_ANOVA,
    BS_CREDIBILITY,
    BS_INTERVAL,
    BS_PARAMETERS,
    DRIFT_CREDIBILITY,
    FULL_CREDIBILITY,
    HIERARCHICAL_CREDIBILITY,
    PARTIAL_CREDIBILITY,
    PREMIUM_BACKTEST,
    REGRESSION_CREDIBILITY,
    SCALED_CREDIBILITY,
)
from premium_addin.functions.preparation import (
    CAP_CLAIMS,
    DEVELOP_CLAIMS,
    ON_LEVEL,
    TREND_CLAIMS,
    TREND_FIT,
)
from premium_addin.functions.scales import BMS_PATH, BMS_RULES, BMS_SCALE
from premium_addin.functions.support import PREMIUM_ERRORS, PREMIUM_VERSION
from premium_addin.functions.tariffs import TARIFF_FIT, TARIFF_PREMIUM

__all__ = [
    "BAYES_CREDIBILITY",
    "BAYES_PREMIUM",
    "BMS_PATH",
    "BMS_RULES",
    "BMS_SCALE",
    "BS_ANOVA",
    "BS_CREDIBILITY",
    "BS_INTERVAL",
    "BS_PARAMETERS",
    "CAP_CLAIMS",
    "CLAIMS_DIAGNOSTICS",
    "COUNT_MODELS",
    "DEVELOP_CLAIMS",
    "DRIFT_CREDIBILITY",
    "EBAYES_EMSE",
    "EBAYES_PREMIUM",
    "EBAYES_TABLE",
    "FREQ_SEV_PREMIUM",
    "FULL_CREDIBILITY",
    "HIERARCHICAL_CREDIBILITY",
    "INFLATED_CREDIBILITY",
    "INFLATED_FIT",
    "INFLATED_PMF",
    "ON_LEVEL",
    "PARTIAL_CREDIBILITY",
    "PREMIUM_BACKTEST",
    "PREMIUM_ERRORS",
    "PREMIUM_SENSITIVITY",
    "PREMIUM_VERSION",
    "PRIOR_FIT",
    "PRIOR_FROM_BELIEF",
    "REGRESSION_CREDIBILITY",
    "RELATIVE_PREMIUM",
    "RISK_PREMIUM",
    "ROBUST_PORTFOLIO",
    "ROBUST_PREDICT",
    "ROBUST_PREMIUM",
    "ROBUST_RELATIVITY",
    "ROBUST_SUMMARY",
    "SCALED_CREDIBILITY",
    "TARIFF_FIT",
    "TARIFF_PREMIUM",
    "TREND_CLAIMS",
    "TREND_FIT",
]
