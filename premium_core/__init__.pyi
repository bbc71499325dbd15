from . import datasets
from .amounts.bayes import bayes_premium, risk_premium
from .amounts.contamination import Sensitivity, premium_sensitivity
from .amounts.diagnostics import ClaimsDiagnostics, claims_diagnostics
from .amounts.ebayes import ebayes_emse, ebayes_premium
from .amounts.portfolio import RobustPortfolio, robust_portfolio
from .amounts.prior_class import PriorClass
from .amounts.priors import Prior, PriorFit, prior_fit, prior_from_belief
from .amounts.robust import (
    RobustSummary,
    robust_predict,
    robust_premium,
    robust_summary,
)
from .checks import InputError
from .counts.fitting import CountFit, CountModels, count_models, inflated_fit
from .counts.model import InflatedModel
from .counts.relativities import (
    frequency_severity_premium,
    inflated_credibility,
    relative_premium,
)
from .counts.robust import RobustRelativity, robust_relativity
from .counts.scales import BonusMalusPath, BonusMalusScale, bms_path, bms_rules, bms_scale
from .credibility.buhlmann import BuhlmannStraub, buhlmann_straub
from .credibility.conjugate import BayesCredibility, bayes_credibility
from .credibility.drift import DriftCredibility, drift_credibility
from .credibility.fluctuation import full_credibility, partial_credibility
from .credibility.hierarchy import HierarchicalCredibility, hierarchical_credibility
from .credibility.homogeneity import HomogeneityTest, homogeneity_test
from .credibility.intervals import CredibilityInterval, credibility_interval
from .credibility.regression import RegressionCredibility, regression_credibility
from .credibility.scaled import ScaledCredibility, scaled_credibility
from .preparation.capping import cap_claims
from .preparation.development import Development, develop_claims
from .preparation.on_level import on_level
from .preparation.trend import trend_claims
from .preparation.trend_fit import TrendFit, trend_fit
from .studies.backtest import Backtest, backtest
from .studies.ebayes import EBayesStudy
from .studies.methods import MethodsStudy
from .studies.prequential import PrequentialStudy
from .studies.sampling import StudyResult
from .studies.sensitivity import SensitivityStudy
from .tariff.fitting import tariff_fit
from .tariff.result import Tariff

__version__: str

__all__ = [
    "Backtest",
    "BayesCredibility",
    "BonusMalusPath",
    "BonusMalusScale",
    "BuhlmannStraub",
    "ClaimsDiagnostics",
    "CountFit",
    "CountModels",
    "CredibilityInterval",
    "Development",
    "DriftCredibility",
    "EBayesStudy",
    "HierarchicalCredibility",
    "HomogeneityTest",
    "InflatedModel",
    "InputError",
    "MethodsStudy",
    "PrequentialStudy",
    "Prior",
    "PriorClass",
    "PriorFit",
    "RegressionCredibility",
    "RobustPortfolio",
    "RobustRelativity",
    "RobustSummary",
    "ScaledCredibility",
    "Sensitivity",
    "SensitivityStudy",
    "StudyResult",
    "Tariff",
    "TrendFit",
    "backtest",
    "bayes_credibility",
    "bayes_premium",
    "bms_path",
    "bms_rules",
    "bms_scale",
    "buhlmann_straub",
    "cap_claims",
    "claims_diagnostics",
    "count_models",
    "credibility_interval",
    "datasets",
    "develop_claims",
    "drift_credibility",
    "ebayes_emse",
    "ebayes_premium",
    "frequency_severity_premium",
    "full_credibility",
    "hierarchical_credibility",
    "homogeneity_test",
    "inflated_credibility",
    "inflated_fit",
    "on_level",
    "partial_credibility",
    "premium_sensitivity",
    "prior_fit",
    "prior_from_belief",
    "regression_credibility",
    "relative_premium",
    "risk_premium",
    "robust_portfolio",
    "robust_predict",
    "robust_premium",
    "robust_relativity",
    "robust_summary",
    "scaled_credibility",
    "tariff_fit",
    "trend_claims",
    "trend_fit",
]
