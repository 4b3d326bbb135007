"""What a declared law brings with it. Sound because a given has a value, and an outcome lies in the support."""

from dataclasses import replace
from fractions import Fraction

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context
from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.operators import LOGICAL, SCOPES
from symderiv.algebra.shapes import has_matrices
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import ONE, Term, call, conjuncts, fresh, infinity
from symderiv.errors import InputError
from symderiv.laws import AUTHORED, Law, law_of
from symderiv.provers.moments.premises import iid_families, unquantified
from symderiv.provers.randomness import speaks_of_chance, variables
from symderiv.provers.ranges import Ranges


def with_supports(context: Context) -> Context:
    """The context, with each law's parameters in their ranges and its variable in its support."""
    if not any(given.has("distributed") for given in context.givens):
        return context
    context = replace(context, givens=tuple(_of_each_row(given, context) for given in context.givens))
    for statement, indices in declarations(context):
        subject, record = statement.args[0], law_of(statement.args[1])
        for count in record.whole:
            if count.op == "sym" and count.value not in indices and not on_events(statement):
                context = _narrowed(context, count.value, Domain(integer=True))
        if _is_whole_name(subject, indices) and not on_events(statement):
            context = _narrowed(context, subject.value, domain_of(record))
    shows = Ranges.within(Context(context.variables)).shows
    return context.assuming(*(fact for fact in implied(context) if not shows(fact)))


def _of_each_row(given: Term, context: Context) -> Term:
    """A law for the typical row of an `iid` sample is one for each row."""
    members = variables(Term("add", given.args), context) if given.op == "distributed" else ()
    if not members or any(member.op != "idx" or member.args != (ONE,) for member in members) or given.has(*SCOPES):
        return given
    if not any({member.value for member in members} <= iid_families(other) for other in context.givens):
        return given
    j = fresh("j", context.names)
    return call("forall", replaced(given, {member: member.with_args([j]) for member in members}), j)


def implied(context: Context) -> list[Term]:
    facts = []
    for statement, indices in declarations(context):
        subject, named = statement.args[:2]
        record = law_of(named)
        if on_events(statement):
            own = [need for need in record.requires if not speaks_of_chance(need, context)]
        else:
            own = [*record.requires, *record.support(subject)]
        for fact in own:
            for index in reversed(indices):
                fact = call("forall", fact, Term("sym", (), index)) if index in fact.free else fact
            facts.append(fact)
    return facts


def declarations(context: Context) -> list[tuple[Term, list[str]]]:
    """Each given that declares the law of a number, and the indices for all of which it holds."""
    parts = [unquantified(part) for given in context.givens if given.has("distributed") for part in conjuncts(given)]
    return [pair for pair in parts if pair[0].op == "distributed" and not has_matrices(pair[0], context)]


def authored_laws(context: Context) -> list[Term]:
    nodes = (node for given in context.givens if given.has("weights") for node in given.walk())
    return [node for node in nodes if node.op == "law" and node.value in AUTHORED]


def on_events(statement: Term) -> tuple[Term, ...]:
    return tuple(part for condition in statement.args[2:] for part in condition.args if part.op in LOGICAL)


def domain_of(record: Law) -> Domain:
    """The least domain that holds the support whatever the symbols in its ends may be."""
    lower, upper = (None if infinity(end) else rational(end) for end in (record.lower, record.upper))
    if record.discrete and (lower, upper) == (0, 1):
        return Domain(lower, upper, False, False, True, (), (Fraction(0), Fraction(1)))
    is_open = [end is None or not record.discrete for end in (lower, upper)]
    return Domain(lower, upper, is_open[0], is_open[1], record.discrete)


def _is_whole_name(subject: Term, indices: list[str]) -> bool:
    """Is it a variable, or any member of a family?"""
    names = [index.value for index in subject.args if index.op == "sym"]
    return subject.op in ("sym", "idx") and len(names) == len(subject.args) and sorted(names) == sorted(indices)


def _narrowed(context: Context, name: str, domain: Domain) -> Context:
    """Bounds that do not fit into a declared domain stay among the givens."""
    variable = context[name]
    if variable.domain != REAL:
        if not domain.integer or variable.domain.integer:
            return context
        try:
            domain = Domain.parse(f"integer {variable.domain}")
        except InputError:
            raise InputError(f"a declared law makes {name} an integer, but it lies in {variable.domain}") from None
    return context.declaring(replace(variable, domain=domain))
