"""The rows that a spreadsheet's filter hides, which the user may or may not mean to price."""

from premium_addin.notes import Check
from premium_addin.options import Options
from premium_addin.portfolio.model import Portfolio
from premium_addin.reading.questions import Choice, Question
from premium_addin.reading.tables.table import Table


def how_many(table: Table) -> str:
    """Say how many of the user's own rows are hidden."""
    count = int(table.hidden[: table.sheet.cycle or None].sum())
    return f"{table.name} has {count:,} hidden row(s)."


def are_answered_for(portfolio: Portfolio, options: Options) -> None:
    tables = [mapping.table for mapping in portfolio.mapping.both]
    if options.hidden_rows == "visible" and any(table.sheet.file for table in tables):
        portfolio.notes.append(Check("a file's filters are not read, so all its rows are priced."))
    if options.hidden_rows is None and (
        hiding := [table for table in tables if table.hidden.any()]
    ):
        choices = [
            Choice("all the rows, hidden ones too", {"hidden_rows": "all"}),
            Choice("only the visible rows", {"hidden_rows": "visible"}),
        ]
        why = " ".join(map(how_many, hiding))
        raise Question(
            "hidden_rows", "Which rows are to be priced?", why, choices, blank={"hidden_rows": "X"}
        )
