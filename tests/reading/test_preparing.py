"""Filters, bad rows, listings, caps and lags. The `price` fixture checks that each one balances."""

import numpy as np
import pytest
from pytest import approx

import premium_core as core
from premium_addin.notes import RefusalWithSuggestion
from premium_addin.portfolio.resolving import Unanswered
from premium_addin.pricing_data.reconciliation import Tally
from premium_core import InputError
from tests.reading.samples import GROUPS, HEADINGS, PREMIUMS, ROWS, WEIGHTS, long, text, wide

TOTALS = ["Class", "Year", "Paid", "Exposure"]
PAID = [[g, y, v * w, w] for g, y, v, w in ROWS]
EXPOSURES = text([["Class", "Year", "Exposure"], *([g, y, w] for g, y, _, w in ROWS)])
CLAIMS = [[g, y, paid * share] for g, y, paid, _ in PAID for share in (0.1, 0.1, 0.1, 0.3, 0.4)]
LISTING = text([["Class", "Year", "Amount"], *CLAIMS])


def test_filters_of_one_column_are_alternatives_and_bad_rows_outside_them_do_not_count(price):
    rows = [[*row, line] for row, line in zip(PAID, ["Car", "van", "Car"] * 3, strict=True)]
    content = text([[*TOTALS, "Line"], *rows, ["North", 2019, 500, -3, "Fire"]])
    found = price(content, where=(("line", "CAR"), ("5", "Van")))
    assert found["Premium"] == approx(PREMIUMS)
    assert found["lines"]["Left out: filtered out"] == Tally(1, -3, 500)
    with pytest.raises(InputError, match='no row has "Boat" in "Line", only "Car", "van", "Fire"'):
        price(content, where=(("Line", "Boat"),))


def test_a_filter_on_a_pivot_table_keeps_the_rows_under_the_label(price):
    content = long(change=lambda g, y, v, w: (g if y == 2019 else "", y, v, w))
    found = price(content, where=(("Group", "North"), ("Group", "NA")))
    assert found["Weight"] == [sum(WEIGHTS[0]), sum(WEIGHTS[2])]


def test_bad_rows_are_refused_together_or_left_out_with_their_money(price):
    bad = [["North", 2020, 70, -2], ["", 2020, 30, 4], ["NA", 2020, "tbc", 6]]
    content = text([TOTALS, *PAID, *bad])
    with pytest.raises(InputError, match=r"rows 11, 12, 13, with claims of 100.* correct them"):
        price(content)
    with pytest.raises(RefusalWithSuggestion, match="row 11") as refusal:
        price(text([TOTALS, *PAID, ["North", 2020, 0, -2]]))
    assert refusal.value.suggestion.settings == {"skip_bad_rows": True}
    found = price(content, skip_bad_rows=True)
    assert found["Premium"] == approx(PREMIUMS)
    assert found["lines"]["Left out: bad rows"] == Tally(3, 8, 100)


def test_an_unsettled_decimal_mark_is_no_bad_row(price):
    content = text([["Group", "Claim"], ["a", "1,234"], ["a", 5], ["b", 2], ["b", 4]], "\t")
    with pytest.raises(RefusalWithSuggestion, match="ambiguous"):
        price(content, skip_bad_rows=True)


def test_next_years_exposure_is_noted_and_a_new_class_gets_the_collective(price):
    found = price(text([TOTALS, *PAID, *([g, 2022, "", 50] for g in [*GROUPS, "New"])]))
    collective = core.buhlmann_straub([v for *_, v, _ in ROWS], np.ravel(WEIGHTS), np.repeat(GROUPS, 3)).collective  # fmt: skip
    assert found["Premium"] == approx([*PREMIUMS, collective])
    assert 'The rows of "2022" have exposure but no claims yet' in found["notes"]
    assert found["lines"]["Left out: no experience"] == Tally(4, 200, 0)
    with pytest.raises(InputError, match="enter 0 for no claims"):
        price(text([TOTALS, *PAID, ["North", 2022, "", 50], ["NA", 2022, 70, 5]]))


def test_claims_without_exposure_are_accounted_for(price):
    found = price(text([TOTALS, *PAID, ["NA", 2022, 700, 0]]))
    assert found["Premium"] == approx(PREMIUMS)
    assert found["lines"]["Left out: no experience"] == Tally(1, 0, 700)


def test_a_class_without_claims_does_not_stop_the_others(price):
    found = price("Type,Claims,Policies\nCar,0,80\nCar,1,9\nCar,2,4\nTractor,0,15\n", "bonus-malus")
    assert set(found["Group"]) == {"Car"}
    assert found["lines"]["Left out: groups without a claim"] == Tally(1, 15, 0)
    found = price("Class,Claim\na,5\na,2\nb,4\n", "ebayes")
    assert (found["Group"], 'No premium for "b"' in found["notes"]) == (["a"], True)


def test_open_classes_are_pooled_from_the_lowest(price):
    closed = "Type,Claims,Policies\nCar,0,800\nCar,1,90\nCar,2+,30\nVan,0,500\nVan,1,70\n"
    found = price(closed + "Van,2,15\nVan,3+,10\n", "bonus-malus")
    assert found["Relativity"] == approx(price(closed + "Van,2+,25\n", "bonus-malus")["Relativity"])
    assert "Counts of 2 or more were pooled" in found["notes"]


def test_after_a_tariff_a_row_of_several_policies_counts_as_each_of_them(price):
    policies = {"old": [80, 12, 5, 3], "young": [30, 10, 6, 4]}
    rows = [[age, claims, n] for age in policies for claims, n in enumerate(policies[age])]
    singly = [[age, claims] for age, claims, n in rows for _ in range(n)]
    found = price(text([["Age", "Claims", "Policies"], *rows]), "bonus-malus", factors="Age")
    expected = price(text([["Age", "Claims"], *singly]), "bonus-malus", factors="Age")
    assert found["Relativity"] == approx(expected["Relativity"])


def test_a_policys_rows_are_added_up(price):
    random = np.random.default_rng(0)
    years = random.uniform(0.2, 1, (150, 2)).round(2)
    counts = random.poisson(years * random.gamma(1, 0.6, (150, 1)))
    rows = zip(np.repeat(range(150), 2), counts.ravel(), years.ravel(), strict=True)
    content = text([["Policy", "Claims", "Exposure"], *rows])
    model = core.inflated_fit(counts.sum(1), years=years.sum(1), omega_i=0, omega_j=0).model
    found = price(content, "bonus-malus", policy="Policy")
    assert found["Relativity"][1] == approx(core.relative_premium(0, 1, model))
    assert 'share their "Policy"' in price(content, "bonus-malus")["notes"]


def test_a_cap_on_each_row_spreads_the_excess(price):
    totals = core.cap_claims([paid for *_, paid, _ in PAID], 90_000).reshape(3, 3)
    expected = core.buhlmann_straub(totals / WEIGHTS, WEIGHTS).premium
    assert price(text([TOTALS, *PAID]), cap=90_000)["Premium"] == approx(expected)
    assert price(long(), cap=90_000)["Premium"] == approx(expected)
    assert price("Claim\n10\n40\n100\n", "ebayes", cap=50)["Mean"] == approx([50])


def test_a_listing_reports_the_money_that_it_cannot_match(price):
    found = price(EXPOSURES, claims=LISTING + "Nowhere,2020,300\n,2020,20\nNorth,2018,4\n")
    assert found["Premium"] == approx(PREMIUMS)
    assert found["lines"]["Left out: claims that match no exposure"] == Tally(
        0, None, 324, listed=3
    )
    assert '"Nowhere, 2020"' in found["notes"]


def test_a_listing_with_other_headings_and_dates(price):
    rows = [[g.lower(), f"17/03/{y}", f"02/01/{y + 1}", x] for g, y, x in CLAIMS]
    listing = text([["Sparte", "Date of loss", "Date paid", "Amount"], *rows])
    with pytest.raises(Unanswered, match='stands for "Year"'):
        price(EXPOSURES, claims=listing)
    found = price(EXPOSURES, claims=listing, match=(("Year", "Date of loss"),))
    assert found["Premium"] == approx(PREMIUMS)


def test_exposures_across_take_a_listing(price):
    wide = text([["Class", *(f"Exposure {y}" for y in (2019, 2020, 2021))], *([g, *w] for g, w in zip(GROUPS, WEIGHTS, strict=True))])  # fmt: skip
    assert price(wide, claims=LISTING)["Premium"] == approx(PREMIUMS)


def test_exposure_past_the_listings_end_is_not_priced_as_claim_free(price):
    found = price(EXPOSURES + text([g, 2022, 900] for g in GROUPS), claims=LISTING)
    assert found["Premium"] == approx(PREMIUMS)
    assert "lie outside the listing" in found["notes"]


def test_a_listing_is_matched_by_policy(price):
    random = np.random.default_rng(1)
    years, zones = random.uniform(0.1, 1, 300).round(2), random.choice(["a", "b", "c"], 300)
    counts = random.poisson(years * random.gamma(1, 0.6, 300))
    owner = np.repeat(range(300), counts)
    amounts = random.gamma(2, 400, len(owner)).round(2)
    numbers = [f"P{k}" for k in range(300)]
    content = text([["Policy no", "Zone", "Exposure"], *zip(numbers, zones, years, strict=True)])
    listing = text([["Contract", "Paid"], *zip(np.take(numbers, owner), amounts, strict=True)])
    totals = np.bincount(owner, core.cap_claims(amounts, 1500), 300)
    expected = core.buhlmann_straub(totals / years, years, zones)
    assert price(content, claims=listing, cap=1500)["Mean"] == approx(expected.mean)
    frequencies = price(content, claims=listing, total="none", within="poisson")
    assert frequencies["Mean"] == approx(core.buhlmann_straub(counts / years, years, zones).mean)
    model = core.inflated_fit(counts, years=years, omega_i=0, omega_j=0).model
    found = price(content, "bonus-malus", claims=text([["Contract"], *zip(np.take(numbers, owner))]), group="none")  # fmt: skip
    assert found["Relativity"][1] == approx(core.relative_premium(0, 1, model))
    one_zone = price(content, claims=listing, where=(("Zone", "a"), ("Zone", "b")))
    assert one_zone["lines"]["Left out: filtered out"].claims == approx(
        amounts[zones[owner] == "c"].sum()
    )


@pytest.mark.parametrize(
    ("exposures", "listing", "given", "reason"),
    [
        (EXPOSURES, text([["Class", "Amount"], *([g, x] for g, _, x in CLAIMS)]), {}, "does not say which period"),
        (EXPOSURES, "Class,Year,Amount\nx,2019,5\ny,2020,6\n", {}, "no claim in listing.csv has"),
        (EXPOSURES, "Year,Amount\n2019,5\n2020,6\n", {}, 'no column has the labels of "Class"'),
        (EXPOSURES, LISTING + "North,2020,tbc\n", {}, 'listing.csv, row 47, column "Amount"'),
        (
            text([["Class", "Year", "Exposure", "Line"], *([g, y, w + k, line] for g, y, _, w in ROWS for k, line in enumerate("ab"))]),
            LISTING, {"where": (("Line", "a"),)}, 'which claims the filter on "Line" keeps',
        ),
    ],
)  # fmt: skip
def test_a_listing_that_cannot_be_placed_is_refused(price, exposures, listing, given, reason):
    with pytest.raises(InputError, match=reason):
        price(exposures, claims=listing, **given)


PATTERN = np.array([0.5, 0.8, 1.0])
TRIANGLE = [
    [g, y, lag + 1, paid * PATTERN[lag], w] for g, y, paid, w in PAID for lag in range(2022 - y)
]
LAGGED = ["Class", "Year", "Lag", "Paid", "Exposure"]
DEVELOPED = core.buhlmann_straub(
    np.reshape([v for *_, v, _ in ROWS], (3, 3)), WEIGHTS * PATTERN[::-1]
).premium


@pytest.mark.parametrize(
    ("content", "given"),
    [
        (text([LAGGED, *TRIANGLE]), {}),
        (text([LAGGED, *([g, y, y + k - 1, x, w] for g, y, k, x, w in TRIANGLE)]), {}),
        (text([LAGGED, *([g, y, f"{y + k - 1}-12-31", x, w] for g, y, k, x, w in TRIANGLE)]), {}),
        (text([LAGGED, *([g, y, k, x, w if k == 1 else ""] for g, y, k, x, w in TRIANGLE)]), {}),
        (text([LAGGED, *TRIANGLE, ["North", 2021, 2, "NA", 56]]), {}),
        (text([LAGGED, *([g, y, k, x / w, w] for g, y, k, x, w in TRIANGLE)]), {"value": "Paid"}),
        (
            text([LAGGED, *([g, y, k, x / PATTERN[k - 1] * [0.5, 0.3, 0.2][k - 1], w] for g, y, k, x, w in TRIANGLE)]),
            {"incremental": True},
        ),
        (text([["Class", "Year", "Exposure", 12, 24, 36], *([g, y, w, *(paid * PATTERN)[: 2022 - y]] for g, y, paid, w in PAID)]), {}),
    ],
)  # fmt: skip
def test_a_triangle_is_asked_about_and_then_developed(price, content, given):
    if "Lag" not in content:  # lags across can be nothing else
        assert price(content)["Premium"] == approx(DEVELOPED)
        return
    with pytest.raises(Unanswered) as asked:
        price(content, **{k: v for k, v in given.items() if k != "incremental"})
    assert (asked.value.suggested.lag, asked.value.suggested.incremental) == (
        "Lag",
        "incremental" in given,
    )
    found = price(content, lag="Lag", **given)
    assert found["Premium"] == approx(DEVELOPED)
    assert "1.6000, 1.2500" in found["notes"]


def test_an_exposure_that_was_revised_counts_as_last_given(price):
    rows = [[g, y, k, x, w if y + k == 2022 else w + 5] for g, y, k, x, w in TRIANGLE]
    found = price(text([LAGGED, *rows]), lag="Lag", total="Paid", weight="Exposure")
    assert found["Premium"] == approx(DEVELOPED)
    assert "6 exposure(s) differ between lags" in found["notes"]


def test_a_triangle_of_averages_cannot_be_capped(price):
    content = text([LAGGED, *([g, y, k, x / w, w] for g, y, k, x, w in TRIANGLE)])
    with pytest.raises(InputError, match="needs their totals, not averages"):
        price(content, lag="Lag", value="Paid", cap=90_000)


def test_a_net_recovery_takes_no_share_of_a_triangles_excess(price):
    finals = [("a", 2020, 300), ("a", 2021, 100), ("b", 2020, 100), ("b", 2021, -50)]
    rows = [[g, y, lag, x * lag / 2, 1] for g, y, x in finals for lag in (1, 2)]
    found = price(text([LAGGED, *rows]), lag="Lag", total="Paid", weight="Exposure", cap=200)
    # The excess of 100 raises the capped claims, of 400, by a quarter.
    assert found["Mean"] == approx([(250 + 125) / 2, (125 - 50) / 2])
    assert "raises them all by 25.00%" in found["notes"]


@pytest.mark.parametrize("shares", [PATTERN, np.diff(PATTERN, prepend=0)])
def test_zeros_in_a_triangles_future_are_not_observed(price, shares):
    rows = [[g, y, w, *(paid * shares * (np.arange(3) < 2022 - y))] for g, y, paid, w in PAID]
    content = text([["Class", "Year", "Exposure", 1, 2, 3], *rows])
    assert price(content, incremental=bool(shares[-1] < 1))["Premium"] == approx(DEVELOPED)


def test_what_development_cannot_see_is_pointed_out(price):
    assert "1 amount(s) are missing" in price(text([LAGGED, *TRIANGLE[1:]]), lag="Lag")["notes"]
    diagonal = [row for row in TRIANGLE if row[1] + row[2] == 2022]
    assert "shows no development" in price(text([LAGGED, *diagonal]))["notes"]


def test_blank_claims_may_mean_none_and_skipping_them_is_warned_of(price):
    content = text([TOTALS, *PAID, ["North", 2019, "", 500]])
    with pytest.raises(RefusalWithSuggestion) as refusal:
        price(content)
    assert refusal.value.suggestion.settings == {"blank_as_zero": True}
    assert price(content, blank_as_zero=True)["Weight"][0] == sum(WEIGHTS[0]) + 500
    assert "premiums are too high" in price(content, skip_bad_rows=True)["notes"]


def test_next_years_exposure_across(price):
    headings = [
        "Class",
        *(f"Paid {y}" for y in (2019, 2020, 2021)),
        *(f"Cars {y}" for y in range(2019, 2023)),
    ]
    content = wide([headings], lambda v, w: [*np.multiply(v, w), *w, 70])
    assert price(content)["Premium"] == approx(PREMIUMS)


def test_a_policy_list_without_exposures_asks_whether_rows_count(price):
    rows = [[g, y, k * (n == 0)] for k, (g, y, *_) in enumerate(ROWS, 2) for n in range(4)]
    content = text([["Class", "Year", "Claim count"], *rows])
    with pytest.raises(Unanswered, match="one unit of exposure"):
        price(content)
    assert price(content, count_rows=True)["Mean"] == approx([3 / 4, 6 / 4, 9 / 4])
    assert price(content, count_rows=False)["Mean"] == approx([3, 6, 9])


def test_a_listings_rows_of_one_claim_are_capped_and_counted_as_one(price):
    halves = [[f"C{k}", g, y, x / 2] for k, (g, y, x) in enumerate(CLAIMS) for _ in "ab"]
    payments = text([["Claim no", "Class", "Year", "Amount"], *halves])
    for given in ({"cap": 20_000}, {"total": "none"}):
        expected = price(EXPOSURES, claims=LISTING, **given)["Premium"]
        assert price(EXPOSURES, claims=payments, **given)["Premium"] == approx(expected)


def test_listed_rows_without_a_claim_number_are_separate_claims(price):
    exposures = "Class,Year,Exposure\na,2020,1\na,2021,1\nb,2020,1\nb,2021,1\n"
    listing = (
        "Claim no,Class,Year,Amount\nC1,a,2020,5\nC1,a,2020,6\n,a,2021,7\n,a,2021,8\nC2,b,2020,9\n"
    )
    found = price(exposures, claims=listing, claim_number="Claim no", total="none")
    assert found["Mean"] == approx([3 / 2, 1 / 2])


def test_a_listing_that_counts_claims_or_has_several_amounts(price):
    exposures = text([["Policy", "Exposure"], *([f"P{k}", 0.9] for k in range(40))])
    listing = "Policy,Claim count,Paid,Inc\nP1,3,5,7\nP2,1,4,4\nP7,2,0,9\n"
    assert price(exposures, "bonus-malus", claims=listing)["lines"]["Priced"].claims == 6
    with pytest.raises(Unanswered) as asked:
        price(exposures, claims=listing)
    assert [choice.answers for choice in asked.value.questions[0].choices][:2] == [
        {"total": "Paid"},
        {"total": "Inc"},
    ]


def test_dates_of_loss_are_not_taken_for_underwriting_years(price):
    listing = text(
        [["Class", "Loss date", "Amount"], *([g, f"{y}-05-06", x] for g, y, x in CLAIMS)]
    )
    with pytest.raises(RefusalWithSuggestion, match="need not be the calendar year"):
        price(EXPOSURES.replace("Year", "UW year"), claims=listing)


def test_a_filter_to_one_year_still_matches_by_year(price):
    rows = [[f"P{k}", "ab"[k % 2], y, 1] for k in range(4) for y in (2020, 2021)]
    listing = "Policy,Loss date,Amount\nP0,2021-02-03,8\nP0,2020-02-03,50\nP1,2021-07-07,2\n"
    found = price(text([["Policy", "Class", "Year", "Exposure"], *rows]), claims=listing, where=(("Year", "2021"),))  # fmt: skip
    assert found["Mean"] == [4, 1]


def test_a_lag_without_a_payment_needs_no_row(price):
    rows = [
        ["a", 2020, 1, 60, 1],
        ["a", 2020, 2, 30, 1],
        ["b", 2020, 1, 40, 1],
        ["a", 2021, 1, 50, 1],
    ]
    found = price(text([LAGGED, *rows]), lag="Lag", incremental=True)
    assert found["Weight"] == approx([1 + 1 / 1.3, 1])


def test_a_lag_that_a_later_year_has_reached_has_passed_for_the_earlier_ones(price):
    paid = [(2019, 1, 40), (2020, 1, 60), (2020, 2, 30), (2021, 1, 70)]
    rows = [[group, *payment, 1] for group in "ab" for payment in paid]
    found = price(text([LAGGED, *rows]), lag="Lag", incremental=True)
    link = (40 + 90) / (40 + 60)  # 2019 paid nothing at its second lag
    assert found["Weight"] == approx([2 + 1 / link] * 2)


def test_separators_inside_labels(price):
    for label in ('"{}; coast"', "{}; coast", '"{}\t|x"'):
        content = long(change=lambda g, *rest, label=label: (label.format(g), *rest))
        assert price(content)["Premium"] == approx(PREMIUMS)


@pytest.mark.parametrize("label", ["Zürich", "کرمان", "North"])
def test_a_stray_byte_is_refused_by_its_line(price, label):
    lines = (
        long(change=lambda g, *rest: (label if g == "North" else g, *rest)).encode().split(b"\n")
    )
    lines[2] = lines[2].replace(b",", b"\xe9,", 1)
    with pytest.raises(InputError, match=r"claims\.csv, line 3: the byte 0xE9 is not UTF-8"):
        price(b"\n".join(lines))


def test_one_accent_in_a_code_page_is_no_stray_byte(price):
    content = long([*HEADINGS[:3], "Verträge"]).encode("cp1252")
    assert price(content)["Premium"] == approx(PREMIUMS)
