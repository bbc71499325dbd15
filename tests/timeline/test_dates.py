import datetime

import jdatetime
import pytest
from hypothesis import given
from hypothesis import strategies as st

from premium_addin.timeline.axis import read_dates
from premium_addin.timeline.dates import written_date

PERSIAN = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")
FORMS = [
    "%Y-%m-%d", "%Y%m%d", "%Y/%m/%d %H:%M", "%Y-%m-%dT00:00:00Z", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y",
    "%d %b %Y", "%d-%b-%y", "%d%b%Y", "%d%b%y", "%B %d, %Y", "%A, %d %B %Y", "%Y-%b-%d",
]  # fmt: skip
DAYS = st.lists(st.dates(datetime.date(1990, 1, 1), datetime.date(2024, 12, 31)), max_size=5)


@given(DAYS, st.sampled_from(FORMS))
def test_every_spelling_gives_the_same_days(days, form):
    days = [*days, datetime.date(2020, 12, 31)]  # which shows the order
    found = read_dates([day.strftime(form) for day in days])
    assert found.days.tolist() == [day.toordinal() for day in days]


@given(DAYS.filter(bool), st.sampled_from(["%Y/%m/%d", "%y/%m/%d", "%Y%m%d", "%d %B %Y"]))
def test_solar_hijri_dates(days, form):
    solar = [jdatetime.date.fromgregorian(date=day, locale="fa_IR") for day in days]
    found = read_dates([day.strftime(form).translate(PERSIAN) for day in solar])
    assert found.days.tolist() == [day.toordinal() for day in days]
    assert found.calendar.is_solar


@pytest.mark.parametrize(
    "text",
    ["31. Dez. 2024", "31 décembre 2024", "31 de diciembre de 2024", "Dec 31st, 2024", "45657"],
)
def test_other_languages_and_serial_numbers(text):
    assert written_date(text)[:3] == (2024, 12, 31)


@pytest.mark.parametrize("text", ["2024", "Dec 2024", "12 marines 2024", "1/2/3", "0001-01-01"])
def test_what_is_no_date(text):
    assert written_date(text) is None


def test_an_order_that_nothing_shows_is_given_or_guessed():
    texts = ["01/03/2024", "04/02/2024"]
    assert read_dates(texts).is_order_guessed
    assert read_dates(texts, "mdy").days[1] == datetime.date(2024, 4, 2).toordinal()
    assert not read_dates(texts, "mdy").is_order_guessed
    assert (
        read_dates(["21-11-05", "22-11-06"], "ymd").days[0]
        == datetime.date(2021, 11, 5).toordinal()
    )
