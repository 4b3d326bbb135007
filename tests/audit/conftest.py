"""An audit of recorded steps by mpmath. It shares no code with the provers, the search or their evaluator.

Each step is tried at a few points of its own context. Random variables live on a small table of outcomes, and givens
that are equations are met by Newton's method. A step that no point reaches is counted, and not judged.
"""

import operator
import random
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce

import mpmath
import numpy as np
import pytest

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.operators import operator as operator_of
from symderiv.algebra.term import PI

mp = mpmath.MPContext()
mp.dps = 60
MOMENTS = ("E", "P", "Var", "Cov")
OUTCOMES = range(5)
WINDOW = range(5)  # of a `forall`; the bounds that are drawn for sums stay within it
SAME, DIFFERENT = mp.mpf(10) ** -24, mp.mpf(10) ** -8


class Unreached(Exception):
    """The term has no value here, or the audit cannot compute it."""


FUNCTIONS = {
    "add": lambda *parts: added(parts),
    "mul": lambda *parts: reduce(operator.mul, parts),
    **{name: getattr(mp, name) for name in "exp log sqrt sin cos tan asin acos atan sinh cosh tanh".split()},
    **{name: getattr(mp, name) for name in "asinh atanh erf erfc gamma factorial loggamma".split()},
    # Ours is 0 at each negative integer k; mpmath takes a limit where n is one too.
    "binomial": lambda n, k: mp.mpf(0) if k < 0 and mp.isint(k) else mp.binomial(n, k),
    **{name: getattr(mp, name) for name in "beta digamma log1p expm1 det inverse".split()},
    "matmul": lambda *parts: reduce(operator.mul, parts),
    "neg": operator.neg,
    "div": operator.truediv,
    "pow": lambda a, b: a ** int(b) if isinstance(a, mp.matrix) else a ** (snapped(b) if abs(b) > 0.5 else b),
    "abs": abs,
    "min": min,
    "max": max,
    "sign": lambda x: mp.sign(snapped(x)),
    "floor": lambda x: mp.floor(snapped(x)),
    "ceil": lambda x: mp.ceil(snapped(x)),
    "pi": lambda: +mp.pi,
    "named": lambda x: x,
    "Phi": mp.ncdf,
    "phi": mp.npdf,
    "Phi_inv": lambda p: mp.sqrt(2) * mp.erfinv(2 * p - 1),
    "polygamma": lambda order, x: mp.psi(int(order), x),
    "logit": lambda p: mp.log(p / (1 - p)),
    "expit": lambda x: 1 / (1 + mp.exp(-x)),
    "gammainc": lambda a, x: mp.gammainc(a, 0, x, regularized=True),
    "betainc": lambda a, b, x: mp.betainc(a, b, 0, x, regularized=True),
    "transpose": lambda x: x.T if isinstance(x, mp.matrix) else x,
    "trace": lambda x: mp.fsum(x[i, i] for i in range(x.rows)) if isinstance(x, mp.matrix) else x,
    "identity": lambda size: mp.eye(int(size)),
    "ones": lambda rows, columns: mp.ones(int(rows), int(columns)),
    "zeros": lambda rows, columns: mp.zeros(int(rows), int(columns)),
}


def added(parts):
    total = reduce(operator.add, parts)
    return total * 0 if size(total) < mp.eps * 10**8 * size(parts[0]) else total


def snapped(x):
    """Rounding must not decide on which side of a jump a number lies."""
    return mp.nint(x) if abs(x - mp.nint(x)) < mp.eps * 10**20 else x


def size(x):
    return mp.mnorm(x, 1) if isinstance(x, mp.matrix) else abs(x)


class World:
    """Values of a context's names, drawn when they are first read."""

    def __init__(self, context, seed):
        self.context, self.random = context, random.Random(seed)
        self.entries, self.closed, self.work = {}, set(), 0

    def entry(self, name, *place):
        if name in self.closed and not set(place) <= set(WINDOW):
            raise Unreached
        if (name, place) not in self.entries:
            self.entries[name, place] = self._drawn(self.context[name].domain)
        return self.entries[name, place]

    def _drawn(self, domain):
        if domain.values is not None:
            return mp.convert(self.random.choice(domain.values))
        lower = domain.lower if domain.lower is not None else min(domain.upper or 0, 0) - 2 + 3 * domain.integer
        upper = lower + (3 if domain.lower is not None or domain.integer else 4)
        upper = upper if domain.upper is None else min(upper, domain.upper)
        lower = min(lower, upper)
        for _ in range(20):
            value = lower + (upper - lower) * Fraction(self.random.randrange(1, 97), 97)
            if (value := Fraction(round(value)) if domain.integer else value) in domain:
                return mp.convert(value)
        raise Unreached

    def admits(self, name, value):
        return Fraction(str(mp.nstr(value, 50))) in self.context[name].domain

    def value(self, term, bound, outcome):
        self.work += 1
        if self.work > 150_000:
            raise Unreached
        try:
            value = self._computed(term, bound, outcome)
        except (ArithmeticError, ValueError, TypeError, AttributeError, mpmath.libmp.NoConvergence):
            raise Unreached from None
        if isinstance(value, mp.matrix):
            self.work += 25 * value.rows * value.cols
            return value[0, 0] if (value.rows, value.cols) == (1, 1) else value
        if isinstance(value, mp.mpc) or not mp.isfinite(value) or mp.mag(value) > 10**5:
            raise Unreached
        return value

    def _computed(self, term, bound, outcome):
        op, args = term.op, term.args

        def of(part, **more):
            return self.value(part, bound | more, outcome)

        def along(x):
            return self.value(args[0], bound | {args[1].value: x}, outcome)

        if op == "num":
            return mp.convert(term.value)
        if op in ("sym", "idx"):
            return bound[term.value] if term.value in bound else self._named(term, [int(of(a)) for a in args], outcome)
        if op == "apply" and not self.context[term.value].domain.conditions(term):
            return mp.sin(self.entry(term.value) + mp.fsum(of(arg) / (place + 2) for place, arg in enumerate(args)))
        if op in FUNCTIONS:
            return FUNCTIONS[op](*map(of, args))
        if op == "piecewise":
            cases = zip(args[::2], args[1::2], strict=True)
            return of(next((value for value, test in cases if self.truth(test, bound, outcome)), None))
        if op == "indicator":
            return mp.mpf(self.truth(args[0], bound, outcome))
        if op == "at":
            return of(args[0], **{name.value: of(value) for name, value in zip(args[1::2], args[2::2], strict=True)})
        if op in MOMENTS:
            return self._moment(term, bound, outcome)
        if op in ("diff", "limit", "integral") and args[0].has(*MOMENTS):
            raise Unreached  # a law may move with the variable
        if op in ("sum", "product"):
            return series(along, int(of(args[2])), None if args[3].op == "oo" else int(of(args[3])), op == "sum")
        if op == "diff" and not args[0].has("integral", "limit"):
            point = of(args[1])
            return slopes_by_entry(along, point) if isinstance(point, mp.matrix) else slope(along, point)
        if op == "integral":
            return area(along, *(self._end(end, bound, outcome) for end in args[2:]))
        if op == "limit":
            values = [along(x) for x in self._near(args[1].value, self._end(args[2], bound, outcome), bound)]
            if any(values):  # exact zeros may be all that cancellation has left
                return agreed(values)
        raise Unreached

    def _named(self, term, indices, outcome):
        variable = self.context[term.value]
        if variable.sort == "set":
            raise Unreached
        drawn = (outcome,) if variable.is_random else ()
        if not variable.shape or len(indices) > variable.indices:
            column = [1] * bool(variable.shape and len(indices) == variable.indices + 1)
            return self.entry(term.value, *drawn, *indices, *column)
        rows, columns = (range(1, int(self.value(length, {}, outcome)) + 1) for length in variable.shape)
        return mp.matrix([[self.entry(term.value, *drawn, *indices, i, j) for j in columns] for i in rows])

    def _end(self, end, bound, outcome):
        if end.op == "oo" or (end.op == "neg" and end.args[0].op == "oo"):
            return mp.inf if end.op == "oo" else -mp.inf
        return self.value(end, bound, outcome)

    def _near(self, name, point, bound):
        """Points ever nearer, from each side that the domain and the givens allow."""
        givens = [given for given in self.context.givens if name in given.free]
        steps = [mp.mpf(10) ** -12, mp.mpf(10) ** -15]
        near = (
            [mp.sign(point) / h for h in steps] if mp.isinf(point) else [point + s * h for s in (1, -1) for h in steps]
        )
        near = [mp.nint(x) if mp.isinf(point) else x for x in near]
        near = [x for x in near if self.admits(name, x) and all(self.truth(g, bound | {name: x}, 0) for g in givens)]
        if len(near) < 2:
            raise Unreached
        return near

    def _moment(self, term, bound, outcome):
        parts, last = list(term.args), term.args[-1]
        on = parts.pop().args if last.op in ("condition", "projection") else ()

        def alike(part, other):
            if part.op in (*RELATIONS, "and", "or", "not"):
                return self.truth(part, bound, other)
            return size(self.value(part, bound, other) - self.value(part, bound, outcome)) < SAME

        outcomes = [k for k in OUTCOMES if last.op != "condition" or all(alike(part, k) for part in on)]
        if term.op == "P":
            return mp.mpf(sum(self.truth(parts[0], bound, k) for k in outcomes)) / len(outcomes)
        columns = [[self.value(part, bound, k) for k in outcomes] for part in parts]
        if last.op == "projection":
            design = mp.matrix([[1, *(self.value(part, bound, k) for part in on)] for k in outcomes])
            if abs(mp.det(design.T * design)) < DIFFERENT:
                raise Unreached
            fits = [list(design * mp.lu_solve(design, mp.matrix(column))) for column in columns]
        else:
            fits = [[reduce(operator.add, column) / len(outcomes)] * len(OUTCOMES) for column in columns]
        if term.op == "E":
            return fits[0][outcome]
        errors = [[x - fit for x, fit in zip(*pair, strict=False)] for pair in zip(columns, fits, strict=True)]
        products = (a * FUNCTIONS["transpose"](b) for a, b in zip(errors[0], errors[-1], strict=True))
        return reduce(operator.add, products) / len(outcomes)

    def gap(self, relation, bound, outcome):
        left, right = (self.value(side, bound, outcome) for side in relation.args)
        return (left - right) / (1 + size(left) + size(right))

    def truth(self, relation, bound, outcome, *, lenient=False):
        """Sides that nearly agree are taken as equal; or, if `lenient`, as whatever the relation needs."""
        op, args = relation.op, relation.args
        if op in RELATIONS:
            gap = self.gap(relation, bound, outcome)
            if size(gap) < (DIFFERENT if lenient else SAME):
                return lenient or op in ("eq", "le", "ge")
            if size(gap) < DIFFERENT or (isinstance(gap, mp.matrix) and op not in ("eq", "ne")):
                raise Unreached
            return op == "ne" or (op != "eq" and getattr(operator, op)(gap, 0))
        if op in ("and", "or"):
            return (all if op == "and" else any)(self.truth(arg, bound, outcome, lenient=lenient) for arg in args)
        if op == "not":
            return not self.truth(args[0], bound, outcome)
        if op == "forall":
            return all(
                self.truth(args[0], bound | {args[1].value: mp.mpf(j)}, outcome, lenient=lenient) for j in WINDOW
            )
        if op == "order" and not relation.has(*MOMENTS):
            point = self._end(args[4], bound, outcome) if len(args) > 4 else mp.mpf(0)
            with mp.workdps(200):
                near = [bound | {args[2].value: x} for x in self._near(args[2].value, point, bound)]
                if any(abs(self.value(args[3], at, 0)) < 1e-170 for at in near):  # finer than the sides are known
                    raise Unreached
                sizes = [abs(self.value((args[0] - args[1]) / args[3], at, 0)) for at in near]
            return all(nearer < 20 * farther + 1 for farther, nearer in zip(sizes[::2], sizes[1::2], strict=False))
        raise Unreached

    def outcomes(self, term):
        """Those at which to evaluate the term: one, unless its value is random."""
        plain = term.rewrite(lambda node: PI if node.op in MOMENTS and not operator_of(node.args[-1].op).part else node)
        return OUTCOMES if plain.free & self.context.random_names else [0]

    def fit(self):
        """Move to a point of the context, or raise."""
        equations = [pair for given in self.context.givens for pair in self._equations(given, {})]

        def residuals():
            gaps = [self.value(eq.args[0] - eq.args[1], bound, k) for eq, bound, k in equations]
            return [x for gap in gaps for x in (gap if isinstance(gap, mp.matrix) else [gap])]

        for _ in range(25):
            now = residuals()
            if all(abs(x) < SAME**1.5 for x in now):
                break
            keys = [key for key in self.entries if not self._is_discrete(key[0])]
            slopes = np.array([[float(d) for d in self._slopes(key, now, residuals)] for key in keys]).T
            if not keys or not np.isfinite(slopes).all() or max(map(abs, now)) > 1e12:
                raise Unreached
            steps = np.linalg.lstsq(slopes, [float(x) for x in now], rcond=1e-9)[0]
            self.entries |= {key: self.entries[key] - mp.mpf(step) for key, step in zip(keys, steps, strict=True)}
        if not all(self.truth(given, {}, k) for given in self.context.givens for k in self.outcomes(given)):
            raise Unreached
        if not all(self.admits(name, snapped(value)) for (name, _), value in self.entries.items()):
            raise Unreached
        # The givens were tried on these members alone.
        self.closed = {name for given in self.context.givens if given.has("forall") for name in given.free}
        self.closed &= {name for name, place in self.entries if place}

    def judge(self, conclusion):
        return all(self.truth(conclusion, {}, k, lenient=True) for k in self.outcomes(conclusion))

    def _is_discrete(self, name):
        domain = self.context[name].domain
        return domain.integer or domain.values is not None

    def _slopes(self, key, now, residuals):
        old, self.entries[key] = self.entries[key], self.entries[key] + SAME
        moved, self.entries[key] = residuals(), old
        return [(after - before) / SAME for before, after in zip(now, moved, strict=True)]

    def _equations(self, given, bound):
        if given.op == "eq":
            yield from ((given, bound, k) for k in self.outcomes(given))
        for part in given.args if given.op == "and" else ():
            yield from self._equations(part, bound)
        for j in WINDOW if given.op == "forall" else ():
            yield from self._equations(given.args[0], bound | {given.args[1].value: mp.mpf(j)})


def agreed(values):
    if any(size(value - values[0]) > DIFFERENT / 10 * (1 + size(values[0])) for value in values):
        raise Unreached
    return values[-1]


def series(term, first, last, adds):
    total, combine = mp.mpf(not adds), operator.add if adds else operator.mul
    if last is not None:
        if last - first > 200:
            raise Unreached
        parts = [term(mp.mpf(j)) for j in range(first, last + 1)]
        return reduce(combine, parts) if parts else total
    quiet = 0
    for j in range(first, first + 200):
        before, total = total, combine(total, term(mp.mpf(j)))
        quiet = quiet + 1 if abs(total - before) < SAME * abs(total) else 0
        if quiet > 12:
            return total
    raise Unreached


def slopes_by_entry(function, point):
    """The gradient of a number, in the shape of the point; or the Jacobian of a column."""

    def partial(row, column):
        direction = mp.zeros(point.rows, point.cols)
        direction[row, column] = 1
        return slope(lambda step: function(point + direction * step), mp.mpf(0))

    slopes = [[partial(row, column) for column in range(point.cols)] for row in range(point.rows)]
    return mp.matrix([list(own) for (own,) in slopes]).T if isinstance(slopes[0][0], mp.matrix) else mp.matrix(slopes)


def slope(function, x):
    h = mp.mpf(2) ** -(mp.prec // 3)
    with mp.workprec(mp.prec * 3 // 2):
        below, here, above = function(x - h), function(x), function(x + h)
        agreed([(above - here) / h, (here - below) / h])
        return (above - below) / (2 * h)


def area(function, lower, upper):
    cuts = [x for x in (-8, -1, 0, 1, 8) if min(lower, upper) < x < max(lower, upper)]

    def integrand(x):
        with mp.workdps(45):
            return function(x)

    with mp.workdps(18):
        value, error = mp.quad(integrand, [lower, *sorted(cuts, reverse=lower > upper), upper], error=True, maxdegree=5)
    if error > DIFFERENT / 1000 or abs(value) < SAME:  # a distant mode leaves next to nothing
        raise Unreached
    return value


@dataclass
class Audit:
    counts: Counter = field(default_factory=Counter)
    failures: list = field(default_factory=list)
    seen: set = field(default_factory=set)

    def check(self, proof, label=""):
        for step in proof.walk() if proof else ():
            if (step.conclusion, step.context) not in self.seen:
                self.seen.add((step.conclusion, step.context))
                self.counts[self._judged(step, label)] += 1

    def _judged(self, step, label):
        held, work = 0, 0
        for seed in range(12):
            world = World(step.context, seed)
            try:
                world.fit()
                if not world.judge(step.conclusion):
                    point = {key: mp.nstr(value, 6) for key, value in world.entries.items()}
                    self.failures.append(f"{label}: {step} given {'; '.join(map(str, step.context.givens))} at {point}")
                    return "failed"
                held += 1
            except Unreached:
                pass
            work += world.work
            if held == 3 or work > 20_000:
                break
        return "held" if held else "not reached"


@pytest.fixture
def audit():
    return Audit()
