import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from premium_addin.reading.sources import files, sheet
from premium_addin.reading.tables.vocabulary import role_of
from premium_core import InputError, buhlmann_straub, inflated_fit, relative_premium
from tests.reading.samples import (
    GROUPS,
    HEADINGS,
    PREMIUMS,
    ROWS,
    VALUES,
    WEIGHTS,
    YEARS,
    long,
    text,
    wide,
)

PERSIAN = str.maketrans("0123456789.", "۰۱۲۳۴۵۶۷۸۹/")
CONTINENTAL = str.maketrans(",.", ".,")
TOTAL_WEIGHT = sum(map(sum, WEIGHTS))

SAME = {
    "plain": long(),
    "utf-8 with a mark": long().encode("utf-8-sig"),
    "utf-16 with tabs": long(separator="\t", end="\r\n").encode("utf-16"),
    "utf-16 without a mark": long().encode("utf-16-be"),
    "old Mac line ends": long(end="\r"),
    "sep line": "sep=|\n" + long(separator="|"),
    "spaces": long(["class", "year", "ratio", "weight"], separator="   "),
    "padded and in capitals": long([" RISK CLASS", "ACCIDENT_YEAR ", "LossRatio", "Earned Premium"], separator=" , "),
    "continental": long(
        ["Gruppe", "Jahr", "Durchschnitt (€)", "Fahrzeuge"],
        lambda g, y, v, w: (g, y, f"{v:,.2f} €".translate(CONTINENTAL), f"{w:,}".translate(CONTINENTAL)),
        separator=";",
    ).encode("cp1252"),
    "quoted thousands": long(change=lambda g, y, v, w: (g, f"FY{y}", f'"${v:,.2f}"', f'"{w:,}"')),
    "the other column settles": long(change=lambda g, y, v, w: (g, y, v, f"{w:,}"), separator="\t"),
    "Persian digits": long(
        ["گروه", "سال", "میانگین خسارت", "تعداد خودرو"],
        lambda g, *numbers: (g, *(str(n).translate(PERSIAN) for n in numbers)),
    ),
    "Windows-1256": long(["گروه", "سال", "ميانگين خسارت", "تعداد خودرو"]).encode("cp1256"),
    "totals": long(["Group", "Year", "Incurred", "Exposure"], lambda g, y, v, w: (g, f"{y}-12-31", v * w, w)),
    "titles and notes": "Motor review, final\nRun:,2022\n\n" + long() + "\nSource: claims system, 2022, a, b, c\n",
    "note after a long file": long() + "\n" * 400 + "Notes: a, b, c, d, e, f, g\n",
    "units": text([HEADINGS, ["", "", "EUR", "cars"], *ROWS]),
    "repeated headings": text([HEADINGS, *ROWS[:4], [], HEADINGS, *ROWS[4:]]),
    "subtotals": text([HEADINGS, *ROWS[:3], ["North Total", "", 1541, 1150], *ROWS[3:], ["Grand total", "", 9, 9]]),
    "totals by year": text([HEADINGS, *ROWS, *(["Whole book", y, round(v, 1), w] for y, v, w in zip(YEARS, np.average(VALUES, 0, WEIGHTS), np.sum(WEIGHTS, 0), strict=True))]),
    "totals under a span of years": text([HEADINGS, *ROWS, *([g, "2019-2021", np.average(v, 0, w), sum(w)] for g, v, w in zip(GROUPS, VALUES, WEIGHTS, strict=True))]),
    "an average below": text([HEADINGS, *ROWS, ["Average", "", 1700, 360]]),
    "tabular pivot": long(change=lambda g, y, v, w: (g if y == 2019 else "", y, v, w)),
    "outline pivot": text([HEADINGS] + [row for g, y, v, w in ROWS for row in [[g, "", 1, 1]] * (y == 2019) + [["", y, v, w]]]),
    "compact pivot": text(
        [["Row Labels", "Sum of Incurred", "Sum of Exposure"]]
        + [row for g, y, v, w in ROWS for row in [[g, 1, 1]] * (y == 2019) + [[y, v * w, w]]]
        + [["Grand Total", 1, 1]]
    ),
    "compact pivot by year": text(
        [["Row Labels", "Sum of Incurred", "Count of Policy No"]]
        + [row for g, y, v, w in sorted(ROWS, key=lambda r: r[1]) for row in [[y, "", ""]] * (g == "North") + [[g, v * w, w]]]
    ),
    "an estimated year": wide([["Class", *(f"{stem} {y}" for stem in ("Loss cost", "Lives") for y in (2019, "2020*", "2021 (est)"))]]),
    "other figures beside": long([*HEADINGS, "Average age", "Rate", "Vehicle value"], lambda *row: (*row, 40, 2, 9)),
    "total under period": text([HEADINGS, *ROWS[:3], ["North", "جمع", 1541, 1150], *ROWS[3:]]),
    "total without a label": text([HEADINGS, *ROWS, ["", "", 9, TOTAL_WEIGHT]]),
    "total in another language": text([HEADINGS, *ROWS, ["Razem", "", 9, TOTAL_WEIGHT]]),
    "missing periods": text([HEADINGS, *ROWS, ["007", 2022, "#DIV/0!", 0], ["North", 2022, "NA", "NA"]]),
    "by year": text([HEADINGS, *sorted(ROWS, key=lambda row: -row[1])]),
    "policy listing": text(
        [["Policy no", *HEADINGS]]
        + [[f"P{k}{d}", g, y, v + d, w / 2] for d in (-5, 5) for k, (g, y, v, w) in enumerate(ROWS)]
    ),
    "row names": text([["", *HEADINGS], *([k, *row] for k, row in enumerate(ROWS, 1))]),
    "no periods": text([[g, v, w] for g, _, v, w in [HEADINGS, *ROWS]]),
    "R's layout": wide([["state", *(f"{stem}.{k}" for stem in ("ratio", "weight") for k in (1, 2, 3))]]),
    "wide and interleaved": wide(
        [["Class", *(f"{y} {stem}" for y in YEARS for stem in ("losses", "payroll"))]],
        lambda values, weights: [x for v, w in zip(values, weights, strict=True) for x in (v * w, w)],
    ) + "Total,1,2,3,4,5,6\n```\n",
    "two rows of headings": wide([["Group", "Severity", "", "", "Claim count", "", ""], ["", *YEARS, *YEARS]]),
    "a row per measure": text(
        [["Group", "Measure", *YEARS]]
        + [row for g, v, w in zip(GROUPS, VALUES, WEIGHTS, strict=True) for row in ([g, "Mean claim", *v], ["", "Exposure", *w])]
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", SAME)
def test_a_messy_file_gives_the_clean_premiums(price, name):
    found = price(SAME[name])
    assert found["Group"] == GROUPS
    assert found["Premium"] == approx(PREMIUMS)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("plain", '"Mean claim" as claims (an average), "Exposure" as weight'),
        ("totals", '"Incurred" as claims (a total'),
        ("subtotals", "Left out as totals: rows 5, 12"),
        ("titles and notes", "Left out as notes: row 15"),
        ("policy listing", "Combined 18 rows by weight into 9"),
        ("policy listing", 'Not used: "Policy no"'),
        ("Windows-1256", "Windows-1256"),
    ],
)
def test_the_reader_says_what_it_did(price, name, note):
    assert note in price(SAME[name])["notes"]


@pytest.mark.parametrize(
    "periods", [YEARS, [1, 2, 3], ["Q4 2020", "Q1 2021", "Q2 2021"], ["Year 1", "Year 2", "Year 3"]]
)
def test_periods_across_without_weights(price, periods):
    content = wide([["", *periods, "Total"]], lambda values, _: [*values, sum(values)])
    assert price(content)["Premium"] == approx(buhlmann_straub(VALUES).premium)


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        *(
            (name, "total")
            for name in (
                "Total claim value",
                "Value of claims",
                "Incurred per year",
                "Aufwand",
                "خسارت پرداختی",
            )
        ),
        *(
            (name, "average")
            for name in (
                "Loss cost",
                "Losses (avg)",
                "Claims (per vehicle)",
                "Cost/vehicle",
                "Pure premium",
            )
        ),
        *(
            (name, "weight")
            for name in (
                "Policy count",
                "Number of risks",
                "Anzahl Verträge",
                "Total sum insured",
                "حق بیمه",
            )
        ),
        *((name, "identifier") for name in ("Claim No", "Number", "شماره بیمه نامه", "ردیف")),
        *((name, "count") for name in ("No. of claims", "ClaimNb", "Schadenanzahl", "تعداد خسارت")),
        *((name, None) for name in ("Average age", "Vehicle value", "Total area")),
        ("Claim value", "amount"),
        ("Loss year", "period"),
    ],
)
def test_what_a_heading_names(heading, role):
    found = role_of(heading)
    assert (found and found[0].value) == role


@pytest.mark.parametrize(
    "content",
    [
        text(
            [
                ["Year", *GROUPS[::2], "Bus", "Total"],
                *([y, *v, sum(v)] for y, v in zip(YEARS, np.transpose(VALUES), strict=True)),
            ]
        ).replace("NA", "Van"),
        wide([["Class", *YEARS]], lambda v, _: v) + text([["Mean", *np.mean(VALUES, 0).round()]]),
    ],
)
def test_groups_across_and_an_average_below(price, content):
    assert price(content)["Premium"] == approx(buhlmann_straub(VALUES).premium)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (
            text([["Group", "Year", "Paid", "Exposure"], *ROWS, *ROWS]),
            "Check: the rows that were combined have equal weights",
        ),
        (long() + "North*,2022,5,1\n", 'Check: "North" with a footnote mark'),
    ],
)
def test_what_may_be_a_mistake_is_pointed_out(price, content, note):
    assert note in price(content)["notes"]


def test_a_class_may_be_called_total_loss(price):
    found = price(long(change=lambda g, *rest: ("Total loss" if g == "NA" else g, *rest)))
    assert found["Premium"] == approx(PREMIUMS)


def test_options_settle_what_headings_do_not(price):
    content = long(["CL", "T", "X", "PR"], lambda g, y, v, w: (g, y, f"({v * w})", w))
    found = price(content, group="cl", period="T", total="3", weight="PR")
    assert found["Premium"] == approx([-premium for premium in PREMIUMS])
    assert price(long(), weight="none")["Weight"] == [3, 3, 3]
    assert price(text(ROWS), group="1", period="2", value="3", weight="4")["Premium"] == approx(
        PREMIUMS
    )


def test_the_separator_settles_one_thousand_two_hundred_and_thirty_four(price):
    rows = [["Group", "Claim"], ["a", '"1,234"'], ["a", '"1,236"'], ["b", 2], ["b", 4]]
    assert price(text(rows))["Mean"][0] == 1235
    assert price(text(rows, ";"))["Mean"][0] == approx(1.235)
    assert price(text(rows, "\t"), decimal="point")["Mean"][0] == 1235
    with pytest.raises(InputError, match=r'row 2, column "Claim": is ambiguous'):
        price(text(rows, "\t"))


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("", "is empty"),
        (text([HEADINGS]), "no table of numbers"),
        (bytes(range(256)) * 3, "neither text nor a workbook"),
        (b"PK\x03\x04 and no more", "damaged"),
        (long(["CL", "YR", "X", "PR"]), "Which column holds the claims?"),
        (long(["Group", "Year", "Claim", "Exposure"]), 'Does "Claim" hold totals, or averages'),
        (long(["Group", "Year", "Mean claim", "Fahrleistung"]), 'whatever "Fahrleistung" says'),
        (long([*HEADINGS, "Premium"], lambda *row: (*row, 5)), '"Exposure" and "Premium" each have a likely heading'),
        (long() + "North,2022,1,540,7\n", "row 11: more cells than headings"),
        (long() + 'North,2022,"15,7\n', "quotation mark in row 11"),
        (long() + "North,2022,pending,pending\n", 'row 11, column "Exposure": must be a number, found "pending"'),
        (long() + "North,2020,,7\n", 'row 11, column "Mean claim": is missing'),
        (long() + "North,2022,7,\n", 'row 11, column "Exposure": is missing'),
        (long() + "North,2022,7,(3)\n", "must not be negative"),
        (long() + ",2022,7,3\n", 'row 11, column "Group": is blank'),
        (long() + "North,2022,1e999,3\n", "must be a number"),
        (long(["Class", "Year", "Claims", "Exposure", "Zahlung"], lambda g, y, v, w: (g, y, w // 5, w, v)), '"Zahlung" may be their cost'),
        (long(["Class", "Year", "Paid", "Exposure", "Outstanding"], lambda *row: (*row, 5)), "Which column holds the claims?"),
        (long(["Class", "Year", "Incurred", "Claim count", "Earned"], lambda *row: (*row, 5)), '"Earned" may be short for'),
        (long() + "North,2022,-,3\n", "enter 0"),
        (long(change=lambda g, y, v, w: (g, y, f"{'USD' if y == 2019 else 'EUR'} {v}", w)), "same currency"),
        (wide([["Incurred", *YEARS]], lambda v, w: v) + wide([["Exposure", *YEARS]], lambda v, w: w), "row 5: a second table starts"),
        (wide([["Class", *YEARS]], lambda v, w: v) + "Average,9,8,7\n", 'if "Average" is a group or a summary'),
        (long() + long(["A", "B", "Paid", "Cars"]), "must be a number"),
        (wide([["Group", *YEARS, "Exposure"]], lambda v, w: [*v, w[0]]), "Which column holds the weights?"),
        (text([["Group", "Kind", *YEARS], ["a", "x", 5, 7, 9], ["a", "y", 2, 2, 4], ["b", "x", 3, 5, 8]]), "no weights to combine"),
    ],
)  # fmt: skip
def test_what_is_ambiguous_or_wrong_is_refused_with_its_cause(price, content, reason):
    with pytest.raises(InputError) as refusal:
        price(content)
    assert reason in str(refusal.value)


@pytest.mark.parametrize(
    "content",
    [
        "Year,Claims paid\n2003,133.1\n2000,100\n2001,110\nTotal,343.1\nAverage,114.4\n",
        "Year;Amount\n2000;100,0\n2001;110,0\n2002;\n2003;133,1\n",
        "Year,Amount\n1993,51.3158118230707\n2002,121\n2003,133.1\n",
        "Risk,2000,2001,2002,2003\nA,100,110,,133.1\n",
    ],
)
def test_claim_amounts_keep_their_place_in_time(price, content):
    found = price(content, "ebayes", c=3)
    assert found["Trended premium"] == approx([(3 * 146.41 + 1) * np.log(3 / 2)])


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n2.5\n",
        "Schaden\n1,5\n2,5\n",
        "Claims of 2020\n\nClaim\n1.5\n2.5\n",
        "Amount\nUSD 1.5\nUSD 2.5\n",
        "Claim No,Claim size,Total sum insured\n7,1.5,90\n9,2.5,80\nTotal,4,170\nAverage,2,85\n",
        "Fleet A,Fleet B\n1.5,7\n2.5,8\n,9\n",
    ],
)
def test_a_single_column_of_claims(price, content):
    assert price(content, "ebayes")["Mean"][0] == 2


def test_claim_amounts_are_refused_by_row_or_by_risk(price):
    with pytest.raises(InputError, match='row 3, column "claim": must not be negative'):
        price("claim\n5\n-2\n", "ebayes")
    with pytest.raises(InputError, match='claims of "a": needs at least 2'):
        price("group,claim\na,5\nb,4\n", "ebayes")
    with pytest.raises(InputError, match='"Number of claims" may say'):
        price("Claim size,Number of claims\n500,40\n1500,10\n", "ebayes")
    with pytest.raises(InputError, match="Which column holds the risk groups"):
        price("insurer,claim\na,5\na,2\nb,4\nb,3\n", "robust")


def test_a_frequency_table_and_a_policy_listing_give_one_tariff(price):
    table = price("Number of claims,Policies\n0,40\n1,9\n2,4\n3,2\nTotal,55\n", "bonus-malus")
    counts = [0] * 40 + [1] * 9 + [2] * 4 + [3] * 2
    listing = price(text([["Policy number", "Claims"], *enumerate(counts, 100)]), "bonus-malus")
    assert table["Relativity"] == approx(listing["Relativity"])
    assert table["Relativity"][2] > 1 > table["Relativity"][1]
    pooled = price(
        "type,claims,policies\na,0,9\na,1,3\na,2+,1\nb,0,9\nb,1,3\nb,5,1\n", "bonus-malus"
    )
    assert "pooled" in pooled["notes"]


COUNTS = [0] * 40 + [1] * 9 + [2] * 4 + [3] * 2


@pytest.mark.parametrize(
    "content",
    [
        "Claims,Count of Policy\n0,40\n1,9\n2,4\n3,2\n",
        "Claims,Car,Van\n0,40,9\n1,9,1\n2,4,0\n3,2,0\n",
        "Type,0,1,2,3\nCar,40,9,4,2\nVan,9,1,0,0\n",
        text([["شماره بیمه نامه", "تعداد خسارت"], *enumerate(COUNTS, 100)]),
        text([["Contract Number", "Claims"], *enumerate(COUNTS, 100), ["", sum(COUNTS)]]),
    ],
)
def test_counts_in_other_layouts(price, content):
    model = inflated_fit(COUNTS, omega_i=0, omega_j=0).model
    assert price(content, "bonus-malus")["Relativity"][1:3] == approx(
        relative_premium([0, 1], 1, model)
    )


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (
            "Policy ID,Claims,Number of drivers\n71,0,2\n75,1,2\n79,0,1\n",
            "Each row may be one policy",
        ),
        ("Year,Claims,Policies\n2022,90,1000\n2023,80,1100\n", "no row has 0 claims"),
        ("Policy ID,Claims\n71,0\n75,\n79,1\n", "enter 0 for no claims"),
    ],
)
def test_counts_that_would_mislead_are_refused(price, content, reason):
    with pytest.raises(InputError, match=reason):
        price(content, "bonus-malus")


def test_limits_are_checked_before_reading(price, monkeypatch):
    with pytest.raises(InputError, match="by 30,001 columns"):
        price("1," * 30_000 + "1\n")
    monkeypatch.setattr(sheet, "MAX_FILE_ROWS", 5)
    with pytest.raises(InputError, match="the limits are 5 rows"):
        price(long())
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 50)
    with pytest.raises(InputError, match="larger than the limit"):
        price(long())


PIECES = [
    b"",
    b",",
    b";",
    b"\n",
    b'"',
    b"\t",
    b"\0",
    b"\xff",
    b"Total",
    b"1e308",
    b"-",
    b"2020",
    b"4+",
    b" ",
    b"9" * 400,
]


EDITS = st.lists(
    st.tuples(
        st.integers(0, 400), st.integers(0, 30), st.sampled_from(PIECES) | st.binary(max_size=3)
    ),
    max_size=4,
)


def test_a_damaged_file_gives_finite_premiums_or_a_reason(price):
    priced = []

    @given(
        st.sampled_from(list(SAME.values())),
        EDITS,
        st.sampled_from(["credibility", "credibility", "robust", "ebayes", "bonus-malus"]),
    )
    def damage(sample, edits, model):
        content = bytearray(sound := sample.encode() if isinstance(sample, str) else sample)
        for start, length, piece in edits:
            content[start : start + length] = piece
        try:
            premiums = price(bytes(content), model)["Premium"]
        except InputError:
            return
        assert np.isfinite(premiums).all()
        if content != sound:
            priced.append(content)

    damage()
    assert priced, "every damaged file was refused, so no premium was checked"


def test_a_compressed_file_is_read_within_the_limit(price, monkeypatch):
    packed = gzip.compress((long() + "\n" * 5000).encode())
    assert price(packed)["Premium"] == approx(PREMIUMS)
    with pytest.raises(InputError, match="is damaged"):
        price(packed[:-9])
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 4000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        price(packed)


@pytest.mark.parametrize("title", ["", "# Exported: 2025-01-19\n", "Claims, by class\n\n"])
def test_a_semicolon_in_every_label_is_no_separator_under_a_title(price, title):
    rows = "".join(
        f"{g}; coast,{y},{x},10\n"
        for g, xs in (("A", (1, 2)), ("B", (7, 9)))
        for y, x in zip((2021, 2022), xs, strict=True)
    )
    assert price(f"{title}Class,Year,Mean claim,Exposure\n{rows}")["Group"] == [
        "A; coast",
        "B; coast",
    ]


@pytest.mark.parametrize(("label", "weight"), [(2021, 40), ("FY 2021", 40), (9999, 20)])
def test_a_year_that_equals_the_others_together_is_no_total(price, label, weight):
    prefix = "FY " if label == "FY 2021" else ""
    periods = (f"{prefix}2019", 8), (f"{prefix}2020", 12), (label, 20)
    rows = [[g, y, mean, w] for g, mean in (("a", 100), ("b", 300)) for y, w in periods]
    assert (
        price(text([["Group", "Year", "Mean claim", "Exposure"], *rows]), period="Year")["Weight"]
        == [weight] * 2
    )
