"""Work shared among threads."""

import threading
from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from typing import TypeVar

Task = TypeVar("Task")


def share(work: Callable[[Iterator[Task]], None], tasks: Sequence[Task], threads: int) -> None:
    """Give each thread a run of neighbouring tasks. An error or an interrupt stops them all, and is raised here."""
    threads = max(1, min(threads, len(tasks)))
    errors: list[BaseException] = []

    def run(part: int) -> None:
        own = tasks[len(tasks) * part // threads : len(tasks) * (part + 1) // threads]
        try:
            work(takewhile(lambda _: not errors, own))
        except BaseException as error:
            errors.append(error)

    others = [threading.Thread(target=run, args=(part,), daemon=True) for part in range(1, threads)]
    for thread in others:
        thread.start()
    run(0)
    for thread in others:
        thread.join()
    if errors:
        raise errors[0]
