"""Where a workbook's data came from, as its About sheet records it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from premium_addin.notes import Note
from premium_addin.options.recipe import Recipe
from premium_addin.pricing_data.earlier import Earlier
from premium_addin.pricing_data.reconciliation import Reconciliation


@dataclass(frozen=True)
class Provenance:
    """What a workbook records about its data."""

    sources: Sequence[tuple[str, str]] = ()  # such as a file's name, then its SHA-256
    columns: Sequence[tuple[str, str]] = ()  # each role, and the column that was taken for it
    notes: Sequence[Note] = ()
    reconciliation: Reconciliation = field(default_factory=Reconciliation)
    figures: Sequence[tuple[str, str]] = ()  # what follows from those columns
    recipe: Recipe | None = None
    earlier: Earlier | None = None  # the workbook that this one updates
