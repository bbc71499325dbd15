"""Choosing the sheet that holds the data, and proposing its mapping."""

from collections.abc import Sequence

from premium_addin.options import Options
from premium_addin.reading.guessing.assignment import RoleAssignment
from premium_addin.reading.guessing.profiles import TableProfile
from premium_addin.reading.guessing.proposal import propose
from premium_addin.reading.mapping import ColumnMapping, GuessedSetting
from premium_addin.reading.questions import Choice, Question, either
from premium_addin.reading.tables.table import RIVAL_HEIGHT_SHARE, Table
from premium_core import InputError


class Proposer:
    """Proposes a mapping for given options. It keeps the tables' profiles between answers."""

    def __init__(self, tables: Sequence[Table], listing: Table | None, options: Options) -> None:
        self._tables, self._listing, self._where = tables, listing, options.where
        self._ask_about_unused = not (options.value or options.total)
        self._profiles: dict[tuple[Table, bool], TableProfile] = {}
        self.latest: ColumnMapping | None = None  # as far as it got, even if it then failed

    def mapping(self, options: Options) -> ColumnMapping:
        tables = [t for t in self._tables if t.sheet.tab == options.sheet] or self._tables
        return (
            self._mapping_of(tables[0], options)
            if len(tables) == 1
            else self._mapping_of_best(tables, options)
        )

    def _mapping_of_best(self, tables: Sequence[Table], options: Options) -> ColumnMapping:
        """The mapping of the only sheet with a real table. Ask which sheet if there are several.

        Stray numbers on a cover sheet never win over a real table, even one that raises a question.
        """
        mappings, failures = [], []
        for table in tables:
            try:
                mappings.append(self._mapping_of(table, options))
            except (Question, InputError) as failure:
                failures.append((table, failure))
        real = [one for one in mappings if options.value or options.total or _is_labelled(one)]
        mappings = real or ([] if failures else mappings)
        if len(mappings) == 1:
            self.latest, table = mappings[0], mappings[0].table
            self.latest.other_guesses.append(
                GuessedSetting(f"{table.name} as the data", {"sheet": table.sheet.tab})
            )
            return self.latest
        rivals = [one.table for one in mappings]
        if not rivals:
            tallest = max(table.height for table, _ in failures)
            rivals = [
                t
                for t, f in failures
                if isinstance(f, Question) and t.height > tallest * RIVAL_HEIGHT_SHARE
            ]
            if len(rivals) < 2:
                table, _ = max(failures, key=lambda pair: (pair[0] in rivals, pair[0].height))
                return self._mapping_of(table, options)  # which fails again, and is then the latest
        self.latest = None
        choices = [Choice(table.name, {"sheet": table.sheet.tab}) for table in rivals]
        why = f"There is a table on {either([table.name for table in rivals])}."
        raise Question(
            "sheet", "Which sheet holds the data?", why, choices, blank={"sheet": "NAME"}
        )

    def _mapping_of(self, table: Table, options: Options) -> ColumnMapping:
        other, listed = self._listing, None
        roles = RoleAssignment(
            self._profile(table, other, options),
            options,
            options.kind,
            ask_about_unused_columns=self._ask_about_unused,
        )
        if other:
            listed = RoleAssignment(
                self._profile(other, table, options),
                options,
                "listing",
                ask_about_unused_columns=self._ask_about_unused,
            )
        self.latest = roles.mapping
        propose(roles, listed)
        return roles.mapping

    def _profile(self, table: Table, other: Table | None, options: Options) -> TableProfile:
        """The table's profile under its filters. A filter applies to each table with its column."""
        key = table, options.hidden_rows == "visible"
        if key not in self._profiles:
            ours = [
                (name, value)
                for name, value in self._where
                if table.matches(name) or not (other and other.matches(name))
            ]
            filters = [(one, value) for name, value in ours if (one := table.field(name))]
            self._profiles[key] = TableProfile(table, filters, skips_hidden=key[1])
        return self._profiles[key]


def _is_labelled(mapping: ColumnMapping) -> bool:
    claims = mapping.fields.get("claims")
    return "group" in mapping.fields or (claims is not None and claims.role is not None)
