"""Derivatives for kernels: of formulas with cases, sums, integrals and matrices, in numbers and in entries of vectors.

The rule for each named function is that of its record, which the provers use too. At a tie of `min` or `max` the slope
is the mean of the two, so it is right wherever there is no kink. A flat part has the slope 0, whatever is then done to
it.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from symderiv.algebra.arithmetic import minus, negative, over, plus, power, rational, times
from symderiv.algebra.linear_form import constant
from symderiv.algebra.operators import LOGICAL, RANGES, STATISTICAL
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call, infinity, sym
from symderiv.codegen.distributions import tail_slope
from symderiv.codegen.integrals import switches
from symderiv.codegen.logarithms.kinds import LOG_TAILS, is_extreme, opposite
from symderiv.codegen.logarithms.pushing import as_scaled, pushed
from symderiv.codegen.logarithms.summands import simplest
from symderiv.codegen.matrices import regular, shape_of
from symderiv.codegen.scope import TAILS, Scope, choice, either
from symderiv.codegen.stability.proofs import replaced
from symderiv.codegen.stability.shapes import factored, multiplied, size, summands, tidied
from symderiv.errors import InputError
from symderiv.functions.derivative import chain_rule, has_chain_rule, smooth_at
from symderiv.provers.methods import prover_for

_LINEAR_IN_MATRICES = ("transpose", "trace", "entry", "diag", "row", "matrix")
_LIMIT_WORK = 3000


def derivative(term: Term, variable: Term, scope: Scope, span: tuple[Term, Term] | None = None) -> Term:
    """Of a `pushed` term: in a symbol, or in a member such as b[k], whose index lies within the `span`."""
    if variable.op == "sym" and scope.context[variable.value].shape:
        raise InputError(f'a kernel has no diff in a vector or matrix; ask for gradient=["{variable}"]')
    return _collected(_Slopes(variable, span).of(term, scope), scope)


class _Slopes:
    def __init__(self, variable: Term, span: tuple[Term, Term] | None, fixed: frozenset[Term] = frozenset()) -> None:
        self._variable, self._span, self._fixed = variable, span, fixed
        self._known: dict[tuple[Term, Scope], Term] = {}

    def of(self, term: Term, scope: Scope) -> Term:
        if term == self._variable and not self._span:
            return ONE
        if (
            self._variable.value not in term.free
            or term in self._fixed
            or term.op in ("held", "det_sign", "parity", *LOGICAL)
        ):
            return ZERO
        if (term, scope) not in self._known:
            self._known[term, scope] = self._slope(term, scope)
        return self._known[term, scope]

    def _refused(self, term: Term) -> InputError:
        word = term.op.removeprefix("log_").replace("_", " ") if "_" in term.op else str(term)
        return InputError(f"no rule gives the derivative of {word} in {self._variable.value}")

    def _slope(self, term: Term, scope: Scope) -> Term:
        op, args = term.op, term.args
        if op == "sym":  # the vector itself
            return call("unit", self._variable.args[0], self._span[1]) if self._span else ZERO
        if op == "idx":
            if term.value != self._variable.value:
                raise self._refused(term)
            return either(call("eq", args[0], self._variable.args[0]), ONE, ZERO) if self._span else ZERO
        if op == "piecewise":
            return self._of_cases(term, scope)
        if op in ("min", "max"):
            first, second = args[0], args[1] if len(args) == 2 else Term(op, args[1:])
            own, other = self.of(first, scope), self.of(second, scope)
            wins, loses = ("gt", "lt") if op == "max" else ("lt", "gt")
            cases = (own, call(wins, first, second)), (other, call(loses, first, second))
            return own if own == other else choice(*cases, (over(plus(own, other), 2), TRUE))
        if op in RANGES:
            return self._of_range(term, scope)
        if op == "log_of":  # the weights are divided by their total before they are formed
            total = args[0]
            factor, exponent = total.args[0].args
            slope = self._of_range(
                total.with_args([call("scaled", factor, exponent - call("held", term)), *total.args[1:]]), scope
            )
            slope = slope.rewrite(lambda node: term if node == call("held", term) else node)
            return (
                slope
                if scope.is_positive(total)
                else times(
                    slope, call("sign", total.with_args([call("scaled", factor, exponent - term), *total.args[1:]]))
                )
            )
        slopes = [self.of(arg, scope) for arg in (args[:1] if op == "logarithm" else args)]
        if not any(slope != ZERO for slope in slopes):
            return ZERO
        if op in ("matmul", "kron", "inverse", "det", "log_det", *_LINEAR_IN_MATRICES):
            return self._of_matrices(term, slopes, scope)
        if op in _RULES:
            return _RULES[op](term, slopes, scope)
        if op in (*TAILS, *LOG_TAILS):
            tail = Term(op.removeprefix("log_"), args)
            if any(slope != ZERO for slope in slopes[2 if tail.op == "beta_tail" else 1 :]):
                raise self._refused(term)
            return times(over(tail_slope(tail), ONE if op in TAILS else tail), slopes[0])
        if op == "pow":
            return _of_power(term, slopes, scope)
        if op in STATISTICAL or not has_chain_rule(op) or (found := chain_rule(term, slopes)) is None:
            raise self._refused(term)
        if len(args) == 1 and op != "abs" and smooth_at(term):
            return _times(slopes[0], chain_rule(term, [ONE]) or ZERO)
        return found

    def _of_cases(self, term: Term, scope: Scope) -> Term:
        """On an equation in the variable the neighbouring cases decide, so the slope there is a limit."""
        cases = [(self.of(value, own), condition) for value, condition, own in scope.cases(term)]
        equations = [node for condition in term.args[1::2] for node in condition.walk() if node.op in ("eq", "ne")]
        moving = [call("eq", *n.args) for n in equations if self.of(n.args[0] - n.args[1], scope) != ZERO]
        if all(slope == ZERO for slope, _ in cases) and not moving:
            return ZERO
        return choice(
            *((self._at_a_point(term, equation, scope), equation) for equation in dict.fromkeys(moving)), *cases
        )

    def _at_a_point(self, term: Term, equation: Term, scope: Scope) -> Term:
        variable, point = sorted(equation.args, key=lambda side: side != self._variable)
        sides = [scope.assuming(call(op, *equation.args)).cases(term) for op in ("eq", "ne")]
        if variable != self._variable or variable.value in point.free or any(len(side) != 1 for side in sides):
            return Term("nan")
        there, nearby = (side[0][0].unnamed() for side in sides)
        quotient = (nearby - substitute(there, {variable.value: point})) / (variable - point)
        prover = prover_for(scope.context, _LIMIT_WORK)
        with prover.budget.at_most(_LIMIT_WORK):
            found = prover.reduce(call("limit", quotient, variable, point))
            return Term("nan") if found.has("limit", "oo") else found
        return Term("nan")

    def _of_range(self, term: Term, scope: Scope) -> Term:
        body, index, lower, upper = term.args
        inside, ends = scope.within(term), [self.of(end, scope) for end in (lower, upper)]
        if index.value in self._variable.free and not self._span:
            return ZERO
        if term.op == "integral":
            jumps = [
                gap for gap in switches(body, ("sign",)) if index.value in gap.free and self.of(gap, inside) != ZERO
            ]
            if jumps or body.has("floor", "ceil"):
                raise InputError(
                    f"no rule gives the derivative of an integral with a jump that {self._variable.value} moves"
                )
            slope = self.of(as_scaled(body, inside), inside)
            at_ends = [
                times(sign, substitute(body, {index.value: end}), own)
                for sign, end, own in zip((-1, 1), (lower, upper), ends, strict=True)
                if not infinity(end)
            ]
            return plus(ZERO if slope == ZERO else term.with_args([slope, *term.args[1:]]), *at_ends)
        if ends != [ZERO, ZERO]:
            raise self._refused(term)
        if term.op == "product":
            logs = pushed(call("log", call("abs", body)), inside, every=True)
            return times(term, self._of_range(call("sum", logs, *term.args[1:]), scope))
        # A member b[j + c] is the variable at just one j, so its share of the derivative needs no sum.
        own = [
            n
            for n in body.walk()
            if self._span
            and n.op == "idx"
            and n.value == self._variable.value
            and constant(n.args[0] - index) is not None
        ]
        others = _Slopes(self._variable, self._span, self._fixed | set(own)) if own else self
        terms = [call("sum", part, *term.args[1:]) for part in others._through_predictors(body, inside)]
        for member in own:
            place = minus(self._variable.args[0], constant(member.args[0] - index) or 0)
            partial = substitute(_collected(_Slopes(member, None).of(body, inside), inside), {index.value: place})
            whole = member.args[0] == index and (lower, upper) == self._span
            terms.append(
                partial
                if whole
                else either(call("and", call("ge", place, lower), call("le", place, upper)), partial, ZERO)
            )
        return plus(*terms)

    def _through_predictors(self, body: Term, scope: Scope) -> list[Term]:
        """The slope in each linear predictor, which all parameters share, times the predictor's own."""
        if body.op == "scaled":
            return [slope for slope in [self.of(body, scope)] if slope != ZERO]
        predictors = {
            part: sym(f"predictor {k} of {len(scope.context.givens)}")
            for k, part in enumerate(self._predictors(body, scope))
        }
        back = {symbol: part for part, symbol in predictors.items()}
        outer, parts = replaced(body, predictors), []
        inside = scope.assuming(
            *(call("gt", symbol, 0) for part, symbol in predictors.items() if scope.is_positive(part, strictly=True))
        )
        for part, symbol in predictors.items():
            partial = _Slopes(symbol, None).of(outer, inside)
            parts.append(times(_shared(replaced(_collected(partial, inside), back)), self.of(part, scope)))
        parts.append(replaced(_collected(self.of(outer, inside), inside), back))
        return [part for part in parts if part != ZERO]

    def _predictors(self, term: Term, scope: Scope) -> list[Term]:
        """The largest sums within the term that are linear in the variable, and hold no function of it."""
        if self._variable.value not in term.free or term in self._fixed:
            return []
        if term.op in ("add", "sum") and self._is_linear(term) and not is_extreme(term):
            return [term]
        found = [part for arg in term.args for part in self._predictors(arg, scope)] if term.op not in RANGES else []
        return list(dict.fromkeys(found))

    def _is_linear(self, term: Term) -> bool:
        moving = [arg for arg in term.args if self._variable.value in arg.free]
        if term.op in ("add", "neg", "sum") or (
            term.op in ("mul", "div") and len(moving) == 1 and (term.op == "mul" or moving[0] == term.args[0])
        ):
            return all(map(self._is_linear, moving))
        return not moving

    def _of_matrices(self, term: Term, slopes: list[Term], scope: Scope) -> Term:
        op, args, context = term.op, term.args, scope.context

        def made(op: str, *parts: Term) -> Term:
            return Term(op, parts) if op == "entry" else regular(Term(op, parts), context)

        if op in _LINEAR_IN_MATRICES:
            shapes = [shape_of(arg, context) for arg in args]
            return term.with_args(
                call("zeros", *shape) if slope == ZERO and shape else slope
                for slope, shape in zip(slopes, shapes, strict=True)
            )
        if op in ("matmul", "kron"):
            return plus(
                *(Term(op, [*args[:k], slope, *args[k + 1 :]]) for k, slope in enumerate(slopes) if slope != ZERO)
            )
        inverse = call("inverse", args[0])
        if op == "inverse":
            return -made("matmul", inverse, slopes[0], inverse)
        return times(term if op == "det" else ONE, call("trace", made("matmul", inverse, slopes[0])))


def _shared(partial: Term) -> Term:
    """Its own statement, apart from the covariates that multiply it."""
    coefficient, factors = factored(partial)
    plain = [(factor, k) for factor, k in factors if factor.op in ("idx", "shared")]
    rest = multiplied(abs(coefficient), [pair for pair in factors if pair not in plain])
    return times(
        1 if coefficient > 0 else -1 if coefficient else 0,
        call("shared", rest) if rest.args else rest,
        multiplied(Fraction(1), plain),
    )


def _times(slope: Term, outer: Term) -> Term:
    """A slope that is 0 on a flat part, times a factor that may be infinite there."""
    flat = slope.has("piecewise", "sign", "times0") and outer != ZERO
    return call("times0", slope, outer) if flat else times(outer, slope)


def _of_power(term: Term, slopes: list[Term], scope: Scope) -> Term:
    base, exponent = term.args
    fixed = rational(exponent)
    lower, logarithm = power(base, minus(exponent if fixed is None else fixed, 1)), call("log", base)
    if scope.is_positive(base, strictly=True):
        return plus(times(exponent, lower, slopes[0]), times(term, pushed(logarithm, scope, every=True), slopes[1]))
    outer = call("times0", exponent, lower) if fixed is None else times(fixed, lower)
    through_base = (
        times(outer, slopes[0]) if fixed is not None and fixed >= 1 or slopes[0] == ZERO else _times(slopes[0], outer)
    )
    return plus(through_base, times(call("times0", term, logarithm), slopes[1]))


def _of_logaddexp(term: Term, slopes: list[Term], scope: Scope) -> Term:
    gap = term.args[0] - term.args[1]
    return plus(*(call("times0", call("expit", z), s) for z, s in zip((gap, -gap), slopes, strict=True) if s != ZERO))


def _of_times0(term: Term, slopes: list[Term], scope: Scope) -> Term:
    pairs = (slopes[0], term.args[1]), (term.args[0], slopes[1])
    return plus(
        *(times(*pair) if rational(pair[0]) is not None or pair[1] == ZERO else call("times0", *pair) for pair in pairs)
    )


def _outer(slope: Callable[[Term], Term]) -> Callable[[Term, list[Term], Scope], Term]:
    return lambda term, slopes, scope: times(slope(term.args[0]), slopes[0])


_RULES: dict[str, Callable[[Term, list[Term], Scope], Term]] = {
    "shared": lambda term, slopes, scope: slopes[0],
    "logarithm": lambda term, slopes, scope: slopes[0],
    "between": lambda term, slopes, scope: minus(*slopes),
    "scaled": lambda term, slopes, scope: call("scaled", plus(slopes[0], times(term.args[0], slopes[1])), term.args[1]),
    "logaddexp": _of_logaddexp,
    "times0": _of_times0,
    "expit": _outer(lambda z: call("expit", z) * call("expit", opposite(z))),
    "tanh": _outer(lambda z: 4 * call("expit", 2 * z) * call("expit", opposite(2 * z))),
    "lgamma": _outer(lambda u: call("polygamma", 0, u)),
    "log_expit": _outer(lambda z: call("expit", opposite(z))),
    "log_Phi": _outer(lambda z: call("phi", z) / call("Phi", z)),
    "log1mexp": _outer(lambda a: -(1 / call("expm1", negative(a)))),
}


def _collected(slope: Term, scope: Scope) -> Term:
    """With the multiples of each product of functions gathered, and simplified where that is less work."""
    if shape_of(slope, scope.context) or slope.has("matmul", "unit"):
        return slope
    groups: dict[Term, list[Term]] = {}
    for part in summands(slope):
        coefficient, factors = factored(part)
        special = sorted(((f, k) for f, k in factors if not _is_rational(f)), key=lambda pair: repr(pair[0]))
        groups.setdefault(multiplied(Fraction(1), special), []).append(
            multiplied(coefficient, [f for f in factors if f not in special])
        )
    gathered = (min(simplest(*parts), tidied(*parts), key=size) for parts in groups.values())
    return reduce(plus, (times(factor, special) for factor, special in zip(gathered, groups, strict=True)), ZERO)


def _is_rational(term: Term) -> bool:
    if term.op == "pow":
        return rational(term.args[1]) is not None and _is_rational(term.args[0])
    return term.op in ("sym", "idx", "num", "pi") or (
        term.op in ("add", "neg", "mul", "div") and all(map(_is_rational, term.args))
    )
