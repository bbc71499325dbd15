"""The tariff template."""

from premium_addin.sheets.tariff.fitted import PastPeriods, Rating
from premium_addin.sheets.tariff.workbook import build, example

__all__ = ["PastPeriods", "Rating", "build", "example"]
