"""The robust Bayes template."""

from premium_addin.sheets.robust.workbook import EXAMPLE_OPTIONS, RobustSettings, build

__all__ = ["EXAMPLE_OPTIONS", "RobustSettings", "build"]
