"""Tables of probabilities as counterexamples, and as examples of the givens."""

from collections.abc import Sequence
from contextlib import suppress

from symderiv.algebra.context import Context
from symderiv.algebra.domain import REAL
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term, call, conjuncts, term
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.evaluation import value_at
from symderiv.laws import AUTHORED, law_of
from symderiv.provers.distributions.supports import domain_of
from symderiv.provers.events.consequences import has_events, is_bernoulli, needs
from symderiv.provers.events.network import Network
from symderiv.provers.events.proof import speaks_of_events
from symderiv.provers.events.table import Entry
from symderiv.provers.events.table_search import Failure, TableSearch
from symderiv.provers.moments.polynomial import collected
from symderiv.provers.outcomes import lasting_givens, outcome_givens
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import Unsupported, variables
from symderiv.provers.search.evidence import shown

_METHOD = "a table of probabilities"
_NOWHERE = call("ne", 0, 0)
_WORK, _WORK_FOR_UNDEFINED, _WORK_FOR_VALUES = 1000, 400, 100
_FEWEST_TESTS = 5


def by_table(relation: Term, prover: Prover) -> Finding | None:
    if not speaks_of_events(relation, prover):
        return None
    with suppress(Unsupported):
        search, is_defined = TableSearch(Network(relation, prover.context), prover), False
        with prover.budget.at_most(_WORK_FOR_VALUES):
            is_defined = prover.defined(relation)
        return _searched(search, is_defined=is_defined)
    return None


def by_copies_of_table(claim: Term, plain: Term, indices: Sequence[Term], prover: Prover) -> Finding | None:
    """For a claim about a few independent rows with one law. `plain` is it without indices, like the givens."""
    with suppress(Unsupported):
        return _searched(TableSearch(Network(plain, prover.context), prover, claim, indices), is_defined=True)
    return None


def a_table(prover: Prover) -> Witness | None:
    if not speaks_of_events(Term("and", lasting_givens(prover.context)), prover):
        return None
    laws, context = _without_last_laws(prover.context)
    with suppress(Unsupported), prover.budget.at_most(_WORK):
        failures = TableSearch(Network(_NOWHERE, context), prover).failures()
        return next(((*_witness(failure, prover), *laws) for failure in failures), None)
    return None


def _without_last_laws(context: Context) -> tuple[Witness, Context]:
    """A variable of which nothing is said but its law, given others, can be added to any table of those."""
    givens, laws = [*lasting_givens(context), *outcome_givens(context)], []
    for given in [given for given in givens if given.op == "distributed" and not is_bernoulli(given)]:
        subject, law, *condition = given.args
        if subject.op != "sym" or law.op != "law" or law.value in AUTHORED or has_events(given):
            continue
        record, known = law_of(law), [part for bar in condition for part in bar.args]
        others = [other for other in givens if other != given and other not in record.support(subject)]
        is_last = not any(subject.value in part.free for part in (*others, *known, law))
        domain = context[subject.value].domain
        is_admitted = domain == REAL or domain == domain_of(record)
        if is_last and is_admitted and {*variables(law, context)} <= {*known}:
            givens = [*others, *record.conditions, *(call("eq", part, part) for part in (*law.args, *known))]
            laws.append((subject, law))
    return (tuple(laws), Context(context.variables, tuple(givens))) if laws else ((), context)


def _searched(search: TableSearch, *, is_defined: bool) -> Finding | None:
    budget, found = search.prover.budget, None
    if not is_defined:
        with budget.at_most(_WORK_FOR_UNDEFINED):
            poles = [call("eq", *need.args) for need in needs(search.network.relation) if need.op == "ne"]
            found = next((failure for failure in search.failures(poles=poles) if failure.cause), None)
    with budget.at_most(_WORK):
        found = found or next(search.failures(), None)
    if found is not None:
        return _finding(search.smallest(found), search.claim, search.prover)
    if search.held < _FEWEST_TESTS:
        return None
    return Finding(Verdict.TESTED, "search among tables", f"no method proves it; no failure at {search.held} of them")


def _finding(found: Failure, claim: Term, prover: Prover) -> Finding:
    table, witness, sides = found.sample, _witness(found, prover), tuple[str, ...]()
    if found.cause:
        return Finding(Verdict.UNDEFINED, _METHOD, found.cause, witness)
    failing = next(part for part in conjuncts(claim) if not table.holds(part, found.row))
    if len(table.places(failing)) > 1:
        witness += tuple((member, collected(term(value), prover)) for member, value in table.rows[found.row].items())
    if failing.op in RELATIONS:
        sides = shown(*(value_at(term(table.value(side, found.row)), {}) for side in failing.args))
    return Finding(Verdict.REFUTED, _METHOD, "", witness, sides)


def _witness(found: Failure, prover: Prover) -> Witness:
    """The constants, and then the rows of the variables that no given defines."""
    chances: dict[Term, Entry] = {}
    for row, chance in zip(found.table.rows, found.table.chances, strict=True):
        values = [call("eq", member, collected(term(row[member]), prover)) for member in sorted(row, key=str)]
        event = call("P", values[0] if len(values) == 1 else Term("and", values))
        chances[event] = chances[event] + chance if event in chances else chance
    constants = sorted(found.constants, key=lambda name: (name.op != "sym", str(name)))
    entries = found.constants | chances
    return tuple((name, collected(term(entries[name]), prover)) for name in (*constants, *sorted(chances, key=str)))
