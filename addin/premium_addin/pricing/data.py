"""The input of a pricing: a user's data or a model's example, with notes and provenance."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from premium_addin.notes import Guess, Note
from premium_addin.options.recipe import Recipe
from premium_addin.portfolio.summary import consequences
from premium_addin.portfolio.views import Reading
from premium_addin.portfolio.views.observations import Observations, Periods
from premium_addin.portfolio.views.tariff import TariffData
from premium_addin.pricing_data.data_table import MOTOR, DataTable, motor_example
from premium_addin.pricing_data.earlier import Key
from premium_addin.pricing_data.provenance import Provenance
from premium_addin.reading.mapping import ColumnMapping

if TYPE_CHECKING:  # it imports the workbooks' writers, which most scripts never need
    from premium_addin.pricing.other_tariff import OtherTariff


@dataclass(frozen=True, eq=False)
class PricingInput:
    """The figures to price, and what was learned about them as they were read."""

    figures: Observations | TariffData
    notes: list[Note]
    provenance: Provenance
    is_example: bool = False
    value_name: str = ""
    weight_name: str = ""
    has_periods: bool = True
    is_money: bool = False  # whether the claims are known to be amounts
    current: "OtherTariff | None" = None  # the tariff in force
    progress: Callable[[str], None] = lambda _: None  # is told of each stage of a long fit

    @property
    def observations(self) -> Observations:
        assert isinstance(self.figures, Observations)
        return self.figures

    def typed_by_row(self, name: str) -> Mapping[Key, list[Any]]:
        """The cells of this name that were typed beside the groups of an earlier workbook."""
        earlier = self.provenance.earlier
        return earlier.typed.by_row.get(name, {}) if earlier else {}

    @property
    def tariff(self) -> TariffData:
        assert isinstance(self.figures, TariffData)
        return self.figures

    @classmethod
    def read(
        cls, reading: Reading, recipe: Recipe, *, is_confirmed: bool = False
    ) -> "PricingInput":
        """Wrap what was read. `is_confirmed` says that the user has accepted the guesses."""
        mapping = reading.mapping
        value, weight = mapping.both[-1].fields.get("claims"), mapping.fields.get("weight")
        is_reweighted = reading.portfolio.weight_is_premium and reading.options.past_change
        unit = str(weight or "")
        if written := mapping.fields.get("written"):
            unit = f"the earned part of {written}"
        unit += " at today's rates" if is_reweighted else ""
        is_quotient = mapping.is_total and value and unit
        provenance = Provenance(
            sources=[line for one in mapping.both for line in _source(one)],
            columns=[line for one in mapping.both for line in _columns(one, bool(mapping.listing))],
            figures=consequences(reading),
            reconciliation=reading.portfolio.ledger,
            recipe=recipe,
        )
        notes = reading.portfolio.notes
        if guesses := mapping.guesses():
            said = f"{', '.join(guesses)}."
            notes = [f"Confirmed: {said}" if is_confirmed else Guess(said), *notes]
        return cls(
            reading.figures,
            notes,
            provenance,
            value_name=f"{value} / {unit}" if is_quotient else str(value or ""),
            weight_name=unit,
            has_periods=reading.portfolio.timeline is not None,
            is_money=mapping.both[-1].claims_are_money,
        )

    @classmethod
    def example(cls, name: str) -> "PricingInput":
        if name == MOTOR:
            policies, provenance = motor_example()
            return cls(
                TariffData(policies),
                [*provenance.notes],
                replace(provenance, notes=()),
                is_example=True,
            )
        table = DataTable.example(name)
        group, column = np.indices(table.values.shape).reshape(2, -1)
        weights = None if table.weights is None else table.weights.ravel()
        observations = Observations(
            list(table.rows),
            group,
            list(table.columns),
            column,
            table.values.ravel(),
            weights,
            periods=Periods(list(table.columns), column),
            history=table.history,
        )
        return cls(
            observations,
            [*table.provenance.notes],
            replace(table.provenance, notes=()),
            is_example=True,
        )

    def table(self, observations: Observations | None = None) -> DataTable:
        """Lay out the observations, or those given, with a row per group for a template."""
        observations = observations or self.observations
        effect = observations.cap_effect
        return DataTable(
            observations.groups,
            observations.columns,
            observations.grid(observations.value),
            None if observations.weight is None else observations.grid(observations.weight),
            self.provenance,
            self.is_example,
            self.value_name,
            self.weight_name,
            observations.years,
            classes=observations.classes,
            severities=observations.severities,
            history=observations.history,
            cap_effects=None if effect is None else observations.grid(effect),
            manual_rates=observations.manual_rates,
        )


def _source(mapping: ColumnMapping) -> list[tuple[str, str]]:
    """Return the About sheet's lines on where a table came from."""
    sheet = mapping.table.sheet
    if sheet.file is None:
        return [("Data", f"From a spreadsheet: {sheet.name}")]
    lines = ("File", sheet.file.name), ("Its sheet", sheet.tab), ("Its SHA-256", sheet.file.sha256)
    return [line for line in lines if line[1]]


def _columns(mapping: ColumnMapping, names_table: bool) -> list[tuple[str, str]]:
    """Return the About sheet's lines on the column taken for each role, and on the filters."""
    where = f" in {mapping.table.name}" if names_table else ""
    taken = [
        (mapping.meaning(role).capitalize(), f"{mapping.fields[role]}{where}")
        for role in mapping.taken()
    ]
    return taken + [("Filter", f'{one} is "{value}"{where}') for one, value in mapping.filters]
