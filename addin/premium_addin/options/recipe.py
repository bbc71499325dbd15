"""A recipe: every option of a pricing, as TOML, so that it can be repeated on new data."""

import difflib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from premium_addin.options.declared import DECLARED, Options
from premium_addin.options.values import PairList
from premium_core import InputError

VERSION = 1  # raise it when a key changes its meaning, and convert the older ones in `read`
FILES = "claims", "current_rates"  # the options that name a file
FIRST_LINE = "# A recipe for Premium. It repeats one pricing on new data."


@dataclass(frozen=True)
class Source:
    """Where the data came from when the recipe was saved."""

    file: str = ""
    sha256: str = ""
    claims_sha256: str = ""
    # Data from a spreadsheet have no file, but a sheet named as [workbook]sheet, and an address.
    sheet: str = ""
    cells: str = ""
    claims_sheet: str = ""
    claims_cells: str = ""


@dataclass(frozen=True)
class Recipe:
    options: Options
    source: Source
    bands: PairList = ()  # those that Premium chose, which a workbook keeps for its update

    def text(self, folder: Path | None = None) -> str:
        """The recipe as TOML. Paths are relative to `folder`, so the files can move together."""
        import tomli_w

        options = {"model": self.options.model} | self.options.as_written()
        source = {key: value for key, value in vars(self.source).items() if value}
        for name, path in self.options.given(*FILES).items() if self.source.file else ():
            options[name] = _path_from(folder, path)
        if self.source.file:
            source["file"] = _path_from(folder, self.source.file)
        tables = {"options": options, "source": source}
        keyed = {
            title: {key.replace("_", "-"): value for key, value in table.items()}
            for title, table in tables.items()
            if table
        }
        return f"{FIRST_LINE}\n{tomli_w.dumps({'version': VERSION} | keyed)}"

    @classmethod
    def read(cls, text: str, name: str, folder: Path) -> "Recipe":
        """Parse a recipe. `name` is for messages, and its paths are relative to `folder`."""
        import tomllib

        try:
            document = tomllib.loads(text)
        except tomllib.TOMLDecodeError as fault:
            raise InputError(name, f"is not a recipe in TOML: {fault}") from None
        _check_version(document.get("version"), name)
        _check_keys(document, ["version", "options", "source"], name)
        given = _table(document, "options", list(DECLARED), name)
        options = Options().changed(given, lambda key: f'{name}, "{key.replace("_", "-")}"')
        source = {
            k: str(v) for k, v in _table(document, "source", list(vars(Source())), name).items()
        }
        paths = options.given(*FILES)
        options = options.changed({key: str(folder / path) for key, path in paths.items()})
        if "file" in source:
            source["file"] = str(folder / source["file"])
        return cls(options, Source(**source))


def _check_version(version: Any, name: str) -> None:
    if type(version) is not int or version < 1:
        raise InputError(name, f"is not a recipe: it must begin with the line version = {VERSION}")
    if version > VERSION:
        raise InputError(name, f"is a recipe of version {version}, which needs a newer Premium")


def _table(document: dict[str, Any], title: str, known: list[str], name: str) -> dict[str, Any]:
    table = document.get(title, {})
    if not isinstance(table, dict):
        raise InputError(name, f'"{title}" must be a table, under a line [{title}]')
    _check_keys(table, known, name)
    return {key.replace("-", "_"): value for key, value in table.items()}


def _check_keys(table: dict[str, Any], known: list[str], name: str) -> None:
    spelled = [key.replace("_", "-") for key in known]
    for key in table:
        if key.replace("_", "-") not in spelled:
            close = difflib.get_close_matches(key, spelled, 1)
            hint = f' Is it "{close[0]}"?' if close else ""
            raise InputError(name, f'has the unknown key "{key}".{hint}')


def _path_from(folder: Path | None, path: str) -> str:
    whole = Path(path).resolve()
    if folder is None or whole.anchor != folder.resolve().anchor:
        return whole.as_posix()
    return Path(os.path.relpath(whole, folder.resolve())).as_posix()
