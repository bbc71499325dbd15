"""The declaration of one option, and the sections that options are declared in."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from premium_addin.notes import label_of, option_of
from premium_addin.options.models import KINDS, Kind
from premium_addin.options.values import Text, YesOrNo


@dataclass(frozen=True)
class Option:
    """All that the command line, the role sheet and the manual know about one option."""

    name: str
    section: str  # the title that it is listed under
    values: Text  # its type of value, which reads it and writes it
    help: str
    models: tuple[str, ...]  # the models that accept it
    roles: Mapping[Kind, str]  # if it names columns: the role sheet's label, by kind of data
    is_on_sheet: bool  # whether the role sheet has a cell for it among the settings
    needs_data: bool  # if not, it can also be tried on a model's built-in example
    is_usual: bool  # whether the role sheet shows it unfolded

    @property
    def flag(self) -> str:
        return option_of(self.name)

    @property
    def opposite_flag(self) -> str:
        assert isinstance(self.values, YesOrNo)
        return self.values.opposite or option_of(f"no_{self.name}")

    @property
    def label(self) -> str:
        return label_of(self.name)


@dataclass(frozen=True)
class Section:
    """A title in the help and the manual, with the defaults for the options under it."""

    title: str
    models: tuple[str, ...] = tuple(KINDS)
    needs_data: bool = True

    def __call__(
        self,
        values: Text,
        help: str,
        *,
        models: tuple[str, ...] = (),
        roles: Mapping[Kind, str] | None = None,
        on_sheet: bool | None = None,
        needs_data: bool | None = None,
        usual: bool = False,
        default: Any = None,
    ) -> Any:
        """Declare an option of this section, as a field of `Options`."""
        is_on_sheet = not roles if on_sheet is None else on_sheet
        if needs_data is None:
            needs_data = self.needs_data or bool(roles)
        option = Option(
            "",  # `DECLARED` fills in the field's name
            self.title,
            values,
            help,
            models or self.models,
            roles or {},
            is_on_sheet,
            needs_data,
            usual,
        )
        return dataclasses.field(default=default or values.default, metadata={"option": option})
