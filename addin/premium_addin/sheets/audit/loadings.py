"""The loadings' inputs, and formulas for the gross premium and its change from the current one."""

from premium_addin.sheets.audit.checks import Checks, Setting
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.page import Page, Place
from premium_addin.sheets.xlsx.styles import CHANGE, PERCENT
from premium_addin.sheets.xlsx.tables import Column

GROSS_IN_WORDS = "(pure premium + fixed expense) / (1 − commission − profit)"
_SETTINGS = (
    Setting("Fixed expense", "fixed_expense", 0, rules.NOT_NEGATIVE),
    Setting("Commission", "commission", 0, rules.SHARE, number=PERCENT),
    Setting("Profit", "profit", 0, rules.SHARE, number=PERCENT),
)


def settings(checks: Checks, page: Page, place: Place, span: int = 2) -> None:
    checks.settings(page, place, _SETTINGS, span)
    _check_total(checks)


def settings_across(checks: Checks, page: Page, place: Place) -> None:
    checks.settings_across(page, place, _SETTINGS)
    _check_total(checks)


def _check_total(checks: Checks) -> None:
    rule = "Commission and profit add up to under 100%"
    checks.require(
        rule, "commission+profit<1", '"Commission and profit must add up to under 100%."'
    )


def gross(pure: object) -> str:
    return f'IF({pure}="","",({pure}+fixed_expense)/(1-commission-profit))'


def change(new: object, current: object) -> str:
    return f'IF(COUNT({new},{current})=2,IFERROR({new}/{current}-1,""),"")'


def columns(pure: str, amount: str) -> list[Column]:
    """Return the Gross premium, Current premium and Change columns for the formula `pure`.

    The current premiums are typed beside the data, so that they move with their groups.
    """
    current = 'IFERROR(IF(INDEX(current_premiums,@no)="","",INDEX(current_premiums,@no)),"")'
    return [
        Column(
            "gross", "Gross premium", gross(pure), amount, GROSS_IN_WORDS, name="gross_premiums"
        ),
        Column("current", "Current premium", current, amount),
        Column(
            "change",
            "Change",
            change("@gross", "@current"),
            CHANGE,
            "gross premium / current premium − 1",
        ),
    ]
