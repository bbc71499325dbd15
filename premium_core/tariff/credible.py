"""The tariff with credibility: the quasi-likelihood less Σ b²/(2τ²), with each τ² from the data."""

from collections.abc import Mapping

import numpy as np

from premium_core.arrays import Floats, ratio, sums
from premium_core.checks import InputError
from premium_core.tariff import variances
from premium_core.tariff.cells import Cells
from premium_core.tariff.estimation import Estimate
from premium_core.tariff.terms import Terms

_FIRST_VARIANCE = 0.01
_MOST_STEPS, _STEPS_WITH_VARIANCES = 400, 80  # variances that have not settled by then are kept
_SLOW = 0.7  # a step of over this share of the last is slow to settle
_LEAST_DISPERSION = 1e-9  # of the information; data without noise would leave no penalty at all
_SMALLEST_CHANGE = 1e-6  # under this, a step that does not shrink is rounding


class _Equations:
    """Newton's equations at one point. The groups are eliminated, as their block is diagonal."""

    def __init__(self, cells: Cells, terms: Terms, information: Floats) -> None:
        self._cells, self._terms = cells, terms
        curvature = cells.design.cross_sums(cells.by_cell(information), terms.basis)
        shared, own = np.zeros((len(curvature), 0)), np.zeros(0)
        if cells.group:
            shared = terms.basis.T @ cells.by_level_and_group(information)
            own, surface, last = cells.group.sums(information), terms.surface, terms.of_surface
            shared[last] = surface.T * own
            curvature[:, last] = shared @ surface
            curvature[last] = curvature[:, last].T
        self._unscaled = curvature, shared, own

    def move_to(self, point: tuple[Floats, Floats], score: Floats, dispersion: float) -> None:
        """Take a new score. The curvature stays that of the point at which it was measured."""
        (parameters, effects), cells, terms = point, self._cells, self._terms
        self.curvature, self.shared, self.own = (part / dispersion for part in self._unscaled)
        self.target = terms.basis.T @ cells.by_level(score) + self.curvature @ parameters
        self.own_target = effects
        if cells.group:
            by_group = cells.group.sums(score)
            self.own_target = by_group + parameters @ self.shared + self.own * effects
            self.target += self.shared @ effects
            self.target[terms.of_surface] += by_group @ terms.surface

    def eliminate_groups(self, variance: float) -> None:
        self.own_spread = 1 / (self.own + 1 / variance)
        self.coupling = self.shared * self.own_spread
        self.reduced = self.curvature - self.coupling @ self.shared.T
        self.reduced_target = self.target - self.coupling @ self.own_target

    def effects(self, parameters: Floats) -> Floats:
        return np.asarray(self.own_spread * self.own_target - parameters @ self.coupling)

    def effect_spreads(self, covariance: Floats, *, with_surface: bool = False) -> Floats:
        coupling = self.coupling.copy()
        if with_surface:
            coupling[self._terms.of_surface] -= self._terms.surface.T
        return np.asarray(self.own_spread + (covariance @ coupling * coupling).sum(axis=0))


class CredibleFit:
    """The iteration that fits the relativities, their prior variances and the dispersion.

    `given` holds the variances that are not to be estimated, by the name of a term or of the group.
    A `dispersion` of None is estimated.
    """

    def __init__(
        self,
        cells: Cells,
        terms: Terms,
        power: float,
        given: Mapping[str, float],
        dispersion: float | None,
    ) -> None:
        self._cells, self._terms, self._power = cells, terms, power
        self._given, self._known_dispersion = given, dispersion
        self._group = cells.group.name if cells.group else ""
        names = [*(term.name for term in terms.terms), self._group]
        self._variances = {name: given.get(name, _FIRST_VARIANCE) for name in names}
        self._parameters = np.zeros(terms.basis.shape[1])
        self._effects = np.zeros(len(cells.group.levels) if cells.group else 0)
        self._degrees_used = 1.0

        # The rows' squared residuals, weighted by w², follow from these sums for each part.
        squared = cells.row_weights**2
        self._squared_weight = sums(cells.part, squared)
        self._centre = ratio(sums(cells.part, squared * cells.row_values), self._squared_weight)
        self._scatter = sums(
            cells.part, squared * (cells.row_values - self._centre[cells.part]) ** 2
        )

    def start_from(self, other: "CredibleFit") -> None:
        """Take over the estimates of a fit of the same cells, for the terms that both have."""
        theirs = {
            t.name: own for t, own in zip(other._terms.terms, other._terms.parameters, strict=True)
        }
        self._parameters[0] = other._parameters[0]
        for term, own in zip(self._terms.terms, self._terms.parameters, strict=True):
            if term.name in theirs:
                self._parameters[own] = other._parameters[theirs[term.name]]
        self._variances |= {k: x for k, x in other._variances.items() if k in self._variances}
        self._effects, self._degrees_used = other._effects, other._degrees_used

    def estimate(self, tolerance: float, drift: float = 0.0) -> Estimate:
        self.converge(tolerance, drift)
        return self._result(self._parameters, self._effects)

    def is_flat(self, name: str) -> bool:
        return not variances.is_above_floor(self._variances[name])

    def residuals(self) -> tuple[Floats, Floats]:
        """Each cell's information and score."""
        fitted = np.exp(self._logs(self._parameters, self._effects))
        information = self._cells.weight * fitted ** (2 - self._power) / self._dispersion
        score = information * (self._cells.mean / fitted - 1)
        return self._cells.by_cell(information), self._cells.by_cell(score)

    def converge(self, tolerance: float, drift: float = 0.0) -> None:
        """Iterate. The curvature is measured anew once a log premium has moved by over `drift`."""
        cells, last, measured_at = self._cells, np.inf, None
        logs = self._logs(self._parameters, self._effects)
        pace, last_change = 1.0, np.zeros(len(logs))
        for step in range(_MOST_STEPS):
            fitted = np.exp(logs)
            information = cells.weight * fitted ** (2 - self._power)
            self._dispersion = self._dispersion_at(fitted, information)
            if measured_at is None or np.abs(logs - measured_at).max() > drift:
                self._equations, measured_at = _Equations(cells, self._terms, information), logs
            score = information * (cells.mean / fitted - 1) / self._dispersion
            self._equations.move_to((self._parameters, self._effects), score, self._dispersion)
            self._equations.eliminate_groups(self._variances[self._group])
            if step < _STEPS_WITH_VARIANCES:
                self._update_variances()

            parameters = self._terms.best_within_signs(
                self._penalised(), self._equations.reduced_target
            )
            effects = self._equations.effects(parameters)
            change = self._logs(parameters, effects) - logs
            size = float(np.abs(change).max())
            if step and (size < tolerance or last <= size < _SMALLEST_CHANGE):
                self._parameters, self._effects = parameters, effects
                return
            if not np.isfinite(size):
                break
            # Where claims are far above their fit, the steps of a severity swing to and fro.
            if step > _STEPS_WITH_VARIANCES and size > _SLOW * last:
                pace = pace / 2 if change @ last_change < 0 else min(1.0, 1.2 * pace)
            share = pace * np.log1p(size) / size if size else 1.0  # a long step could overshoot
            last, last_change = size, change
            self._parameters = self._parameters + share * (parameters - self._parameters)
            self._effects = self._effects + share * (effects - self._effects)
            logs = logs + share * change
        raise InputError("", "the fit with credibility does not converge. Cap the largest claims")

    def _logs(self, parameters: Floats, effects: Floats) -> Floats:
        logs = self._cells.spread(self._terms.log_relativities(parameters))
        if self._cells.group:
            logs += (effects + self._on_map(parameters))[self._cells.group.codes]
        return logs

    def _on_map(self, parameters: Floats) -> Floats:
        return self._terms.surface @ parameters[self._terms.of_surface]

    def _dispersion_at(self, fitted: Floats, information: Floats) -> float:
        """The mean of v (x/μ − 1)², weighted by v = w μ^(2 − power).

        In Pearson's plain mean, one policy of a few days with a claim would outweigh all others.
        """
        if self._known_dispersion:
            return self._known_dispersion
        squares = self._scatter + self._squared_weight * (self._centre - fitted) ** 2
        total, rows = float(information.sum()), self._cells.rows
        mean = float(squares @ fitted ** (2 - 2 * self._power)) / total
        return max(mean * rows / max(rows - self._degrees_used, 1), _LEAST_DISPERSION * total)

    def _penalties(self) -> Floats:
        penalties = np.zeros(len(self._parameters))
        for term, columns in zip(self._terms.terms, self._terms.parameters, strict=True):
            penalties[columns] = term.is_penalised / self._variances[term.name]
        return penalties

    def _penalised(self) -> Floats:
        return np.asarray(self._equations.reduced + np.diag(self._penalties()))

    def _posterior(self) -> tuple[Floats, Floats]:
        """The parameters' posterior covariance and mean, without any limits on their signs."""
        covariance = np.asarray(np.linalg.inv(self._penalised()), dtype=np.float64)
        return covariance, covariance @ self._equations.reduced_target

    def _update_variances(self) -> None:
        """Estimate the prior variances anew.

        The terms take turns, so that two which explain the same effect do not both take it.
        """
        covariance, mean = self._posterior()
        degrees = len(mean) - float(self._penalties() @ covariance.diagonal())
        if self._group:
            spreads = self._equations.effect_spreads(covariance)
            variance = self._variances[self._group]
            degrees += float((1 - spreads / variance).sum())
            if self._group not in self._given:
                seen = variances.independently(spreads, self._equations.effects(mean), variance)
                self._variances[self._group] = seen.best_variance()
                self._equations.eliminate_groups(self._variances[self._group])
                covariance, mean = self._posterior()
        self._degrees_used = degrees
        for term, own in zip(self._terms.terms, self._terms.parameters, strict=True):
            if term.is_penalised and term.basis.shape[1] and term.name not in self._given:
                before = self._variances[term.name]
                seen, _ = variances.observed(covariance[own, own], mean[own], before)
                self._variances[term.name] = seen.best_variance()
                if change := 1 / self._variances[term.name] - 1 / before:
                    covariance, mean = _with_penalty(covariance, mean, own, change)

    def _result(self, parameters: Floats, effects: Floats) -> Estimate:
        covariance, mean = self._posterior()
        logs = self._terms.log_relativities(parameters)
        errors, credibility = np.full((2, len(logs)), np.nan)
        at_base = self._terms.basis[0].copy()
        for term, rows, own in self._terms.with_levels():
            variance, contrasts = self._variances[term.name], term.contrasts
            is_estimated = contrasts.any(axis=1)
            estimates = contrasts @ parameters[own] * variances.is_above_floor(variance)
            logs[0] += logs[rows][term.base]
            logs[rows], at_base[own] = term.offset + estimates, term.basis[term.base]
            squared = (contrasts @ covariance[own, own] * contrasts).sum(axis=1)
            z_of_levels = 1 - squared / (variance * (contrasts**2).sum(axis=1))
            if term.is_penalised and is_estimated.any() and term.name not in self._given:
                seen, directions = variances.observed(covariance[own, own], mean[own], variance)
                squared = seen.squared_errors(contrasts @ directions, estimates)
            errors[rows] = np.where(is_estimated, np.sqrt(squared), np.nan)
            z_of_levels = _without_rounding(z_of_levels, variance) if term.is_penalised else 1.0
            credibility[rows] = np.where(is_estimated, z_of_levels, np.nan)
        errors[0] = np.sqrt(
            at_base @ covariance @ at_base
            + np.nansum(self._extra_base_variances(errors, covariance))
        )

        by_group = self._by_group(parameters, effects, covariance) if self._group else None
        plain = {term.name for term in self._terms.terms if not term.is_penalised}
        found = {
            name: variance if variances.is_above_floor(variance) else 0.0
            for name, variance in self._variances.items()
            if name and name not in plain
        }
        return Estimate(logs, errors, credibility, self._dispersion, by_group, found)

    def _by_group(
        self, parameters: Floats, effects: Floats, covariance: Floats
    ) -> tuple[Floats, Floats]:
        """Each group's relativity and credibility. On a map, they include the surface."""
        variance, surface = self._variances[self._group], self._terms.surface
        logs, prior = effects * variances.is_above_floor(variance), np.full(len(effects), variance)
        if surface.size and not self.is_flat(name := self._terms.terms[-1].name):
            logs = logs + self._on_map(parameters)
            prior += self._variances[name] * (surface**2).sum(axis=1)
        z = 1 - self._equations.effect_spreads(covariance, with_surface=True) / prior
        return np.exp(logs), np.clip(z, 0, 1) * (prior > variances.SMALLEST**2)

    def _extra_base_variances(self, errors: Floats, covariance: Floats) -> Floats:
        """What each term's uncertain τ adds to the variance of the log base premium.

        The base premium is the premium of the base levels, so it shares their uncertainty.
        """
        weights, added = self._cells.by_level(self._cells.weight), []
        for term, rows, own in self._terms.with_levels():
            known = (term.contrasts @ covariance[own, own] * term.contrasts).sum(axis=1)
            more = np.sqrt(np.maximum(np.nan_to_num(errors[rows]) ** 2 - known, 0))
            added.append(np.average(more, weights=weights[rows]) ** 2)
        return np.array(added)


def _with_penalty(
    covariance: Floats, mean: Floats, own: slice, added: float
) -> tuple[Floats, Floats]:
    """The posterior once a penalty is added to some parameters, by Woodbury's identity."""
    inner = covariance[own, own] + np.eye(own.stop - own.start) / added
    gain = np.linalg.solve(inner, covariance[own]).T
    return covariance - gain @ covariance[own], mean - gain @ mean[own]


def _without_rounding(credibility: Floats, variance: float) -> Floats:
    """Clip credibility factors to [0, 1], and make them exactly 0 for a flat term."""
    return np.clip(credibility, 0, 1) * variances.is_above_floor(variance)
