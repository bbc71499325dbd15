"""Bühlmann–Straub in ordinary formulas."""

from premium_addin.pricing_data.data_table import DataTable
from premium_addin.sheets.audit.checks import Checks
from premium_addin.sheets.audit.steps import Steps
from premium_addin.sheets.audit.template import names_from
from premium_addin.sheets.restating.grids import ROW, Restated
from premium_addin.sheets.xlsx.formulas import Formula, Ref, array
from premium_addin.sheets.xlsx.styles import FACTOR, P_VALUE, VARIANCE, WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table, numbering

_W = ROW.format("exposure")
_MANUAL = 'collective="manual"'
_IS_SEEN = f"IFERROR({_W}*1,0)>0"
_IS_PRICED = "ISNUMBER(between_variance)"

# SIGN is used because IronCalc takes any number under 1E-16 for 0.
CAUTION = (
    'IF(half_credibility="",IF(between="","The between variance is estimated at 0 or less",'
    '"The between variance is 0")&": every group gets the collective premium.",'
    "IF(SIGN(within_variance)=0,"
    '"The within variance is 0: every group with experience gets its own mean.",""))'
)


def columns(restated: Restated, exposure: str, amount: str) -> list[Column]:
    """Return the Premiums sheet's columns. `exposure` and `amount` are number formats."""
    weight: Formula = Formula(f"SUM({_W})")
    if restated.own_shares:
        weight = array(f"SUM(IFERROR({restated.weight(ROW)},0))")
    elif restated.shares:
        weight = Formula(f"SUMPRODUCT({_W},{restated.shares})")
    return [
        Column(
            "exposure",
            "Exposure",
            weight._replace(text=f'IF(@name="","",IFERROR({weight.text},""))'),
            exposure,
            "w = the sum of the group's exposures, each times its developed share",
            name="own_exposure",
        ),
        Column(
            "mean",
            "Own mean",
            array(
                f'IF(AND(valid,@name<>""),IF(@exposure=0,0,SUM(IF({_IS_SEEN},{_W}*{restated.known(ROW)},0))/@exposure),"")'
            ),
            amount,
            "Σ exposure × claim × price and trend factors / w, over the group's periods",
            name="own_mean",
        ),
        Column(
            "z",
            "Z",
            'IF(OR(@mean="",between_variance=""),"",IF(OR(@exposure=0,half_credibility=""),0,@exposure/(@exposure+half_credibility)))',
            FACTOR,
            "w / (w + K); or 0 without exposure, or if the groups do not differ",
            name="credibility",
        ),
        Column(
            "premium",
            "Premium",
            f'IF(@z="","",@z*@mean+(1-@z)*IF({_MANUAL},INDEX(manual_rates,@no),collective_mean))',
            amount,
            "Z × own mean + (1 − Z) × collective premium, or the group's manual rate",
            "answer",
            "premiums",
        ),
        Column(
            "rmse",
            "RMSE",
            'IF(@z="","",SQRT((1-@z)*(between_variance+(1-@z)*collective_mse)))',
            amount,
            "√((1 − Z) × (between variance + (1 − Z) × the collective's squared error))",
        ),
    ]


def squares(data: DataTable, restated: Restated) -> list[Column]:
    """Return the Workings sheet's columns: each group's squares within and between."""
    mean, is_group = "INDEX(own_mean,@no)", 'AND(valid,@name<>"")'
    within = f"SUM(IF({_IS_SEEN},{restated.weight(ROW)}*({restated.ultimate(ROW)}-{mean})^2,0))"
    if data.pooled:
        scale = f"{restated.factors}^2/{restated.shares}" if restated.factors else "1"
        within = f"INDEX(squares_within,@no)*{scale}"
    centre = f"exposure_mean-IF({_MANUAL},INDEX(manual_rates,@no)-manual_mean,0)"
    return [
        numbering(),
        names_from("groups", "Group"),
        Column(
            "within",
            "Squares within the group",
            array(f'IF({is_group},{within},"")'),
            VARIANCE,
            "Σ developed exposure × (restated claim − own mean)², over the group's "
            + ("rows, as pooled" if data.pooled else "periods"),
        ),
        Column(
            "between",
            "Square about the overall mean",
            f'IF({is_group},INDEX(own_exposure,@no)*({mean}-{centre})^2,"")',
            VARIANCE,
            "w × (own mean − exposure-weighted mean)²; with manual rates, each mean less its rate",
        ),
    ]


def within_variance(steps: Steps, table: Table, sums: Table, data: DataTable) -> Ref:
    """Add the steps up to the within variance, and return its cell."""
    amount = table.columns["mean"].number
    steps.section("Each group's experience, worked for the first")
    steps.worked(table, 1, "exposure", "mean")
    steps.worked(sums, 1, "within")
    steps.section("The portfolio")
    steps.add(
        "Groups with experience",
        "group_count",
        "J = the groups with exposure above 0",
        'COUNTIF(own_exposure,">0")',
        WHOLE,
        "",
    )
    counted = "SUM(observations)" if data.pooled else 'COUNTIF(exposure,">0")'
    steps.add(
        "Observations",
        "observation_count",
        "N = the periods with exposure above 0, in all groups",
        f"IFERROR({counted},0)",
        WHOLE,
        "",
    )
    steps.add(
        "Total exposure",
        "total_exposure",
        "W = Σ w",
        "SUM(own_exposure)",
        table.columns["exposure"].number,
    )
    steps.add(
        "Exposure-weighted mean",
        "exposure_mean",
        "Σ w × own mean / W",
        "SUMPRODUCT(own_exposure,own_mean)/total_exposure",
        amount,
    )
    steps.add(
        "Mean manual rate",
        "manual_mean",
        "Σ w × manual rate / W, if the collective is manual",
        array("SUM(IFERROR(own_exposure*manual_rates,0))/total_exposure"),
        amount,
        f"AND(valid,{_MANUAL})",
    )
    steps.section("The variance within groups")
    steps.add(
        "Sum of squares within",
        "SSW",
        "SSW = the squares within, over all groups",
        f"SUM({sums['within']})",
        VARIANCE,
    )
    return steps.add(
        "Within variance",
        "within_variance",
        "SSW / (N − J); or the known figure; or, for poisson, the exposure-weighted mean",
        'IF(within="",SSW/(observation_count-group_count),IF(within="poisson",exposure_mean,within))',
        VARIANCE,
    )


def premiums(steps: Steps, table: Table, sums: Table, iterative: Ref, amount: str) -> None:
    """Add the steps from the between variance to the premiums, and those of the F test.

    `iterative` is the cell with the add-in's iterative estimate of the between variance.
    """
    steps.section("The variance between groups")
    steps.worked(sums, 1, "between")
    steps.add(
        "Sum of squares between",
        "SSB",
        "SSB = those squares, over all groups",
        f"SUM({sums['between']})",
        VARIANCE,
    )
    steps.add(
        "Unbiased estimate",
        "raw_between",
        "(SSB − (J − 1) × within variance) / (W − Σ w² / W)",
        "(SSB-(group_count-1)*within_variance)/(total_exposure-SUMSQ(own_exposure)/total_exposure)",
        VARIANCE,
        "AND(valid,group_count>1)",
    )
    steps.add(
        "Between variance",
        "between_variance",
        "That estimate, or 0 if it is negative; or the known figure. The iterative estimator "
        "solves a = Σ Z × (own mean − collective)² / (J − 1), in the add-in.",
        f'IF(between<>"",between,IF(SIGN(raw_between)<1,0,IF(estimator="iterative",{iterative},raw_between)))',
        VARIANCE,
    )
    steps.section("The premiums")
    steps.add(
        "Exposure at which Z is ½",
        "half_credibility",
        "K = within variance / between variance",
        'IF(SIGN(between_variance)=0,"",within_variance/between_variance)',
        VARIANCE,
        _IS_PRICED,
    )
    steps.worked(table, 1, "z")
    steps.add(
        "Collective premium",
        "collective_mean",
        "Σ Z × own mean / Σ Z; or the exposure-weighted mean; or the given figure; or the mean "
        "manual rate",
        f'IF(ISNUMBER(collective),collective,IF({_MANUAL},manual_mean,IF(OR(collective="exposure",'
        'half_credibility=""),exposure_mean,SUMPRODUCT(credibility,own_mean)/SUM(credibility))))',
        amount,
        _IS_PRICED,
    )
    steps.worked(table, 1, "premium")
    steps.add(
        "The collective's squared error",
        "collective_mse",
        "Between variance / Σ Z; within variance / W if the groups do not differ; or 0 if the "
        "collective is taken as known",
        'IF(collective<>"credibility",0,IF(half_credibility="",within_variance/total_exposure,between_variance/SUM(credibility)))',
        VARIANCE,
        _IS_PRICED,
    )
    steps.worked(table, 1, "rmse", "gross")
    steps.section("The test that all groups have one mean")
    has_test = "AND(valid,group_count>1,observation_count>group_count)"
    steps.add(
        "Mean square between", "MSB", "SSB / (J − 1)", "SSB/(group_count-1)", VARIANCE, has_test
    )
    steps.add(
        "Mean square within",
        "MSW",
        "SSW / (N − J)",
        "SSW/(observation_count-group_count)",
        VARIANCE,
        has_test,
    )
    steps.add(
        "F",
        "F_ratio",
        "Mean square between / mean square within",
        'IFERROR(MSB/MSW,"")',
        VARIANCE,
        has_test,
    )
    freedom = "group_count-1,observation_count-group_count"
    steps.add(
        "P value",
        "p_value",
        "The chance of an F as large, on J − 1 and N − J degrees of freedom",
        f"FDIST(F_ratio,{freedom})",
        P_VALUE,
        "ISNUMBER(F_ratio)",
    )
    steps.add(
        "Critical F at 95%",
        "critical_F",
        "The F that has a P value of 5%",
        f"FINV(0.05,{freedom})",
        FACTOR,
        has_test,
    )


def check_portfolio(checks: Checks) -> None:
    """Add the checks that the data are enough to estimate both variances."""
    checks.require(
        "Two groups have experience, or one with a known between variance",
        'group_count>IF(between="",1,0)',
        '"Two groups need experience, unless the between variance is known."',
    )
    checks.require(
        "A group has two periods, or the within variance is known",
        'OR(within<>"",observation_count>group_count)',
        '"A group needs two periods, unless the within variance is known or poisson."',
    )
    checks.require(
        "Poisson frequencies are not negative",
        'OR(within<>"poisson",COUNTIF(claims,"<0")=0)',
        '"Claims must not be negative for Poisson counts."',
    )
