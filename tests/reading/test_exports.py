"""What systems export: dates of cover, sums of columns, loss runs, long keys and recoveries."""

import datetime
from collections import Counter

import jdatetime
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import premium_core as core
from premium_addin.portfolio.resolving import Unanswered
from premium_core import InputError
from tests.reading.samples import PREMIUMS, ROWS, text

DAY, AS_AT = datetime.timedelta(1), datetime.date(2024, 6, 30)
RANDOM = np.random.default_rng(7)
STARTS = [datetime.date(2021, 3, 1) + int(k) * DAY for k in RANDOM.integers(0, 1080, 150)]
LASTS = [
    s + 80 * DAY if k % 5 == 0 else s.replace(year=s.year + 1) - DAY for k, s in enumerate(STARTS)
]
CLASSES = RANDOM.choice(["a", "b", "c"], 150).tolist()
LOSSES = [
    (k, day, float(RANDOM.integers(50, 900)))
    for k in RANDOM.integers(0, 150, 260).tolist()
    if (day := STARTS[k] + int(RANDOM.integers((LASTS[k] - STARTS[k]).days + 1)) * DAY) <= AS_AT
]


def day_by_day(year_of):
    """The premiums, with each day of cover counted against the days of its year."""
    first = datetime.date(2020, 1, 1)
    years = {first + k * DAY: year_of(first + k * DAY) for k in range(2400)}
    lengths, exposure, claims = Counter(years.values()), Counter(), Counter()
    for group, start, last in zip(CLASSES, STARTS, LASTS, strict=True):
        for k in range((min(last, AS_AT) - start).days + 1):
            exposure[group, years[start + k * DAY]] += 1 / lengths[years[start + k * DAY]]
    for policy, day, amount in LOSSES:
        claims[CLASSES[policy], years[day]] += amount
    values = [claims[cell] / weight for cell, weight in exposure.items()]
    fit = core.buhlmann_straub(values, list(exposure.values()), [group for group, _ in exposure])
    return dict(zip(fit.group, fit.premium, strict=True))


def dated(write=str, after_end=0, key=lambda k: f"P{k}"):
    rows = [
        [key(k), CLASSES[k], write(STARTS[k]), write(LASTS[k] + after_end * DAY)]
        for k in range(150)
    ]
    claims = [[key(k), write(day), amount] for k, day, amount in LOSSES]
    return text([["Policy", "Class", "Start date", "End date"], *rows]), text(
        [["Policy", "Loss date", "Paid"], *claims]
    )


def by_group(found):
    return dict(zip(found["Group"], found["Premium"], strict=True))


@pytest.mark.parametrize("after_end", [0, 1])
@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d %b %Y", "%Y-%m-%d 00:00:00"]
)
def test_dates_give_the_exposure_by_calendar_year(price, form, after_end):
    policies, claims = dated(lambda day: day.strftime(form), after_end)
    found = price(policies, claims=claims, as_at="2024-06-30")
    assert by_group(found) == approx(day_by_day(lambda day: day.year))
    assert (found["guesses"], "Policy-years" in found["figures"]) == ([], True)


def test_solar_hijri_dates_give_solar_hijri_years(price):
    def solar(day):
        return jdatetime.date.fromgregorian(date=day)

    persian = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")
    policies, claims = dated(lambda day: solar(day).strftime("%Y/%m/%d").translate(persian))
    found = price(policies, claims=claims, as_at="1403/04/10")
    assert by_group(found) == approx(day_by_day(lambda day: solar(day).year))


def test_cover_that_runs_past_the_claims_needs_the_date_of_the_data(price):
    policies, claims = dated()
    with pytest.raises(Unanswered, match="At what date") as asked:
        price(policies, claims=claims)
    assert asked.value.questions[0].likely is None
    assert "Check: Cover runs to" in price(policies, claims=claims, as_at="2026-01-01")["notes"]
    earlier = price(policies, claims=claims, as_at="2023-12-31")["lines"]
    assert earlier["Left out: after the as-at date"].claims == sum(
        x for _, day, x in LOSSES if day.year > 2023
    )


def test_a_loss_on_the_as_at_date_is_priced_and_one_the_day_after_is_not(price):
    policies, claims = dated()
    policy = next(k for k, last in enumerate(LASTS) if last > AS_AT)
    claims += f"P{policy},2024-06-30,700\nP{policy},2024-07-01,90\n"
    lines = price(policies, claims=claims, as_at="2024-06-30")["lines"]
    assert lines["Priced"].claims == approx(sum(amount for *_, amount in LOSSES) + 700)
    assert lines["Left out: after the as-at date"].claims == 90


def test_a_claim_goes_to_the_term_that_covers_it(price):
    terms = "Policy,Cover,Start date,End date\nP,x,2021-01-01,2021-12-31\nP,y,2022-01-01,2022-12-31\nQ,y,2022-01-01,2022-12-31\n"
    claims = "Policy,Loss date\nP,2021-12-31\nP,2022-01-01\nP,2022-12-30\nQ,2022-03-03\nP,2021-01-02\nQ,2021-05-05\n"
    found = price(terms, "tariff", claims=claims, factors="Cover", as_at="2022-12-31")
    assert found["Frequency"] == approx([1.5, 2 / 1.5, 1])
    assert found["lines"]["Left out: claims that match no exposure"].claims == 1


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("X,a,2023-02-30,2024-01-01", 'row 152, column "Start date": must be a date'),
        ("X,a,2023-05-01,2023-04-01", "is before the start of cover"),
        ("X,a,,2023-04-01", "is missing"),
    ],
)
def test_faulty_dates_are_refused_by_row(price, row, reason):
    policies, claims = dated()
    with pytest.raises(InputError, match=reason):
        price(f"{policies}{row}\n", claims=claims, as_at="2024-06-30")


def test_a_policy_without_an_end_is_in_force_at_the_as_at_date(price):
    rows = "Class,Start date,End date,Claim count\na,2023-01-01,,1\na,2023-01-01,9999-12-31,0\nb,2023-01-01,2023-12-31,0\nb,2023-01-01,2023-12-31,0\n"
    assert price(rows, as_at="2024-12-31", period="none")["Weight"] == approx([4, 2])
    with pytest.raises(InputError, match="have no end of cover"):
        price(rows, start="Start date", end="End date", period="none")


def test_paid_plus_outstanding_less_recoveries(price):
    rows = [[g, y, v * w - 30 * (y % 2) + 7, 30 if y % 2 else "", 7, w] for g, y, v, w in ROWS]
    content = text([["Class", "Year", "Paid", "OS", "Recovered", "Exposure"], *rows])
    given = {"total": ["Paid", "OS"], "less": "Recovered"}
    assert price(content, **given)["Premium"] == approx(PREMIUMS)
    with pytest.raises(InputError, match='row 11, column "OS": must be a number'):
        price(content + "North,2022,5,tbc,0,3\n", **given)


def test_an_average_with_its_count_serves_every_model(price):
    rows = [[g, y, v * w / (y - 2017), y - 2017, w] for g, y, v, w in ROWS]
    content = text([["Class", "Year", "X", "N", "Exposure"], *rows])
    assert price(content, value="X", count="N")["Premium"] == approx(PREMIUMS)
    found = price(content, "ebayes", value="X", count="N")
    assert (found["Claims"], found["Mean"][0]) == (
        [9] * 3,
        approx(sum(v * w for _, _, v, w in ROWS[:3]) / 9),
    )


EXPOSURES = text([["Class", "Year", "Exposure"], *([g, y, w] for g, y, _, w in ROWS)])
PATTERN = [0.5, 0.8, 1.0]
RUNS = pd.DataFrame(
    [
        (
            f"C{k}{part}",
            g,
            y,
            f"{y + lag}-12-31",
            v * w * share * PATTERN[lag] * (1 + lag * (part == "b") / 10),
        )
        for k, (g, y, v, w) in enumerate(ROWS)
        for part, share in (("a", 0.3), ("b", 0.7))
        for lag in range(2022 - y)
    ],
    columns=["Claim no", "Class", "Year", "Valued", "Incurred"],
)
WEIGHTS, GROUPS = np.array([w for *_, w in ROWS]), [g for g, *_ in ROWS]


def triangle(runs):
    lag = runs.Valued.str[:4].astype(int) - runs.Year
    return (
        runs.pivot_table("Incurred", ["Class", "Year"], lag, "sum")
        .loc[[(g, y) for g, y, *_ in ROWS]]
        .to_numpy()
    )


def test_each_claim_counts_as_last_valued_by_the_as_at_date(price):
    def latest(runs):
        last = runs.groupby("Claim no").last().groupby(["Class", "Year"]).Incurred.sum()
        return np.array([last.get((g, y), 0) for g, y, *_ in ROWS])

    for runs in (RUNS, RUNS.drop(columns="Claim no")):
        with pytest.raises(Unanswered, match="lists its claims again"):
            price(EXPOSURES, claims=runs.to_csv(index=False))
        found = price(EXPOSURES, claims=runs.to_csv(index=False), valued="Valued")
        assert found["Premium"] == approx(
            core.buhlmann_straub(latest(RUNS) / WEIGHTS, WEIGHTS, GROUPS).premium
        )
    earlier = price(EXPOSURES, claims=RUNS.to_csv(index=False), valued="Valued", as_at="2021-06-30")
    assert earlier["lines"]["Priced"].claims == approx(latest(RUNS[RUNS.Valued < "2021"]).sum())
    assert "Check:" in price(EXPOSURES, claims=RUNS.to_csv(index=False), valued="none")["notes"]


def test_a_valuation_on_the_as_at_date_counts(price):
    found = price(EXPOSURES, claims=RUNS.to_csv(index=False), valued="Valued", as_at="2020-12-31")
    assert found["lines"]["Priced"].claims == approx(
        RUNS.Incurred[RUNS.Valued == "2020-12-31"].sum()
    )


@pytest.mark.parametrize("cap", [None, 40_000])
@pytest.mark.parametrize("form", ["valuations", "payments", "unnumbered"])
def test_a_listing_is_capped_and_developed(price, cap, form):
    capped = RUNS.assign(Incurred=RUNS.Incurred.clip(upper=cap))
    whole, kept = (core.develop_claims(triangle(x)).ultimate.sum() for x in (RUNS, capped))
    found = core.develop_claims(triangle(capped) * whole / kept)
    weights = WEIGHTS * found.developed
    runs = RUNS.drop(columns="Claim no") if form == "unnumbered" else RUNS
    if form == "payments":
        runs = RUNS.assign(Incurred=RUNS.groupby("Claim no").Incurred.diff().fillna(RUNS.Incurred))
    priced = price(
        EXPOSURES,
        claims=runs.to_csv(index=False),
        lag="Valued",
        cap=cap,
        incremental=form == "payments",
    )
    assert priced["Premium"] == approx(
        core.buhlmann_straub(found.latest / weights, weights, GROUPS).premium
    )


def test_a_closed_claim_that_drops_out_of_later_runs_still_counts(price):
    closed = RUNS.assign(Incurred=RUNS.Incurred.mask(RUNS["Claim no"] == "C0a", 100.0))
    dropped = closed[(closed["Claim no"] != "C0a") | (closed.Valued < "2020")]
    whole, shorter = (
        price(EXPOSURES, claims=runs.to_csv(index=False), lag="Valued")
        for runs in (closed, dropped)
    )
    assert shorter["Premium"] == approx(whole["Premium"])


def test_payments_with_their_dates_are_added_as_in_release_1_1(price):
    rows = [
        [f"C{k}", g, y, f"{y + lag}-06-30", v * w * share]
        for k, (g, y, v, w) in enumerate(ROWS)
        for lag, share in enumerate((0.7, 0.2, 0.1))
    ]
    listing = text([["Claim no", "Class", "Year", "Booked", "Amount"], *rows])
    assert price(EXPOSURES, claims=listing)["Premium"] == approx(PREMIUMS)


def test_a_key_of_two_columns_is_suggested(price):
    rows = [[f"K{k // 3}", f"V{k % 3}", "ab"[k % 2], 1] for k in range(12)]
    fleet = text([["Policy", "Vehicle", "Class", "Exposure"], *rows])
    claims = "Policy,Vehicle,Paid\nK0,V0,60\nK0,V1,12\nK3,V1,30\n"
    with pytest.raises(Unanswered) as asked:
        price(fleet, claims=claims)
    assert asked.value.suggested.policy == ("Policy", "Vehicle")
    assert price(fleet, claims=claims, policy=["Policy", "Vehicle"])["Mean"] == [15, 2]


def test_recoveries_are_netted_in_a_tariff(price):
    rows = (
        "A,Exposure,Claim count,Paid\nx,1,1,100\nx,1,0,-40\nx,1,1,-10\ny,1,2,90\nx,1,0,0\ny,1,0,0\n"
    )
    assert price(rows, "tariff", factors="A", count="none")["Relativity"] == approx([12.5, 1, 3.6])
    assert price(rows, "tariff", factors="A")["Severity"] == approx([25, 1, 1.8])
    with pytest.raises(InputError, match='level "z" of "A" has more recoveries'):
        price(rows + "z,1,1,-5\n", "tariff", factors="A")


def test_a_recovery_in_a_tariff_cell_without_claims_is_shared_by_all_the_claims(price):
    rows = "A,B,Exposure,Claim count,Paid\nx,p,9,1,100\nx,q,2,1,200\ny,p,2,1,300\ny,q,2,0,-60\n"
    found = price(rows, "tariff", factors="A,B", count="Claim count", total="Paid")
    # Three cells have claims, so the three parameters fit each claim, less 20, exactly.
    assert found["Level"] == ["", "x", "y", "p", "q"]
    assert found["Severity"] == approx([80, 1, 280 / 80, 1, 180 / 80])


def test_a_note_says_how_much_the_recoveries_take_off(price):
    rows = [[g, y, v * w, w] for g, y, v, w in ROWS]
    headings = ["Class", "Year", "Paid", "Exposure"]
    assert "recoveries" not in price(text([headings, *rows]), total="Paid")["notes"]
    rows[0][2], rows[4][2] = -1200, -0.5
    notes = price(text([headings, *rows]), total="Paid")["notes"]
    assert "2 negative amount(s)" in notes
    assert "total -1,200.50, are taken as recoveries" in notes
