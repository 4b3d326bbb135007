"""Output: results on stdout, and progress on stderr if someone is watching."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text


def show(lines: Iterable[Text | str]) -> None:
    Console(soft_wrap=True).print(Text("\n").join(line if isinstance(line, Text) else Text(line) for line in lines))


@contextmanager
def progress(doing: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with the number of things done, and their total."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda done, total: None
        return
    with console.status(doing) as status:
        yield lambda done, total: status.update(f"{doing} {done}/{total}")
