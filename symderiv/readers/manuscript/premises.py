"""The definitions, assumptions and labelled equations so far, and which of them bear on a step."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from symderiv.algebra.term import Term
from symderiv.readers.manuscript.notation import Doubt, Notation
from symderiv.readers.manuscript.syntax import (
    CALLED,
    VARIANT,
    covers,
    expand_definitions,
    is_even_power,
    names_in,
    variables_of_operators,
)
from symderiv.readers.manuscript.tokens import Unreadable

# These bound the size of one step, so that a manuscript costs time in proportion to its length.
_MOST_DEFINITIONS = 30
_MOST_ASSUMPTIONS = 40
_LARGEST_FORMULA = 20_000


@dataclass(frozen=True)
class Entry:
    """A relation that a later step may use. That of a definition has no right side if it could not be read."""

    id: str
    relation: Term
    doubts: tuple[Doubt, ...] = ()
    solved: bool = False  # it is a value that was found for the symbol, rather than what the symbol means
    unsigned: bool = False  # it defines a square, as s = sqrt(...), and nothing says that s is not negative


@dataclass
class Support:
    definitions: list[Entry] = field(default_factory=list)  # each after those that it uses
    assumptions: list[Entry] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)


@dataclass
class Premises:
    definitions: dict[str, dict[Term, Entry]] = field(default_factory=dict)
    assumptions: dict[str, list[Entry]] = field(default_factory=dict)  # under each name that they mention
    labelled: dict[str, list[Entry]] = field(default_factory=dict)
    _retired: int = 0

    def define(self, entry: Entry) -> None:
        head = entry.relation.args[0]
        self.definitions.setdefault(head.value, {})[head] = entry

    def assume(self, entry: Entry) -> None:
        for name in entry.relation.free:
            self.assumptions.setdefault(name, []).append(entry)

    def retire(self, head: Term, notation: Notation, *, redeclared: bool = False) -> None:
        """The symbol takes on a new meaning. What was said of it keeps the old one, under a name of its own."""
        was_defined = any(covers(head, old) for old in self.definitions.get(head.value, {}))
        if not was_defined and not redeclared:
            return
        self._retired += 1
        name = head.value.removesuffix(CALLED) + VARIANT + "old" * self._retired + CALLED * (head.op == "apply")

        def aged(entry: Entry) -> Entry:
            if head.value not in names_in(entry.relation):
                return entry
            relation = entry.relation.rewrite(
                lambda node: Term(node.op, node.args, name) if covers(head, node) else node
            )
            return replace(entry, relation=relation)

        for old in list(notation.declared.get(head.value, {}).values()):
            notation.declare(replace(old, head=Term(old.head.op, old.head.args, name)))
        notation.defined.add(name)
        self.labelled = {label: list(map(aged, entries)) for label, entries in self.labelled.items()}
        assumed = dict.fromkeys(entry for entries in self.assumptions.values() for entry in entries)
        self.assumptions = {}
        for entry in assumed:
            if was_defined or aged(entry) == entry:
                self.assume(aged(entry))
        if was_defined:
            entries, self.definitions = [one for known in self.definitions.values() for one in known.values()], {}
            for entry in entries:
                self.define(aged(entry))

    def forget_uses(self, head: Term, body: Term) -> None:
        """Drop the definitions through which a new one would lead back to itself."""
        for entry in self.support([body]).definitions if not self.definition(head) else ():
            name, formula = entry.relation.args
            if head.value in formula.free:
                self.definitions[name.value].pop(name, None)

    def definition(self, member: Term) -> Entry | None:
        known = self.definitions.get(member.value, {})
        return known.get(member) or next((entry for head, entry in known.items() if covers(head, member)), None)

    def reached(self, term: Term) -> list[Term]:
        """The symbols, members and functions in the term, and in the definitions that it uses."""
        bodies = [entry.relation for entry in self.support([term]).definitions]
        return [node for part in (term, *bodies) for node in _quantities(part)]

    def check_ties(self, step: Term, support: Support) -> None:
        """Calculus holds all other symbols fixed, which is in doubt where they define its variable."""
        for node in expand_definitions(step, relations(support.definitions)).walk():
            entry = self.definition(node.args[1]) if node.op in ("diff", "integral", "limit") else None
            body, variable = node.args[:2] if entry else (node, node)
            if entry and (tied := sorted(entry.relation.free & body.free - variable.free)):
                reason = f"an equation ties {tied[0]} to {variable.value}, so it may vary with it"
                if variable.value not in body.free or not entry.solved:
                    raise Unreadable(reason)

    def support(self, terms: Sequence[Term]) -> Support:
        """The definitions that the terms use, and the assumptions that are linked to them."""
        gathering = _Gathering(self, set().union(*map(variables_of_operators, terms)))
        for term in terms:
            gathering.visit(term)
        for name in gathering.names:  # the list grows as assumptions bring in more names
            for entry in self.assumptions.get(name, [])[-_MOST_ASSUMPTIONS - 1 :]:
                gathering.assume(entry)
        return gathering.support


class _Gathering:
    def __init__(self, premises: Premises, moving: set[str]) -> None:
        self.premises, self.moving, self.support = premises, moving, Support()
        self.names: list[str] = []
        self.sizes: dict[str, int] = {}  # of each definition met, when written out

    def visit(self, term: Term) -> int:
        """Take in what the term uses. Returns its size with the definitions written out."""
        self.names += sorted(term.free - set(self.names))
        sizes = {node: self._define(node) for node in _quantities(term) if node.value not in self.moving}
        return _size(term, sizes)

    def assume(self, entry: Entry) -> None:
        if entry in self.support.assumptions:
            return
        if len(self.support.assumptions) < _MOST_ASSUMPTIONS:
            self.support.assumptions.append(entry)
            self.support.doubts += entry.doubts
            self.visit(entry.relation)
        else:
            self.support.doubts.append(Doubt(f"only {_MOST_ASSUMPTIONS} of the assumptions linked to it are used"))

    def _define(self, member: Term) -> int:
        entry = self.premises.definition(member)
        if entry is None or entry.id in self.sizes:
            return self.sizes.get(entry.id, 0) if entry else 0
        self.sizes[entry.id] = 0
        self.support.doubts += entry.doubts
        if len(entry.relation.args) < 2:
            return 0
        size = self.visit(entry.relation.args[1]) if len(self.sizes) <= _MOST_DEFINITIONS else _LARGEST_FORMULA
        if size >= _LARGEST_FORMULA:
            self.support.doubts.append(Doubt("its definitions are nested too deeply to be written out in full"))
            return 0
        self.support.definitions.append(entry)
        self.sizes[entry.id] = size
        return size


def check_signs(terms: Sequence[Term], support: Support) -> None:
    """A symbol that is known through its square alone may stand only in even powers."""
    used = [*terms, *relations(support.assumptions), *(entry.relation.args[1] for entry in support.definitions)]
    for head in (entry.relation.args[0] for entry in support.definitions if entry.unsigned):
        for node in Term("and", used).walk():
            if not is_even_power(node) and any(covers(head, arg) for arg in node.args):
                name = head.value.replace("#", "i")
                raise Unreadable(f"{name} is defined through its square, so its sign is not known", f"let {name} > 0")


def _quantities(term: Term) -> Iterator[Term]:
    return (node for node in term.walk() if node.op in ("sym", "idx", "apply") and node.value in term.free)


def _size(term: Term, defined: dict[Term, int]) -> int:
    inner = sum(_size(arg, defined) for arg in term.args)
    return max(defined.get(term, 0), 1) * (1 + inner) if defined.get(term) else 1 + inner


def relations(entries: Iterable[Entry]) -> list[Term]:
    return [entry.relation for entry in entries]
