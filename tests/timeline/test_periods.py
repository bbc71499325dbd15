import numpy as np
import pytest

from premium_addin.timeline.axis import Timeline, in_terms_of
from premium_addin.timeline.lags import read_lags


@pytest.mark.parametrize(
    ("labels", "months"),
    [
        (["2019", "2020", "2022"], 12),
        (["FY2019", "FY2020", "FY2022"], 12),
        (["AY 99", "AY 00", "AY 02"], 12),
        (["2010/11", "2011/12", "2013/14"], 12),
        (["2010-11", "2011-12", "2013-14"], 12),
        (["2019-2020", "2020-2021", "2022-2023"], 12),
        (["سال ۱۳۹۹", "سال ۱۴۰۰", "سال ۱۴۰۲"], 12),
        (["2019", "2020", "2022 YTD"], 12),
        (["Dec-19", "Dec-20", "Dec-22"], 12),
        (["31/12/2019", "31/12/2020", "31/12/2022"], 12),
        (["2020 H2", "2021 H1", "2022 H1"], 6),
        (["2020Q4", "2021 Q1", "2021-Q3"], 3),
        (["4Q20", "1Q21", "3Q21"], 3),
        (["4th Quarter 2020", "1st Quarter 2021", "3rd Quarter 2021"], 3),
        (["20204", "20211", "20213"], 3),
        (["2020.4", "2021.1", "2021.3"], 3),
        (["FY20/21 Q4", "FY21/22 Q1", "FY21/22 Q3"], 3),
        (["زمستان ۱۴۰۱", "بهار ۱۴۰۲", "پاییز ۱۴۰۲"], 3),
        (["سه ماهه چهارم ۱۴۰۱", "سه ماهه اول ۱۴۰۲", "سه ماهه سوم ۱۴۰۲"], 3),
        (["2023-11-01", "2024-02-01", "2024-08-01"], 3),
        (["Dec-20", "Jan-21", "Mar-21"], 1),
        (["202012", "202101", "202103"], 1),
        (["12.2020", "01.2021", "03.2021"], 1),
        (["2020M12", "2021M01", "2021M03"], 1),
        (["12/01/2020", "01/01/2021", "03/01/2021"], 1),
        (["اسفند ۱۴۰۲", "فروردین ۱۴۰۳", "خرداد ۱۴۰۳"], 1),
        (["۱۳۹۹/۱۲/۳۰", "۱۴۰۰/۰۱/۳۱", "۱۴۰۰/۰۳/۳۱"], 1),
        (["9", "10", "12"], None),
        (["Period 1", "Period 2", "Period 4"], None),
    ],
)
def test_periods_are_ordered_and_a_gap_keeps_its_place(labels, months):
    found = Timeline.of(labels[::-1])
    assert (found.place.tolist(), found.is_spaced) == ([3, 1, 0], True)
    assert [found.labels[k] for k in (0, 1, 3)] == labels
    assert {period.length for period in found.periods} == ({months} if months else set())
    assert found.place_of(found.labels[2]) == 2


def test_a_period_is_found_in_another_spelling_and_beyond_the_last():
    years = Timeline.of(["FY2019", "FY2021"])
    assert years.labels == ["FY2019", "FY2020", "FY2021"]
    assert [years.place_of(x) for x in ("2021", "fy 22", "2018", "1402", "soon")] == [
        2,
        3,
        -1,
        None,
        None,
    ]
    assert Timeline.of(["2022Q3", "2022Q4"]).place_of("Q2 2023") == 3
    assert Timeline.of(["2022Q3", "2022Q4"]).place_of("2023") is None
    assert Timeline.of(["1", "2"]).place_of("3") == 2


@pytest.mark.parametrize(
    ("labels", "is_ordered"),
    [
        (["spring 2020", "autumn 2020"], False),
        (["Jan", "Feb"], False),
        (["Week 52 2020", "Week 1 2021"], True),
        (["2021-01-05", "2021-01-06", "2021-01-20"], True),
        (["2020-12-31", "2021-12-31", "2022-12-31", "2023-06-30"], True),
        (["1/2/202`0", "13/2/202`0"], True),
    ],
)
def test_labels_that_have_no_distances_say_so(labels, is_ordered):
    found = Timeline.of(labels)
    assert found.place.tolist() == list(range(len(labels)))
    assert (found.is_ordered, found.is_spaced) == (is_ordered, False)


def test_a_date_or_a_shorter_period_lies_in_a_longer_one():
    quarters = ["2022Q1", "2022Q2", "Total"]
    dates = ["31 Mar 2022", "2022-04-01", "2022-07-01", ""]
    assert in_terms_of(dates, quarters) == ["2022q1", "2022q2", "2022-07-01", ""]
    assert in_terms_of(["Q2 2022", "Q1 22"], quarters) == ["2022q2", "2022q1"]
    assert in_terms_of(["2023-03-20", "2023-03-21"], ["1401", "1402"]) == ["1401", "1402"]
    assert in_terms_of(["2022-05-01"], ["FY2022", "FY2023"]) == ["2022-05-01"]


@pytest.mark.parametrize(
    ("origins", "valuations", "lags"),
    [
        (["2021", "2022"], ["2022", "2023"], ["24 months"]),
        (["2021", "2022"], ["2022-12-31", "2024-01-02"], ["24 months"]),
        (["Dec-21", "Dec-22"], ["2021-12", "2023-06"], ["12 months", "18 months"]),
        (["2023-05-01", "2023-08-01"], ["2023-07-31", "2024-04-30"], ["3 months", "9 months"]),
        (["1401", "1402"], ["2023-03-20", "2025-03-20"], ["12 months", "24 months"]),
    ],
)
def test_a_valuation_is_so_many_months_after_its_origin_began(origins, valuations, lags):
    rows = np.arange(2)
    assert read_lags((valuations, rows), (origins, rows), None).labels == lags
