"""The Published sheets, and the premium that a new workbook loads."""

import functools
import io

import openpyxl
import pytest
from pytest import approx

from premium_addin import pricing
from premium_addin.options import Options
from premium_addin.sheets import study_report, templates
from premium_core import PrequentialStudy
from tests.sheets.reading import named

template = functools.cache(templates.build)


def rows_of(content, sheet):
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    return list(book[sheet].iter_rows(min_row=5, min_col=2, max_col=6, values_only=True))


@pytest.mark.parametrize("name", ["car_groups", "robust_pricing", "accident_claims", "third_party"])
def test_a_figure_agrees_with_the_paper_unless_its_section_says_why_not(name):
    compared, reason = 0, None
    for label, published, ours, _, why in rows_of(template(name), "Published"):
        reason = why or (reason if published is not None else None)
        if published is not None:
            assert isinstance(ours, float | int), label
            assert reason or ours == approx(published, rel=0.008), label
            compared += 1
    assert compared >= 9


def test_the_papers_tables_are_reproduced():
    def ours(name):
        return {row[1]: row[2] for row in rows_of(template(name), "Published") if row[1]}

    robust, ebayes, groups = map(ours, ("robust_pricing", "accident_claims", "car_groups"))
    assert [robust[x] for x in (3.625, 5.159, 3.307, 4.5685)] == approx(
        [3.625, 5.159, 3.815, 4.435], abs=6e-4
    )
    assert ebayes[105.5901] == approx(105.5901, rel=2e-5)  # at c = 3
    assert [ebayes[x] for x in (0.243312, 0.0007718109)] == approx([0.2433, 0.0007718], rel=0.01)
    assert [groups[0.782], groups[102.8]] == approx([0.782, 102.18], abs=0.005)


def test_the_prequential_report_leads_with_the_winners_and_a_theta_where_bayes_wins():
    study = PrequentialStudy(m=(5, 10), replications=2000)
    content = study_report.build("prequential", study, study.run())
    assert openpyxl.load_workbook(io.BytesIO(content)).sheetnames[0] == "Summary"
    rows = rows_of(content, "Summary")[:4]
    assert [row[:2] for row in rows] == [
        (0.25, "Bayes"),
        (0.5, "ms"),
        (1, "Beta class"),
        (1.5, "Beta class"),
    ]
    assert rows[0][2] == approx(0.540, abs=0.002)
    assert rows_of(content, "Published")[1][:3] == ("Bayes", 0.529, approx(0.5276, abs=0.002))


def test_the_ebayes_workbook_loads_the_trended_premium_while_the_claims_trend(without_addin):
    book = without_addin.load(template("accident_claims"))
    assert book.filled("gross_premiums") == approx([351.64], abs=0.005)
    assert book.text("premium") == approx(105.53, abs=0.005)
    book.set(loaded="untrended")
    assert book.filled("gross_premiums") == approx([105.53], abs=0.005)
    book.set(loaded="advised")
    book.put("claims", [[100 + 30 * (k % 3)] for k in range(15)])
    assert book.filled("gross_premiums") == approx(book.filled("premiums"))


def test_the_robust_workbook_loads_squared_loss_unless_a_loss_was_chosen():
    content = template("robust_pricing")
    assert (
        named(content, "gross_premiums")
        == named(content, "squared_premiums")
        != named(content, "premiums")
    )
    content = pricing.run(None, Options("robust", loss="scale-invariant")).workbook()
    assert named(content, "gross_premiums") == named(content, "premiums")
