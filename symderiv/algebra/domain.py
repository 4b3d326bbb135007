"""The set of real numbers over which a symbol ranges."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction

from symderiv.algebra.term import Term, call, num
from symderiv.errors import InputError

_EXAMPLES = "real, > 0, >= 0, != 0, [0, 1), [1, oo), integer, integer >= 1 or {-1, 1}"
_SPELLINGS = {"−": "-", "≤": "<=", "≥": ">=", "≠": "!=", "∞": "oo"}
_WORDS = {"positive": "> 0", "nonnegative": ">= 0", "negative": "< 0", "nonpositive": "<= 0", "nonzero": "!= 0"}
_NUMBER = re.compile(r"[-+]?(\d{1,200}/0*[1-9]\d{0,200}|(\d{1,200}\.?\d{0,200}|\.\d{1,200})([eE][-+]?\d{1,3})?)")


@dataclass(frozen=True)
class Domain:
    """An interval with rational ends, perhaps of integers and less some points; or the finite set `values`."""

    lower: Fraction | None = None
    upper: Fraction | None = None
    lower_open: bool = True
    upper_open: bool = True
    integer: bool = False
    excluded: tuple[Fraction, ...] = ()
    values: tuple[Fraction, ...] | None = None

    @staticmethod
    def parse(text: str) -> Domain:
        """Read `> 0`, `[0, 1)`, `integer >= 1`, `{-1, 1}` and the like. Integer bounds come back closed."""
        if not isinstance(text, str):
            raise InputError(f"a domain is text, such as {_EXAMPLES}; got {text!r}")
        plain = text.strip()
        for typed, meant in _SPELLINGS.items():
            plain = plain.replace(typed, meant)
        plain = re.sub(r"[a-z]+", lambda word: _WORDS.get(word[0], word[0]), plain)
        integer = "integer" in plain
        try:
            domain = _parsed(re.sub(r"\b(real|integer|in|and)\b", " ", plain).strip(" ,"), bool(plain))
        except ValueError:
            raise InputError(f"cannot read the domain {text!r}; write one such as {_EXAMPLES}") from None
        domain = _on_integers(domain) if integer else domain
        if domain._is_empty():
            raise InputError(f"the domain {text!r} is empty")
        return domain

    def __contains__(self, value: Fraction | int) -> bool:
        if self.values is not None:
            return value in self.values
        return (
            (not self.integer or value.denominator == 1)
            and value not in self.excluded
            and (self.lower is None or value > self.lower or (value == self.lower and not self.lower_open))
            and (self.upper is None or value < self.upper or (value == self.upper and not self.upper_open))
        )

    def conditions(self, member: Term) -> tuple[Term, ...]:
        """Relations that say that `member` lies here, all but its being an integer."""
        if self.values is not None:
            return (Term("or", [call("eq", member, value) for value in self.values]),)
        bounds = [
            call(strict if is_open else weak, member, num(bound))
            for bound, is_open, strict, weak in (
                (self.lower, self.lower_open, "gt", "ge"),
                (self.upper, self.upper_open, "lt", "le"),
            )
            if bound is not None
        ]
        return (*bounds, *(call("ne", member, value) for value in self.excluded))

    def __str__(self) -> str:
        if self.values is not None:
            return "{" + ", ".join(map(str, self.values)) + "}"
        parts = ["integer"] if self.integer else []
        if self.lower is not None and self.upper is not None:
            parts.append(f"{'[('[self.lower_open]}{self.lower}, {self.upper}{'])'[self.upper_open]}")
        elif self.lower is not None:
            parts.append(f"{'>' if self.lower_open else '>='} {self.lower}")
        elif self.upper is not None:
            parts.append(f"{'<' if self.upper_open else '<='} {self.upper}")
        return " ".join(parts + [f"!= {value}" for value in self.excluded]) or "real"

    def _is_empty(self) -> bool:
        if self.values is not None:
            return not self.values
        if self.lower is None or self.upper is None:
            return False
        if self.integer and self.upper - self.lower <= len(self.excluded):
            return not any(value in self for value in range(int(self.lower), int(self.upper) + 1))
        return self.lower > self.upper or (self.lower == self.upper and self.lower not in self)


def _number(text: str) -> Fraction:
    if not _NUMBER.fullmatch(text := text.replace(" ", "")):
        raise ValueError(text)
    return Fraction(text)


def _parsed(text: str, stated: bool) -> Domain:
    if not stated:
        raise ValueError(text)
    if listed := re.fullmatch(r"\{(.*)\}", text):
        values = tuple(sorted({_number(part) for part in listed[1].split(",")}))
        return Domain(values[0], values[-1], False, False, all(v.denominator == 1 for v in values), (), values)
    domain = Domain()
    if interval := re.match(r"([\[(])([^,]+),([^,\])]+)([\])])", text):
        if interval[2].strip() not in ("-oo", "-inf"):
            domain = replace(domain, lower=_number(interval[2]), lower_open=interval[1] == "(")
        if interval[3].strip() not in ("oo", "+oo", "inf"):
            domain = replace(domain, upper=_number(interval[3]), upper_open=interval[4] == ")")
        text = text[interval.end() :]
    before, *parts = re.split(r"(<=|>=|!=|<|>)", text)
    if before.strip(" ,"):
        raise ValueError(text)
    for sign, number in zip(parts[::2], parts[1::2], strict=True):
        bound = _number(number.strip(" ,"))
        if sign == "!=":
            domain = replace(domain, excluded=(*domain.excluded, bound))
        elif sign[0] == ">" and domain.lower is None:
            domain = replace(domain, lower=bound, lower_open=sign == ">")
        elif sign[0] == "<" and domain.upper is None:
            domain = replace(domain, upper=bound, upper_open=sign == "<")
        else:
            raise ValueError(text)
    return domain


def _on_integers(domain: Domain) -> Domain:
    if domain.values is not None:
        return replace(domain, integer=True, values=tuple(v for v in domain.values if v.denominator == 1))
    if domain.lower is not None:
        least = math.floor(domain.lower) + 1 if domain.lower_open else math.ceil(domain.lower)
        domain = replace(domain, lower=Fraction(least), lower_open=False)
    if domain.upper is not None:
        most = math.ceil(domain.upper) - 1 if domain.upper_open else math.floor(domain.upper)
        domain = replace(domain, upper=Fraction(most), upper_open=False)
    return replace(domain, integer=True)


REAL = Domain()
INTEGER = Domain(integer=True)
POSITIVE = Domain(lower=Fraction(0))
