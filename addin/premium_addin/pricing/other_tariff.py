"""Another tariff, such as the one in force, applied to the policies that are being priced."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from premium_addin.cells.text import label_key
from premium_addin.notes import Check, Note, some_of
from premium_addin.portfolio.views import Reading
from premium_addin.portfolio.views.tariff import TariffData
from premium_addin.quoting import files
from premium_addin.quoting.renewals import Renewals
from premium_addin.saved.tariff import SavedTariff
from premium_core import InputError, Tariff
from premium_core.arrays import Floats
from premium_core.tariff.factors import Factor
from premium_core.tariff.rates import RateTable
from premium_core.tariff.rating import Policies


@dataclass(frozen=True, eq=False)
class OtherTariff:
    tariff: SavedTariff
    levels: dict[str, Factor]  # each policy's level of each factor that the data have
    count: int

    @classmethod
    def on(cls, reading: Reading, tariff: SavedTariff) -> "OtherTariff":
        assert isinstance(reading.figures, TariffData)
        table, rates, rows = reading.mapping.table, tariff.rates, reading.figures.rows
        assert rows is not None
        usable = {
            name: levels
            for name, levels in rates.relativities.items()
            if all(map(table.matches, rates.columns_for(name, list(rates.relativities))))
        }
        within = replace(tariff, rates=replace(rates, relativities=usable))
        levels = Renewals(table, within, reading.options.decimal, rows).levels()
        return cls(tariff, levels, len(rows))

    def premiums(self, rates: RateTable | None = None) -> Floats:
        """Each policy's loaded premium. An unknown level has the relativity 1."""
        return self.tariff.loaded(rates).premiums(self.levels, self.count)

    def checks(self) -> list[Note]:
        """Say what keeps the comparison from being whole."""
        rates, name, notes = self.tariff.rates, self.tariff.name, list[Note]()
        if lacking := [factor for factor in rates.relativities if factor not in self.levels]:
            notes.append(Check(f"{name} rates by {some_of(lacking)}, which the data lack."))
        for factor, own in self.levels.items():
            unknown = [str(x) for x in own.levels if x not in rates.relativities[factor]]
            if unknown and factor not in rates.groups:
                said = f'{name} has no level {some_of(unknown)} of "{factor}".'
                notes.append(Check(f"{said} The comparison takes its relativity as 1."))
        return notes

    def by_level(self, policies: Policies, fit: Tariff, notes: list[Note]) -> Floats:
        """The other tariff's figure for each row of our rate table, against our base levels.

        Where its bands differ from ours, the figure is its mean over the exposure in our band.
        """
        rates, weights = self.tariff.rates, policies.target.weights
        theirs = {label_key(name): name for name in self.levels}
        if not theirs.keys() & {label_key(factor.name) for factor in policies.all_factors}:
            raise InputError(self.tariff.name, "has none of this tariff's factors")
        figures, rebased = np.ones(len(fit.level)), []
        figures[0] = rates.base
        spans = policies.rows_of_factors().values()
        for factor, rows in zip(policies.all_factors, spans, strict=True):
            if (name := theirs.get(label_key(factor.name))) is None:
                continue
            each = rates.relativities_of(name, self.levels[name])
            sums = factor.sums(weights * np.nan_to_num(each))
            known = factor.sums(weights * ~np.isnan(each))
            means = np.divide(sums, known, out=np.full(len(sums), np.nan), where=known > 0)
            base = fit.base_levels.get(factor.name)
            at_base = (
                1.0 if base is None else np.nan_to_num(means[factor.levels.index(base)], nan=1)
            )
            figures[rows], figures[0] = means / at_base, figures[0] * at_base
            rebased += [] if np.isclose(at_base, 1) else [factor.name]
        if rebased:
            said = f"The current relativities of {some_of(rebased)} are shown"
            notes.append(f"{said} against this tariff's base levels.")
        return figures


def in_force(reading: Reading, tariff: SavedTariff | None) -> OtherTariff:
    """Apply the current rates. Unless they are given, they are in the file that an option names."""
    path, decimal = reading.options.current_rates, reading.options.decimal
    return OtherTariff.on(reading, tariff or files.tariff_in(Path(path or ""), decimal))
