"""The credibility template."""

from premium_addin.sheets.credibility.backtest import compares_methods
from premium_addin.sheets.credibility.workbook import MANUAL, Options, build

__all__ = ["MANUAL", "Options", "build", "compares_methods"]
