"""What the actuary chooses about a tariff, and the terms that follow from it."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from premium_core.arrays import Floats, Mask
from premium_core.checks import Choices, InputError, number
from premium_core.tariff import terms
from premium_core.tariff.cells import Cells
from premium_core.tariff.factors import Factor, is_ordered, quoted
from premium_core.tariff.interactions import Interaction, Side, widened
from premium_core.tariff.terms import Term, Terms

FITS = Choices("fit", "glm", "credibility", "auto")
# Relative. Of two levels whose weights differ by less, the first is the base.
_ROUNDING = 1e-12
# The penalty divides by the variance. This one already makes a factor flat.
_LEAST_VARIANCE = 1e-10
# A note names at most this many levels, so that it stays short.
_MOST_LEVELS_NAMED = 4


@dataclass(frozen=True)
class Model:
    """The choices that define a tariff's fit. `tariff_fit` explains them."""

    fit: str = "glm"
    interactions: Sequence[tuple[str, str]] = ()
    base_levels: Mapping[str, Hashable] = field(default_factory=dict)
    rising: Collection[str] = ()
    falling: Collection[str] = ()
    unordered: Collection[str] = ()
    fixed: Mapping[str, Mapping[Hashable, float]] = field(default_factory=dict)
    variances: Mapping[str, float] = field(default_factory=dict)
    period: str | None = None  # the factor that is never shrunk
    found: Sequence[tuple[str, str]] | None = None  # by the automatic fit; None until it has looked

    @property
    def has_credibility(self) -> bool:
        return self.fit != "glm"

    @property
    def is_automatic(self) -> bool:
        return self.fit == "auto"

    def candidates(self, factors: Sequence[Factor], weights: Floats) -> list[Side]:
        """The factors between which the automatic fit is still to look for interactions.

        An interaction would undo a hold, or a rule that the relativities rise or fall.
        """
        if not self.is_automatic or self.found is not None:
            return []
        ruled = {*self.fixed, *self.rising, *self.falling, self.period}
        return [widened(f, weights, is_smooth=True) for f in factors if f.name not in ruled]

    def directions(self, factor: Factor, weights: Floats) -> terms.Directions:
        is_in_order = is_ordered(factor) and factor.name not in self.unordered
        return terms.directions(factor, weights, is_ordered=is_in_order)

    def check_names(self, factors: Collection[str], others: Collection[str]) -> None:
        """Refuse choices that name no factor, or that conflict.

        `others` are the names of the interactions and of the group.
        """
        for argument in ("base_levels", "rising", "falling", "unordered", "fixed", "variances"):
            known = (
                {*factors, *others} if argument in ("base_levels", "variances") else set(factors)
            )
            if unknown := set(getattr(self, argument)) - known:
                raise InputError(argument, f'"{min(unknown)}" is not a factor')
        if both := set(self.rising) & set(self.falling):
            raise InputError("", f'"{min(both)}" cannot be both rising and falling')
        if self.variances and not self.has_credibility:
            raise InputError("variances", "are for the fit with credibility")
        for variance in self.variances.values():
            number("variances", variance, at_least=_LEAST_VARIANCE)


class TermBuilder:
    """Builds a model's terms, and records their base levels and any notes for the user.

    The cells' design must list the factors first, then the interactions.
    """

    def __init__(self, model: Model, cells: Cells, interactions: Sequence[Interaction]) -> None:
        self._model, design = model, cells.design
        self.notes: list[str] = []
        self.base_levels: dict[str, Any] = {}
        weight = cells.by_level(cells.weight)
        has_claim = cells.by_level(cells.weight * cells.mean) > 0
        parts = list(zip(design.factors, design.columns, strict=True))[1:]
        main = len(parts) - len(interactions)
        built = {
            f.name: self._of_factor(f, weight[rows], has_claim[rows]) for f, rows in parts[:main]
        }
        for interaction, (factor, rows) in zip(interactions, parts[main:], strict=True):
            base = interaction.cell_of(*(built[name].base for name in interaction.names))
            self.base_levels[factor.name] = factor.levels[base]
            built[factor.name] = self._of_interaction(
                interaction, base, weight[rows], has_claim[rows]
            )
        self.terms = Terms(list(built.values()), cells.group)

    def _of_factor(self, factor: Factor, weight: Floats, has_claim: Mask) -> Term:
        model, name = self._model, factor.name
        held = {
            _place(factor, level, "fixed"): number("fixed", relativity, above=0)
            for level, relativity in model.fixed.get(name, {}).items()
        }
        base = self._base(factor, weight, has_claim, held)
        self.base_levels[name] = factor.levels[base]
        direction = (name in model.rising) - (name in model.falling)
        if model.has_credibility and name != model.period:
            if direction or (is_ordered(factor) and name not in model.unordered):
                term = terms.in_steps(factor, base, direction)
            else:
                term = terms.independent(name, base, len(factor.levels))
        else:
            is_estimated = has_claim & ~np.isin(np.arange(len(weight)), list(held))
            merged = [
                level for k, level in enumerate(factor.levels) if not has_claim[k] and k not in held
            ]
            if direction:
                term = terms.in_steps(factor, base, direction, is_estimated)
                how = "merged into its neighbour"
            else:
                term = terms.plain(name, base, is_estimated)
                how = f"merged into its base, {quoted(factor.levels[base])}"
            self._note_claim_free(name, merged, how)
        return term.holding(held) if held else term

    def _base(
        self, factor: Factor, weight: Floats, has_claim: Mask, held: Mapping[int, float]
    ) -> int:
        """The heaviest level with a claim, unless another is named."""
        sizes = weight * has_claim
        if factor.name in self._model.base_levels:
            base = _place(factor, self._model.base_levels[factor.name], "base_levels")
            if not (sizes[base] or self._model.has_credibility):
                raise InputError(
                    "base_levels", f'must name a level of "{factor.name}" with a claim'
                )
            if held.get(base, 1) != 1:
                raise InputError("fixed", f'the base level of "{factor.name}" has the relativity 1')
            return base
        sizes[[level for level, relativity in held.items() if relativity != 1]] = 0
        if not sizes.any():
            raise InputError("fixed", f'must leave a level of "{factor.name}" at 1, as its base')
        return int(np.argmax(sizes >= sizes.max() * (1 - _ROUNDING)))

    def _of_interaction(
        self, interaction: Interaction, base: int, weight: Floats, has_claim: Mask
    ) -> Term:
        factor = interaction.factor
        if self._model.is_automatic:
            table, no_rows = weight.reshape(interaction.shape), np.zeros(0, np.intp)
            one, other = (
                self._model.directions(
                    Factor(side.name, side.labels, no_rows), table.sum(axis=axis)
                )
                for side, axis in zip(interaction.sides, (1, 0), strict=True)
            )
            return terms.with_prior(factor.name, terms.smooth_basis(one, other), base)
        if self._model.has_credibility:
            return terms.independent(factor.name, base, len(factor.levels))
        held = [factor.levels[k] for k in np.flatnonzero((weight > 0) & ~has_claim)]
        self._note_claim_free(factor.name, held, "left at 1")
        return terms.plain(factor.name, base, interaction.estimable(has_claim, base))

    def _note_claim_free(self, name: str, levels: Sequence[Any], how: str) -> None:
        if levels:
            some = ", ".join(map(quoted, levels[:_MOST_LEVELS_NAMED]))
            if len(levels) > _MOST_LEVELS_NAMED:
                some += f" and {len(levels) - _MOST_LEVELS_NAMED} more"
            self.notes.append(f'No claim above 0 at {some} of "{name}": {how}.')


def _place(factor: Factor, level: Hashable, argument: str) -> int:
    if level not in factor.levels:
        some = ", ".join(map(quoted, factor.levels[:3]))
        rule = f'must name a level of "{factor.name}", such as {some}; found {quoted(level)}'
        raise InputError(argument, rule)
    return factor.levels.index(level)
