"""What each `symderiv:` comment does to the notation, the premises and the displays that follow."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from symderiv.algebra.context import Sort
from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.operators import MOMENTS, RELATIONS
from symderiv.algebra.term import Term
from symderiv.derivation.claim import Kind
from symderiv.errors import InputError
from symderiv.readers.manuscript.binding.names import identifier
from symderiv.readers.manuscript.chains import Chain, read_chains
from symderiv.readers.manuscript.claims import Book
from symderiv.readers.manuscript.comments import (
    DECLARING,
    Regime,
    formula_tokens,
    keyword,
    read_declaration,
    read_names,
    read_regime,
    without_arguments,
    without_square,
)
from symderiv.readers.manuscript.definitions import can_define, define, defined_name, generalised, under_conditions
from symderiv.readers.manuscript.notation import Bars, Declaration
from symderiv.readers.manuscript.premises import Entry
from symderiv.readers.manuscript.sides import Side, read_sides
from symderiv.readers.manuscript.source.passages import Comment
from symderiv.readers.manuscript.syntax import covers
from symderiv.readers.manuscript.tokens import Unreadable, split
from symderiv.readers.manuscript.vocabulary import SIGNS


@dataclass
class Annotations:
    book: Book
    regime: Regime | None = None  # these three are for the next display alone
    skips_next: bool = False
    assumes_next: bool = False
    is_off: bool = False
    kernels: list[tuple[Comment, Term, str]] = field(default_factory=list)
    _displays: int = 0
    _declared_at: dict[Term, int] = field(default_factory=dict)  # how many displays had gone by

    def preview(self, comments: list[Comment | None]) -> None:
        """A name's first declaration holds from the start, wherever it stands. None marks a display."""
        first: dict[Term, int] = {}
        displays = 0
        for comment in comments:
            displays += comment is None
            if comment is None:
                continue
            with _blamed(comment):
                is_declaration = keyword(comment)[0] in DECLARING
                for new in read_declaration(comment, self.book.notation).declarations if is_declaration else ():
                    if first.setdefault(new.head, displays) == displays:
                        self._merge(new)

    def pass_display(self) -> None:
        self.regime, self.skips_next, self.assumes_next = None, False, False
        self._displays += 1

    def obey(self, comment: Comment) -> None:
        with _blamed(comment):
            self._obey(comment)

    def _obey(self, comment: Comment) -> None:
        word, text = keyword(comment)
        if word in DECLARING:
            self._declare(comment)
        elif word in ("independent", "normal"):
            self._distribute(comment, word, text)
        elif word == "define":
            self._define(comment, text)
        elif word == "assume" and text:
            self._assume_text(comment, text)
        elif word == "approx":
            self.regime = read_regime(comment, self.book.notation)
        elif word == "kernel":
            symbol, *name = re.split(r"\s+as\s+", text)
            head, *others = read_names(without_arguments(formula_tokens(comment, symbol)), self.book.notation)
            if others or len(name) > 1:
                raise Unreadable("write kernel SYMBOL, or kernel SYMBOL as NAME")
            self.kernels.append((comment, head, name[0] if name else identifier(head.value)))
        elif text:
            raise Unreadable(f"nothing may follow {word}; put a remark after ` % `")
        else:
            self.assumes_next |= word == "assume"
            self.skips_next |= word == "skip"
            self.is_off = word == "off" or (self.is_off and word != "on")

    def _declare(self, comment: Comment) -> None:
        declared = read_declaration(comment, self.book.notation)
        for declaration in declared.declarations:
            if self._declared_at.setdefault(declaration.head, self._displays) == self._displays:
                self._merge(declaration)
            else:
                self._declared_at[declaration.head] = self._displays
                self.book.premises.retire(declaration.head, self.book.notation, redeclared=True)
                self.book.notation.declare(declaration)
        for relation in declared.assumptions:
            self._assume(comment, Entry("", relation))

    def _merge(self, new: Declaration) -> None:
        """Declarations of one name that no display separates add up."""
        old = self.book.notation.declared.get(new.head.value, {}).get(new.head)
        if old is not None:
            new = replace(new if new.sort is not Sort.SCALAR else old, domain=_common(old.domain, new.domain))
        self.book.notation.declare(new)

    def _distribute(self, comment: Comment, word: str, text: str) -> None:
        members = read_names(formula_tokens(comment, text), self.book.notation)
        for member in members:
            known = self.book.notation.declaration(member)
            if known is None or known.sort is not Sort.RANDOM:
                self._merge(Declaration(member, Sort.RANDOM, known.domain if known else REAL))
        if word == "independent" and len(members) == 1 and len(members[0].free) == 1:
            raise Unreadable("name two variables or more, or a family such as X_i")
        self._assume(comment, Entry("", Term(word, members)))

    def _define(self, comment: Comment, text: str) -> None:
        parts = split(formula_tokens(comment, text), "=", r"\coloneqq")
        if len(parts) != 2:
            raise Unreadable("write define NAME = FORMULA")
        name = without_square(parts[0])
        is_call = any(token.text == "(" for token in name) and name[-1].text == ")"
        stem = name[: max(place for place, token in enumerate(name) if token.text == "(")] if is_call else name
        (symbol,) = read_names(stem, self.book.notation)[:1]
        (self.book.notation.functions if is_call else self.book.notation.defined).add(symbol.value)
        head, body = read_sides(parts, self.book.notation)
        _require(head, body)
        if (defined := defined_name(head)) and body.term:
            self.book.premises.forget_uses(defined, body.term)
        if not can_define(head, body, self.book, anew=True):
            raise Unreadable("the left side must be a name, or f(x), that the right side does not use")
        define(
            self.book.blank(f"define.{identifier(symbol.value)}", comment.token, Kind.DEFINITION),
            head,
            body,
            self.book,
            patient=True,
        )

    def _assume_text(self, comment: Comment, text: str) -> None:
        chains = read_chains(formula_tokens(comment, text))
        if not chains:
            raise Unreadable("write an equation or an inequality")
        for chain in chains:
            conditions = [entry for one in chain.conditions if one.worded for entry in self._relations(one)]
            listed = [entry for one in chain.conditions if not one.worded for entry in self._relations(one)]
            for entry in self._relations(chain):
                indices = {
                    name for node in entry.relation.walk() if node.op == "idx" for name in node.free - {node.value}
                }
                conditions += [one for one in listed if one.relation.free & indices and one not in conditions]
                self._assume_under(comment, entry, conditions)
            for entry in (one for one in listed if one not in conditions):
                self._assume(comment, entry)

    def _assume_under(self, comment: Comment, entry: Entry, conditions: list[Entry]) -> None:
        for node in entry.relation.walk():
            pair = node.args[:2] if node.op in MOMENTS else ()
            is_family = len(set(pair)) == 2 and pair[0].op == "idx" and covers(*pair) and covers(*pair[::-1])
            if is_family and not conditions:
                raise Unreadable(r"this would cover equal indices too; end it with `for i \ne j`")
        self._assume(comment, under_conditions(entry, conditions))

    def _relations(self, chain: Chain) -> list[Entry]:
        sides = read_sides(chain.sides, self.book.notation)
        _require(*sides)
        ops = [SIGNS.get(link.sign.text, "") for link in chain.links]
        if not ops and sides[0].term is not None and self.book.notation.counts(str(sides[0].term.value)):
            return []  # as in `for all i`
        if not ops or not set(ops) <= set(RELATIONS):
            raise Unreadable("write an equation or an inequality; for a distribution, `normal X` and its moments")
        pairs = zip(ops, sides, sides[1:], strict=False)
        return [Entry("", Term(op, filter(None, (a.term, b.term))), a.doubts + b.doubts) for op, a, b in pairs]

    def _assume(self, comment: Comment, entry: Entry) -> None:
        claim = self.book.blank("assume", comment.token, Kind.ASSUMPTION)
        entry = generalised(replace(entry, id=claim.id), self.book.notation)
        self.book.assumed(claim, entry.relation)
        self.book.premises.assume(entry)


@contextmanager
def _blamed(comment: Comment) -> Iterator[None]:
    try:
        yield
    except (Unreadable, InputError) as problem:
        raise InputError(f"{comment.token.place}: cannot read `symderiv: {comment.text[:80]}`: {problem}") from None


def _require(*sides: Side) -> None:
    for side in sides:
        if side.term is None or side.term.op == "opaque" or any(one.bars is Bars.PROOF for one in side.doubts):
            raise Unreadable(side.doubts[0].reason)


def _common(first: Domain, second: Domain) -> Domain:
    """The values that lie in both."""
    if first.values or second.values:
        values = [value for value in first.values or second.values or () if value in first and value in second]
        return Domain.parse("{" + ", ".join(map(str, values)) + "}")
    lower = max(((d.lower, d.lower_open) for d in (first, second) if d.lower is not None), default=None)
    upper = min(((d.upper, not d.upper_open) for d in (first, second) if d.upper is not None), default=None)
    parts = ["integer" if first.integer or second.integer else "real"]
    parts += [f"{'>' if lower[1] else '>='} {lower[0]}"] if lower else []
    parts += [f"{'<=' if upper[1] else '<'} {upper[0]}"] if upper else []
    return Domain.parse(" ".join([*parts, *(f"!= {value}" for value in sorted({*first.excluded, *second.excluded}))]))
