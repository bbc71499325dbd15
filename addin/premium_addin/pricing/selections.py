"""An earlier tariff's selections, as relativities to hold in a fit of new data."""

from dataclasses import replace

from premium_addin.cells.text import label_key, label_text
from premium_addin.notes import Check, Note, some_of
from premium_addin.options import Options
from premium_addin.saved.tariff import SavedTariff
from premium_core.tariff.interactions import split_name
from premium_core.tariff.rating import Policies


def held(earlier: SavedTariff, policies: Policies, options: Options, notes: list[Note]) -> Options:
    """Keep each factor's base level, and hold the selections that are measured against it.

    The options' own base levels and holds come first.
    """
    has_claim = _levels(policies)
    plain = {label_key(factor.name) for factor in policies.factors}
    bases = {
        factor: level
        for factor, level in earlier.base_levels.items()
        if label_key(factor) in plain and has_claim.get((label_key(factor), label_key(level)))
    } | dict(options.base)
    fixed, on_top, lost = {}, [], []
    for (factor, level), relativity in earlier.selections.items():
        label = f"{factor} {level}".strip()
        # The automatic fit has yet to find its interactions.
        is_crossed = policies.model.is_automatic and split_name(label_key(factor), plain)
        if (label_key(factor), label_key(level)) not in has_claim and not is_crossed:
            lost.append(label)
        elif label_key(factor) not in plain or (level == bases.get(factor) and relativity != 1):
            on_top.append(label)
        else:
            fixed[factor, level] = label_text(relativity)
            if label_key(bases.get(factor)) != label_key(earlier.base_levels.get(factor)):
                notes.append(Check(f'the selection for "{label}" now has another base level.'))
    if lost:
        notes.append(Check(f"the selections for {some_of(lost)} have no level in these data."))
    if on_top:
        said = f"The selections for {some_of(on_top)} cannot be held in a fit."
        notes.append(f"{said} They apply on top of it, in the workbook's rate table.")
    for factor, text in options.fixed:
        level, _, figure = text.rpartition("=")
        fixed[factor, level] = figure
    holds = tuple((factor, f"{level}={figure}") for (factor, level), figure in fixed.items())
    return replace(options, base=tuple(bases.items()), fixed=holds)


def _levels(policies: Policies) -> dict[tuple[str, str], bool]:
    """Each row of the rate table, and whether the fit could take it as a base level."""
    has_claim = (policies.target.values > 0).astype(float)
    return {("base", ""): False} | {
        (label_key(factor.name), label_key(level)): claims > 0 or policies.model.has_credibility
        for factor in policies.all_factors
        for level, claims in zip(factor.levels, factor.sums(has_claim).tolist(), strict=True)
    }
