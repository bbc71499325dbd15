import numpy as np
import pytest

from premium_addin import pricing
from premium_addin.notes import facts
from premium_addin.options import Options, rules
from premium_addin.options.recipe import Recipe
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
        priced, reading = run_on(path, Options(model).changed(given))
        assert_balances(priced.provenance.reconciliation)
        assert_recipe_repeats(priced, reading, path)
        columns = {
            k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in priced.columns.items()
        }
        return columns | {
            "notes": " ".join(facts(priced.notes)),
            "lines": priced.provenance.reconciliation.lines(),
            "guesses": reading.mapping.guesses(),
            "figures": dict(priced.provenance.figures),
        }

    return run


def run_on(path, options):
    options, readings = rules.checked(options), []
    return pricing.run(
        inputs.from_files(path, options), options, confirm=readings.append
    ), *readings


def assert_recipe_repeats(priced, reading, path):
    """Every pricing's recipe gives the same premiums again, with nothing left to guess."""
    recipe = Recipe.read(priced.recipe.text(path.parent), "recipe", path.parent)
    repeated, again = run_on(path, recipe.options)
    np.testing.assert_equal(repeated.columns, priced.columns)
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
    assert min(reconciliation.priced.rows, reconciliation.priced.listed) >= 0
    assert spent == pytest.approx(read, rel=1e-9, abs=1e-6)
