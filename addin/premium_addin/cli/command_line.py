"""Options written back as a command that a shell passes on unchanged."""

import os
import re
import shlex
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from premium_addin.notes import option_of
from premium_addin.options import DECLARED, Options
from premium_addin.options.values import YesOrNo


class Command(NamedTuple):
    """A `premium price` command: its file, and its flags that are not pricing options."""

    file: Path
    other_flags: Mapping[str, Any]

    def text(self, options: Options, blanks: Mapping[str, Any] | None = None) -> str:
        """Return the command with these options. `blanks` are those for the user to fill in."""
        # bootstrap.py says how it was started, since its users may have no `premium` on their path.
        program, file = os.environ.get("PREMIUM_COMMAND", "premium"), str(self.file)
        flags = {name: given for name, given in self.other_flags.items() if given}
        flags |= options.as_written() | dict(blanks or {})
        return " ".join(
            [program, "price", quoted(f"./{file}" if file[0] == "-" else file), *words(flags)]
        )


def words(flags: Mapping[str, Any]) -> Iterator[str]:
    """Yield each flag with its value, as it would be typed."""
    for name, given in flags.items():
        option = DECLARED.get(name)
        if given is True:
            yield option_of(name)
        elif given is False and option and isinstance(option.values, YesOrNo):
            yield option.opposite_flag
        elif not isinstance(given, list):
            text = repr(given).removesuffix(".0") if isinstance(given, float) else str(given)
            yield f"{option_of(name)} {quoted(text)}"
        elif option and option.values.is_repeated:
            texts = (one if isinstance(one, str) else "=".join(one) for one in given)
            yield from (f"{option.flag} {quoted(text)}" for text in texts)
        else:
            yield f"{option_of(name)} {quoted(','.join(given))}"


def quoted(word: str) -> str:
    """Quote a word for this system's shell, if it needs that."""
    if sys.platform != "win32":
        return word if re.fullmatch(r"[\w./=-]+", word) and word[0] != "=" else shlex.quote(word)
    # Double quotes mean the same in cmd and in PowerShell.
    return word if re.fullmatch(r"[\w./\\:-]+", word) else '"' + word.replace('"', '""') + '"'
