"""The robust premium in ordinary formulas."""

from premium_addin.sheets.audit import claim_sums
from premium_addin.sheets.audit.addin import PerRowResult
from premium_addin.sheets.audit.steps import Steps
from premium_addin.sheets.restating.grids import Restated
from premium_addin.sheets.xlsx.formulas import Formula
from premium_addin.sheets.xlsx.styles import WHOLE
from premium_addin.sheets.xlsx.tables import Column, Table

# Rounds of the iteration for the least worst regret. Each doubles the number of correct digits,
# and four give full precision, even for a class whose bounds are a million times apart.
_ROUNDS = 4


def factor(steps: Steps) -> None:
    """Add the steps that define `premium_factor`, which turns a scale into a premium."""
    shifted = "(shape_in_use+10)"
    series = (
        f"LN({shifted})-1/(2*{shifted})-1/(12*{shifted}^2)+1/(120*{shifted}^4)-"
        f"1/(252*{shifted}^6)+1/(240*{shifted}^8)"
    )
    steps.add(
        "Digamma of the shape",
        "digamma",
        "ψ(ν), by its series at ν + 10, less Σ 1 / (ν + k) for k from 0 to 9. Only the log "
        "principle uses it.",
        f"{series}-SUMPRODUCT(1/(shape_in_use+{{0,1,2,3,4,5,6,7,8,9}}))",
        guard="has_class",
    )
    steps.add(
        "The principle's factor",
        "premium_factor",
        "u = ν for net and entropy; ν + 1 for weighted; exp ψ(ν) for log; ν − 2 for "
        "scale-invariant",
        'IF(principle="weighted",shape_in_use+1,IF(principle="log",EXP(digamma),'
        'IF(principle="scale-invariant",shape_in_use-2,shape_in_use)))',
        guard="has_class",
    )


def columns(
    restated: Restated,
    row: str,
    method: str,
    amount: str,
    figure: str,
    is_pooled: bool,
    *,
    named: bool = False,
) -> list[Column]:
    """Return the columns that lead from a risk's claims to the robust estimate of its scale.

    `row` and `method` are formulas for the risk's No. and the criterion. Only one table may be
    `named`, which defines names for its columns.
    """

    def if_named(name: str) -> str:
        return name if named else ""

    def step(
        key: str, heading: str, formula: str, words: str, number: str = figure, name: str = ""
    ) -> Column:
        return Column(
            key, heading, f'IF(@count="","",{formula})', number, words, name=if_named(name)
        )

    def root(a: str) -> str:
        return f"SQRT({a}/(@damping*{a}+1))"

    def balanced(a: str) -> str:
        return f"({root(a)}+{root('@a2')})/({root(a)}*({a}+1)/@b2+{root('@a2')}/@low)"

    x, n = f"INDEX(claims,{row},0)", f"INDEX(claim_counts,{row},0)"
    count = claim_sums.count(x, n, is_pooled)
    found = [
        Column(
            "count",
            "Claims, n",
            f'IF(has_class,IFERROR(IF({count}=0,"",{count}),""),"")',
            WHOLE,
            "The number of the risk's claims",
            name=if_named("claim_count"),
        ),
        claim_sums.total(
            restated.known(f"INDEX({{}},{row},0)"), n, is_pooled, amount, if_named("claim_total")
        ),
        step(
            "a1",
            "Lowest a, a₁",
            "alpha_low+@count*shape_in_use",
            "The posterior's shape: lowest alpha + n ν",
        ),
        step("a2", "Highest a, a₂", "alpha_high+@count*shape_in_use", "Highest alpha + n ν"),
        step(
            "b1",
            "Lowest b, b₁",
            "beta_low+@total",
            "The posterior's scale: lowest beta + T",
            amount,
        ),
        step("b2", "Highest b, b₂", "beta_high+@total", "Highest beta + T", amount),
        step("low", "Lowest Bayes scale, L", "@b1/(@a2+1)", "b₁ / (a₂ + 1)", name="lowest_scale"),
        step(
            "high", "Highest Bayes scale, U", "@b2/(@a1+1)", "b₂ / (a₁ + 1)", name="highest_scale"
        ),
        step(
            "damping",
            "Regret's weight, d",
            f'IF({method}="ls",0,1)',
            "Regret is weighted by g(a) = a / (d a + 1): d is 1 for prgm, and 0 for ls",
            "0",
        ),
        step(
            "e0",
            "Balance at a₁",
            balanced("@a1"),
            "The scale whose regret from overcharging at a₂ equals that from undercharging "
            "at a = a₁: (√g(a) + √g(a₂)) / (√g(a) (a + 1) / b₂ + √g(a₂) / L)",
        ),
    ]
    for k in range(1, _ROUNDS + 1):
        excess = f"(@b2/@e{k - 1}-1)"
        worst = f"MIN(@a2,MAX(@a1,2*{excess}/(3+SQRT(9+8*@damping*{excess}))))"
        words = (
            "In a wide class, undercharging is worst inside it: at a = 2x / (3 + √(9 + 8 d x)), "
            "within a₁ and a₂, where x = b₂ / the last balance − 1"
        )
        found += [
            step(f"w{k}", f"Worst a, round {k}", worst, words),
            step(
                f"e{k}",
                f"Balance, round {k}",
                balanced(f"@w{k}"),
                f"The balance again, at that a. It has settled after {_ROUNDS} rounds.",
            ),
        ]
    return [*found, *(step(*parts) for parts in _minimax(method, figure))]


def _minimax(method: str, figure: str) -> list[tuple[str, str, str, str, str, str]]:
    """Return the columns for the ms and cgm criteria, and last the chosen criterion's scale.

    Posterior risk is a parabola in the scale at each corner (a, b) of the class.
    """

    def steepness(a: str, b: str) -> str:
        return f"{a}*({a}+1)/{b}^2"

    def crossing(one: tuple[str, str], other: tuple[str, str]) -> str:
        gap = f"{'/'.join(one)}-{'/'.join(other)}"
        return f"IFERROR(2*({gap})/({steepness(*one)}-{steepness(*other)}),0)"

    first, second = ("@a1", "@b1"), ("@a2", "@b2")
    is_flatter = f"{steepness(*first)}/({steepness(*second)})<1"
    by_beta, by_alpha = "2*@b1*@b2/(@b1+@b2)/({}+1)", "2*{}/(@a1+@a2+1)"
    candidates = (
        "@high",
        f"MAX(@b1/(@a1+1),{by_beta.format('@a1')},IF({is_flatter},0,@across))",
        f"MAX(@b2/(@a2+1),{by_alpha.format('@b2')},IF({is_flatter},@across,0))",
        f"MAX(@low,{by_beta.format('@a2')},@stable,@extremes)",
    )
    choice = (
        f'IF(alpha_low=alpha_high,2/(1/@low+1/@high),IF({method}="cgm",@minimax,'
        f'IF({method}="ms",IF(beta_low=beta_high,@stable,""),@e{_ROUNDS})))'
    )
    meets = "The scale at which the posterior risks of these two corners are equal"
    return [
        ("stable", "Most stable", by_alpha.format("@b1"), "2 b₁ / (a₁ + a₂ + 1)", figure, ""),
        ("across", "(a₁, b₁) meets (a₂, b₂)", crossing(first, second), meets, figure, ""),
        (
            "extremes",
            "(a₁, b₂) meets (a₂, b₁)",
            crossing(("@a1", "@b2"), ("@a2", "@b1")),
            meets,
            figure,
            "",
        ),
        (
            "minimax",
            "Conditional minimax",
            f"MIN({','.join(candidates)})",
            "For each corner, the larger of its Bayes scale and its meetings with flatter "
            "corners; then the least of those four",
            figure,
            "",
        ),
        (
            "scale",
            "Robust scale",
            choice,
            "2 / (1/L + 1/U) if alpha is fixed. Otherwise the last balance for prgm and ls, "
            "or the most stable scale, or the conditional minimax.",
            figure,
            "robust_scale",
        ),
    ]


def squared_loss(amount: str, figure: str, fitting: PerRowResult) -> list[Column]:
    """Return the columns for the lowest and highest posterior mean, and the premium to check.

    The range is over every prior that fits, or else over the four bounds.
    """

    def mean(k: int, a: str, b: str) -> str:
        over_bounds = f'IF(@a1>1,{b}/({a}-1),"")'
        over_fitting = f'IFERROR({fitting.at(k)}/shape_in_use,"")'
        return f'IF(@count="","",IF(is_class_from_data,{over_fitting},{over_bounds}))'

    words = "{}; or, if the shape and the class are both fitted, ROBUST_PORTFOLIO's {} / ν"
    checked = 'IF(loss="squared",(@b1/(@a2-1)+@b2/(@a1-1))/2,@scale)'
    return [
        Column(
            "least",
            "Lowest posterior mean",
            mean(0, "@a2", "@b1"),
            figure,
            words.format("b₁ / (a₂ − 1)", "Lower"),
            name="lowest_mean",
        ),
        Column(
            "most",
            "Highest posterior mean",
            mean(1, "@a1", "@b2"),
            figure,
            words.format("b₂ / (a₁ − 1)", "Upper"),
            name="highest_mean",
        ),
        Column(
            "checked",
            "Premium over the four bounds",
            f'IFERROR(premium_factor*{checked},"")',
            amount,
        ),
    ]


def results(amount: str) -> list[Column]:
    """Return the Premiums sheet's columns: the premium, its range, and each loss's premium."""

    def charge(*scales: str) -> str:
        mean = (
            f"({'+'.join(f'INDEX({scale},@no)' for scale in scales)})/2"
            if scales[1:]
            else f"INDEX({scales[0]},@no)"
        )
        return f'IFERROR(premium_factor*{mean},"")'

    def by_loss(squared: str, papers: str) -> str:
        return f'IF(loss="squared",{squared},{papers})'

    a = "central_alpha+shape_in_use*INDEX(claim_count,@no)"
    expected = (
        f'IFERROR(IF({a}>1,shape_in_use*(central_beta+INDEX(claim_total,@no))/({a}-1),""),"")'
    )
    return [
        Column(
            "premium",
            "Premium",
            by_loss('IF(criterion="prgm",@squared,"")', "@papers"),
            amount,
            "The premium under the chosen loss",
            "answer",
            "premiums",
        ),
        Column(
            "lowest",
            "Lowest Bayes",
            by_loss(charge("lowest_mean"), charge("lowest_scale")),
            amount,
            "u × L, or u × the lowest posterior mean",
        ),
        Column(
            "highest",
            "Highest Bayes",
            by_loss(charge("highest_mean"), charge("highest_scale")),
            amount,
            "u × U, or u × the highest posterior mean",
        ),
        Column(
            "papers",
            "Paper's loss",
            charge("robust_scale"),
            amount,
            "u × the robust scale",
        ),
        Column(
            "squared",
            "Under squared loss",
            charge("lowest_mean", "highest_mean"),
            amount,
            "u × (lowest + highest posterior mean) / 2",
            name="squared_premiums",
        ),
        Column(
            "expected",
            "Expected claim",
            expected,
            amount,
            "ν (central beta + T) / (central alpha + n ν − 1)",
        ),
    ]


def explain(steps: Steps, workings: Table, premiums: Table) -> None:
    """Add the steps from the posteriors to the premium, worked for the chosen risk."""
    steps.section(Formula('"The posteriors, worked for "&IFERROR(INDEX(risks,risk),"")'))
    steps.worked(workings, "risk", "count", "total", "a1", "a2", "b1", "b2", "low", "high")
    steps.section("The least worst regret: prgm and ls")
    steps.worked(workings, "risk", "damping", "e0", "w1", f"e{_ROUNDS}")
    steps.section("The posterior risk: ms and cgm")
    steps.worked(workings, "risk", "stable", "across", "extremes", "minimax")
    steps.section("The premium")
    steps.worked(workings, "risk", "scale", "least", "most")
    steps.worked(
        premiums, "risk", "papers", "squared", "premium", "lowest", "highest", "expected", "gross"
    )
