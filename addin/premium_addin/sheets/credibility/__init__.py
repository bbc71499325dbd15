"""The credibility template."""

from premium_addin.sheets.credibility.backtest import compares_methods
from premium_addin.sheets.credibility.workbook import MANUAL, CredibilitySettings, build

__all__ = ["MANUAL", "CredibilitySettings", "build", "compares_methods"]
