"""One small portfolio, to be written out in many ways."""

from premium_core import buhlmann_straub

GROUPS, YEARS = ["North", "007", "NA"], [2019, 2020, 2021]
VALUES = [[1540.5, 1514.25, 1576], [990, 1030.5, 1630], [2100, 2400.75, 3042]]
WEIGHTS = [[1044, 50, 56], [20, 2020, 24], [8, 6, 10]]
PREMIUMS = buhlmann_straub(VALUES, WEIGHTS).premium.tolist()

HEADINGS = ["Group", "Year", "Mean claim", "Exposure"]
ROWS = [
    [group, year, value, weight]
    for group, values, weights in zip(GROUPS, VALUES, WEIGHTS, strict=True)
    for year, value, weight in zip(YEARS, values, weights, strict=True)
]


def text(rows, separator=",", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def long(headings=HEADINGS, change=lambda *row: row, **layout):
    return text([headings, *(change(*row) for row in ROWS)], **layout)


def wide(headings, cells=lambda values, weights: [*values, *weights]):
    return text(
        [*headings, *([g, *cells(v, w)] for g, v, w in zip(GROUPS, VALUES, WEIGHTS, strict=True))]
    )


def _three_years():
    """Claims that are exactly multiplicative. They grow by 20% a year, and so does the young class."""
    rows = []
    for year in range(3):
        for age, relativity, size in (("young", 2, 200 * 3**year), ("old", 1, 4000)):
            for fuel, loading, share in (("diesel", 1.5, 0.5), ("petrol", 1, 1)):
                count = round(size * share * 0.1 * relativity * loading)
                rows.append([2021 + year, age, fuel, size * share, count, count * 1000 * 1.2**year])
    return [["Year", "Age", "Fuel", "Exposure", "Number of claims", "Total paid"], *rows]


THREE_YEARS = _three_years()

# Its dates are days from 1904: 43100 is 2022-01-01, which from 1900 would be 2017-12-31.
DATED_FROM_1904 = [
    ["Class", "Start date", "Exposure", "Total paid"],
    *(
        [name, 43100 + 365 * t, 20 + t, 100 * k + 9 * t]
        for k, name in enumerate("AB", 1)
        for t in range(2)
    ),
]
