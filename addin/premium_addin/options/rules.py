"""Which options go together.

An option that would have no effect is refused, since the user meant it to have one.
"""

from collections.abc import Callable, Mapping
from typing import Any

from premium_addin.notes import option_of
from premium_addin.options.declared import DECLARED, Options
from premium_core import InputError

# The first option of each line needs one of the others.
_NEEDS: tuple[tuple[str, ...], ...] = (
    ("ahead", "trend", "index"),
    ("term", "effective", "past_change"),
    ("match", "claims"),
    ("loss_date", "claims"),
    ("claims_sheet", "claims"),
    ("end", "start"),
    ("latitude", "longitude"),
    ("longitude", "latitude"),
    ("latitude", "group"),
)
# The options of a pair are alternatives. Both together are refused, but a flag replaces the other
# one in a recipe. Refuse any other conflict where the option is used.
_EITHER_OR = (
    ("lag", "developed"),
    ("pool_periods", "trend"),
    ("pool_periods", "developed"),
    ("pool_periods", "index"),
    ("pool_periods", "effective"),
    ("pool_periods", "split_years"),
    ("ahead", "effective"),
    ("written", "weight"),
    ("collective", "manual_rate"),
    ("value", "total"),
    ("value", "less"),
    ("start", "years"),
)
_EITHER_OR_BY_KIND = {
    "experience": [("start", "weight")],
    "tariff": [("start", "weight")],
    "amounts": [("count", "weight")],
    "counts": [("policy", "weight")],
}


def checked(options: Options, named: Callable[[str], str] = option_of) -> Options:
    """Return the options, or raise if some do not suit the model or each other."""
    in_use = {name for name in options.given() if _is_in_use(options, name)}
    for name in sorted(in_use):
        if options.model not in DECLARED[name].models:
            raise InputError(named(name), f"is not a setting of the {options.model} model")
    needs = list(_NEEDS)
    if options.kind == "counts":
        needs += [("band", "factors"), ("period", "claims")]
    if "claims" in in_use:
        needs.append(("value", "count"))
    for name, *needed in needs:
        if name in in_use and in_use.isdisjoint(needed):
            raise InputError(named(name), f"needs {' or '.join(map(named, needed))}")
    for pair in (*_EITHER_OR, *_EITHER_OR_BY_KIND[options.kind]):
        if in_use.issuperset(pair):
            raise InputError("", f"give {' or '.join(map(named, pair))}, not both")
    return options.changed({"total": None}) if "value" in in_use else options


def overridden(recipe: Options, flags: Mapping[str, Any]) -> Options:
    """A recipe's options, changed by flags. A flag also clears the options that it excludes."""
    alone, options = Options().changed(flags), recipe.changed(flags)
    for pair in (*_EITHER_OR, *_EITHER_OR_BY_KIND[options.kind]):
        for name, rival in (pair, pair[::-1]):
            if name in flags and _is_in_use(alone, name) and rival not in flags:
                options = options.changed({rival: None})
    return options if options.start or "end" in flags else options.changed({"end": None})


def notes_of_cleared(recipe: Options, flags: Mapping[str, Any]) -> list[str]:
    """A note for each option of the recipe that the flags clear without naming it."""
    kept = overridden(recipe, flags).given()
    return [
        f"The recipe's {option_of(name)} is not used: it cannot go with the options typed."
        for name in recipe.given()
        if name not in kept and name not in flags
    ]


def _is_in_use(options: Options, name: str) -> bool:
    """Whether a given option has an effect. A column option set to "none" has none."""
    is_about_columns = DECLARED[name].roles and options.names(name)
    return bool(options.columns(name)) if is_about_columns else True
