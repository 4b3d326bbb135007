"""A formula with its laws, abbreviations and derivatives written out."""

from functools import lru_cache

from symderiv.algebra.context import Context
from symderiv.algebra.operators import RANGES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, num
from symderiv.codegen.distributions import of_law
from symderiv.codegen.logarithms.kinds import FACTORIALS
from symderiv.codegen.logarithms.pushing import pushed
from symderiv.codegen.matrices import regular
from symderiv.codegen.scope import Scope, choice, either, scope_of
from symderiv.codegen.slopes import derivative
from symderiv.codegen.stability.shapes import size, tidied
from symderiv.functions import record_of
from symderiv.functions.derivative import derivative as formal_derivative

# Abbreviations that every target computes better than their definitions.
NATIVE = frozenset({"log1p", "expm1", "log2", "log10", "acosh", "expit"})


def with_laws(formula: Term, context: Context) -> tuple[Term, Context]:
    """pdf(X, x) with the law that a given states in place of X, and the context without those givens."""
    stated = {g.args[0]: g for g in context.givens if g.op == "distributed" and len(g.args) == 2}

    def filled(node: Term) -> Term:
        if node.op in ("pdf", "cdf", "quantile") and node.args[0] in stated:
            return node.with_args([stated[node.args[0]].args[1], node.args[1]])
        return node

    formula = formula.rewrite(filled)
    gone = frozenset().union(*(subject.free for subject in stated)) - formula.free
    variables = tuple(variable for variable in context.variables if variable.name not in gone)
    return formula, Context(variables, tuple(given for given in context.givens if not given.free & gone))


def spelt_out(formula: Term, context: Context) -> Term:
    return _spelt(formula, scope_of(context))


@lru_cache(maxsize=4096)
def _spelt(term: Term, scope: Scope) -> Term:
    op = term.op
    if op in RANGES:
        ends = [_spelt(end, scope) for end in term.args[2:]]
        return regular(term.with_args([_spelt(term.args[0], scope.within(term)), term.args[1], *ends]), scope.context)
    if op == "weights":  # it is spelt where its variable has been replaced
        return term
    node = term.with_args(_spelt(arg, scope) for arg in term.args)
    args = node.args
    if op in ("pdf", "cdf", "quantile"):
        return _pruned(_spelt(of_law(node, scope), scope), scope)
    if op == "diff":
        body, variable = args[0].unnamed(), args[1]
        if variable.op == "sym" and _is_smooth(body, scope) and (slope := formal_derivative(body, variable.value)):
            return _spelt(min(slope, tidied(slope), key=size), scope)
        return derivative(pushed(body, scope, every=True), variable, scope)
    if op == "at":
        return substitute(args[0], {name.value: value for name, value in zip(args[1::2], args[2::2], strict=True)})
    if op == "indicator":
        return either(args[0], ONE, ZERO)
    if op == "gammainc":
        return call("gamma_tail", args[1], 0, args[0], 0)
    if op == "betainc":
        return call("beta_tail", args[2], 1 - args[2], 0, *args[:2], 0)
    if op == "sqrt" and args[0].op == "pow" and args[0].args[1] == num(2):
        return args[0].args[0] if scope.is_positive(args[0].args[0]) else call("abs", args[0].args[0])
    if (definition := record_of(op).definition) and op not in NATIVE:
        return _spelt(definition(*args), scope)
    return node if op == "entry" or (op == "idx" and len(args) == 2) else regular(node, scope.context)


def _is_smooth(term: Term, scope: Scope) -> bool:
    """Is it so plain that its formal derivative holds wherever it has one, and the search can take that up?"""
    moving_power = any(node.op == "pow" and node.args[1].free for node in term.walk())
    special = term.has("abs", "sign", "floor", "ceil", "min", "max", "product", "expit", "Phi", *FACTORIALS)
    return not moving_power and not special and not any(scope.context[name].shape for name in term.free)


def _pruned(term: Term, scope: Scope) -> Term:
    """Without the conditions that the declarations settle."""
    if term.op != "piecewise":
        return term
    return choice(*((_pruned(value, inside), condition) for value, condition, inside in scope.cases(term)))
