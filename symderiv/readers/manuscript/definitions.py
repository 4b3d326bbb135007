"""Which equations define their left side, and what follows for the notation and the premises."""

from collections.abc import Sequence
from dataclasses import replace

from symderiv.algebra.term import Term, call, num
from symderiv.derivation.claim import Claim, Kind
from symderiv.readers.manuscript.binding.names import latex
from symderiv.readers.manuscript.claims import Book, Draft
from symderiv.readers.manuscript.notation import Bars, Doubt, Notation
from symderiv.readers.manuscript.premises import Entry
from symderiv.readers.manuscript.questions import Role
from symderiv.readers.manuscript.sides import Side
from symderiv.readers.manuscript.syntax import CALLED, covers
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.readers.resolution import quantified


def defined_name(head: Side) -> Term | None:
    """What an equation with this left side would define. A square, such as s^2, counts as its symbol."""
    term = head.term
    is_square = term and term.op == "pow" and term.args[0].op in ("sym", "idx") and term.args[1] == num(2)
    return term.args[0] if term and is_square else term


def can_define(head: Side, body: Side, book: Book, *, anew: bool = False) -> bool:
    """Is the head a lone symbol, member or function that the body does not lead back to?"""
    name = defined_name(head)
    if name is None or name.op not in ("sym", "idx", "apply") or (book.premises.definition(name) and not anew):
        return False
    if name.op == "apply":
        lone = all(arg.op == "sym" for arg in name.args) and len(set(name.args)) == len(name.args)
        is_function = name.value.removesuffix(CALLED) in book.notation.functions
        if not lone or not (is_function or (body.term and any(arg.value in body.term.free for arg in name.args))):
            return False
    if anew and book.premises.definition(name) and body.term and name.value not in body.term.free:
        return True  # what its formula uses keeps the old meaning
    return body.term is None or not any(_may_be(name, node) for node in book.premises.reached(body.term))


def is_recurrence(head: Side, body: Side, book: Book) -> bool:
    """As in x_t = r x_{t-1}, which says what a family is without giving a member's value."""
    name = head.term
    if (
        name is None
        or body.term is None
        or name.op != "idx"
        or book.premises.definition(name)
        or not name.free - {name.value}
    ):
        return False
    members = [node for node in body.term.walk() if node.op == "idx" and node.value == name.value]
    shifted = all(member != name and member.free == name.free for member in members)
    return bool(members) and shifted


def define(
    claim: Claim | None,
    head: Side,
    body: Side,
    book: Book,
    source: str = "",
    conditions: Sequence[Entry] = (),
    *,
    patient: bool = False,
) -> None:
    """Enter a definition, with a claim that it has a value; or without one, as the result of the claim `source`.

    A patient claim waits for the assumptions that stand between it and the next display.
    """
    name = defined_name(head)
    assert name is not None and head.term is not None
    if name.op == "apply":
        book.notation.functions.add(name.value.removesuffix(CALLED))
        book.stated_ranges[name.value] = name, [entry.relation for entry in conditions]
    else:
        book.notation.defined.add(name.value)
    book.premises.retire(name, book.notation)
    book.notation.depends[name.value] = tuple(sorted(body.term.free - name.free)) if body.term else ()
    if claim is not None:
        claim, source = (
            replace(claim, kind=Kind.DEFINITION, latex=latex(name.value) + "^2" * (name != head.term)),
            claim.id,
        )
    if body.term is None:
        unread = Doubt(f"the definition of {latex(name.value)} could not be read", f"define {latex(name.value)} = ...")
        book.premises.define(Entry(source, call("eq", name), (unread,)))
        if claim is not None:
            book.give_up(claim, Unreadable(*body.doubts[0][:2]))
        return
    if any(map(book.notation.involves_matrices, body.term.free)):
        book.notation.defined_by_matrices.add(name.value)
    relation, doubts = call("eq", head.term, body.term), list(body.doubts)
    if conditions:
        doubts.append(Doubt(f"{latex(name.value)} is defined under a side condition", "assume ...", Bars.SUSPICION))
    if claim is not None:
        loose = [arg.value for arg in name.args if name.op == "apply" and not book.notation.knows(arg.value)]
        own = [Doubt(f"the range of {argument} is not declared", f"let {argument} > 0") for argument in loose]
        (book.ask_later if patient else book.ask)(
            claim, Draft(relation, Role.DEFINITION, [*body.doubts, *own], list(conditions))
        )
    if conditions and (
        name.op == "sym" or claim is None or _restrict_values(conditions, name)
    ):  # elsewhere it may have another value
        book.premises.define(Entry(source, call("eq", name), tuple(doubts[::-1])))
    elif name == head.term:
        book.premises.define(Entry(source, relation, tuple(doubts), claim is None))
    else:
        declared = book.notation.declaration(name)
        unsigned = declared is None or declared.domain.lower is None or declared.domain.lower < 0
        book.premises.define(
            Entry(source, call("eq", name, call("sqrt", body.term)), tuple(doubts), claim is None, unsigned)
        )


def _restrict_values(conditions: Sequence[Entry], name: Term) -> bool:
    """Do they say more than for which indices or arguments the definition is meant?"""
    return any(entry.relation.op == "eq" and not entry.relation.free & name.free for entry in conditions)


def under_conditions(entry: Entry, conditions: Sequence[Entry]) -> Entry:
    """The relation holds where its conditions do, and says nothing elsewhere."""
    exceptions = [call("not", condition.relation) for condition in conditions]
    return replace(entry, relation=Term("or", [*exceptions, entry.relation])) if exceptions else entry


def generalised(entry: Entry, notation: Notation) -> Entry:
    """A statement about x_i speaks of every i, unless i is declared, bounds a sum, or is never an index alone."""
    relation = entry.relation
    bounds = {name for node in relation.walk() if node.op in ("sum", "product") for name in node.args[3].free}
    alone = {index.value for node in relation.walk() if node.op == "idx" for index in node.args if index.op == "sym"}
    fixed = {name for name in relation.free if notation.knows(name) or name not in alone} | bounds
    return replace(entry, relation=quantified(relation, fixed))


def _may_be(head: Term, member: Term) -> bool:
    return covers(head, member) or (member.value == head.value and covers(member, head))
