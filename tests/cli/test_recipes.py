import json
from dataclasses import fields

import pytest
from pytest import approx

from premium_addin.options import DECLARED, Options
from premium_addin.options.recipe import FILES, Recipe, Source
from premium_core import InputError
from tests.reading.samples import PREMIUMS, ROWS, long, text

HEADINGS = ["Sparte", "Year", "=خسارت", "Fahrzeuge"]
ANSWERS = "--total", "=خسارت", "--format", "json"


def export(scale=1):
    return long(HEADINGS, lambda g, y, v, w: (g, y, scale * v * w, w))


def premiums(done):
    return [row["Premium"] for row in json.loads(done.stdout)]


@pytest.fixture
def saved(premium, tmp_path):
    (tmp_path / "q1.csv").write_text(export())
    (tmp_path / "q2.csv").write_text(export(2))
    assert (
        "Guessed:"
        in premium("price", "q1.csv", *ANSWERS, "--save-recipe", "r.toml", "-o", "q1.xlsx").stderr
    )


@pytest.mark.usefixtures("saved")
@pytest.mark.parametrize("recipe", ["r.toml", "q1.xlsx"])
def test_a_recipe_prices_the_next_export_without_a_guess(premium, recipe):
    again = premium("price", "q2.csv", "--recipe", recipe, "--strict", "--format", "json")
    assert premiums(again) == approx([2 * premium for premium in PREMIUMS])
    assert premiums(premium("price", "--recipe", recipe, "--format", "json")) == approx(PREMIUMS)


@pytest.mark.usefixtures("saved")
def test_a_flag_overrides_a_recipe_and_a_lost_column_is_named(premium, tmp_path):
    (tmp_path / "q3.csv").write_text(long(["Sparte", "Year", "Mean", "Fahrzeuge"]))
    arguments = "price", "q3.csv", "--recipe", "r.toml", "--format", "json"
    assert 'the column "=خسارت" is not there' in premium(*arguments).stderr
    by_average = premium(*arguments, "--value", "Mean")
    assert premiums(by_average) == approx(PREMIUMS)
    assert by_average.stderr.count("is not used") == 1
    assert "The recipe's --total is not used" in by_average.stderr
    assert (
        "already exists" in premium(*arguments, "--value", "Mean", "--save-recipe", "r.toml").stderr
    )


def test_new_exposures_with_the_old_listing_are_pointed_out(premium, tmp_path):
    (tmp_path / "kept").mkdir()
    for name, more in (("a.csv", 0), ("b.csv", 1)):
        (tmp_path / name).write_text(
            text([["Class", "Year", "Exposure"], *([g, y, w + more] for g, y, _, w in ROWS)])
        )
    (tmp_path / "claims.csv").write_text(
        text([["Class", "Year", "Paid"], *(row[:3] for row in ROWS)])
    )
    premium(
        "price",
        "a.csv",
        "--claims",
        "claims.csv",
        "--format",
        "csv",
        "--save-recipe",
        "kept/r.toml",
    )
    assert 'claims = "../claims.csv"' in (tmp_path / "kept/r.toml").read_text()
    for name in ("a.csv", "b.csv"):
        done = premium("price", name, "--recipe", "kept/r.toml", "--format", "csv")
        assert (done.returncode, "old listing" in done.stderr) == (0, name == "b.csv")


def test_a_recipe_of_version_1_is_read(tmp_path):
    stored = """version = 1
    [options]
    model = "tariff"
    factors = ["Age", "Cover, main"]
    total = ["Paid", "Outstanding"]
    band = ["Age=25,35"]
    as-at = 2024-06-30
    cap = 5000
    skip-bad-rows = true
    """
    assert Recipe.read(stored, "r", tmp_path).options == Options(
        "tariff", factors=("Age", "Cover, main"), total=("Paid", "Outstanding"), band=(("Age", "25,35"),),
        as_at="2024-06-30", cap=5000.0, skip_bad_rows=True,
    )  # fmt: skip


@pytest.mark.parametrize("name", [field.name for field in fields(Options)])
def test_every_option_survives_a_recipe(name, tmp_path):
    values = DECLARED[name].values
    given = next(iter(values.offered[-1:]), "a=b" if "=" in values.placeholder else "1.5")
    given = "0.9" if name == "prior_level" else given
    options = Options().changed({name: str(tmp_path / "x") if name in FILES else given})
    assert Recipe.read(Recipe(options, Source()).text(), "r", tmp_path).options == options


@pytest.mark.parametrize(
    ("stored", "reason"),
    [
        ("Class,Year", "is not a recipe in TOML"),
        ("[options]", "version = 1"),
        ("version = 2", "needs a newer Premium"),
        ("version = 1\n[options]\nwieght = 'W'", 'unknown key "wieght". Is it "weight"?'),
        ("version = 1\n[options]\ncap = -1", 'r, "cap": must be above 0'),
        ("version = 1\n[options]\ngroup = ['a']", "must be one word or name"),
        ("version = 1\noptions = 3", "must be a table"),
    ],
)
def test_a_faulty_recipe_is_refused(stored, reason, tmp_path):
    with pytest.raises(InputError, match=reason):
        Recipe.read(stored, "r", tmp_path)
