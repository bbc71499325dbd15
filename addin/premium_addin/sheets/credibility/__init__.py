"""The credibility template."""

from premium_addin.sheets.credibility.workbook import MANUAL, Options, build

__all__ = ["MANUAL", "Options", "build"]
