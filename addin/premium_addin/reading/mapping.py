"""Which column holds what, and how that is known. Records are built from this alone.

A role is named for its option, but `total` and `value` both give the role "claims". Where a role
has several columns, the later ones are numbered: "policy", "policy 2".
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from premium_addin.notes import Note
from premium_addin.options import DECLARED, NO_COLUMN, Kind, Options
from premium_addin.reading.tables.fields import Field, listed
from premium_addin.reading.tables.table import Table
from premium_core.arrays import Floats, Integers, Mask

_WORDS = {
    "factors": "factor",
    "group": "group",
    "period": "period",
    "lag": "development lag",
    "policy": "policy",
    "claim_number": "claim number",
    "start": "start of cover",
    "end": "end of cover",
    "loss_date": "date of loss",
    "valued": "valuation date",
    "count": "number of claims",
    "claims": "claims",
    "less": "an amount to subtract",
    "cost": "cost of the claims",
    "weight": "weight",
    "years": "time on risk",
    "written": "written premium",
    "manual_rate": "manual rate",
    "latitude": "latitude",
    "longitude": "longitude",
}
_WORDS_BY_KIND: dict[Kind, dict[str, str]] = {
    "amounts": {"claims": "claim amount", "weight": "number of claims"},
    "counts": {"claims": "number of claims", "weight": "policies"},
}
KEY_ROLES = "policy", "group", "period", "factors"  # by which a listing is matched


class Basis(Enum):
    """How a role's column is known."""

    GIVEN = "given"  # by an option, a recipe or the role sheet
    PLAIN = "plain"  # by a heading that can mean nothing else, and has no rival
    GUESSED = "guessed"


class GuessedSetting(NamedTuple):
    """A guess about something other than a column's role."""

    text: str
    answers: dict[str, Any]  # the options that would confirm it


def base_role(role: str) -> str:
    """A role without its number: "policy" for "policy 2"."""
    return role.partition(" ")[0]


@dataclass(eq=False)
class ColumnMapping:
    """The role of each column of one table, and what is known about its figures."""

    table: Table
    kind: Kind
    filters: Sequence[tuple[Field, str]]  # each a column, and a value to keep
    kept: Mask  # the rows that pass the filters
    fields: dict[str, Field] = field(default_factory=dict)  # by role
    basis: dict[str, Basis] = field(default_factory=dict)  # by role, even one without a column
    interactions: list[tuple[Field, Field]] = field(default_factory=list)
    listing: "ColumnMapping | None" = None  # the mapping of a separate listing of claims
    notes: list[Note] = field(default_factory=list)
    other_guesses: list[GuessedSetting] = field(default_factory=list)
    chosen_cuts: dict[str, list[float]] = field(default_factory=dict)  # of bands that nobody gave

    is_total: bool = False  # whether the claims are totals, and not averages
    is_form_named: bool = False  # whether the heading clearly says total, or average
    claims_are_counts: bool = False
    claims_are_money: bool = False  # both are False under a vague heading such as "Claims"
    counts_are_frequencies: bool = False
    weight_unit: str = "units"  # or years, months, days, premium or claims
    rows_are_claims: bool = False  # in a tariff without counts or exposure
    rows_may_be_parts: bool = False  # whether a period's rows may each have their own exposure

    # Columns that are not priced, but that the checks compare the records with.
    unused_columns: dict[str, list[Field]] = field(default_factory=dict)

    def every(self, role: str) -> list[Field]:
        """All the columns that have this role."""
        return [one for name, one in self.fields.items() if base_role(name) == role]

    def roles(self, *bases: str) -> list[str]:
        """The roles in use that have these base roles, such as "policy" and "policy 2"."""
        return [role for base in bases for role in self.fields if base_role(role) == base]

    def unused_codes(self, role: str, cells: Integers) -> list[Integers]:
        """The codes in these cells' rows, of each unused column that could have the role."""
        rows = cells % self.table.height
        return [self.table.codes(one)[rows] for one in self.unused_columns.get(role, [])]

    def unused_values(self, one: Field, cells: Integers) -> Floats:
        return self.table.values(one)[cells % self.table.height]

    def is_given(self, role: str) -> bool:
        return self.basis.get(role) is Basis.GIVEN

    def name(self, one: Field) -> str:
        """The name by which an option can refer to a column."""
        return self.table.shell_name_of(one)

    @property
    def both(self) -> list["ColumnMapping"]:
        """This mapping, and the listing's if there is one."""
        return [self, self.listing] if self.listing else [self]

    @property
    def unused(self) -> list[Field]:
        used = [*self.fields.values(), *dict(self.filters)]
        return [one for one in self.table.fields if one not in used]

    @property
    def tells_totals_apart(self) -> bool:
        """Whether totals and averages differ here. For single claims and for counts they do not."""
        is_sized = bool({"weight", "count"} & self.fields.keys())
        return self.kind in ("experience", "tariff") or (self.kind != "counts" and is_sized)

    def keeps_periods_apart(self, options: Options) -> bool:
        """Whether the model has periods. A tariff pools those found only to match a listing."""
        if self.kind != "tariff":
            return self.kind != "counts"
        is_wanted = self.is_given("period") or options.needs_periods
        return is_wanted and not options.pool_periods

    def option_for(self, role: str) -> str:
        """The option that sets a role. For the claims it is `total` or `value`."""
        role = base_role(role)
        if role != "claims":
            return role
        is_summed = len(self.every("claims")) > 1 or "less" in self.fields
        if is_summed or (self.kind == "listing" and not self.tells_totals_apart):
            return "total"
        return "total" if self.is_total and self.tells_totals_apart else "value"

    def meaning(self, role: str) -> str:
        """What a role's column is taken as, in words."""
        role = base_role(role)
        if role == "count" and self.counts_are_frequencies:
            return "claims per unit of weight"
        if role != "claims" or not self.tells_totals_apart:
            return _WORDS_BY_KIND.get(self.kind, {}).get(role, _WORDS[role])
        if "count" in self.fields:
            return "the claims' total" if self.is_total else "the average claim"
        if not self.is_total:
            return "claims (an average)"
        if "weight" in self.fields:
            return "claims (a total, to be divided by the weight)"
        return "claims (a total)"

    def taken(self) -> dict[str, str]:
        """For each role, a phrase such as '"Paid" as claims (a total)'."""
        return {
            role: f"{self.fields[role]} as {self.meaning(role)}" for role in self.roles(*_WORDS)
        }

    def describe(self) -> str:
        sentences = [f"From {self.table.name}: took {', '.join(self.taken().values())}."]
        is_weighted = {"weight", "start"} & self.fields.keys()
        if not is_weighted and self.kind in ("experience", "tariff"):
            sentences.append("Every row has weight 1.")
        if self.kind == "counts" and not {"weight", "policy"} & self.fields.keys():
            sentences.append("Each row is one policy.")
        if self.unused:
            sentences.append(f"Not used: {listed(self.unused)}.")
        return " ".join(sentences)

    def guessed_absent(self) -> list[str]:
        """The roles that were guessed to have no column."""
        return [
            r for r, basis in self.basis.items() if basis is Basis.GUESSED and not self.every(r)
        ]

    def guesses(self) -> list[str]:
        """Every guess in this mapping and the listing's, in words."""
        guessed = [role for role, basis in self.basis.items() if basis is Basis.GUESSED]
        where = f" in {self.table.name}" if self.kind == "listing" else ""
        return [
            *(text + where for role, text in self.taken().items() if base_role(role) in guessed),
            *(
                f"that no column{where} is the {self.meaning(role)}"
                for role in self.guessed_absent()
            ),
            *(guess.text for guess in self.other_guesses),
            *(self.listing.guesses() if self.listing else ()),
        ]

    def confirmed(self, options: Options, *, for_shell: bool = False) -> Options:
        """The options that give this mapping again, and leave nothing to guess."""
        answers: dict[str, Any] = {"count": None}  # some models take it in another role
        for one in reversed(self.both):
            answers |= one._as_answers(options, for_shell)
            for guess in one.other_guesses:
                answers |= guess.answers
        answers["interactions"] = [":".join(map(self.name, pair)) for pair in self.interactions]
        if (
            self.kind == "tariff"
            and "period" in self.fields
            and not self.keeps_periods_apart(options)
        ):
            answers["pool_periods"] = True
        if self.listing:
            answers["match"] = self._matches(self.listing)
        return options.answered(answers)

    def _as_answers(self, options: Options, for_shell: bool) -> dict[str, Any]:
        answers: dict[str, Any] = {}
        for role, basis in self.basis.items():
            option, columns = self.option_for(role), self.every(role)
            is_match = self.kind == "listing" and role in KEY_ROLES
            is_default = basis is Basis.GIVEN and not columns and role != "count"
            if is_match or is_default or options.model not in DECLARED[option].models:
                continue
            names = [
                self.table.shell_name_of(one, in_list=role == "factors")
                if for_shell
                else self.table.name_of(one)
                for one in columns
            ] or [NO_COLUMN]
            if role == "claims":
                answers |= {"total": None, "value": None}
                option = option if columns else "total"
            answers[option] = names if len(names) > 1 or role == "factors" else names[0]
        return answers

    def _matches(self, listing: "ColumnMapping") -> list[tuple[str, str]]:
        """The `match` option: the pairs of key columns whose names differ in the two tables."""
        pairs = (
            (self.name(self.fields[role]), listing.name(listing.fields[role]))
            for role in listing.roles(*KEY_ROLES)
            if role in self.fields
        )
        return [(ours, theirs) for ours, theirs in pairs if ours != theirs]
