"""A study's settings: their sheet in a report, and reading it back to run the study again."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from premium_addin.cells import scalars
from premium_addin.cells.block import Block, Rows
from premium_addin.cells.text import first_filled, is_blank, label_key
from premium_addin.sheets.xlsx import rules
from premium_addin.sheets.xlsx.book import Book
from premium_addin.sheets.xlsx.page import Page, require_room
from premium_addin.sheets.xlsx.styles import GENERAL, LABEL
from premium_core import EBayesStudy, InputError, MethodsStudy, PrequentialStudy, SensitivityStudy
from premium_core.amounts.bayes import PRINCIPLES
from premium_core.checks import Choices
from premium_core.studies.sampling import MAX_REPLICATIONS
from premium_core.studies.sensitivity import CLASSES

Study = PrequentialStudy | EBayesStudy | SensitivityStudy | MethodsStudy


class StudyKind(NamedTuple):
    """One kind of study: its default settings, its title, and what each setting means."""

    defaults: Study
    title: str  # also how a report's Settings sheet is recognised, so it must not change
    meanings: dict[str, str]


KINDS = {
    "prequential": StudyKind(
        PrequentialStudy(),
        "Prequential study",
        {
            "theta": "True scales of the claims",
            "m": "Numbers of predictions averaged",
            "shape": "Gamma shape of a claim, above 2",
            "alpha": "The Bayes predictor's prior: shape",
            "beta": "The Bayes predictor's prior: scale",
            "alpha_low": "The class that varies alpha: lowest",
            "alpha_high": "The class that varies alpha: highest",
            "beta_low": "The class that varies beta: lowest",
            "beta_high": "The class that varies beta: highest",
        },
    ),
    "ebayes": StudyKind(
        EBayesStudy(),
        "E-Bayes Monte Carlo study",
        {
            "theta": "True rate: the mean claim is 1 / theta",
            "n": "Numbers of claims, 3 or more",
            "c": "Largest betas of the prior",
        },
    ),
    "sensitivity": StudyKind(
        SensitivityStudy(),
        "Sensitivity sweep",
        {
            "epsilon": "Shares of the prior in doubt",
            "shape": "Gamma shape of a claim",
            "alpha": "The prior's shape",
            "beta": "The prior's scale, in the claims' currency",
            "contamination": "What the doubtful share may be",
            "principle": "Premium principle",
            "theta": "True scale of simulated claims",
            "n": "Claims in a simulated sample",
            "claims": "Your own claims. Blank: simulate them",
            "mode": "The unimodal class's mode. Blank: the prior's",
        },
    ),
    "methods": StudyKind(
        MethodsStudy(),
        "Methods compared",
        {
            "groups": "Groups in a portfolio, 3 or more",
            "periods": "Periods of experience, 3 or more",
            "claims_per_period": "A group's usual number of claims",
            "spread": "How true means vary: sd over mean",
            "trend": "Growth per period, where there is a trend",
        },
    ),
}
STUDIES = Choices("study", *KINDS)

_COMMON = {"replications": "Simulated samples", "seed": "The same seed gives the same results"}
_RULES = {
    "replications": rules.whole(2, MAX_REPLICATIONS),
    "seed": rules.whole(0, 2**31),
    "contamination": rules.one_of(*CLASSES.words),
    "trend": rules.ANY_NUMBER,
    "principle": rules.one_of(*PRINCIPLES.words),
}
_LIST_CELLS = 12


def write(book: Book, kind: StudyKind, study: Study) -> None:
    """Add the Settings sheet, with a row per setting: its name, its meaning, then its values."""
    settings = {field.name: getattr(study, field.name) for field in fields(study)}
    widest = max([_LIST_CELLS, *(len(v) + 2 for v in settings.values() if isinstance(v, tuple))])
    require_room(len(settings), widest)
    subtitle = "Edit the yellow cells, then press the same Simulate command again for a new report."
    page = Page(book, "Settings", f"{kind.title}: settings", subtitle, [16, 40, 16] + [9] * widest)
    page.put("B4", [["Setting", "Meaning", "Value"]], [LABEL, LABEL, GENERAL], "heading")
    page.freeze(4, 2)
    for row, (name, value) in enumerate(settings.items(), 4):
        page.put((row, 1), [[name, (kind.meanings | _COMMON)[name]]], LABEL)
        cells = ["" if value is None else value]
        if isinstance(value, tuple):
            cells = [*value, *[""] * max(2, _LIST_CELLS - len(value))]
        page.inputs((row, 3), [cells], f"study_{name}", _RULES.get(name, rules.NOT_NEGATIVE))


def read(kind: StudyKind, cells: Rows) -> Study | None:
    """Return the study that a Settings sheet describes, or None if it is not this study's."""
    rows = [list(row[start:]) for row in cells if (start := first_filled(row)) is not None]
    if not rows or label_key(rows[0][0]) != label_key(f"{kind.title}: settings"):
        return None
    # A setting that an older report lacks keeps its default.
    names = {field.name for field in fields(kind.defaults)}
    given = {label_key(row[0]): row[2:] for row in rows if label_key(row[0]) in names}
    return with_settings(kind, given)


def with_settings(kind: StudyKind, given: Mapping[str, Sequence[Any]]) -> Study:
    """Return the study with these cells in place of its defaults."""
    settings: dict[str, Any] = {}
    for name, cells in given.items():
        default = getattr(kind.defaults, name)
        if isinstance(default, tuple):
            block = Block.read(name, [list(cells)])
            block.refuse_text()
            settings[name] = tuple(block.numbers[~np.isnan(block.numbers)].tolist())
            continue
        filled = [cell for cell in cells if not is_blank(cell)]
        if default is None and not filled:
            continue
        if len(filled) != 1:
            raise InputError(name, f"needs one value, found {len(filled)}")
        settings[name] = (scalars.word if isinstance(default, str) else scalars.number)(
            name, filled[0]
        )
    return replace(kind.defaults, **settings)
