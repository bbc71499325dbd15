"""From a mapping to the role sheet's form, and from the filled form back to options."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from premium_addin.notes import label_of
from premium_addin.options import DECLARED, NO_COLUMN, Kind, Options, in_cells, rules
from premium_addin.options.values import Columns
from premium_addin.portfolio.summary import samples
from premium_addin.reading.mapping import KEY_ROLES, ColumnMapping, base_role
from premium_addin.reading.questions import either
from premium_addin.reading.tables.table import Table
from premium_addin.sheets.form import Place
from premium_addin.sheets.role_sheet import NOT_USED, ColumnRow, Form, Setting
from premium_core import InputError
from premium_core.checks import Choices

_SAME_AS = "Same as "
# The options that a separate listing of claims takes over from the main table.
_OF_CLAIMS = "total", "less", "value", "count", "cost", "claim_number", "valued", "lag"
# Roles that mean the same, as different models call them.
_ALIKE = (
    ("Group", "Factor of many levels"),
    ("Weight", "Exposure", "Time on risk"),
    ("Claims: total", "Total of several claims", "Claim amount"),
)
# If no column has one of these roles under one model, none has it under another.
_ALIKE_IN_ALL = "start", "end", "policy", "claim_number", "loss_date", "valued", "written"


def role_labels(model: str, kind: Kind) -> dict[str, str]:
    """Return the label of each role that the form offers, by the name of its option."""
    offered = (option for option in DECLARED.values() if model in option.models)
    return {option.name: option.roles[kind] for option in offered if kind in option.roles}


def listed_roles(model: str, columns: Sequence[ColumnRow]) -> list[str]:
    """Return the roles offered for the columns of a separate listing of claims."""
    return [*role_labels(model, "listing").values(), *(_SAME_AS + row.heading for row in columns)]


def settings(model: str = "") -> dict[str, Setting]:
    """Return the settings of one model or of all, by the name of their option."""
    return {
        name: Setting(
            option.label,
            in_cells.hint_of(name),
            option.values.offered_for(model if model in option.models else option.models[0]),
            option.models,
            option.is_usual,
        )
        for name, option in DECLARED.items()
        if option.is_on_sheet and (not model or model in option.models)
    }


def filled_settings(options: Options) -> dict[str, Any]:
    """Return the cell of each setting that the options give, by its label."""
    return {
        setting.label: in_cells.cell_of(options, name)
        for name, setting in settings(options.model).items()
        if options.given(name) and not (DECLARED[name].roles and options.names(name))
    }


def for_model(form: Form, model: str) -> Form:
    """Return the form as `model` reads it: with its own names for the roles, and none for others'.

    A model of claim amounts has no listing, so it takes that as its table.
    """
    if form.listing.sheet and model not in DECLARED["claims"].models:
        columns = form.listed_columns if form.listing == form.listing_shown else []
        columns = [
            row._replace(role=NOT_USED) if row.role.startswith(_SAME_AS) else row for row in columns
        ]
        form = Form(model, form.listing, Place(), columns, [], form.settings, [], model_shown=model)
    own = set(role_labels(model, Options(model).kind).values())

    def translated(row: ColumnRow) -> ColumnRow:
        if not is_of_other_model(row.role, model):
            return row
        alike = next((labels for labels in _ALIKE if row.role in labels), ())
        return row._replace(role=next((label for label in alike if label in own), NOT_USED))

    settled = form.settled
    if model != (form.model_shown or form.model):
        settled = [name for name in settled if name in _ALIKE_IN_ALL]
    return replace(form, model=model, columns=list(map(translated, form.columns)), settled=settled)


def is_of_other_model(role: str, model: str) -> bool:
    """Whether only other models have this role."""
    every = {label for option in DECLARED.values() for label in option.roles.values()}
    return role in every - set(role_labels(model, Options(model).kind).values())


def _headings(table: Table) -> dict[int, str]:
    return {field.column: field.name for field in Table(table.sheet, table.header, None).fields}


def column_rows(
    table: Table,
    mapping: ColumnMapping | None,
    model: str,
    skipped: set[str],
    of: ColumnMapping | None = None,
) -> list[ColumnRow]:
    """Return the form's row for each column, with the role that the mapping gives it.

    The roles of the `skipped` options are still in question, and are left off. For a listing, `of`
    is the mapping of the table that it belongs to.
    """
    rows = {
        k: ColumnRow(heading, NOT_USED, "", samples(table, k))
        for k, heading in _headings(table).items()
    }
    if mapping is None:
        return list(rows.values())
    labels = role_labels(model, mapping.kind)
    for role, field in reversed(mapping.fields.items()):
        option = mapping.option_for(role)
        if of and base_role(role) in KEY_ROLES:
            label = _SAME_AS + of.fields[role].name if role in of.fields else None
        else:
            label = labels.get(option) or labels.get("value" if role == "claims" else option)
        for column in field.columns.values() if label and option not in skipped else ():
            rows[column] = rows[column]._replace(
                role=str(label), basis=mapping.basis[base_role(role)].value
            )
    for field, value in mapping.filters:
        rows[field.column] = rows[field.column]._replace(keep_only=value)
    return list(rows.values())


def as_suggested(rows: Sequence[ColumnRow], options: set[str]) -> list[ColumnRow]:
    """Mark the roles of these options as guessed.

    The resolver was given them as likely answers, but the user has not confirmed them.
    """
    labels = {label for name in options for label in DECLARED[name].roles.values()}
    return [row._replace(basis="guessed") if row.role in labels else row for row in rows]


def settled_options(
    mapping: ColumnMapping | None, options: Options, skipped: set[str]
) -> list[str]:
    """Return the options whose columns are decided.

    If the filled form gives no column one of their roles, the data have no such column.
    """
    settled = {name for name in options.given() if DECLARED[name].roles}
    for one in mapping.both if mapping else ():
        roles = [role for role in one.basis if not (one.kind == "listing" and role in KEY_ROLES)]
        settled |= {"total" if role == "claims" else role for role in roles}
    return sorted(settled - skipped)


def named(model: str, name: str) -> str:
    """Return an option's name as the sheet shows it, in quotes."""
    roles = role_labels(model, Options(model).kind)
    return f'"{roles.get(name) or label_of(name)}"'


def options_of(form: Form, table: Table, listing: Table | None) -> tuple[Options, Table]:
    """Return the options that a filled form gives, and the table to read with them.

    The table may be a new one, since which columns are periods across depends on the roles.
    """
    model, given = form.model, _given_settings(form)
    kind, settled = Options(model).kind, set(form.settled)
    labels = role_labels(model, kind)
    chosen = _chosen(form.columns, table, list(labels.values()))
    places = {
        name: [k for k, row in chosen.items() if row.role == label]
        for name, label in labels.items()
    }
    is_listing_new = listing is not None and form.listing != form.listing_shown
    if is_listing_new:
        places = {name: found for name, found in places.items() if name not in _OF_CLAIMS}
        settled -= {*_OF_CLAIMS, "policy", "period", "start", "end"}
    if places.get("years") and "years" in given:
        raise InputError("", 'Give the time on risk as a column or under "Years", not both.')

    across = _across(table, places, chosen)
    for name, found in places.items():
        if found:
            given[name] = _names(name, found, table, across, labels[name])
    given["where"] = [
        (_name(table, k), row.keep_only) for k, row in chosen.items() if row.keep_only
    ]
    if listing:
        given["claims"] = listing.name
        if not is_listing_new:
            _add_listing(given, form, listing)
    has_claims = "value" in given or not (kind == "tariff" or listing or "count" in given)
    absent = (
        settled
        - {"value", "less"}
        - ({"total"} if has_claims else set())
        - ({"period"} if across else set())
    )
    given = (
        dict.fromkeys((name for name in absent if model in DECLARED[name].models), NO_COLUMN)
        | given
    )

    options = Options(model).changed(given, lambda name: named(model, name)).answered(form.answers)
    options = rules.checked(options, lambda name: named(model, name))
    return options, across or Table(table.sheet, table.header, options)


def _given_settings(form: Form) -> dict[str, Any]:
    cells = ((name, form.settings.get(one.label)) for name, one in settings(form.model).items())
    return {name: in_cells.value_of(name, cell) for name, cell in cells if cell is not None}


def _chosen(rows: Sequence[ColumnRow], table: Table, roles: Sequence[str]) -> dict[int, ColumnRow]:
    """Return the form's rows by column. They are matched by heading, as columns may have moved."""
    spelled = Choices("a role", *dict.fromkeys(roles), NOT_USED, aliases={"": NOT_USED})
    free, chosen = _headings(table), {}
    for row in rows:
        row = row._replace(role=spelled(row.role))
        column = next((k for k, heading in free.items() if heading == row.heading), None)
        if column is not None:
            chosen[column] = row
            del free[column]
        elif row.role != NOT_USED or row.keep_only:
            raise table.refusal(f'the column "{row.heading}" is not there')
    return chosen


def _name(table: Table, column: int) -> str:
    plain = Table(table.sheet, table.header, None)
    return plain.name_of(next(field for field in plain.fields if field.column == column))


def _across(
    table: Table, places: dict[str, list[int]], chosen: dict[int, ColumnRow]
) -> Table | None:
    """Return the table without its unused columns if it has periods across, or else None."""
    figures = places.get("value") or places.get("total") or places.get("weight") or []
    if len(figures) < 2 or not table.is_wide:
        return None
    used = {k for k, row in chosen.items() if row.role != NOT_USED or row.keep_only}
    headings = [heading if k in used else "" for k, heading in enumerate(table.header.headings)]
    return Table(table.sheet, replace(table.header, headings=headings), Options())


def _names(name: str, columns: list[int], table: Table, across: Table | None, label: str) -> Any:
    """Return the option's value that names these columns: a list if it takes several."""
    if across:
        fields = [field for field in across.fields if set(field.columns.values()) & set(columns)]
        if {k for field in fields for k in field.columns.values()} != set(columns):
            raise InputError(
                "", f'Give all the periods of one heading the same role, or "{NOT_USED}".'
            )
        names = [
            across.place_of(field) if field.is_wide else across.name_of(field) for field in fields
        ]
    else:
        names = [_name(table, column) for column in columns]
    if isinstance(DECLARED[name].values, Columns):
        return names
    if len(names) > 1:
        several = either([f'"{name}"' for name in names])
        raise InputError(
            "",
            f'{several} have the role "{label}". Only one may, '
            'unless they are periods across, headed like "Claims 2022" and "Claims 2023".',
        )
    return names[0]


def _add_listing(given: dict[str, Any], form: Form, listing: Table) -> None:
    """Add to `given` the roles, filters and matches of the listing's columns."""
    chosen = _chosen(form.listed_columns, listing, listed_roles(form.model, form.columns))
    for name, label in role_labels(form.model, "listing").items():
        if found := [k for k, row in chosen.items() if row.role == label]:
            given[name] = _names(name, found, listing, None, label)
    given["where"] += [
        (_name(listing, k), row.keep_only) for k, row in chosen.items() if row.keep_only
    ]
    given["match"] = list(_matches(form, chosen, listing))


def _matches(form: Form, chosen: dict[int, ColumnRow], listing: Table) -> Iterator[tuple[str, str]]:
    """Yield the pairs of columns, the data's and the listing's, by which claims are matched."""
    labels = role_labels(form.model, Options(form.model).kind)
    keys = {labels.get(name) for name in KEY_ROLES}
    for column, row in chosen.items():
        ours = row.role.removeprefix(_SAME_AS)
        is_key = any(one.heading == ours and one.role in keys for one in form.columns)
        if row.role.startswith(_SAME_AS) and is_key:
            yield ours, _name(listing, column)
        elif row.role.startswith(_SAME_AS) and ours != row.heading:
            raise InputError("", f'To match by "{ours}", give it a role such as "Policy number".')
