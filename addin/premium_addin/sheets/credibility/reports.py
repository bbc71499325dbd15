"""The credibility template's Model sheet."""

from premium_addin.sheets.audit.template import Template
from premium_addin.sheets.xlsx.formulas import Formula
from premium_addin.sheets.xlsx.page import Figure, Page
from premium_addin.sheets.xlsx.styles import FACTOR, GENERAL, LABEL, P_VALUE, VARIANCE, WHOLE


def model(template: Template, page: Page) -> None:
    """Fill the Model sheet: the parameters and the F test."""
    amount = template.amount
    parameters = (
        ("Collective premium", "collective_mean", amount),
        ("Exposure-weighted mean", "exposure_mean", amount),
        ("Within standard deviation", 'IFERROR(SQRT(within_variance),"")', amount),
        ("Between standard deviation", 'IFERROR(SQRT(between_variance),"")', amount),
        ("Within variance", "within_variance", VARIANCE),
        ("Between variance", "between_variance", VARIANCE),
        ("Between variance, raw estimate", "raw_between", VARIANCE),
        ("K: exposure at which Z is ½", "half_credibility", VARIANCE),
        ("Groups with experience", "group_count", WHOLE),
        ("Observations", "observation_count", WHOLE),
    )
    test = (
        ("Sum of squares between", "SSB", VARIANCE),
        ("Sum of squares within", "SSW", VARIANCE),
        ("Degrees of freedom between", "group_count-1", WHOLE),
        ("Degrees of freedom within", "observation_count-group_count", WHOLE),
        ("Mean square between", "MSB", VARIANCE),
        ("Mean square within", "MSW", VARIANCE),
        ("F", "F_ratio", VARIANCE),
        ("P value", "p_value", P_VALUE),
        ("Critical F at 95%", "critical_F", FACTOR),
    )
    for left, headings, rows in (
        (1, ["Structure parameter", "Estimate"], parameters),
        (5, ["Homogeneity test", "Result"], test),
    ):
        page.put((9, left), [headings], [LABEL, GENERAL], "heading")
        page.figures((10, left), [Figure(label, Formula(f), number) for label, f, number in rows])
    verdict = 'IF(p_value<0.05,"The groups differ at the 5% level.","The groups may not differ.")'
    page.note("F20", "G", Formula(f'IF(p_value="","",{verdict})'), "answer", lines=1)
    page.fit_screen()
