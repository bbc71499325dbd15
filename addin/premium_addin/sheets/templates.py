"""The templates by name, filled with their examples."""

from collections.abc import Callable

from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets import (
    bonus_malus,
    credibility,
    ebayes,
    function_library,
    motor_export,
    robust,
    self_test,
    tariff,
)
from premium_core.checks import Choices
from premium_core.tariff import export

_BUILDERS: dict[str, Callable[[], bytes]] = {
    "car_groups": lambda: credibility.build(
        DataTable.example("car_groups"), credibility.CredibilitySettings()
    ),
    "third_party": lambda: bonus_malus.build(
        DataTable.example("third_party_counts"), bonus_malus.BonusMalusSettings()
    ),
    "accident_claims": lambda: ebayes.build(
        DataTable.example("accident_claims"), ebayes.EBayesSettings()
    ),
    "robust_pricing": lambda: robust.build(
        DataTable.example("gamma_series"), robust.EXAMPLE_OPTIONS
    ),
    "motor_tariff": tariff.example,
    "self_test": self_test.build,
    "functions": function_library.build,
}

# Data to price, which hold no formulas.
_EXPORTS = {"motor_export": export.AS_AT, "motor_export_later": export.AS_AT_LATER}
WITH_FORMULAS = tuple(_BUILDERS)
TEMPLATES = Choices("template", *_BUILDERS, *_EXPORTS)


def build(name: str) -> bytes:
    name = TEMPLATES(name)
    return motor_export.build(_EXPORTS[name]) if name in _EXPORTS else _BUILDERS[name]()
