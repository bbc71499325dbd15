"""What a tariff's test out of sample says, and which interactions would improve it."""

from collections.abc import Callable, Mapping

from premium_addin.cells.text import label_text
from premium_addin.notes import Check, Note, SuggestedSetting
from premium_core import InputError, Tariff
from premium_core.tariff.filing import FewBands
from premium_core.tariff.rating import Policies, promising_interactions
from premium_core.tariff.validation import FIT_NAMES, Gain, Validation, cross_validate

_FEWEST_ROWS = 50
_INTERACTIONS_NAMED = 3


def validated(
    policies: Policies,
    proposals: Mapping[str, FewBands],
    progress: Callable[[str], None],
    notes: list[Note],
) -> Validation | None:
    """Test the tariff out of sample, and add the scores to `notes`.

    A test that cannot be made gives None and a note, so that the user still gets the tariff.
    """
    if len(policies) < _FEWEST_ROWS:
        notes.append(f"No test out of sample: it needs {_FEWEST_ROWS} rows.")
        return None
    try:
        found = cross_validate(policies, proposals, progress)
    except InputError as refusal:
        notes.append(f"No test out of sample: on four fifths of the rows, {refusal}.")
        return None
    notes.append(
        f"Out of sample, in five folds of {found.policies:,} policies: the share of a flat rate's "
        "deviance that is explained, ± its standard error."
    )
    for response, scores in found.scores.items():
        each = (f"{FIT_NAMES[fit]} {_shown(score.explained)}" for fit, score in scores.items())
        notes.append(f"  {response}: {', '.join(each)}.")
    each = (f"{name} {_shown(gain)}" for name, gain in found.contributions.items())
    notes.append(
        f"  Each factor's contribution to the {policies.target_name.lower()}: {', '.join(each)}."
    )
    notes += [f"  No score for {FIT_NAMES[fit]}: {why}." for fit, why in found.refusals.items()]
    notes += _advice(policies, found)
    return found


def _shown(gain: Gain) -> str:
    return f"{gain.percent:z.2f}% ± {gain.error:.2f}"


def _advice(policies: Policies, found: Validation) -> list[Note]:
    """Return a note if a flat rate, or credibility, would have predicted better.

    Only a difference of more than its standard error is worth acting on.
    """
    notes: list[Note] = []
    target, lead = policies.target_name, found.leads.get("credibility")
    own = found.scores[target][policies.model.fit].explained
    if own.percent < -own.error:
        notes.append(Check(f"a flat rate predicted the {target.lower()} better than this tariff."))
    if lead and -lead.percent > lead.error:
        notes += [
            f"Credibility would have predicted the {target.lower()} better, "
            f"by {_shown(lead._replace(percent=-lead.percent))}.",
            SuggestedSetting("To use it", {"fit": "credibility"}),
        ]
    return notes


def interaction_notes(policies: Policies, fits: dict[str, Tariff]) -> list[Note]:
    if policies.model.is_automatic:
        found = ", ".join(map(":".join, policies.model.found or ())) or "none"
        return [f"Interactions that the fit found in the {next(iter(fits)).lower()}: {found}."]
    names = [
        ":".join(pair) for pair in promising_interactions(policies, fits)[:_INTERACTIONS_NAMED]
    ]
    if not names:
        return []
    present = [interaction.factor.name for interaction in policies.interactions]
    tried = ",".join([*present, names[0]])
    return [
        f"Interactions that would help the {next(iter(fits)).lower()} most: {', '.join(names)}.",
        SuggestedSetting("To try the first", {"interactions": f'"{tried}"'}),
    ]


def band_notes(proposals: Mapping[str, FewBands], validation: Validation | None) -> list[Note]:
    notes: list[Note] = []
    for name, (cuts, kept, _) in proposals.items():
        said = f'To file "{name}", {len(cuts) + 1} bands keep {kept:.0%} of its effect'
        if validation:
            said += f", and lose {_shown(validation.banding_losses[name])} of the score"
        band = f'"{name}={",".join(map(label_text, cuts))}"'
        notes += [f"{said}.", SuggestedSetting("To adopt them", {"band": band})]
    return notes
