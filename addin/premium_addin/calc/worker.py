"""The process that answers Calc: a pickled request in, a pickled reply out.

Only the extension that started it holds the pipes, so both ends can trust what they unpickle.
"""

import os
import pickle
import sys
import threading
import time
from typing import Any

from premium_addin.calc.extension.client import PROTOCOL
from premium_addin.cells.scalars import word
from premium_addin.functions.declaration import DECLARED
from premium_addin.functions.host_calls import call

# -E and -P: neither Calc's own Python settings nor the current folder choose what is imported.
COMMAND = (sys.executable, "-E", "-P", "-m", "premium_addin.calc.worker")

# Calc passes one blank cell as 0. Where a word is expected, 0 can only have been a blank.
_WORD_PLACES = {
    name: [place for place, argument in enumerate(function.arguments) if argument.read is word]
    for name, function in DECLARED.items()
}


def answer(kind: str, name: str, arguments: tuple[Any, ...]) -> Any:
    if kind == "command":
        from premium_addin import commands

        return commands.run(name, *arguments)
    cells = list(map(_unwrapped, arguments))
    for place in _WORD_PLACES[name]:
        if place < len(cells) and cells[place] == 0:
            cells[place] = None
    return call(name, tuple(cells))


def _unwrapped(cells: Any) -> Any:
    """Calc makes a table of a required argument's one number, which is twice as slow to read."""
    match cells:
        case ((float(number),),):
            return number
    return cells


def _end_with_parent(parent: int) -> None:
    """End this process once Calc has gone, even in mid-calculation.

    An idle worker needs no such watch: the closed pipe ends it.
    """
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(0)


def serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    # From here on a stray print cannot corrupt a reply.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    threading.Thread(target=_end_with_parent, args=[os.getppid()], daemon=True).start()
    while True:
        try:
            request = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        replies.write(pickle.dumps(answer(*request), PROTOCOL))
        replies.flush()


if __name__ == "__main__":
    serve()
