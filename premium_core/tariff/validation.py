"""How well a tariff predicts policies that its fit has not seen: in folds, and a period ahead."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from premium_core.arrays import Floats, Integers, Mask, ratio, sums
from premium_core.checks import InputError
from premium_core.tariff import holdout
from premium_core.tariff.filing import FewBands
from premium_core.tariff.rating import Policies, Response, fit_parts, product

FIT_NAMES = {"glm": "the plain GLM", "credibility": "credibility", "auto": "the automatic fit"}
_RIVALS = {"glm": ["credibility"], "credibility": ["glm"], "auto": ["credibility", "glm"]}
MOST_POLICIES = 200_000  # more would take minutes, and hardly change the advice
_MOST_CELLS_FOR_BOTH = 5_000_000  # levels × groups
# Of a log premium. The scores need no more, and the automatic fit is the slowest.
_TOLERANCES = {"glm": 1e-3, "credibility": 1e-3, "auto": 2e-2}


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
    contributions: dict[str, Gain]  # what the premium's score loses if a factor is made flat
    lift: holdout.Lift
    refusals: dict[str, str]  # by fit, where one could not be made on four fifths
    double_lift: holdout.DoubleLift | None  # against the current premiums
    leads: dict[str, Gain]  # of the tariff's own fit over each other, on the premium
    banding_losses: dict[str, Gain]  # what the premium's score loses by a factor's fewer bands


class _Predictions(NamedTuple):
    by_response: dict[str, Floats]
    without: dict[str, Floats]  # the premium, without each factor
    with_few_bands: dict[str, Floats]


def cross_validate(
    policies: Policies,
    proposals: Mapping[str, FewBands] | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Validation:
    """Score the tariff, and the simpler fits, on policies that they have not seen.

    The automatic fit looks for its interactions anew in each fold. `proposals` are bands to score
    too. Raises an `InputError` if the tariff's own fit fails when some fold is held out.
    """
    policies, place = _sample(_for_folds(policies))
    folds = [place % holdout.FOLDS == fold for fold in range(holdout.FOLDS)]
    own = policies.model.fit
    predictions, refusals = {own: _predict(policies, folds, proposals or {}, progress)}, {}
    for other in map(policies.with_fit, _RIVALS[own]):
        levels = sum(len(factor.levels) for factor in other.factors)
        if levels * (len(other.group.levels) if other.group else 1) <= _MOST_CELLS_FOR_BOTH:
            try:
                predictions[other.model.fit] = _predict(other, folds, {}, progress)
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
    leads = {
        fit: scorer.gain(premium, found.by_response[target])
        for fit, found in predictions.items()
        if fit != own
    }
    losses = {name: scorer.gain(premium, x) for name, x in predictions[own].with_few_bands.items()}
    contributions = {
        name: scorer.gain(premium, flat)
        for name, flat in predictions[own].without.items()
        if name != policies.model.period
    }
    lift = holdout.lift(*scorer.scored_rows(premium))
    against = _double_lift(policies, premium)
    count = int(place.max()) + 1
    return Validation(count, scores, contributions, lift, refusals, against, leads, losses)


def on_latest_period(policies: Policies) -> dict[str, Score]:
    """Score each response on the latest period with claims, by a fit to the periods before it.

    Both the tariff and the flat rate are scaled to that period's claims. So the score is of the
    relativities alone, and not of a guess at its inflation or development.
    """
    policies, place = _sample(policies)
    period = policies.period
    assert period is not None
    latest = period.levels.index(policies.model.base_levels[period.name])
    policies = _for_folds(policies)
    fits = fit_parts(policies, period.codes < latest, _TOLERANCES[policies.model.fit])
    policies = policies.as_fitted(fits)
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


def _for_folds(policies: Policies) -> Policies:
    """A base level may have no claim in a fold, and changes no prediction unless one is held."""
    model = policies.model
    held = {name: level for name, level in model.base_levels.items() if name in model.fixed}
    return policies.with_model(base_levels=held, found=None)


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


def _predict(
    policies: Policies,
    folds: list[Mask],
    proposals: Mapping[str, FewBands],
    progress: Callable[[str], None],
) -> _Predictions:
    """Predict each fold from a fit to the other folds."""
    found = _Predictions(
        *(
            {name: np.empty(len(policies)) for name in names}
            for names in (policies.responses(), [f.name for f in policies.all_factors], proposals)
        )
    )
    fit, weights = policies.model.fit, policies.target.weights
    progress(f"Testing {FIT_NAMES[fit]} out of sample")
    for is_held in folds:
        fits = fit_parts(policies, ~is_held, _TOLERANCES[fit])
        fitted, relativities, held = (
            policies.as_fitted(fits),
            product(fits),
            np.flatnonzero(is_held),
        )
        premium, spans = fitted.spread(relativities), fitted.rows_of_factors()
        for name, predicted in found.by_response.items():
            part = fitted.spread(fits[name].relativity) if name in fits else premium
            predicted[held] = part[held]
        paid = weights * premium * ~is_held
        for factor in policies.all_factors:
            own, expected = relativities[spans[factor.name]], factor.sums(paid)
            codes = factor.codes[held]
            flat = premium[held] / own[codes]
            found.without[factor.name][held] = flat * expected.sum() / (expected / own).sum()
            if factor.name in proposals:
                merged = proposals[factor.name].averaged(own, expected)
                found.with_few_bands[factor.name][held] = flat * merged[codes]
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
