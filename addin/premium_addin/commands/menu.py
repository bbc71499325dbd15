"""The commands, as Excel's ribbon and Calc's menu show them."""

from typing import NamedTuple


class Command(NamedTuple):
    action: str  # the VBA macro is On<action>
    label: str
    tip: str
    icon: str  # one of Office's built-in images
    variants: tuple[tuple[str, str], ...] = ()  # each one's name and label


_MODELS = (
    ("credibility", "Credibility"),
    ("robust", "Robust Bayes"),
    ("ebayes", "E-Bayes"),
    ("bonus-malus", "Bonus-malus"),
    ("tariff", "Tariff"),
)

MENU: dict[str, tuple[Command, ...]] = {
    "Review": (
        Command(
            "Price",
            "Price",
            "Open a form for the selected table. Press again, on the form, to price it.",
            "CalculateNow",
        ),
        Command(
            "Update",
            "Update",
            "Price this workbook again, on its data or the next export, with all that you typed.",
            "RefreshAll",
        ),
        Command(
            "RatePolicies",
            "Rate policies",
            "Rate the selected policies with an open tariff, and report who pays more.",
            "CalculateSheet",
        ),
        Command(
            "NewFromTemplate",
            "New from template",
            "Open a filled-in pricing workbook, with room for your own data.",
            "FileNew",
            (
                ("car_groups", "Credibility (car groups)"),
                ("robust_pricing", "Robust Bayes (gamma claims)"),
                ("accident_claims", "E-Bayes (accident claims)"),
                ("third_party", "Bonus-malus (third-party counts)"),
                ("motor_tariff", "Tariff (motor policies)"),
                ("motor_export", "An export to review"),
                ("motor_export_later", "The same export, a quarter later"),
            ),
        ),
    ),
    "Study": (
        Command(
            "Simulate",
            "Simulate",
            "Open a study's report. To run it again, edit its Settings sheet and press this again.",
            "MacroPlay",
            (
                ("prequential", "Prequential study"),
                ("ebayes", "E-Bayes Monte Carlo study"),
                ("sensitivity", "Sensitivity sweep"),
                ("methods", "Methods compared"),
            ),
        ),
        Command(
            "Backtest",
            "Backtest selection",
            "Score the pricing methods out of sample on the selected table.",
            "ChartTrendline",
        ),
    ),
    "Check and share": (
        Command(
            "ExplainError",
            "Explain error",
            "Say why the selected cell was refused.",
            "ErrorChecking",
        ),
        Command(
            "RepairLinks",
            "Repair links",
            "Connect this workbook's Premium formulas to the add-in on this computer.",
            "FileLinksToFiles",
        ),
        Command(
            "ValuesOnlyCopy",
            "Values-only copy",
            "Open a copy without formulas, for a reader who lacks the add-in.",
            "PasteValues",
        ),
        Command(
            "SelfTest", "Self-test", "Call every function and check its answer.", "AcceptInvitation"
        ),
    ),
    "More": (
        Command(
            "PriceSelection",
            "Price selection",
            "Put the selected table, with its headings, into a new pricing workbook.",
            "CalculateNow",
            _MODELS,
        ),
        Command(
            "ChooseRoles",
            "Columns and settings",
            "Before pricing the selected table, say what each column holds, and filter or cap it.",
            "PropertySheet",
            _MODELS,
        ),
        Command(
            "Refit",
            "Refit",
            "Hold this tariff's overrides, and fit the rest again in a new workbook.",
            "RefreshAll",
        ),
    ),
}
