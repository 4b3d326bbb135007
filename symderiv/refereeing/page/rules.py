"""The equations of a page as rules that put one side in for another."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, num, sym
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.readers.manuscript.binding.shapes import Shape, typed
from symderiv.readers.manuscript.indices import with_ordered_indices
from symderiv.readers.manuscript.notation import Notation
from symderiv.readers.manuscript.questions import Fact
from symderiv.readers.manuscript.syntax import CALLED, VARIANT, is_even_power, letter, names_in, spelled, stem
from symderiv.readers.manuscript.tokens import Unreadable

_CLOSED = ("opaque", "under")  # nothing is known of how these depend on their parts


@dataclass(frozen=True, eq=False)
class Rule:
    """It replaces `old` by `new`, or else whatever `change` gives another term for."""

    old: Term
    new: Term
    links: tuple[Hypothesis, ...]
    conditions: tuple[Term, ...] = ()
    variables: frozenset[str] = frozenset()  # these stand for any term
    is_forward: bool = False  # it writes out what a name stands for
    is_local: bool = False  # it need not hold as its symbols move
    is_distant: bool = False
    is_data: bool = False
    change: Callable[[Term], Term | None] | None = None
    _done: dict[tuple[Term, frozenset[Term]], Term] = field(default_factory=dict)

    @cached_property
    def needs(self) -> frozenset[str]:
        return names_in(self.old) - self.variables - {v.value for node in self.old.walk() for v in node.variables}

    def applied(self, term: Term, bound: frozenset[Term] = frozenset()) -> Term:
        if not self.needs <= names_in(term):
            return term
        if (term, bound) not in self._done:
            self._done[term, bound] = self._applied(term, bound)
        return self._done[term, bound]

    def _applied(self, term: Term, bound: frozenset[Term]) -> Term:
        new = self.change(term) if self.change else None if self._is_barred(term, bound) else self._replacement(term)
        if new is not None:
            return new
        if term.op in _CLOSED or term.op == "idx" or (term.op == "density" and self.old.op in ("sym", "idx")):
            return term
        if self.is_data and term.op == "diff" and term.args[1].value in names_in(self.new):
            return term
        inner = bound | frozenset(term.variables)
        parts = enumerate(term.args)
        return term.with_args(
            a if a in term.variables and at else self.applied(a, bound if at else inner) for at, a in parts
        )

    def _is_barred(self, term: Term, bound: frozenset[Term]) -> bool:
        """What holds at one value of a variable may not be used where that moves."""
        if not bound:
            return False
        names = {variable.value for variable in bound} - self.variables
        is_pointwise = self.is_local or (self.old.op in ("sym", "idx") and not self.is_forward)
        return term in bound or (is_pointwise and not names.isdisjoint(self.old.free | self.new.free))

    def _replacement(self, term: Term) -> Term | None:
        old, values = self.old, dict[str, Term]()
        if is_even_power(old) and is_even_power(term) and old.args[1] == num(2) and term.args[1] != num(2):
            square = self._replacement(term.args[0] ** 2)
            return square and square ** num(term.args[1].value / 2)
        if (old.op, old.value) != (term.op, term.value):
            return None
        if old.op in ("add", "mul") and len(old.args) < len(term.args):
            return self._within(term)
        if not _matches(old, term, self.variables, values):
            return None
        changed = {name: value for name, value in values.items() if value != sym(name) and name in self.variables}
        return with_ordered_indices(substitute(self.new, changed)) if changed else self.new

    def _within(self, term: Term) -> Term | None:
        """Factors must stand together and in order, as they may be matrices."""
        parts, width = list(term.args), len(self.old.args)
        if term.op == "add":
            rest = [part for part in parts if part not in self.old.args]
            return (
                Term("add", [*rest, self.new])
                if len(rest) == len(parts) - width and set(self.old.args) <= set(parts)
                else None
            )
        for start in range(len(parts) - width + 1):
            if (new := self._replacement(Term("mul", parts[start : start + width]))) is not None:
                return Term("mul", [*parts[:start], new, *(self.applied(part) for part in parts[start + width :])])
        return None


def _matches(pattern: Term, term: Term, variables: Set[str], values: dict[str, Term], *, kin: bool = False) -> bool:
    """With `kin`, a variable stands only for members of its own letter, as the m of p(y | m) does."""
    if pattern.op == "sym" and pattern.value in variables:
        if kin and (term.op not in ("sym", "idx") or stem(term.value) != stem(pattern.value)):
            return False
        return values.setdefault(pattern.value, term) == term
    if (pattern.op, pattern.value, len(pattern.args)) != (term.op, term.value, len(term.args)):
        return False
    if pattern.op in ("sum", "product", "integral") and pattern.args[1].op == term.args[1].op == "sym":
        if pattern.args[1] != term.args[1] and term.args[1].value not in names_in(pattern):
            pattern = pattern.with_args(
                [substitute(pattern.args[0], {pattern.args[1].value: term.args[1]}), term.args[1], *pattern.args[2:]]
            )
        variables = variables - {pattern.args[1].value}
    pairs = zip(pattern.args, term.args, strict=True)
    return all(_matches(own, other, variables, values, kin=pattern.op == "group") for own, other in pairs)


def rules_of(fact: Fact, notation: Notation) -> Iterator[Rule]:
    """Each side for the ends of the chain, and the second for the first."""
    last = len(fact.sides) - 1
    pairs = [(0, last), (0, 1), (last, 0), *((middle, end) for middle in range(1, last) for end in (last, 0))]
    for start, end in dict.fromkeys(pairs):
        old, new = fact.sides[start], fact.sides[end]
        if not names_in(old) or old == new or (old.op in ("sym", "idx") and old in new.walk()):
            continue
        links = fact.links[min(start, end) : max(start, end)]
        is_forward = start == 0 and is_subject(old)
        is_local = links[0].scope == "claim" and not is_forward
        # Data stay as they are when a parameter of their model moves.
        is_data = old.op in ("sym", "idx") and old.value not in notation.depends
        conditions = tuple(one for one in fact.conditions if one.args[:2] != fact.sides[:2])
        yield Rule(
            old,
            new,
            links,
            conditions,
            _variables(old, new),
            is_forward,
            is_local or new == ZERO,
            fact.distant,
            is_data,
        )
        if is_forward and is_even_power(old) and letter(str(old.args[0].value)) in (r"\sigma", "s"):
            sign = Hypothesis(None, Status.PRESUMED, words=f"{spelled(old.args[0])} is not negative")
            yield Rule(old.args[0], call("sqrt", new), (*links, sign), conditions, is_distant=fact.distant)
        if is_forward and old.op == "apply" and VARIANT not in old.value and "#" not in old.value:
            yield Rule(
                sym(old.value.removesuffix(CALLED)),
                new,
                links,
                conditions,
                is_distant=fact.distant,
                change=_bare(old, new),
            )


def _bare(call_: Term, body: Term) -> Callable[[Term], Term | None]:
    """A derivative may name a function without its arguments."""
    name = sym(call_.value.removesuffix(CALLED))
    return lambda node: node.with_args([body, node.args[1]]) if node.op == "diff" and node.args[0] == name else None


def is_subject(side: Term) -> bool:
    side = side.args[0] if side.op == "pow" and side.args[1] == num(2) else side
    return side.op in ("sym", "idx", "apply", "density", "opaque") or (
        side.op in ("E", "Var", "Cov") and len(list(side.walk())) < 8
    )


def _variables(old: Term, new: Term) -> frozenset[str]:
    """An index stands for any, unless it counts the terms of a sum. So does an argument that both sides have."""
    nodes = list(old.walk())
    counts = {name for node in (*nodes, *new.walk()) if node.op in ("sum", "product") for name in node.args[3].free}
    indices = {arg.value for node in nodes if node.op == "idx" for arg in node.args if arg.op == "sym"}
    arguments = {arg.value for node in nodes if node.op in ("apply", "group") for arg in node.args if arg.op == "sym"}
    events = (event for node in nodes if node.op == "group" for event in node.args if len(event.args) == 2)
    arguments |= {event.args[1].value for event in events if event.args[1].op == "sym" and event.op != "idx"}
    if old.op == "apply" and VARIANT in old.value and "law" in old.value:
        arguments = set()
    return frozenset(((indices - counts - {"n", "m"}) | (arguments & new.free)) & old.free)


def solutions_of(fact: Fact, notation: Notation) -> Iterator[Rule]:
    """The last equation, solved for each part in which it is linear or that it has just once."""
    left, right = fact.sides[-2:]
    try:
        shapes = typed([call("eq", left, right)], notation)[1]
    except Unreadable:
        return
    matrices = shapes.keys()
    link, found = fact.links[-1:], dict[Term, Term]()
    for own, other in ((left, right), (right, left)):
        for part, value in _isolated(own, other, matrices):
            if names_in(part) and part != own and part not in value.walk():
                found.setdefault(part, value)
    if matrices:  # only what is square already may be inverted
        found = {part: value for part, value in found.items() if _keeps(shapes, [left - right, value], notation)}
    error = left - right
    for part in (node for node in error.walk() if node.op in ("sym", "idx") and node not in found):
        if not matrices & names_in(error) and not part.free - error.free and _degree(error, part) == 1:
            at = [error.rewrite(lambda node, old=part, new=new: new if node == old else node) for new in (ZERO, ONE)]  # type: ignore[misc]
            found[part] = at[0] / (at[0] - at[1])
    for part, value in found.items():
        yield Rule(part, value, link, fact.conditions, is_local=True, is_distant=fact.distant)


def _keeps(shapes: dict[str, Shape], terms: list[Term], notation: Notation) -> bool:
    try:
        others = typed(terms, notation)[1]
    except Unreadable:
        return False
    return all(name in others and len(set(others[name])) == len(set(shape)) for name, shape in shapes.items())


def _isolated(side: Term, value: Term, matrices: Set[str]) -> Iterator[tuple[Term, Term]]:
    yield side, value
    args = side.args
    for place, part in enumerate(args if side.op in ("add", "mul") else ()):
        before, after = args[:place], args[place + 1 :]
        if side.op == "add":
            yield from _isolated(part, value - _joined("add", [*before, *after]), matrices)
        elif not any(names_in(other) & matrices for other in (*before, *after)):
            yield from _isolated(part, value / _joined("mul", [*before, *after]), matrices)
        elif not after:
            yield from _isolated(part, _joined("mul", before) ** -num(1) * value, matrices)
    if side.op in ("neg", "exp", "log"):
        yield from _isolated(args[0], call({"neg": "neg", "exp": "log", "log": "exp"}[side.op], value), matrices)
    elif side.op == "div":
        yield from _isolated(args[0], value * args[1], matrices)
        yield from _isolated(args[1], args[0] / value, matrices) if value != ZERO and not matrices else ()
    elif side.op == "sqrt":
        yield from _isolated(args[0], value**2, matrices)


def _joined(op: str, parts: Sequence[Term]) -> Term:
    return Term(op, parts) if len(parts) > 1 else parts[0]


def _degree(term: Term, part: Term) -> int:
    """0 or 1 if the term is plainly affine in the part; else more."""
    if term == part or part.value not in names_in(term):
        return int(term == part)
    degrees = [_degree(arg, part) for arg in term.args]
    if term.op in ("add", "neg"):
        return max(degrees)
    if term.op == "mul":
        return sum(degrees)
    is_linear = term.op == "div" or (term.op == "sum" and term.args[1] not in part.walk())
    return degrees[0] if is_linear and not any(degrees[1:]) else 2
