"""A risk's number of claims and their total, from which both models of amounts start."""

from premium_addin.sheets.xlsx.formulas import array
from premium_addin.sheets.xlsx.tables import Column


def count(claims: str, numbers: str, is_pooled: bool) -> str:
    """Return a formula for the number of claims. If pooled, `numbers` has each average's count."""
    return f"SUM({numbers})" if is_pooled else f"COUNT({claims})"


def total(claims: str, numbers: str, is_pooled: bool, amount: str, name: str) -> Column:
    """Return the column of total claims. It is blank where its table's column "count" is."""
    each = f"{numbers}*{claims}" if is_pooled else claims
    formula = array(f'IF(@count="","",SUM(IFERROR({each},0)))')
    words = "The sum of the risk's claims, each times its period's factor"
    return Column("total", "Their total, T", formula, amount, words, name=name)
