"""Identifiers for symbols and intermediate values."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from symderiv.algebra.term import fresh


class Names:
    """Hands out distinct identifiers of one language, each as close to the wanted name as the language allows."""

    def __init__(self, is_allowed: Callable[[str], bool]) -> None:
        self._is_allowed = is_allowed
        self._taken: set[str] = set()

    def keeping(self, wanted: Iterable[str]) -> dict[str, str]:
        """Identifiers for distinct names. Those that need no change come first, so none loses its own."""
        wanted = list(wanted)
        kept = {name: name for name in wanted if self._is_allowed(name) and name not in self._taken}
        self._taken.update(kept)
        return {name: kept.get(name) or self.new(name) for name in wanted}

    def new(self, wanted: str) -> str:
        stem = wanted if self._is_allowed(wanted) else _in_ascii(wanted)
        name = fresh(stem if self._is_allowed(stem) else f"{stem}_", self._taken).value
        self._taken.add(name)
        return name


def _in_ascii(name: str) -> str:
    spelt = (letter if letter.isascii() else unicodedata.name(letter, "_").split()[-1].lower() for letter in name)
    plain = re.sub(r"[^A-Za-z0-9]+", "_", "".join(spelt)).strip("_")
    return plain if plain[:1].isalpha() else f"x{plain}"
