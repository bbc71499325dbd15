"""The E-Bayes template."""

from premium_addin.sheets.ebayes.calculation import WHY_UNBALANCED
from premium_addin.sheets.ebayes.diagnostics import NOT_EXPONENTIAL, SIGNIFICANCE
from premium_addin.sheets.ebayes.workbook import EBayesSettings, build

__all__ = ["NOT_EXPONENTIAL", "SIGNIFICANCE", "WHY_UNBALANCED", "EBayesSettings", "build"]
