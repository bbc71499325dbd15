"""How well a tariff predicts policies that its fit has not seen: in folds, and a period ahead."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from premium_core.arrays import Floats, Integers, Mask, ratio, sums
from premium_core.checks import InputError
from premium_core.tariff import holdout
from premium_core.tariff.model import Model
from premium_core.tariff.rating import Policies, Response, fit_parts, product

FIT_NAMES = {"glm": "the plain GLM", "credibility": "credibility"}
MOST_POLICIES = 200_000  # more would take minutes, and hardly change the advice
_MOST_CELLS_FOR_BOTH = 5_000_000  # levels × groups
_TOLERANCE = 1e-3  # of a log relativity; the scores need no more


class Gain(NamedTuple):
    """A fall in deviance and its standard error, as percentages of a flat rate's deviance."""

    percent: float
    error: float


class Score(NamedTuple):
    explained: Gain
    gini: float


class Validation(NamedTuple):
    policies: int  # how many took part
    scores: dict[str, dict[str, Score]]  # by response, then by fit; the tariff's own comes first
    advantage: Gain | None  # of credibility over the plain GLM, on the premium
    contributions: dict[str, Gain]  # what the premium's score loses if a factor is made flat
    lift: holdout.Lift
    refusals: dict[str, str]  # by fit, where one could not be made on four fifths
    double_lift: holdout.DoubleLift | None = None  # against the current premiums


class _Predictions(NamedTuple):
    by_response: dict[str, Floats]
    without: dict[str, Floats]  # the premium, without each factor


def cross_validate(policies: Policies) -> Validation:
    """Score the tariff, and the other kind of fit, on policies that they have not seen.

    Raises an `InputError` if the tariff's own fit fails when some fold is held out.
    """
    policies, place = _sample(policies)
    folds = [place % holdout.FOLDS == fold for fold in range(holdout.FOLDS)]
    own, other = policies.model.fit, policies.with_other_fit()
    predictions, refusals = {own: _predict(policies, folds)}, {}
    levels = sum(len(factor.levels) for factor in other.factors)
    if levels * (len(other.group.levels) if other.group else 1) <= _MOST_CELLS_FOR_BOTH:
        try:
            predictions[other.model.fit] = _predict(other, folds)
        except InputError as refusal:
            refusals[other.model.fit] = str(refusal)

    scores = {}
    for name, response in policies.responses().items():
        scorer = _Scorer(response, _flat_rate(response, folds), place)
        scores[name] = {
            fit: scorer.score(found.by_response[name]) for fit, found in predictions.items()
        }
    target = policies.target_name
    scorer = _Scorer(policies.target, _flat_rate(policies.target, folds), place)
    premium = predictions[own].by_response[target]
    advantage = None
    if len(predictions) > 1:
        advantage = scorer.gain(
            *(predictions[fit].by_response[target] for fit in ("credibility", "glm"))
        )
    contributions = {
        name: scorer.gain(premium, flat)
        for name, flat in predictions[own].without.items()
        if name != policies.model.period
    }
    lift = holdout.lift(*scorer.scored_rows(premium))
    against = _double_lift(policies, premium)
    count = int(place.max()) + 1
    return Validation(count, scores, advantage, contributions, lift, refusals, against)


def on_latest_period(policies: Policies) -> dict[str, Score]:
    """Score each response on the latest period with claims, by a fit to the periods before it.

    Both the tariff and the flat rate are scaled to that period's claims. So the score is of the
    relativities alone, and not of a guess at its inflation or development.
    """
    policies, place = _sample(policies)
    period = policies.period
    assert period is not None
    latest = period.levels.index(policies.model.base_levels[period.name])
    fits = fit_parts(policies, period.codes < latest, _for_folds(policies), _TOLERANCE)
    is_latest, scores = period.codes == latest, {}
    for name, (values, weights, power) in policies.responses().items():
        predicted = policies.spread(fits[name].relativity if name in fits else product(fits))
        weights = weights * is_latest
        if not (claims := float(weights @ values)) > 0:
            raise InputError("", "the latest period has no claims")
        flat = np.full(len(policies), claims / weights.sum())
        scorer = _Scorer(Response(values, weights, power), flat, place)
        scores[name] = scorer.score(predicted * claims / (weights @ predicted))
    return scores


def _sample(policies: Policies) -> tuple[Policies, Integers]:
    """The policies that take part, and each row's place among them in a random order."""
    policy = np.arange(len(policies)) if policies.policy is None else policies.policy
    place = holdout.shuffled(int(policy.max()) + 1)[policy]
    if place.max() < MOST_POLICIES:
        return policies, place
    is_sampled = place < MOST_POLICIES
    return policies.at(np.flatnonzero(is_sampled)), place[is_sampled]


def _for_folds(policies: Policies) -> Model:
    """A base level may have no claim in a fold, and changes no prediction unless one is held."""
    model = policies.model
    held = {name: level for name, level in model.base_levels.items() if name in model.fixed}
    return replace(model, base_levels=held)


def _double_lift(policies: Policies, premium: Floats) -> holdout.DoubleLift | None:
    """Compare with the current premiums, scaled to the predicted total of each period."""
    (values, weights, _), current = policies.target, policies.charged
    if current is None or not (rows := (weights > 0) & (current > 0)).any():
        return None
    values, weights, premium, current = (x[rows] for x in (values, weights, premium, current))
    period = policies.period.codes[rows] if policies.period else np.zeros(len(values), np.intp)
    scale = ratio(sums(period, weights * premium), sums(period, weights * current))
    return holdout.double_lift(values, weights, premium, current * scale[period])


def _flat_rate(response: Response, folds: list[Mask]) -> Floats:
    flat = np.empty(len(response.values))
    for is_held in folds:
        flat[is_held] = np.average(response.values[~is_held], weights=response.weights[~is_held])
    return flat


def _predict(policies: Policies, folds: list[Mask]) -> _Predictions:
    """Predict each fold from a fit to the other folds."""
    found = _Predictions(
        {name: np.empty(len(policies)) for name in policies.responses()},
        {factor.name: np.empty(len(policies)) for factor in policies.all_factors},
    )
    model, weights = _for_folds(policies), policies.target.weights
    for is_held in folds:
        fits = fit_parts(policies, ~is_held, model, _TOLERANCE)
        relativities = product(fits)
        premium = policies.spread(relativities)
        for name, predicted in found.by_response.items():
            part = policies.spread(fits[name].relativity) if name in fits else premium
            predicted[is_held] = part[is_held]
        for factor, rows in zip(
            policies.all_factors, policies.rows_of_factors().values(), strict=True
        ):
            flat = premium / relativities[rows][factor.codes]
            balance = (weights * premium)[~is_held].sum() / (weights * flat)[~is_held].sum()
            found.without[factor.name][is_held] = balance * flat[is_held]
    return found


class _Scorer:
    """Scores the held-out predictions of one response against a flat rate."""

    def __init__(self, response: Response, flat: Floats, policy: Integers) -> None:
        self._response, self._rows = response, response.weights > 0
        self._policy, self._flat = policy[self._rows], flat
        self._flat_deviances = self._deviances(self._flat)

    def scored_rows(self, predicted: Floats) -> tuple[Floats, Floats, Floats]:
        """The values, weights and predictions of the rows that have a weight."""
        values, weights, _ = self._response
        return values[self._rows], weights[self._rows], predicted[self._rows]

    def _deviances(self, predicted: Floats) -> Floats:
        return sums(
            self._policy, holdout.deviances(*self.scored_rows(predicted), self._response.power)
        )

    def score(self, predicted: Floats) -> Score:
        return Score(self.gain(predicted, self._flat), holdout.gini(*self.scored_rows(predicted)))

    def gain(self, better: Floats, worse: Floats) -> Gain:
        """Measure how much lower the deviance of `better` is than that of `worse`.

        The standard error comes from the variation between policies, as five folds are too few to
        give one.
        """
        gains, total = self._deviances(worse) - self._deviances(better), self._flat_deviances.sum()
        if not total > 0:
            return Gain(0.0, 0.0)
        share = float(gains.sum() / total)
        return Gain(
            100 * share, float(100 * np.linalg.norm(gains - share * self._flat_deviances) / total)
        )
