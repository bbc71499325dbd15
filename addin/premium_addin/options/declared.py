"""The options of a pricing. To add one, declare it here and use it in its step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from premium_addin.cells.numbers import Decimal
from premium_addin.cells.text import label_key
from premium_addin.notes import option_of
from premium_addin.options.declaration import Option, Section
from premium_addin.options.models import KINDS, Kind
from premium_addin.options.values import (
    NO_COLUMN,
    Column,
    ColumnList,
    Columns,
    Date,
    Number,
    NumberOrWord,
    PairList,
    Pairs,
    Switch,
    Text,
    Word,
    WordByModel,
    Written,
    YesOrNo,
    one_of,
)
from premium_core.amounts import robust
from premium_core.amounts.bayes import LOSSES, PRINCIPLES
from premium_core.counts.relativities import BASES, ESTIMATORS
from premium_core.credibility import buhlmann
from premium_core.tariff.model import FITS

_WITH_EXPOSURE = "credibility", "bonus-malus", "tariff"
_WITH_AMOUNTS = "credibility", "robust", "ebayes", "tariff"
_WITH_PREMIUMS = "credibility", "tariff"
_WITH_FACTORS = "bonus-malus", "tariff"

_INPUT = Section("Input")
_COLUMNS = Section("Columns, by heading or number, or none")
_DATES = Section("Dates")
_ROWS = Section("Rows and claims")
_YEARS = Section("To next year's level", _WITH_AMOUNTS)
_CREDIBILITY = Section("--model credibility", ("credibility",), needs_data=False)
_ROBUST = Section("--model robust", ("robust",), needs_data=False)
_EBAYES = Section("--model ebayes", ("ebayes",), needs_data=False)
_BONUS_MALUS = Section("--model bonus-malus", ("bonus-malus",), needs_data=False)
_TARIFF = Section("--model tariff", ("tariff",), needs_data=False)


def _role(label: str, *kinds: Kind) -> dict[Kind, str]:
    return dict.fromkeys(kinds, label)


@dataclass(frozen=True)
class Options:
    """The value of every option. One left at its default is decided by the reader or the model."""

    model: str = _INPUT(
        Word("NAME", tuple(KINDS)),
        "credibility (default), robust, ebayes, bonus-malus or tariff.",
        on_sheet=False,
        needs_data=False,
        default="credibility",
    )
    sheet: str | None = _INPUT(Text(), "The sheet that holds the table.", on_sheet=False)
    claims: str | None = _INPUT(
        Text("FILE"),
        "A separate listing of claims, to match to the exposures.",
        models=_WITH_EXPOSURE,
        on_sheet=False,
    )
    claims_sheet: str | None = _INPUT(
        Text(), "The sheet that holds that listing.", models=_WITH_EXPOSURE, on_sheet=False
    )
    encoding: str | None = _INPUT(Text(), "A text file's encoding, such as cp1256.", on_sheet=False)
    decimal: Decimal | None = _INPUT(
        one_of("point", "comma", aliases={".": "point", ",": "comma"}),
        "The decimal mark of numbers stored as text, if they do not show it.",
    )
    strict: bool = _INPUT(
        Switch(),
        'Refuse where there would be a guess or a "Check:" note.',
        on_sheet=False,
        needs_data=False,
    )

    group: str | None = _COLUMNS(
        Column(),
        "The risk groups; none for one risk. For a tariff, its factor of many levels.",
        roles=_role("Group", "experience", "amounts", "counts")
        | _role("Factor of many levels", "tariff"),
    )
    period: str | None = _COLUMNS(
        Column(),
        "The periods, such as years. A tariff keeps them apart.",
        roles=_role("Period", "experience", "amounts", "counts", "tariff"),
    )
    total: tuple[str, ...] = _COLUMNS(
        Columns(),
        "The claims, as amounts. Repeat it to add columns, such as paid and outstanding.",
        roles=_role("Claims: total", "experience", "tariff", "listing")
        | _role("Total of several claims", "amounts"),
    )
    less: tuple[str, ...] = _COLUMNS(
        Columns(),
        "Amounts to subtract from the claims, such as recoveries. May be repeated.",
        models=_WITH_AMOUNTS,
        roles=_role("Claims: subtract", "experience", "amounts", "tariff", "listing"),
    )
    value: str | None = _COLUMNS(
        Column(),
        "The claims, as averages: per claim beside a count, or else per unit of weight.",
        roles=_role("Claims: average", "experience", "tariff", "listing")
        | _role("Claim amount", "amounts")
        | _role("Number of claims", "counts"),
    )
    count: tuple[str, ...] = _COLUMNS(
        Columns(),
        "The numbers of claims. Repeat it to add columns.",
        roles=_role("Number of claims", "experience", "tariff", "listing"),
    )
    weight: str | None = _COLUMNS(
        Column(),
        "The exposures, or numbers of claims or of policies.",
        roles={
            "experience": "Weight",
            "amounts": "Number of claims",
            "counts": "Number of policies",
            "tariff": "Exposure",
        },
    )
    written: str | None = _COLUMNS(
        Column(),
        "The premium for a row's whole term, which is earned day by day.",
        models=_WITH_PREMIUMS,
        roles=_role("Written premium", "experience", "tariff"),
    )
    policy: tuple[str, ...] = _COLUMNS(
        Columns(),
        "The policy numbers. Repeat it for a key of several columns.",
        models=_WITH_EXPOSURE,
        roles=_role("Policy number", "experience", "counts", "tariff"),
    )
    claim_number: str | None = _COLUMNS(
        Column(),
        "The claim numbers, where a claim has several rows.",
        roles=_role("Claim number", "experience", "amounts", "tariff", "listing"),
    )
    match: PairList = _COLUMNS(
        Pairs("COL=COL", example="Year=Loss year"),
        "A column of the exposures, and the listing's column for it. May be repeated.",
        models=_WITH_EXPOSURE,
        on_sheet=False,
    )

    start: str | None = _DATES(
        Column(),
        "The first day of cover. Without an end, cover runs to the as-at date.",
        models=_WITH_EXPOSURE,
        roles=_role("Start of cover", "experience", "counts", "tariff"),
    )
    end: str | None = _DATES(
        Column(),
        "The end of cover.",
        models=_WITH_EXPOSURE,
        roles=_role("End of cover", "experience", "counts", "tariff"),
    )
    end_covered: bool | None = _DATES(
        YesOrNo(),
        "Whether the end date is itself covered. Default: as the annual policies show.",
        models=_WITH_EXPOSURE,
    )
    loss_date: str | None = _DATES(
        Column(),
        "The listing's dates of loss, which place each claim within its cover.",
        models=_WITH_EXPOSURE,
        roles=_role("Date of loss", "listing"),
    )
    valued: str | None = _DATES(
        Column(),
        "The valuation dates of a loss run. Each claim counts as last valued.",
        roles=_role("Valuation date", "experience", "amounts", "tariff", "listing"),
    )
    as_at: str | None = _DATES(
        Date(), "The date of the data. Later cover, claims and valuations are left out.", usual=True
    )
    date_order: str | None = _DATES(
        one_of("dmy", "mdy", "ymd"), "Whether 03/04/24 has the day, the month or the year first."
    )

    hidden_rows: str | None = _ROWS(
        one_of("all", "visible"), "Which rows of an open sheet to price, if a filter hides some."
    )
    where: PairList = _ROWS(
        Pairs("COL=VALUE", example="Line=Motor"),
        "Keep only such rows. May be repeated.",
        on_sheet=False,
    )
    skip_bad_rows: bool = _ROWS(Switch(), "Leave out the rows that would be refused.")
    blank_as_zero: bool = _ROWS(Switch(), "Take blank claims as no claims.")
    cap: float | None = _ROWS(
        Number(bounds={"above": 0}),
        "Cap each claim, or each row's claims, and spread the excess over all.",
        models=_WITH_AMOUNTS,
        usual=True,
    )
    repeated_weights: str | None = _ROWS(
        one_of("once", "add"),
        "Count once, or add up, an exposure that the rows of a policy or a period repeat.",
        models=_WITH_EXPOSURE,
    )
    count_rows: bool | None = _ROWS(
        YesOrNo(),
        "Without a weight, whether each row is one unit of exposure.",
        models=("credibility", "tariff"),
    )

    trend: float | None = _YEARS(
        Number(bounds={"above": -1}),
        "The claims' growth per period, as 0.05 or 5%. Default: none; for ebayes, fitted.",
        needs_data=False,
        usual=True,
    )
    index: PairList = _YEARS(
        Pairs("PERIOD=LEVEL", example="2024=112"),
        "A period's price level, as 2024=112: for each period, and the next. May be repeated.",
        usual=True,
    )
    effective: str | None = _YEARS(
        Date(),
        "The day on which the new rates start. The trend then runs between dates.",
        usual=True,
    )
    ahead: float | None = _YEARS(
        Number("N"), "Without that day, how many periods after the last one to price. Default 1."
    )
    developed: PairList = _YEARS(
        Pairs("PERIOD=SHARE", example="2024=70%"),
        "The share of a period's claims that is known, as 2024=70%. May be repeated.",
        models=_WITH_PREMIUMS,
        usual=True,
    )
    past_change: PairList = _YEARS(
        Pairs("DATE=X", example="2024-07-01=8%"),
        "A past rate change, as 2024-07-01=8%, to put premiums at today's rates. May be repeated.",
        models=_WITH_PREMIUMS,
        usual=True,
    )
    term: float | None = _YEARS(
        Number("MONTHS", bounds={"above": 0, "at_most": 120}),
        "The policies' term in months. Default 12.",
    )
    split_years: bool = _YEARS(
        Switch(),
        "Keep a tariff's years apart even if nothing restates them yet.",
        models=("tariff",),
    )
    pool_periods: bool = _YEARS(
        Switch(),
        "Use a tariff's periods only to match its listing, and fit them as one.",
        models=("tariff",),
    )

    collective: str | float | None = _CREDIBILITY(
        NumberOrWord(offered=buhlmann.COLLECTIVES.words),
        "The collective premium: credibility (default), exposure or a number.",
        usual=True,
    )
    manual_rate: str | None = _CREDIBILITY(
        Column(),
        "Each group's manual rate, to take as its collective premium.",
        roles=_role("Manual rate", "experience"),
    )
    method: str | None = _CREDIBILITY(
        WordByModel(
            "X",
            by_model={
                "credibility": (*buhlmann.METHODS.words, "scaled", "drift"),
                "robust": robust.METHODS.words,
            },
        ),
        "unbiased (default) or iterative; or scaled or drift, for those models. For robust: prgm "
        "(default), cgm, ms or ls.",
        models=("credibility", "robust"),
    )
    within: str | float | None = _CREDIBILITY(
        NumberOrWord(offered=buhlmann.WITHINS.words),
        "A known within variance, or poisson for numbers of claims. Default: estimated.",
    )
    between: float | None = _CREDIBILITY(Number(), "A known between variance. Default: estimated.")
    lag: str | None = _CREDIBILITY(
        Column(),
        "The development period or valuation date, by which the claims are developed.",
        roles=_role("Development lag", "experience", "listing"),
    )
    link: PairList = _CREDIBILITY(
        Pairs("LAG=X", example="12=1.5"),
        "A link ratio from a lag to the next, as 12=1.5. The last is the tail. May be repeated.",
        needs_data=True,
    )
    incremental: bool | None = _CREDIBILITY(
        YesOrNo(opposite="--cumulative"),
        "Whether each lag has its own payments. Default: the amounts are cumulative.",
        needs_data=True,
    )

    shape: float | None = _ROBUST(Number(), "The gamma shape of a claim. Default: fitted.")
    alpha_low: float | None = _ROBUST(
        Number(), "The priors' smallest alpha. Give all four bounds, or none to fit them."
    )
    alpha_high: float | None = _ROBUST(Number(), "The largest alpha.")
    beta_low: float | None = _ROBUST(Number(), "The smallest beta.")
    beta_high: float | None = _ROBUST(Number(), "The largest beta.")
    prior_level: float | None = _ROBUST(
        Number(bounds={"above": 0, "below": 1}),
        "The confidence level of a class of priors that is fitted. Default 95%.",
    )
    principle: str | None = _ROBUST(
        Text("X", PRINCIPLES.words),
        "net (default), weighted, log, entropy or scale-invariant.",
        usual=True,
    )
    loss: str | None = _ROBUST(
        Text("X", LOSSES.words), "scale-invariant (default, the paper's) or squared.", usual=True
    )

    c: float | None = _EBAYES(Number(), "The prior's largest beta. Default 0.5.", usual=True)
    hyperprior: str | None = _EBAYES(
        Text("X", ("decreasing", "uniform", "increasing")),
        "1 or decreasing (default), 2 or uniform, 3 or increasing.",
        usual=True,
    )

    years: str | float | None = _BONUS_MALUS(
        NumberOrWord("COL|N", bounds={"above": 0}),
        "The time on risk: a column, or the years that each count covers. Default 1.",
        roles=_role("Time on risk", "counts"),
        on_sheet=True,
        usual=True,
    )
    time_unit: str | None = _BONUS_MALUS(
        one_of("years", "months", "days"), "The unit of a column of time on risk.", needs_data=True
    )
    omega_i: str | float | None = _BONUS_MALUS(
        NumberOrWord(offered=("fit",)),
        "The extra chance of 0 claims, or fit. Default 0.",
        usual=True,
    )
    omega_j: str | float | None = _BONUS_MALUS(
        NumberOrWord(offered=("fit",)),
        "The extra chance of 1 claim, or fit. Default 0.",
        usual=True,
    )
    linex: float | None = _BONUS_MALUS(Number(), "LINEX's parameter. Default 0: quadratic loss.")
    estimator: str | None = _BONUS_MALUS(
        Text("X", ESTIMATORS.words), "credibility (default) or bayes."
    )
    basis: str | None = _BONUS_MALUS(
        Text("X", BASES.words), "relative (default), frequency or balanced."
    )
    base_premium: float | None = _BONUS_MALUS(
        Number(bounds={"above": 0}), "What a relativity of 1 pays. Default 1000.", usual=True
    )
    cost: str | None = _BONUS_MALUS(
        Column(),
        "The claims' total cost, from which the workbook fits the prior of a driver's mean claim.",
        roles=_role("Cost of the claims", "counts", "listing"),
    )

    factors: tuple[str, ...] = _TARIFF(
        ColumnList(),
        "The rating factors. A:B is an interaction. Also for bonus-malus.",
        models=_WITH_FACTORS,
        roles=_role("Rating factor", "counts", "tariff"),
    )
    fit: str | None = _TARIFF(
        one_of(*FITS.words),
        "glm (default) believes every level. With credibility, thin ones lean on the rest. auto "
        "also finds interactions.",
        usual=True,
    )
    interactions: tuple[str, ...] = _TARIFF(
        ColumnList("A:B,C:D"),
        "Pairs of factors whose levels get a relativity together, as A:B.",
        models=_WITH_FACTORS,
        needs_data=True,
    )
    base: PairList = _TARIFF(
        Pairs("COL=LEVEL", example="Fuel=petrol"),
        "A factor's base level, as Fuel=petrol. Default: its heaviest. May be repeated.",
        needs_data=True,
    )
    fixed: PairList = _TARIFF(
        Pairs("COL=LEVEL=X", example="Sex=female=1"),
        "A relativity to hold while the rest is fitted, as Sex=female=1. May be repeated.",
        needs_data=True,
    )
    rising: tuple[str, ...] = _TARIFF(
        Columns(),
        "A factor whose relativities must not fall from level to level. May be repeated.",
        needs_data=True,
    )
    falling: tuple[str, ...] = _TARIFF(
        Columns(), "A factor whose relativities must not rise. May be repeated.", needs_data=True
    )
    latitude: str | None = _TARIFF(
        Column(),
        "With auto, the group's latitude in degrees. Neighbours then lend each other strength.",
        roles=_role("Latitude", "tariff"),
    )
    longitude: str | None = _TARIFF(
        Column(), "The group's longitude in degrees.", roles=_role("Longitude", "tariff")
    )
    band: PairList = _TARIFF(
        Pairs("COL=25,35,55", example="Age=25,35,55"),
        "Where to cut a numeric factor, as Age=25,35,55; none keeps codes apart. May be repeated.",
        models=_WITH_FACTORS,
        needs_data=True,
    )
    current_rates: str | None = _TARIFF(
        Text("FILE"),
        "The tariff in force, to compare with: its workbook, or Factor, Level and Relativity.",
        needs_data=True,
        usual=True,
    )
    power: float | None = _TARIFF(
        Number(bounds={"at_least": 1, "at_most": 2}),
        "The power of the variance, for amounts without their numbers. Default 1.5.",
    )

    @property
    def kind(self) -> Kind:
        return KINDS[self.model]

    @property
    def is_restating(self) -> bool:
        """Whether past periods' claims are to be trended, indexed or developed."""
        return self.trend is not None or bool(self.index or self.developed)

    @property
    def needs_periods(self) -> bool:
        """Whether some option cannot be followed unless the periods are kept apart."""
        by_parallelogram = bool(self.past_change) and not self.columns("written")
        is_asked = self.split_years or self.effective is not None
        return self.is_restating or is_asked or by_parallelogram

    def given(self, *names: str) -> dict[str, Any]:
        """The options that differ from their defaults: among `names`, or among all."""
        values = {name: getattr(self, name) for name in names or DECLARED}
        return {name: value for name, value in values.items() if not _is_default(name, value)}

    def as_written(self) -> dict[str, Written]:
        """The given options, in the form in which a recipe saves them."""
        return {name: DECLARED[name].values.written(value) for name, value in self.given().items()}

    def names(self, option: str) -> tuple[str, ...]:
        """The column names that an option was given, including "none"."""
        value = getattr(self, option)
        if isinstance(value, str):
            return (value,)
        return value if isinstance(value, tuple) else ()

    def columns(self, option: str) -> list[str]:
        """The column names that an option was given, without "none"."""
        return [name for name in self.names(option) if label_key(name) != NO_COLUMN]

    def column_names(self) -> list[str]:
        """Every column name that any option was given."""
        with_roles = (name for name, option in DECLARED.items() if option.roles)
        return [column for name in with_roles for column in self.columns(name)]

    def changed(
        self, changes: Mapping[str, Any], named: Callable[[str], str] = option_of
    ) -> "Options":
        """A copy with the `changes`, each read as a user would type it. None restores a default.

        `named` gives the name by which an error message calls an option.
        """
        values = {
            name: getattr(Options, name)
            if given is None
            else DECLARED[name].values.read(named(name), given)
            for name, given in changes.items()
        }
        return replace(self, **values)

    def answered(self, answers: Mapping[str, Any]) -> "Options":
        """Like `changed`, but an answer for `match` adds to the earlier matches."""
        answered = self.changed(answers)
        if answers.get("match"):
            return replace(answered, match=tuple(dict(self.match + answered.match).items()))
        return answered


def _is_default(name: str, value: Any) -> bool:
    default = getattr(Options, name)
    return type(value) is type(default) and bool(value == default)


DECLARED: dict[str, Option] = {
    one.name: replace(one.metadata["option"], name=one.name) for one in fields(Options)
}
