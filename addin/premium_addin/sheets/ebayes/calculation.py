"""The E-Bayesian premium in ordinary formulas."""

from premium_addin.sheets.audit import claim_sums
from premium_addin.sheets.audit.steps import Steps
from premium_addin.sheets.restating.grids import COLUMN, Restated
from premium_addin.sheets.xlsx.formulas import Formula, array, is_number
from premium_addin.sheets.xlsx.styles import FIGURE, GENERAL, PERCENT, SCIENTIFIC, VARIANCE, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table

HYPERPRIORS = "decreasing", "uniform", "increasing"
WHY_UNBALANCED = "the prior raises a premium above the mean, most where claims are few"
BETA_MEANS, BETA_SQUARES = ("1/3", "1/2", "2/3"), ("1/6", "1/3", "1/2")

_X, _N = COLUMN.format("claims"), COLUMN.format("claim_counts")


def sums(restated: Restated, amount: str, is_pooled: bool) -> list[Column]:
    """Return the Workings sheet's columns: each risk's sums, factors and terms of the trend."""
    count = claim_sums.count(_X, _N, is_pooled)
    # For a large n the two terms cancel, so their series takes over.
    direct = "LN((@count-1)^2/(@count*(@count-2)))-1/(@count*(@count-1))"
    series = "1/(@count*(@count-1)^2)+1/(2*(@count-1)^4)+1/(3*(@count-1)^6)+1/(4*(@count-1)^8)"
    columns = [
        Column(
            "count",
            "Claims, n",
            f'IF(valid,IFERROR(IF({count}<2,"",{count}),""),"")',
            WHOLE,
            "The number of the risk's claims. It needs two.",
            name="claim_count",
        ),
        claim_sums.total(restated.known(COLUMN), _N, is_pooled, amount, "claim_total"),
        Column(
            "log",
            "Premium factor",
            'IF(@count="","",LN(@count/(@count-1)))',
            SCIENTIFIC,
            "ln(n / (n − 1)): the mean of 1 / (n + alpha − 1), for alpha from 0 to 1",
            name="premium_factor",
        ),
        Column(
            "emse",
            "E-MSE factor",
            f'IF(@count="","",IF(@count<3,"",IF(@count<30,{direct},{series})))',
            SCIENTIFIC,
            "ln((n − 1)² / (n (n − 2))) − 1 / (n (n − 1)), or its series from n = 30. It "
            "needs three claims.",
            name="emse_factor",
        ),
    ]
    # A claim of 0 has no logarithm, so the trend leaves it out.
    size = f"IFERROR({_N}*1,0)" if is_pooled else "1"
    capped = restated.capped(COLUMN)
    weight = f"IFERROR(({capped}>0)*{size},0)"
    time = "IFERROR(claim_times*1,0)"
    from_middle = f"({time}-@middle)"
    trended = f"SUM(IF({weight}>0,{weight}*{restated.known(COLUMN)}*claim_trends,0))"

    def if_timed(formula: str) -> Formula:
        return array(f'IF(AND(has_times,@count<>""),IFERROR({formula},""),"")')

    return [
        *columns,
        Column(
            "middle",
            "Mean period",
            if_timed(f"SUM({weight}*{time})/SUM({weight})"),
            "0.00",
            "The mean of t, the period numbers of the risk's claims above 0",
        ),
        Column(
            "products",
            "Products with time",
            if_timed(f"SUM({weight}*IFERROR(LN({capped}),0)*{from_middle})"),
            FIGURE,
            "Σ ln claim × (t − mean period)",
            name="time_products",
        ),
        Column(
            "squares",
            "Squares of time",
            if_timed(f"SUM({weight}*{from_middle}^2)"),
            FIGURE,
            "Σ (t − mean period)²",
            name="time_squares",
        ),
        Column(
            "trended",
            "Trended total",
            if_timed(f'IF(OR(trend_in_use="",COUNT(claim_trends)<ROWS(claims)),"",{trended})'),
            amount,
            "Σ claim × its period's price factor × its trend factor",
            name="trended_total",
        ),
    ]


def results(amount: str) -> list[Column]:
    """Return the Premiums sheet's columns: the premium, its E-MSE and the trended premium."""

    def premium(total: str) -> str:
        return f'IFERROR((INDEX({total},@no)+beta_mean)*INDEX(premium_factor,@no),"")'

    total = "INDEX(claim_total,@no)"
    emse = f'IFERROR(({total}^2+2*{total}*beta_mean+beta_square)*INDEX(emse_factor,@no),"")'
    return [
        Column(
            "premium",
            "Premium",
            premium("claim_total"),
            amount,
            "(T + mean beta) × the premium factor",
            "answer",
            "premiums",
        ),
        Column(
            "emse",
            "E-MSE",
            emse,
            VARIANCE,
            "(T² + 2 T × mean beta + mean squared beta) × the E-MSE factor",
        ),
        Column(
            "trended",
            "Trended premium",
            premium("trended_total"),
            amount,
            "(trended total + mean beta) × the premium factor",
            "answer",
            "trended_premiums",
        ),
    ]


def by_c(amount: str, variance: str) -> list[Column]:
    """Return the Sensitivity sheet's columns: the premium and E-MSE under each hyperprior."""

    def for_risk(formula: str) -> str:
        return f'IF(AND(valid,ISNUMBER(@c)),IFERROR(IF(@c>0,{formula},""),""),"")'

    total = "INDEX(claim_total,risk)"
    premiums = [
        Column(
            f"p{k}",
            f"Premium {k}",
            for_risk(f"({total}+@c*{mean})*INDEX(premium_factor,risk)"),
            amount,
        )
        for k, mean in enumerate(BETA_MEANS, 1)
    ]
    errors = [
        Column(
            f"e{k}",
            f"E-MSE {k}",
            for_risk(f"({total}^2+2*{total}*@c*{mean}+@c^2*{square})*INDEX(emse_factor,risk)"),
            variance,
        )
        for k, (mean, square) in enumerate(zip(BETA_MEANS, BETA_SQUARES, strict=True), 1)
    ]
    return premiums + errors


def explain(steps: Steps, workings: Table, premiums: Table, is_pooled: bool) -> None:
    """Fill the Steps sheet, which also defines the names that the columns' formulas use."""
    words = ",".join(f'"{word}"' for word in HYPERPRIORS)
    steps.section("The hyperprior")
    steps.add(
        "Its number",
        "hyperprior_number",
        "1 for a decreasing density of beta, 2 for a uniform one, 3 for an increasing one",
        f"IF(ISNUMBER(hyperprior),hyperprior,MATCH(hyperprior,{{{words}}},0))",
        WHOLE,
    )
    steps.add(
        "Mean beta",
        "beta_mean",
        "c/3, c/2 or 2c/3",
        f"bound_c*CHOOSE(hyperprior_number,{','.join(BETA_MEANS)})",
        FIGURE,
    )
    steps.add(
        "Mean squared beta",
        "beta_square",
        "c²/6, c²/3 or c²/2",
        f"bound_c^2*CHOOSE(hyperprior_number,{','.join(BETA_SQUARES)})",
        FIGURE,
    )
    steps.section(Formula('"The premium, worked for "&IFERROR(INDEX(risks,risk),"")'))
    steps.worked(workings, "risk", "count", "total", "log")
    steps.worked(premiums, "risk", "premium")
    steps.worked(workings, "risk", "emse")
    steps.worked(premiums, "risk", "emse", "gross")
    steps.section("The premium on trended claims")
    is_claim = is_number("claims")
    if is_pooled:
        is_claim += f"*{is_number('claim_counts')}*IFERROR(claim_counts>0,0)"
    steps.add(
        "The claims have times",
        "has_times",
        "Each row with a claim has a period number",
        array(f"IF(valid,SUM({is_claim}*(1-{is_number('claim_times')}))=0,FALSE)"),
        GENERAL,
        "",
    )
    steps.worked(workings, "risk", "middle", "products", "squares")
    slope = "SUM(time_products)/SUM(time_squares)"
    steps.add(
        "Trend, g",
        "trend_in_use",
        "The given trend; 0 with an index; or exp(all risks' products / all risks' squares) − 1",
        f'IF(trend<>"",trend,IF(COUNT(price_index)>0,0,IF(SUM(time_squares)>1E-12,EXP({slope})-1,"")))',
        PERCENT,
        "has_times",
    )
    steps.add(
        "Period priced",
        "next_period",
        "From the Periods sheet",
        "target_period",
        GENERAL,
        "has_times",
    )
    steps.worked(workings, "risk", "trended")
    steps.worked(premiums, "risk", "trended")
