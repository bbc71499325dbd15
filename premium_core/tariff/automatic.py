"""The automatic fit: credibility, with the smooth interactions that the data support."""

from collections.abc import Sequence
from typing import NamedTuple

from premium_core.arrays import Floats
from premium_core.tariff.cells import Cells
from premium_core.tariff.credible import CredibleFit
from premium_core.tariff.estimation import Estimate
from premium_core.tariff.factors import Factor
from premium_core.tariff.interactions import Interaction, Side, promising
from premium_core.tariff.model import Model, TermBuilder
from premium_core.tariff.terms import smooth_basis

_ROUNDS, _ADDED_A_ROUND = 2, 4
_ROUGH = 0.03  # of a log premium: a fit this close shows which pairs are worth adding
# Under ln 2, so that Newton's method still converges with the curvature that it last measured.
_DRIFT = 0.6


class Found(NamedTuple):
    cells: Cells  # with the interactions among their factors
    built: TermBuilder
    estimate: Estimate


class _Stage:
    """The model with one list of interactions."""

    def __init__(
        self,
        cells: Cells,
        factors: list[Factor],
        pairs: list[tuple[Side, Side]],
        model: Model,
        power: float,
        dispersion: float | None,
    ) -> None:
        crossed = [Interaction(*pair, factors) for pair in pairs]
        self.cells = cells.with_factors([*factors, *(one.factor for one in crossed)])
        self.built, self.pairs = TermBuilder(model, self.cells, crossed), pairs
        self.fit = CredibleFit(self.cells, self.built.terms, power, model.variances, dispersion)


def search(
    cells: Cells,
    model: Model,
    given: Sequence[Interaction],
    candidates: Sequence[Side],
    power: float,
    dispersion: float | None,
    tolerance: float,
) -> Found:
    """Fit the model, adding the best pairs of the `candidates` to the `given` interactions.

    The cells' design must list the factors first, then those interactions.
    """
    factors = cells.design.factors[1 : len(cells.design.factors) - len(given)]

    def with_pairs(pairs: list[tuple[Side, Side]], start: _Stage | None) -> _Stage:
        stage = _Stage(cells, factors, pairs, model, power, dispersion)
        if start:
            stage.fit.start_from(start.fit)
        return stage

    stage = with_pairs([one.sides for one in given], None)
    for _ in range(_ROUNDS if len(candidates) > 1 else 0):
        stage.fit.converge(max(_ROUGH, tolerance), _DRIFT)
        if not (best := _best_pairs(stage, candidates, model)):
            break
        stage = with_pairs([*stage.pairs, *best], stage)
    estimate = stage.fit.estimate(tolerance, _DRIFT)
    # A later pair may have explained an earlier one, which would be a grid of ones.
    while flat := [p for p in stage.pairs[len(given) :] if stage.fit.is_flat(_name(p))]:
        names = set(map(_name, flat))
        stage = with_pairs([pair for pair in stage.pairs if _name(pair) not in names], stage)
        estimate = stage.fit.estimate(tolerance, _DRIFT)
    return Found(stage.cells, stage.built, estimate)


def _name(pair: tuple[Side, Side]) -> str:
    return f"{pair[0].name}:{pair[1].name}"


def _best_pairs(stage: _Stage, candidates: Sequence[Side], model: Model) -> list[tuple[Side, Side]]:
    cells, sides = stage.cells, {side.name: side for side in candidates}
    wide = [sides[f.name].of(f) for f in cells.design.factors[1:] if f.name in sides]
    weights = cells.by_cell(cells.weight)
    directions = {factor.name: model.directions(factor, factor.sums(weights)) for factor in wide}

    def basis_of(one: Factor, other: Factor) -> Floats:
        return smooth_basis(directions[one.name], directions[other.name])

    varied = [factor for factor in wide if directions[factor.name].sizes.size]
    taken = {factor.name for factor in (*cells.design.factors, cells.group) if factor}
    return [
        (sides[one], sides[other])
        for one, other in promising(varied, *stage.fit.residuals(), basis_of)
        if taken.isdisjoint((f"{one}:{other}", f"{other}:{one}"))
    ][:_ADDED_A_ROUND]
