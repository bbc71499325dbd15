"""The workbook of one risk, and the bonus-malus calculator for one policy."""

import numpy as np
from pytest import approx

import premium_core as core
from tests.sheets.reading import named, stored


def written(premium, tmp_path, table, *options):
    (tmp_path / "data.csv").write_text(table)
    done = premium("price", "data.csv", *options, "-o", "out.xlsx")
    assert done.returncode == 0, done.stderr
    return (tmp_path / "out.xlsx").read_bytes()


def test_one_risk_is_live(without_addin, premium, tmp_path):
    table = "Year,Earned premium,Incurred\n2021,1000,600\n2022,1200,660\n2023,1500,450\n"
    options = "--group", "none", "--trend", "10%", "--developed", "2023=50%"
    book = without_addin.load(written(premium, tmp_path, table, *options))
    claims = 600 * 1.1**3 + 660 * 1.1**2 + 450 * 1.1
    assert book.text("premium") == approx(claims / 2950)
    assert "today's rates" in book.text("status")
    book.set(fixed_expense=0.05, commission=0.2, profit=0.05)
    assert book.text("rate_change") == approx(((claims + 450 * 1.1) / 3700 + 0.05) / 0.75 - 1)
    book.put("Periods!C10", [["2024", 2000, 300, 0.25]])
    assert book.text("premium") == approx((claims + 300) * 1.1 / 3450)
    book.set(weight_is_premium="no")
    assert (book.text("rate_change"), book.errors()) == ("", {})
    for row in (["2024", 2000, "300", 0.25], ["2024", 2000, 300, ""], ["2024", -1, 300, 1]):
        book.put("Periods!C10", [row])
        assert book.text("premium") == ""
        assert book.text("status").startswith("No premiums.")


def test_one_risk_is_trended_as_far_ahead_as_asked(without_addin, premium, tmp_path):
    table = "Year,Exposure,Paid\n2022,1,100\n2023,1,110\n"
    options = "--group", "none", "--trend", "10%", "--ahead", 2.5
    book = without_addin.load(written(premium, tmp_path, table, *options))
    assert book.text("premium") == approx(110 * 1.1**2.5)
    book.set(ahead=0)
    assert book.text("premium") == approx(110)


def test_one_risks_table_develops_and_trends_each_period(premium, tmp_path):
    table = "Year,Earned premium,Incurred\n2022,1200,660\n2023,1500,450\n"
    options = "--group", "none", "--trend", "10%", "--developed", "2023=50%"
    cells = stored(written(premium, tmp_path, table, *options))
    last = {cells["Premium", 11, k]: cells["Premium", 13, k] for k in range(5, 9)}
    assert last == approx(
        {"Ultimate claims": 900, "Loss ratio, or rate": 0.6, "Price × trend": 1.1, "Restated": 0.66}
    )


def test_a_policy_has_the_relativities_of_its_own_expected_claims(without_addin, premium, tmp_path):
    random = np.random.default_rng(1)
    ages = random.choice(["old", "young"], 3000, p=[0.7, 0.3])
    counts = random.poisson(np.where(ages == "young", 0.6, 0.15) * random.gamma(1, 1, 3000))
    table = "Age,Number of claims\n" + "".join(
        f"{a},{n}\n" for a, n in zip(ages, counts, strict=True)
    )
    content = written(premium, tmp_path, table, "--model", "bonus-malus", "--factors", "Age")
    frequency = {age: counts[ages == age].mean() for age in ("old", "young")}
    risks = np.array([frequency[age] for age in ages]) / counts.mean()
    model = core.inflated_fit(counts, years=risks, omega_i=0, omega_j=0).model
    assert named(content, "policy_levels") == ["old"]
    book = without_addin.load(content)
    for age, ratio in (("young", risks.max()), ("old", risks.min())):
        book.set(policy_levels=age)
        expected = ratio * model.shape / model.rate
        after_two_years = [(model.shape + n) / (model.shape + 2 * expected) for n in (0, 1, 2)]
        assert book.get("policy_relativities")[1] == approx(after_two_years, rel=1e-6)
    book.set(policy_levels="middle")
    assert (book.filled("policy_relativities"), book.errors()) == ([], {})
