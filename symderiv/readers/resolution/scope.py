"""Bound variables with an identity of their own.

A limit takes its variable's range from the context. Where that name also means something else, the limit gets a new
one, with the same domain and a copy of each inequality that steers it. Nothing else can then narrow the approach.
"""

from collections.abc import Callable
from dataclasses import replace

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import OVER_DOMAIN, RANGES, RENAMABLE, SCOPES, SERIES, operator
from symderiv.algebra.substitution import approach_of, names_in, rename, substitute, with_definitions
from symderiv.algebra.term import TRUE, Term, call, fresh, infinity, sym
from symderiv.functions.derivative import smoothness
from symderiv.readers.resolution.motion import motion
from symderiv.readers.resolution.reading import Reading
from symderiv.readers.resolution.ties import Tie, summaries_of, ties_in

_APPROACHES = OVER_DOMAIN | {"order"}


def free_outside(term: Term) -> frozenset[str]:
    """The free names, less those that only move: the variable of an O(...) has no one value."""
    if not term.has("order"):
        return term.free
    parts = [node.free - node.args[2].free for node in term.walk() if node.op == "order"]
    return term.rewrite(lambda node: TRUE if node.op == "order" else node).free.union(*parts)


def with_sides(reading: Reading) -> Reading:
    """One-sided limits in their own variable, with the side as the node's value, until `with_own_variables`."""

    def sided(node: Term) -> Term:
        body, variable, point, side = approach_of(node) if node.op == "limit" else (node, node, node, "")
        return Term("limit", (body, variable, point), side) if side else node

    return _rewritten(reading, sided, "limit")


def orientation_readings(reading: Reading) -> list[Reading]:
    """To SymPy a sum from 5 to 1 is minus that from 2 to 4. To a statistician it is empty."""
    if not any(node.op in SERIES and node.value for node in reading.term.walk()):
        return [reading]

    def oriented(node: Term) -> Term:
        if node.op not in SERIES or not node.value:
            return node
        between = call(node.op, *node.args[:2], node.args[3] + 1, node.args[2] - 1)
        return -between if node.op == "sum" else 1 / between

    empty = reading.term.rewrite(lambda node: Term(node.op, node.args) if node.op in SERIES else node)
    words, choice = "if it runs backwards, as in SymPy", "put the bounds of each sum and product in order"
    return [replace(reading, term=empty), reading.other(reading.term.rewrite(oriented), reading.context, words, choice)]


def with_own_variables(reading: Reading) -> Reading:
    whole = Term("and", [reading.term, *reading.context.givens])
    if not whole.has(*SCOPES):
        return reading
    renaming = _Renaming(reading, whole)
    reading = _rewritten(reading, renaming.apart, *SCOPES)
    context = reading.context.declaring(*renaming.variables.values()).assuming(*renaming.givens)
    aliases = tuple((variable.name, name) for (name, _), variable in renaming.variables.items())
    return replace(reading, context=context, aliases=(*reading.aliases, *aliases))


def _rewritten(reading: Reading, rule: Callable[[Term], Term], *ops: str) -> Reading:
    term, *givens = (part.rewrite(rule) if part.has(*ops) else part for part in (reading.term, *reading.context.givens))
    return replace(reading, term=term, context=replace(reading.context, givens=tuple(givens)))


class _Renaming:
    def __init__(self, reading: Reading, whole: Term) -> None:
        self.context, self.ties = reading.context, ties_in(reading.context)
        self.taken = {*names_in(whole), *self.context.names}
        others = {v.value for node in reading.term.walk() if node.op in RENAMABLE | {"at"} for v in node.variables}
        self.elsewhere = free_outside(reading.term).union(others, *(tie.given.free for tie in self.ties))
        chance = [tie.given.free for tie in self.ties if tie.given.free & self.context.random_names]
        self.parameters = frozenset().union(*chance) - self.context.random_names
        heads = (pair[0].value for tie in self.ties if (pair := tie.definition()))
        self.outcomes = self.context.random_names.intersection(heads)
        self.sizes = {name for v in self.context.variables for size in v.shape or () for name in size.free}
        self.variables: dict[tuple[str, Domain | None], Variable] = {}
        self.givens: list[Term] = []

    def apart(self, node: Term) -> Term:
        if not node.variables:
            return node
        old = self.context[node.variables[0].value]
        if node.op in RANGES and old.sort is not Sort.SCALAR and not old.indices:
            return self._renamed(node, self._own(Variable(old.name)))
        if node.op == "at" and not node.args[0].has(*SCOPES - RENAMABLE):
            values = dict(zip((variable.value for variable in node.variables), node.args[2::2], strict=True))
            if all(name in node.args[0].free or not value.args for name, value in values.items()):
                return substitute(node.args[0], values)
        is_parameter = node.op == "diff" and old.name in self.parameters and not old.shape
        if is_parameter and (any(summaries_of(node, self.context.random_names)) or node.free & self.outcomes):
            is_closed = not (old.domain.lower_open and old.domain.upper_open)  # there the derivative is one-sided
            return node if is_closed and smoothness(node.args[0], old.name) else self._at_point(node, old)
        if node.op not in _APPROACHES:
            return node
        side, domain = node.value if node.op == "limit" else None, old.domain
        if side:
            node = Term("limit", node.args)
            if (narrowed := _narrowed(domain, node.args[2], side)) is None:
                return self._through_square(node, side)
            domain = narrowed
        is_sample_size = node.op in ("plim", "avar") and motion(old.name, self.ties, self.context).laws
        if old.name in self.sizes or old.is_random or is_sample_size:
            return node
        if domain == old.domain and old.name not in self.elsewhere:
            return node
        return self._renamed(node, self._own(replace(old, domain=domain), steered=True))

    def _at_point(self, node: Term, old: Variable) -> Term:
        """Moments and data that are left stand still, which shows once no given speaks of the variable."""
        body = node.args[0]
        if body.op == "at" and body.args[0].op == "diff" and body.args[2:] == node.variables:
            return body.with_args([call("diff", *body.args[:2]), *body.args[1:]])
        own = sym(self._own(Variable(old.name)))
        return call("at", call("diff", substitute(body, {old.name: own}), own), own, *node.variables)

    def _renamed(self, node: Term, name: str) -> Term:
        place, names = operator(node.op).place, {node.variables[0].value: name}
        last = place + 2 if node.op == "order" else place + 1
        return node.with_args([*(rename(arg, names) for arg in node.args[:last]), *node.args[last:]])

    def _own(self, variable: Variable, *, steered: bool = False) -> str:
        key = variable.name, variable.domain if steered else None
        if key not in self.variables:
            name = fresh(variable.name, self.taken).value
            self.taken.add(name)
            self.variables[key] = replace(variable, name=name)
            if steered:
                self.givens += [substitute(g, {variable.name: sym(name)}) for g in self._steering(variable.name)]
        return self.variables[key].name

    def _steering(self, name: str) -> list[Term]:
        """The restrictions on the variable, and those on what it defines, domains included."""
        definitions = motion(name, self.ties, self.context).equations
        heads = [head for head in (equation.args[0] for equation in definitions) if head.op == "sym"]
        ranges = [condition for head in heads for condition in self.context[head.value].domain.conditions(head)]
        equations = {tie.given for tie in self.ties}
        own = [tie.given for tie in self.ties if _restricts(tie, name)]
        others = (given for given in (*self.context.givens, *ranges) if given not in equations)
        givens = [*own, *(with_definitions(given, definitions) for given in others)]
        return [given for given in givens if name in given.free and given.free.isdisjoint(self.context.random_names)]

    def _through_square(self, node: Term, side: str) -> Term:
        body, variable, point = node.args
        step = sym(self._own(Variable(f"{variable.value}_step")))
        moved = point + step**2 if side == "+" else point - step**2
        return call("limit", substitute(body, {variable.value: moved}), step, 0)


def _restricts(tie: Tie, name: str) -> bool:
    """Does it mark out a set of the variable's values, and neither name one point nor define something by it?"""
    if tie.indices or tie.exceptions or not tie.is_equation:
        return not tie.indices
    has_steps = tie.relation.has("floor", "ceil", "sign", "indicator")
    is_solved = tie.relation.args[0].op == "sym"
    return not is_solved and (has_steps or tie.given.free == {name})


def _narrowed(domain: Domain, point: Term, side: str) -> Domain | None:
    """The part of the domain on that side of a number."""
    if infinity(point):
        return domain
    if (place := rational(point)) is None or domain.integer or domain.values is not None:
        return None
    if side == "+" and (domain.lower is None or domain.lower <= place):
        return domain if domain.lower == place else replace(domain, lower=place, lower_open=True)
    if side == "-" and (domain.upper is None or domain.upper >= place):
        return domain if domain.upper == place else replace(domain, upper=place, upper_open=True)
    return None


def with_plain_limits(term: Term, context: Context) -> Term:
    """A limit from the one side that its variable's domain has needs no side."""

    def plain(node: Term) -> Term:
        body, variable, point, side = approach_of(node) if node.op == "limit" else (node, node, node, "")
        is_only_side = side and _narrowed(domain := context[variable.value].domain, point, side) == domain
        return call("limit", body, variable, point) if is_only_side else node

    return term.rewrite(plain) if term.has("at") else term
