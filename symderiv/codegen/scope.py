"""What is known of signs at one place in a formula: from the declarations, the enclosing ranges, and the case."""

from __future__ import annotations

from functools import lru_cache

from symderiv.algebra.arithmetic import negative, rational
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import INTEGER, REAL
from symderiv.algebra.operators import NEGATED, RANGES, RELATIONS, STATISTICAL
from symderiv.algebra.term import TRUE, ZERO, Term, call, conjuncts, infinity
from symderiv.functions import record_of
from symderiv.provers.ranges import Ranges

TAILS = ("gamma_tail", "beta_tail", "t_tail")
_POSITIVE = ("exp", "expit", "phi", "Phi", "pi", "cosh")


class Scope:
    """Each answer is True only if it is so wherever the term has a value."""

    def __init__(self, context: Context, in_sum: bool) -> None:
        self.context, self.in_sum = context, in_sum
        self._ranges = Ranges.within(context)
        self._signs: dict[tuple[Term, bool], bool] = {}

    def assuming(self, *conditions: Term) -> Scope:
        facts = [part for condition in conditions for part in conjuncts(condition) if not self.shows(part)]
        return scope_of(self.context.assuming(*facts), self.in_sum) if facts else self

    def within(self, binder: Term) -> Scope:
        """That of the body of a sum, a product or an integral."""
        _, index, lower, upper = binder.args
        counts = binder.op != "integral"
        kept = tuple(given for given in self.context.givens if index.value not in given.free)
        context = Context(self.context.variables, kept).declaring(Variable(index.value, INTEGER if counts else REAL))
        ordered = counts or infinity(lower) < 0 or infinity(upper) > 0 or self.shows(call("le", lower, upper))
        ends = zip(("ge", "le") if counts else ("gt", "lt"), (lower, upper), strict=True)
        bounds = [
            call(op, index, end) for op, end in ends if ordered and not infinity(end) and index.value not in end.free
        ]
        return scope_of(context.assuming(*bounds), self.in_sum or counts)

    def cases(self, choice: Term) -> list[tuple[Term, Term, Scope]]:
        """The values of a piecewise term that may apply, each with what is left of its condition, and its scope."""
        found, scope = [], self
        for value, condition in zip(choice.args[::2], choice.args[1::2], strict=True):
            open_parts = [part for part in conjuncts(condition) if not scope.shows(part)]
            if not any(scope.shows(denied(part)) for part in open_parts):
                left = open_parts[0] if len(open_parts) == 1 else Term("and", open_parts)
                found.append((value, left, scope.assuming(left)))
                if not open_parts:
                    break
                scope = scope.assuming(denied(left))
        return found

    def shows(self, relation: Term) -> bool:
        if relation.op in ("and", "or"):
            return (all if relation.op == "and" else any)(map(self.shows, relation.args))
        if relation in self.context.givens:
            return True
        if relation.op not in RELATIONS:
            return False
        left, right = relation.args
        if relation.op == "eq" and left == call("floor", right):
            return self.is_integer(right)
        if right == ZERO and relation.op in ("gt", "ge"):
            return self.is_positive(left, strictly=relation.op == "gt")
        return bool(self._ranges.shows(relation))

    def is_integer(self, term: Term) -> bool:
        if call("eq", call("floor", term), term) in self.context.givens:
            return True
        if term.op in ("sym", "idx"):
            domain = self.context[term.value].domain
            return domain.integer or bool(domain.values) and all(value % 1 == 0 for value in domain.values or ())
        if (value := rational(term)) is not None:
            return value.denominator == 1
        whole = [self.is_integer(arg) for arg in term.args]
        return all(whole) if term.op in ("add", "mul", "neg", "named") else record_of(term.op).integer(*whole)

    def is_positive(self, term: Term, *, strictly: bool = False) -> bool:
        if (term, strictly) not in self._signs:
            relation = call("gt" if strictly else "ge", term, 0)
            self._signs[term, strictly] = self._by_its_form(term, strictly) or bool(self._ranges.shows(relation))
        return self._signs[term, strictly]

    def _by_its_form(self, term: Term, strictly: bool) -> bool:
        op, args = term.op, term.args
        if op in _POSITIVE or (op in TAILS and not strictly):
            return True
        if op == "add":
            return all(map(self.is_positive, args)) and any(self.is_positive(a, strictly=strictly) for a in args)
        if op in ("mul", "div", "named"):
            return all(self.is_positive(arg, strictly=strictly) for arg in args)
        if op in ("pow", "sqrt", "scaled", "expm1", "log1p"):
            return self.is_positive(args[0], strictly=strictly)
        if op in ("gamma", "factorial"):
            return self.is_positive(args[0] + int(op == "factorial"), strictly=True)
        if op == "binomial":
            return not strictly and all(map(self.is_integer, args)) and self.is_positive(args[0])
        if op == "neg" and args[0].op in ("expm1", "log1p", "neg"):
            inner = args[0].args[0]
            return self.is_positive(inner if args[0].op == "neg" else negative(inner), strictly=strictly)
        if op == "piecewise":
            return all(scope.is_positive(value, strictly=strictly) for value, _, scope in self.cases(term))
        if op in RANGES:
            ordered = (
                op != "integral" or infinity(args[3]) > 0 or infinity(args[2]) < 0 or self.shows(call("le", *args[2:]))
            )
            return (
                ordered
                and (op == "product" or not strictly)
                and self.within(term).is_positive(args[0], strictly=strictly)
            )
        return False


@lru_cache(maxsize=512)
def scope_of(context: Context, in_sum: bool = False) -> Scope:
    plain = tuple(given.unnamed() for given in context.givens if not given.has("forall", *STATISTICAL))
    return Scope(Context(context.variables, plain), in_sum)


def denied(condition: Term) -> Term:
    return Term(NEGATED[condition.op], condition.args) if condition.op in NEGATED else call("not", condition)


def choice(*cases: tuple[Term, Term]) -> Term:
    """A piecewise term from values and their conditions; the value itself, if it always applies."""
    if not cases:
        return Term("nan")
    if cases[0][1] == TRUE or (cases[-1][1] == TRUE and len({value for value, _ in cases}) == 1):
        return cases[0][0]
    return Term("piecewise", [part for case in cases for part in case])


def either(condition: Term, then: Term, otherwise: Term) -> Term:
    """Write the rarer or costlier value first: a target computes it only for the cells that need it."""
    return choice((then, condition), (otherwise, TRUE))
