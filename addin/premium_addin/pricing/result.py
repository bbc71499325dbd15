"""The result of a pricing, and helpers that the models share."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from premium_addin.notes import Note
from premium_addin.options.recipe import Recipe
from premium_addin.pricing_data.data_table import DataTable
from premium_addin.pricing_data.provenance import Provenance
from premium_core import InputError
from premium_core.amounts.history import count_and_total

# What each model's `price` returns: columns, notes, and what builds its workbook from its input.
ModelResult = tuple[dict[str, Any], list[Note], Callable[..., bytes]]


class ForPeople(str):
    """The heading of a column that is printed only in a table. Scripts keep their columns."""


class ForScripts(str):
    """The heading of a column that is printed only as CSV or JSON."""


@dataclass(frozen=True)
class PricingResult:
    every_column: dict[str, Any]  # NaN is a blank
    notes: list[Note]
    workbook: Callable[..., bytes]  # takes values_only; built only if it is wanted
    provenance: Provenance
    recipe: Recipe  # which repeats this pricing, with every column named

    @property
    def columns(self) -> dict[str, Any]:
        return {str(k): x for k, x in self.every_column.items() if not isinstance(k, ForPeople)}

    @property
    def table(self) -> dict[str, Any]:
        return {str(k): x for k, x in self.every_column.items() if not isinstance(k, ForScripts)}


def experience_columns(data: DataTable) -> dict[str, Any]:
    """Return the Group, Claims and Mean columns, with which a model of claim amounts starts."""
    count, total = count_and_total(data.values, data.weights)
    return {"Group": data.rows, "Claims": count, "Mean": total / count}


@contextlib.contextmanager
def with_risk_names(risks: Sequence[str]) -> Iterator[None]:
    """Reword a refusal so that it names the user's risk, and not a row of our own table."""
    try:
        yield
    except InputError as error:
        if error.argument not in ("claims", "counts", "values") or not (
            error.position or len(risks) == 1
        ):
            raise
        risk = risks[error.position[0] if len(risks) > 1 else 0]
        raise InputError(f'{error.argument} of "{risk}"', error.rule) from None
