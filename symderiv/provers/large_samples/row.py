"""One row of a sample, as plain random variables.

Sound because a given about every row holds of this one, and because all rows of an `iid` sample have one law.
Conversely, independent copies of any law of the row meet each given that speaks of one row at a time.
"""

from dataclasses import dataclass, replace

from symderiv.algebra.context import Context
from symderiv.algebra.operators import SCOPES, STATISTICAL
from symderiv.algebra.term import ONE, Term, call, sym
from symderiv.derivation.verdict import Witness
from symderiv.provers.moments.premises import Premises, iid_families, independent_family, unquantified
from symderiv.provers.outcomes import almost_surely, lasting_givens
from symderiv.provers.prover import Memo, Prover
from symderiv.provers.randomness import Unsupported, variables

_ROWS: Memo[Context, "Row"] = Memo()


@dataclass
class Row:
    """It stands for the row with index 1."""

    premises: Premises
    families: frozenset[str]
    prover: Prover
    is_complete: bool = True  # do the row's givens say all that the sample's do?

    @staticmethod
    def of(prover: Prover) -> "Row | None":
        """None unless a given declares an `iid` sample, or speaks of the events of every row."""
        stated = (given for given in prover.context.givens if given.op in ("iid", "forall"))
        if not any(given.op == "iid" or given.has("P", "condition", "group") for given in stated):
            return None
        row = prover.once(_ROWS, prover.context, lambda: _built(prover))
        return replace(row, prover=prover.afresh(row.prover.context))

    def plain(self, term: Term) -> Term:
        """A term with the same value, in the row's variables. Raises `Unsupported` if it mixes rows."""
        if term.free.isdisjoint(self.families) and term.op != "iid":
            return term
        if term.op in STATISTICAL and not variables(term, self.premises.context):
            return self.of_law(term)
        if term.op == "idx" and term.value in self.families:
            if term.args != (ONE,):
                raise Unsupported
            return sym(term.value)
        return term.with_args(map(self.plain, term.args))

    def of_law(self, term: Term) -> Term:
        """A term with the same law, in the row's variables."""
        members = [node for node in term.walk() if node.op == "idx" and node.value in self.families]
        indices = {member.args[0] for member in members}
        is_bound = any(not index.free <= term.free or variables(index, self.premises.context) for index in indices)
        if term.has("iid", "plim", "avar") or is_bound:
            raise Unsupported
        if len(indices) > 1:
            return term.with_args(map(self.plain, term.args))
        if indices != {ONE} and not self.is_identically_distributed(term):
            raise Unsupported
        return self.without_indices(term)

    def is_identically_distributed(self, term: Term) -> bool:
        """Is it one function of each row of one sample?"""
        context = self.premises.context
        members = [node for node in term.walk() if node.op in ("sym", "idx") and context[node.value].is_random]
        parts = [self.premises.with_definitions(member) for member in members]
        nodes = [node for part in parts for node in part.walk() if node.op in ("sym", "idx")]
        indices = {member.args for member in members}
        if len(indices) > 1 or any(node.op == "idx" and node.args not in indices for node in nodes):
            return False
        moving = frozenset().union(*(index.free for args in indices for index in args))
        if any(part.has(*SCOPES) or self.without_indices(part).free & moving for part in parts):
            return False
        names = {node.value for node in nodes if context[node.value].is_random}
        return all(node.op == "sym" or node.value in names for node in nodes) and any(
            names <= sample for sample in self.premises.samples
        )

    def without_indices(self, term: Term) -> Term:
        return term.rewrite(lambda node: sym(node.value) if node.op == "idx" and node.value in self.families else node)

    def with_indices(self, term: Term) -> Term:
        return term.rewrite(lambda n: Term("idx", [ONE], n.value) if n.op == "sym" and n.value in self.families else n)

    def copied(self) -> Prover:
        """A prover for the laws of the row that make a whole sample, whose rows are independent of all else."""
        context = self.prover.context
        if not self.is_complete or any(context[name].indices for name in context.random_names):
            raise Unsupported
        defined = self.premises.definitions
        shared = [sym(name) for name in sorted(context.random_names - self.families) if name not in defined]
        own = [sym(name) for name in sorted(self.families) if name not in defined]
        if not shared:
            return self.prover
        return self.prover.under(call("independent", Term("group", shared), Term("group", own)))

    def described(self, witness: Witness) -> Witness:
        return tuple((self.with_indices(name), value) for name, value in witness)


def _built(prover: Prover) -> Row:
    context, premises = prover.context, Premises(prover.context)
    families = frozenset(v.name for v in context.variables if v.is_random and v.indices == 1)
    row, givens = Row(premises, families, prover), []
    for given in lasting_givens(context):
        body, names = unquantified(given)
        if iid_families(given) <= families and (iid_families(given) or independent_family(given)):
            continue
        try:
            if len(names) == 1 and not body.free.isdisjoint(families):
                givens.append(_for_every_row(body, names[0], row))
            else:
                givens.append(row.plain(given))
        except Unsupported:
            is_definition = any(given == stated for *_, stated in premises.definitions.values())
            head = next((name for name, (*_, stated) in premises.definitions.items() if stated == given), "")
            is_idle = is_definition and not context[head].domain.conditions(ONE) and not context[head].domain.integer
            is_alone = sum(head in other.free for other in premises.givens) == 1
            row.is_complete = row.is_complete and is_idle and is_alone
    plain = tuple(replace(v, indices=0) if v.name in families else v for v in context.variables)
    row.prover = prover.afresh(almost_surely(Context(plain, tuple(givens))))
    return row


def _for_every_row(body: Term, index: str, row: Row) -> Term:
    members = [node for node in body.walk() if node.op == "idx" and node.value in row.families]
    plain = row.without_indices(body)
    is_rebound = any(sym(index) in node.variables for node in body.walk())
    if index in plain.free or is_rebound or any(member.args != (sym(index),) for member in members):
        raise Unsupported
    return plain
