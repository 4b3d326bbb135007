"""True identities made by random rewriting, and their mutants, against mpmath, which shares no code with the engine."""

import operator
import random
from functools import reduce
from itertools import islice, product

import mpmath
import pytest

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.term import call, num, sym
from symderiv.provers.mutations import mutations
from symderiv.provers.strategy import decide

X, Y, P, N = map(sym, "xypn")
DOMAINS = {"x": "real", "y": "> 0", "p": "(0, 1)", "n": "integer >= 1"}
CONTEXT = Context(tuple(Variable(name, Domain.parse(text)) for name, text in DOMAINS.items()))
GRID = {"x": ["-1.75", "-1", "0", "0.375", "1"], "y": ["0.625", "1", "2"], "p": ["0.125", "0.5"], "n": ["1", "2", "5"]}
SEEDS = range(25)
CLOSE = mpmath.mpf(10) ** -60

FUNCTIONS = {
    "add": lambda *parts: mpmath.fsum(parts),
    "mul": lambda *parts: reduce(operator.mul, parts),
    "neg": operator.neg,
    "div": operator.truediv,
    "pow": operator.pow,
    "abs": abs,
    "min": min,
    "max": max,
    "Phi": mpmath.ncdf,
    "phi": mpmath.npdf,
    "pi": lambda: +mpmath.pi,
}


def oracle(term, point):
    """The value, or None where there is no real one."""
    if term.op in ("num", "sym"):
        return point[term.value] if term.op == "sym" else mpmath.mpf(term.value.numerator) / term.value.denominator
    arguments = [oracle(argument, point) for argument in term.args]
    if None in arguments:
        return None
    try:
        value = (FUNCTIONS.get(term.op) or getattr(mpmath, term.op))(*arguments)
    except (ZeroDivisionError, ValueError):
        return None
    if not isinstance(value, mpmath.mpf) or not mpmath.isfinite(value):
        return None
    return mpmath.mpf(0) if abs(value) < CLOSE**2 and term.op == "add" else value  # cancellation hides exact zeros


def positive(rng, depth):
    if not depth:
        return rng.choice([Y, P, N, 1 - P, num(2), num(3)])
    a, b, real = positive(rng, depth - 1), positive(rng, depth - 1), formula(rng, depth - 1)
    return rng.choice([a + b, a * b, a / b, call("sqrt", a), 1 + real**2, call("exp", rng.choice([X, -Y, P])), a**N])


def formula(rng, depth):
    if not depth:
        return rng.choice([X, X, Y, P, N, num(1)])
    a, b, c = formula(rng, depth - 1), formula(rng, depth - 1), positive(rng, depth - 1)
    function = rng.choice(["sin", "cos", "atan", "tanh", "abs", "Phi", "erf"])
    return rng.choice([a + b, a - b, a * b, a / c, call("log", c), call(function, a), call("max", a, b), c])


# Each keeps the value and the domain, given what `formula` and `positive` put under roots and logarithms.
RULES = {
    "add": lambda a, b: b + a,
    "mul": lambda a, b: ((a + b) ** 2 - (a - b) ** 2) / 4,
    "div": lambda a, b: a * b ** num(-1),
    "sqrt": lambda a: call("exp", call("log", a) / 2),
    "exp": lambda a: call("cosh", a) + call("sinh", a),
    "log": lambda a: -call("log", 1 / a),
    "sin": lambda a: 2 * call("sin", a / 2) * call("cos", a / 2),
    "cos": lambda a: 1 - 2 * call("sin", a / 2) ** 2,
    "atan": lambda a: -call("atan", -a),
    "tanh": lambda a: 1 - 2 / (1 + call("exp", 2 * a)),
    "abs": lambda a: call("sqrt", a**2),
    "Phi": lambda a: 1 - call("Phi", -a),
    "erf": lambda a: 2 * call("Phi", call("sqrt", 2) * a) - 1,
    "max": lambda a, b: (a + b + call("abs", a - b)) / 2,
}


def identity(seed):
    rng = random.Random(seed)
    left = formula(rng, 2)

    def rewritten(node):
        rule = RULES.get(node.op)
        return rule(*node.args) if rule and rng.random() < 0.7 else node

    shift = formula(rng, 0)
    return call("eq", left, left.rewrite(rewritten) + shift - shift)


def gap(relation, point):
    """The relative difference of the sides, or None if one has no value."""
    left, right = (oracle(side, point) for side in relation.args)
    return None if left is None or right is None else abs(left - right) / (1 + abs(left) + abs(right))


def assert_agrees(relation, finding):
    with mpmath.workdps(150):
        if finding.verdict == "proved":
            for values in product(*GRID.values()):
                distance = gap(relation, dict(zip(GRID, map(mpmath.mpf, values), strict=True)))
                assert distance is not None, relation
                assert distance < CLOSE, relation
        elif finding.verdict in ("refuted", "undefined"):
            distance = gap(relation, {name.value: oracle(value, {}) for name, value in finding.witness})
            assert (distance is None) == (finding.verdict == "undefined"), relation
            assert distance is None or distance > CLOSE, relation


def test_rewritten_identities_are_never_faulted_and_mostly_proved():
    verdicts = []
    for relation in map(identity, SEEDS):
        finding = decide(relation, CONTEXT)
        assert finding.verdict in ("proved", "tested"), relation
        assert_agrees(relation, finding)
        verdicts.append(finding.verdict)
    assert verdicts.count("proved") >= 0.9 * len(verdicts)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_verdict_on_a_mutant_agrees_with_mpmath(seed):
    mutants = list(islice(mutations(identity(seed), CONTEXT), 300))
    for mutant in random.Random(seed).sample(mutants, 4):
        assert_agrees(mutant, decide(mutant, CONTEXT))
