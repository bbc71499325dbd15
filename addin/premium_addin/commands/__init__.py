"""What the ribbon and Calc's menu ask Python to do.

A host passes cells in and gets back one of ("open", a workbook's path), ("message", text) or
("done", text). ("replace", a path) is "open", after which the host closes the form that was in
front, unless the user has saved it.
After ("fetch", a sheet and an address) it supplies those cells, and asks again.
After ("copy", a workbook and a path) it saves a copy of that workbook there, and asks again.
No command touches the user's own cells or files, but for `relink`.
"""

from collections.abc import Callable
from typing import Any

from premium_addin.functions.host_calls import describe_fault
from premium_core import InputError


def run(name: str, *arguments: Any) -> tuple[str, str]:
    try:
        from premium_addin.commands.actions import ACTIONS
        from premium_addin.commands.open_sheets import NotCopied, NotFetched

        action: Callable[..., tuple[str, str]] = ACTIONS[name]
        try:
            return action(*arguments)
        except NotFetched as wanted:
            return "fetch", "\n".join(wanted.place)
        except NotCopied as wanted:
            return "copy", f"{wanted.book}\n{wanted.path}"
    except InputError as refusal:
        return "message", str(refusal)
    except Exception as fault:
        return "message", describe_fault(fault)
