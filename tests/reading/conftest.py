import numpy as np
import pytest

from premium_addin import pricing
from premium_addin.notes import facts
from premium_addin.options import Options, rules
from premium_addin.options.recipe import Recipe
from premium_addin.portfolio.resolving import Resolver
from premium_addin.portfolio.summary import consequences
from premium_addin.pricing import recipes
from premium_addin.pricing.data import PricingInput
from premium_addin.reading import inputs


@pytest.fixture
def price(tmp_path):
    """Price a file's content, given as text, bytes or a path. So may a listing of `claims` be."""

    def saved(content, name):
        if not isinstance(content, str | bytes):
            return content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    def run(content, model="credibility", **given):
        if "claims" in given:
            given["claims"] = str(saved(given["claims"], "listing.csv"))
        path = saved(content, "claims.csv")
        reading = read(path, Options(model).changed(given))
        recipe = recipes.of(reading, path)
        priced = pricing.price(PricingInput.read(reading, recipe), reading.options)
        assert_balances(priced.reconciliation)
        assert_recipe_repeats(recipe, reading, path)
        columns = {
            k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in priced.columns.items()
        }
        return columns | {
            "notes": " ".join(facts(priced.notes)),
            "lines": priced.reconciliation.lines(),
            "guesses": reading.mapping.guesses(),
            "figures": dict(consequences(reading)),
        }

    return run


def read(path, options):
    options = rules.checked(options)
    return Resolver(inputs.from_files(path, options), options).resolve()


def assert_recipe_repeats(recipe, reading, path):
    """Every pricing's recipe reads the same figures again, with nothing left to guess."""
    again = read(path, Recipe.read(recipe.text(path.parent), "recipe", path.parent).options)
    assert again.mapping.guesses() == []
    assert again.portfolio.ledger == reading.portfolio.ledger
    assert [one.taken() for one in again.mapping.both] == [
        one.taken() for one in reading.mapping.both
    ]


def assert_balances(reconciliation):
    """In every pricing, what was read is what was left out plus what was priced."""

    def total(tallies):
        return np.nansum(np.array([*tallies, (0, 0, 0, 0)], dtype=float), axis=0)

    read = total(reconciliation.read.values())
    spent = total([*reconciliation.left_out.values(), reconciliation.priced])
    assert spent == pytest.approx(read, rel=1e-9, abs=1e-6)
