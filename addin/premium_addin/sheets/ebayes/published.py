"""The E-Bayes paper's tables 1 and 3, beside our figures."""

from premium_addin.sheets.audit.addin import AddIn
from premium_addin.sheets.audit.published import Comparison, Published, result
from premium_addin.sheets.ebayes.calculation import BETA_MEANS, BETA_SQUARES
from premium_addin.sheets.xlsx.formulas import Call, down
from premium_addin.sheets.xlsx.page import Page
from premium_core import datasets

_PAPER = (
    "E-Bayesian estimates of the premium and their comparison, Mathematical Researches 10(3), 2024."
)
_HEADINGS = [f"{figure} {k}" for figure in ("Premium", "E-MSE") for k in (1, 2, 3)]
# Each row has c, and then the figures under those headings. Those of table 1 start with n.
_TABLE_3 = (
    (0.5, 105.5326, 105.5384, 105.5441, 826.3821, 826.4721, 826.5621),
    (1, 105.5441, 105.5556, 105.5671, 826.5622, 826.7423, 826.9224),
    (3, 105.5901, 105.6246, 105.6591, 827.2829, 827.8236, 828.3643),
    (5, 105.6361, 105.6936, 105.7511, 828.0041, 828.9059, 829.8077),
    (10, 105.7511, 105.8661, 105.9811, 829.8092, 831.6157, 833.4222),
)
_TABLE_1 = (
    (10, 0.1, 0.2136136, 0.2153697, 0.2171257, 0.005913513, 0.006002869, 0.006092225),
    (10, 1, 0.2458743, 0.2634343, 0.2809944, 0.007721248, 0.008814226, 0.009907204),
    (10, 5, 0.3860954, 0.4738958, 0.5616963, 0.019954521, 0.029785389, 0.039616257),
    (10, 10, 0.5624977, 0.7380985, 0.9136994, 0.045183472, 0.075806866, 0.106430261),
    (30, 0.1, 0.2045718, 0.2051368, 0.2057019, 0.001517025, 0.001525163, 0.001533300),
    (30, 1, 0.2149095, 0.2205598, 0.2262100, 0.001670554, 0.001758043, 0.001845531),
    (30, 5, 0.2604636, 0.2887149, 0.3169662, 0.002486543, 0.003059161, 0.003631779),
    (30, 10, 0.3163741, 0.3728767, 0.4293793, 0.003786819, 0.005265896, 0.006744974),
    (50, 0.1, 0.2027443, 0.2030810, 0.2034177, 0.0008648342, 0.0008676544, 0.0008704746),
    (50, 1, 0.2079672, 0.2113343, 0.2147014, 0.0009093349, 0.0009386828, 0.0009680307),
    (50, 5, 0.2353538, 0.2521894, 0.2690250, 0.0011705557, 0.0013456628, 0.0015207699),
    (50, 10, 0.2695805, 0.3032517, 0.3369229, 0.0015620980, 0.0019832222, 0.0024043464),
    (80, 0.1, 0.2019801, 0.2021897, 0.2023994, 0.0005261715, 0.0005272515, 0.0005283315),
    (80, 1, 0.2054139, 0.2075104, 0.2096069, 0.0005441322, 0.0005552166, 0.0005663009),
    (80, 5, 0.2219703, 0.2324526, 0.2429349, 0.0006370385, 0.0006991219, 0.0007612052),
    (80, 10, 0.2433120, 0.2642766, 0.2852413, 0.0007718109, 0.0009129768, 0.0010541426),
)
_THETA = 5  # the claims' rate, in table 1
_TOTAL = "The printed claims add up to 1,529.46, and the paper's results use 1,529.45."
_SIMULATED = "The paper's are means of a simulation. Ours are the exact expectations."
_FITTED = "The paper takes the fitted mean as known. The Diagnostics sheet allows for the fit."


def fill(page: Page, addin: AddIn) -> None:
    sheet = Published(page, _PAPER)
    claims = sheet.data(
        "Accident claims", down(datasets.load("accident_claims").values[0].tolist())
    )
    bounds = sheet.data("c", down([row[0] for row in _TABLE_3]))
    table = result(addin, "table 3", Call("EBAYES_TABLE", claims, bounds), (len(_TABLE_3) + 1, 7))
    for row, (c, *figures) in enumerate(_TABLE_3, 1):
        sheet.section(
            f"Table 3: the accident claims, at c = {c:g}",
            [
                Comparison(heading, figure, table.cell(row, k), 4, _TOTAL if k == 1 else "")
                for k, (heading, figure) in enumerate(zip(_HEADINGS, figures, strict=True), 1)
            ],
        )
    test = result(addin, "the test of fit", Call("CLAIMS_DIAGNOSTICS", claims), (6, 2))
    sheet.section(
        "Are the accident claims exponential?",
        [
            Comparison("Kolmogorov–Smirnov statistic", 0.18261, test.cell(4, 1), 5),
            Comparison("P value", 0.6346, test.cell(5, 1), 4, _FITTED),
        ],
    )
    for n, c, *figures in _TABLE_1:
        compared = zip(_HEADINGS, figures, _expectations(n, c), strict=True)
        sheet.section(
            f"Table 1: {n} claims at a rate of {_THETA}, and c = {c:g}",
            [
                Comparison(heading, figure, ours, 5 if k < 3 else 7, "" if k else _SIMULATED)
                for k, (heading, figure, ours) in enumerate(compared)
            ],
        )


def _expectations(n: float, c: float) -> list[str]:
    """Return formulas for the mean premium and E-MSE under each hyperprior."""
    total, square = f"{n}/{_THETA}", f"{n}*({n}+1)/{_THETA}^2"
    factor = f"(LN(({n}-1)^2/({n}*({n}-2)))-1/({n}*({n}-1)))"
    return [f"({total}+{c}*{mean})*LN({n}/({n}-1))" for mean in BETA_MEANS] + [
        f"({square}+2*{total}*{c}*{mean}+{c}^2*{squared})*{factor}"
        for mean, squared in zip(BETA_MEANS, BETA_SQUARES, strict=True)
    ]
