"""The bonus-malus template."""

from premium_addin.sheets.bonus_malus.calculation import CLAIMS, YEARS
from premium_addin.sheets.bonus_malus.workbook import BonusMalusSettings, build

__all__ = ["CLAIMS", "YEARS", "BonusMalusSettings", "build"]
