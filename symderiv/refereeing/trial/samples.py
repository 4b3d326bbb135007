"""Arbitrary but repeatable values for the names of a step, on their natural domain."""

import math
from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any
from zlib import crc32

import numpy as np

from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.term import ONE, Term
from symderiv.readers.manuscript.binding.randomness import random_names
from symderiv.readers.manuscript.binding.shapes import typed
from symderiv.readers.manuscript.notation import Notation
from symderiv.readers.manuscript.syntax import is_capital, letter, moved, names_in

Value = Any  # a float, or an array of two dimensions with more than one entry
_RANGES = ((0.15, 0.85), (1.2, 2.6))
_USUALLY_SYMMETRIC = (r"\Sigma", r"\Omega")


@lru_cache(maxsize=100_000)
def uniform(*key: Hashable) -> float:
    return (crc32(repr(key).encode()) * 2654435761 % 2**32) ** 2 % 1_000_003 / 1_000_003


def is_symmetric(name: str, notation: Notation) -> bool:
    return name in notation.symmetric or (letter(name) in _USUALLY_SYMMETRIC and "^" not in name)


def is_off_diagonal(node: Term) -> bool:
    """As a block with the subscript 12 or xy is."""
    labels = [str(arg.value) for arg in node.args if arg.op == "num"] or [node.value.partition("_")[2].strip("{}")]
    text = "".join(labels)
    return len(text) == 2 and text[0] != text[1] and "#" not in text


class Cast:
    """What kind of thing each name is. Raises `Unreadable` if the sizes of the matrices do not fit."""

    def __init__(self, terms: Sequence[Term], notation: Notation, givens: Sequence[Term] = ()) -> None:
        self.notation, whole = notation, Term("and", terms)
        self.shapes = typed(terms, notation)[1]
        self.random = random_names(terms, notation)
        self.independent = {arg.value for given in givens if given.op == "independent" for arg in given.args}
        self.moving = set(moved(whole))
        self.counts: set[str] = set()
        self.indices: set[str] = set()
        for node in whole.walk():
            if node.op in ("sum", "product"):
                self.counts |= {part.value for part in node.args[3].walk() if part.op in ("sym", "idx")}
                self.indices |= names_in(node.args[2])
            elif node.op == "idx":
                self.indices.update(*map(names_in, node.args))
            elif node.op in ("identity", "ones"):
                self.counts.update(*map(names_in, node.args))
        # A matrix has more rows than columns, so that X'X has an inverse and residuals do not vanish.
        self.heights: dict[Term, int] = {
            size: 0 for shape in self.shapes.values() for size in shape if size.op != "num"
        }
        self.heights |= {part: 0 for size in self.heights for part in size.args if part.op != "num"}
        for _ in range(2):
            for rows, columns in self.shapes.values():
                if rows != columns and ONE not in (rows, columns) and rows in self.heights and columns in self.heights:
                    self.heights[rows] = min(max(self.heights[rows], self.heights[columns] + 1), 2)


class Sample:
    def __init__(self, cast: Cast, turn: int, *, symmetric: bool = False) -> None:
        self.cast, self.turn, self.symmetric = cast, turn, symmetric
        self._drawn: dict[Hashable, Value] = {}

    def size(self, size: Term) -> int:
        if size.op == "add":
            return sum(map(self.size, size.args))
        return int(size.value) if size.op == "num" else 2 + self.turn % 2 + self.cast.heights.get(size, 0)

    def shape(self, name: str) -> tuple[int, int] | None:
        shape = self.cast.shapes.get(name)
        return None if shape is None else (self.size(shape[0]), self.size(shape[1]))

    def value(self, node: Term, indices: tuple[float, ...], outcome: Hashable = None) -> Value:
        key = node.value, indices, outcome
        if key not in self._drawn:
            shape = self.shape(node.value)
            self._drawn[key] = self._number(node, key) if shape in (None, (1, 1)) else self._matrix(node, key, shape)
        return self._drawn[key]

    def function(self, name: str, arguments: Sequence[Value]) -> Value:
        """A smooth one, with values between 0 and 1."""
        phase = 0.0
        for place, argument in enumerate(arguments):
            if isinstance(argument, np.ndarray):
                argument = float(argument.ravel() @ np.cos(np.arange(argument.size) + 0.5))
            phase += (0.4 + uniform(name, place, len(arguments))) * argument
        shape = self.shape(name)
        if shape is None or shape == (1, 1):
            return 0.45 + 0.3 * math.sin(phase + 6 * uniform(name, self.turn))
        entries = [math.sin(phase + 6 * uniform(name, self.turn, place)) for place in range(shape[0] * shape[1])]
        return 0.4 * np.array(entries).reshape(shape) + np.eye(*shape)

    def _number(self, node: Term, key: Hashable) -> float:
        cast, name, share = self.cast, node.value, uniform(key, self.turn)
        if node in cast.heights:
            return float(self.size(node))
        found = cast.notation.declaration(node)
        domain = found.domain if found else REAL
        if domain.values:
            return float(domain.values[int(share * len(domain.values))])
        if name in cast.counts or name in cast.indices or domain.integer or name in ("n", "N"):
            least = 2 if name in cast.counts else 1 if name in cast.indices else 5 if name in ("n", "N") else 2
            least = max(least, int(domain.lower or 0))
            return float(min(least + int((2 + (name in cast.counts)) * share), domain.upper or math.inf))
        kind = self.turn % 3
        lower, upper = _RANGES[kind if kind < 2 else uniform(name, self.turn, "range") < 0.5]
        return _within(round(lower + share * (upper - lower), 2), share, domain)

    def _matrix(self, node: Term, key: Hashable, shape: Any) -> Value:
        """Square ones have positive determinants."""
        entries = np.array([uniform(key, self.turn, place) for place in range(shape[0] * shape[1])])
        matrix = np.round(entries - 0.4, 1).reshape(shape)
        if shape[1] == 1:
            return matrix + 0.05
        is_even = self.symmetric or is_symmetric(node.value, self.cast.notation)
        if shape[0] == shape[1] and is_even and is_capital(node.value) and not is_off_diagonal(node):
            matrix = (matrix + matrix.T) / 2
        return matrix / 2 + np.eye(*shape) * (0.3 if is_off_diagonal(node) else 1.2)


def _within(value: float, share: float, domain: Domain) -> float:
    if Fraction(value) in domain:
        return value
    if domain.lower is not None and domain.upper is not None:
        return float(domain.lower + (domain.upper - domain.lower) * Fraction(round(15 + 70 * share), 100))
    return float(domain.lower) + value if domain.lower is not None else float(domain.upper or 0) - value
