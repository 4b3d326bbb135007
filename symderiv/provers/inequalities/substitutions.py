"""Changes of variable. Sound because each point of the context gives the new symbols values that they may take."""

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.operators import BINDERS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, fresh, sym
from symderiv.derivation.step import Step
from symderiv.functions import FUNCTIONS
from symderiv.functions.special_values import put_in
from symderiv.provers.identities.writing import size
from symderiv.provers.inequalities.cells import are_plain, on_cell
from symderiv.provers.inequalities.goal import Goal
from symderiv.provers.inequalities.logarithms import logarithm
from symderiv.provers.inequalities.polynomials import tidy
from symderiv.provers.inequalities.regions import root, where_equal
from symderiv.provers.inequalities.replacement import POINTWISE, other_parts, replaced_pointwise
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.bounds import Ranges
from symderiv.provers.ranges.reading import is_scalar, plain_relations


def in_plain_symbols(gap: Term, prover: Prover) -> tuple[Term, Prover]:
    """The term with a new symbol for each member of a family, moment and the like, and a prover for those symbols."""
    context = prover.context
    givens = [given for given in plain_relations(*context.givens) if given.op in ("eq", "ne", "lt", "le", "gt", "ge")]
    givens = [given for given in givens if is_scalar(given, context)]
    parts = [part for part in other_parts(Term("and", [gap, *givens])) if not _is_formula(part, context)]
    if not parts:
        return gap, prover
    names, context = _declared(parts, gap, context)
    known = tuple(replaced_pointwise(given, names) for given in givens)
    return replaced_pointwise(gap, names), prover.afresh(Context(context.variables, known))


def by_common_part(goal: Goal) -> Step | None:
    """If some symbols occur only within one part, that part is the variable."""
    gap, context = goal.gap, goal.prover.context
    if gap.has(*BINDERS):
        return None
    for part in sorted((node for node in gap.walk() if node.args and node.free), key=size, reverse=True):
        if part.op in ("neg", "num") or (
            len(part.free) == 1 and part.op not in ("Phi_inv", "sqrt", "log", "exp", "abs")
        ):
            continue
        if part != gap and not replaced_pointwise(gap, {part: Term("pi")}).free & part.free:
            names, declared = _declared([part], gap, context)
            known = (
                replaced_pointwise(given, names)
                for given in plain_relations(*context.givens)
                if not given.has(*BINDERS)
            )
            inner = goal.prover.afresh(Context(declared.variables, tuple(g for g in known if not g.free & part.free)))
            general = goal.to(replaced_pointwise(gap, names), prover=inner)
            return general.proof() if inner.defined(general.gap) else None
    return None


def by_quantile(goal: Goal) -> Step | None:
    """Take a normal quantile for the variable, in place of its probability."""
    context = goal.prover.context
    for part in (node for node in goal.gap.walk() if node.op == "Phi_inv" and len(node.free) == 1):
        names, declared = _declared([part], goal.gap, context)
        (name,) = part.free
        if not goal.gap.has(*BINDERS) and (found := root(part.args[0] - call("Phi", names[part]), name)):
            inner = goal.prover.afresh(where_equal(declared, name, found[0]))
            return goal.to(put_in(replaced_pointwise(goal.gap, names), name, found[0]), prover=inner).proof()
    return None


def by_ratio(goal: Goal) -> Step | None:
    """Measure one symbol in units of a positive other, in case that leaves a claim about their ratio alone."""
    prover, names = goal.prover, sorted(goal.gap.free)
    units = [name for name in names if Ranges.within(prover.context).of(sym(name)).positive]
    if (
        len(names) != 2
        or not units
        or goal.steps < 1
        or goal.gap.has(*BINDERS)
        or any(name.endswith("_ratio") for name in names)
    ):
        return None
    unit = sym(units[-1])
    (name,) = set(names) - {unit.value}
    ratio = fresh(f"{name}_ratio", prover.context.names | goal.gap.free)
    scaled = {name: ratio * unit}
    givens = [
        substitute(given, scaled)
        for given in (*prover.context[name].domain.conditions(sym(name)), *prover.context.givens)
    ]
    inner = prover.afresh(Context(prover.context.variables, tuple(_in_units(given, unit, prover) for given in givens)))
    gap = substitute(goal.gap, scaled).rewrite(lambda node: _unscaled(node, inner))
    found = goal.to(tidy(gap, inner), prover=inner, cost=1).proof()
    return found and goal.by("homogeneity", found)


def _in_units(given: Term, unit: Term, prover: Prover) -> Term:
    if given.op in ("lt", "le", "gt", "ge", "ne"):
        divided = tidy((given.args[0] - given.args[1]) / unit, prover)
        if divided.free and unit.value not in divided.free:
            return call(given.op, divided, 0)
    return given


def _unscaled(node: Term, prover: Prover) -> Term:
    if node.op == "log":
        return logarithm(node.args[0], prover)
    return node.with_args(tidy(arg, prover) for arg in node.args) if node.op in FUNCTIONS else node


def _is_formula(part: Term, context: Context) -> bool:
    """A plain symbol, a constant, or a finite sum of formulas."""
    simple = all(node.op in POINTWISE or node.op in ("num", "pi", "sym", "sum") for node in part.walk())
    return simple and are_plain(part.free, context)


def _declared(parts: list[Term], gap: Term, context: Context) -> tuple[dict[Term, Term], Context]:
    ranges, names = Ranges.within(context), {}
    for part in parts:
        taken = context.names | {node.value for node in gap.walk() if node.op == "sym"}
        names[part] = fresh("part", taken)
        values, name = ranges.of(part), names[part].value
        context = on_cell({name: values}, context.declaring(Variable(name)))
    return names, context
