"""Work counted in units of roughly a millisecond, so that verdicts do not depend on the clock."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass


class OutOfWork(Exception):
    """The counted budget is spent."""


@dataclass
class Budget:
    left: int = 6000

    def spend(self, units: int = 1) -> None:
        self.left -= units
        if self.left < 0:
            raise OutOfWork

    @contextmanager
    def at_most(self, units: int) -> Iterator[None]:
        """Let the block spend only so much. If it runs out it is abandoned, and the caller goes on."""
        kept = max(self.left - units, 0)
        self.left -= kept
        try:
            with suppress(OutOfWork):
                yield
        finally:
            self.left = max(self.left, 0) + kept
