"""Output: results on stdout, and on stderr the progress and findings of a run that keeps its user waiting."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.status import Status
from rich.text import Text

_PATIENCE_SECONDS = 1.5  # a shorter run shows its findings once, at its end
_LOG_SECONDS = 15


def show(lines: Iterable[Text | str]) -> None:
    Console(soft_wrap=True).print(Text("\n").join(line if isinstance(line, Text) else Text(line) for line in lines))


class Progress:
    """Call it with the number of things done, and their total."""

    def __init__(self, doing: str, console: Console, status: Status | None, logged: bool) -> None:
        self._doing, self._console, self._status, self._logged = doing, console, status, logged
        self._started = self._last_line = time.monotonic()
        self._waiting: list[Text] = []

    def __call__(self, done: int, total: int) -> None:
        self.tell(None)
        if self._status:
            self._status.update(f"{self._doing} {done}/{total}")
        elif self._logged and time.monotonic() - self._last_line > _LOG_SECONDS:
            self._console.print(f"{self._doing} {done}/{total}")
            self._last_line = time.monotonic()

    def tell(self, finding: Text | None) -> None:
        self._waiting += [finding] if finding else []
        while self._waiting and time.monotonic() - self._started > _PATIENCE_SECONDS:
            self._console.print(self._waiting.pop(0))


@contextmanager
def progress(doing: str, *, logged: bool = False) -> Iterator[Progress]:
    """With `logged`, lines are written also where stderr is no terminal."""
    console = Console(stderr=True, soft_wrap=True, highlight=False)
    if not console.is_terminal:
        yield Progress(doing, console, None, logged)
        return
    with console.status(doing) as status:
        yield Progress(doing, console, status, logged)
