"""The Periods sheet's two dates as numbers of years, in either calendar."""

import datetime

from premium_addin.sheets.xlsx.formulas import Formula
from premium_addin.sheets.xlsx.page import Page, Place
from premium_addin.sheets.xlsx.styles import LABEL, PRECISE, TEXT
from premium_addin.sheets.xlsx.tables import Column, Table
from premium_addin.timeline.dates import SOLAR_YEARS, Calendar, date_of_serial

_PLAIN = dict(zip("۰۱۲۳۴۵۶۷۸۹-.", "0123456789//", strict=True))
_SOLAR_LEAP_YEARS = "{1,5,9,13,17,22,26,30}"  # in each cycle of 33


def cell(day: float | None, calendar: Calendar) -> tuple[float | str | None, str]:
    """Return a day as a cell's value and number format. No spreadsheet has Solar Hijri dates."""
    if calendar.is_solar:
        return None if day is None else calendar.text(day), f"{TEXT}_ "
    origin = datetime.date.toordinal(date_of_serial(0))
    return None if day is None else day - origin, "yyyy-mm-dd"


def in_years(page: Page, place: Place) -> None:
    """Write the table that defines `effective_year` and `first_year`, blank without a date.

    If no first day is typed, a first period that is named as a year gives it.
    """
    label = "TRIM(INDEX(period_name,1))"
    typed = [
        Formula('IFERROR(IF(effective="","",effective),"")'),
        Formula(f'IFERROR(IF(first_day<>"",first_day,IF(LEN({label})=4,{label}&"/1/1","")),"")'),
    ]
    text = "TRIM(@typed)"
    for written, plain in _PLAIN.items():
        text = f'SUBSTITUTE({text},"{written}","{plain}")'
    second_slash = 'FIND("/",@text,6)'

    def part(key: str, of_text: str) -> Column:
        formula = f'IFERROR(IF(ISNUMBER(@typed),{key.upper()}(@typed),VALUE({of_text})),"")'
        return Column(key, key.capitalize(), formula, "0")

    is_leap = f"OR(MOD(@year,33)={_SOLAR_LEAP_YEARS})"
    solar = f"IF(@month<7,31,IF(@month<12,30,IF({is_leap},30,29)))"
    days = f'IFERROR(IF(@year<{SOLAR_YEARS.stop},{solar},DAY(DATE(@year,@month+1,0))),"")'
    exists = "AND(COUNT(@year,@month,@day)=3,@month>=1,@month<=12,@day>=1,@day<=@days)"
    columns = [
        None,
        Column("what", "Date", ["New rates", "First period"], LABEL),
        Column("typed", "As typed", typed, "yyyy-mm-dd"),
        Column("text", "As text", f'IF(ISNUMBER(@typed),"",{text})'),
        part("year", 'LEFT(@text,FIND("/",@text)-1)'),
        part("month", f"MID(@text,6,{second_slash}-6)"),
        part("day", f"MID(@text,{second_slash}+1,9)"),
        Column("days", "Days in it", Formula(days, is_array=True), "0"),
        Column("years", "In years", f'IF({exists},@year+(@month-1+(@day-1)/@days)/12,"")', PRECISE),
    ]
    table = Table(page, place, columns, len(typed), lines=1)
    for row, name in enumerate(("effective_year", "first_year")):
        page.name_cells(name, table["years"].cell(row))
