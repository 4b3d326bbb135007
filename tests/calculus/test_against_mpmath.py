"""Random limits, sums and integrals. Whatever the reducers claim is compared with mpmath, which never sees a `Term`."""

import random
import re
from fractions import Fraction

import mpmath
import pytest
from mpmath import mpf

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import OO, num
from symderiv.evaluation import enclose
from symderiv.provers.calculus.at_point import enclosure, why_no_value
from symderiv.provers.calculus.divergence import converges
from symderiv.provers.methods import prover_for
from symderiv.readers.text import read_formula

FUNCTIONS = {
    name: getattr(mpmath, name) for name in "exp log sqrt sin cos tan atan asin sinh cosh tanh erf erfc".split()
}
FUNCTIONS |= {"gamma": mpmath.gamma, "factorial": mpmath.factorial, "binomial": mpmath.binomial, "pi": mpmath.pi}
FUNCTIONS |= {"Phi": mpmath.ncdf, "phi": mpmath.npdf, "mpf": mpf, "oo": mpmath.inf}
PARAMETER = {"real": (-2, -1, 0, 1, Fraction(3, 2)), "[0, 1]": (0, Fraction(1, 3), 1), "> 0": (Fraction(1, 2), 1, 3)}


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(20):
        yield


def function(text, variable, **values):
    code = re.sub(r"\d+", r"mpf(\g<0>)", text).replace("^", "**")
    numbers = {name: mpf(value.numerator) / value.denominator for name, value in values.items()}
    return eval(f"lambda {variable}: {code}", FUNCTIONS | numbers)


def attempt(method, text, symbols):
    node, context = read_formula(text, symbols)
    prover = prover_for(context, 401)
    with prover.budget.at_most(400):
        return method(node, prover)
    return None


def closed_form(text, symbols):
    found = attempt(lambda node, prover: prover.reduce(node), text, symbols)
    return None if found is None or found.has("limit", "sum", "product", "integral") else found


def value(term, **point):
    return mpf(
        enclose(substitute(term, {name: num(number) for name, number in point.items()}), {}).mid().str(25, radius=False)
    )


def is_close(left, right, tolerance):
    return abs(left - right) <= tolerance * max(1, abs(right))


def random_formula(draws, depth):
    if not depth:
        return draws.choice(["x", "x", "a*x", "x^2", "a", "1", "(1 + x)", "1/2"])
    shapes = ["({} + {})", "({} - {})", "({}*{})", "({}/x)", "(1/(1 + ({})^2))", "sqrt(1 + ({})^2)", "log(1 + ({})^2)"]
    shapes += [f"{name}({{}})" for name in ("sin", "cos", "atan", "tanh", "erf", "Phi", "abs")]
    shapes += ["(exp(-abs({})) - 1)", "(1 + x^2)^atan({})", "max({}, {})", "gamma(1 + tanh({})^2)"]
    return draws.choice(shapes).format(*(random_formula(draws, draws.randrange(depth)) for _ in range(2)))


@pytest.mark.parametrize("seed", range(2))
def test_limits(seed):
    draws, checked = random.Random(seed), 0
    for _ in range(30):
        first, second = (random_formula(draws, 2) for _ in range(2))
        body = f"({first} - {second})" + draws.choice(["", "/x", "/x^2", "*x"])
        point, near = draws.choice([("0", ["1e-30", "-1e-30"]), ("oo", ["1e30", "2.5e30"])])
        domain = draws.choice(list(PARAMETER))
        if (found := closed_form(f"limit({body}, x, {point})", {"a": domain})) is None:
            continue
        checked += 1
        for a in PARAMETER[domain]:
            with mpmath.workdps(300):
                seen = [function(body, "x", a=a)(mpf(place)) for place in near]
            if found.has("oo"):
                assert all(each * (1 if found == OO else -1) > 10 for each in seen), (body, point, a)
            else:
                assert all(is_close(each, value(found, a=a), 1e-9) for each in seen), (body, point, a)
    assert checked >= 5


@pytest.mark.parametrize("seed", range(2))
def test_finite_sums_and_products(seed):
    draws, checked = random.Random(seed), 0
    weights = [
        "1",
        "k",
        "(k^2 - a)",
        "1/(k + 1)",
        "1/((k + 1)*(k + 3))",
        "abs(k - 2)",
        "(n - k)",
        "min(k, 3)",
        "(k + a)",
    ]
    kernels = ["1", "a^k", "(-1)^k", "binomial(n, k)", "binomial(n, k)*a^k", "binomial(k + 2, k)", "binomial(3, k)"]
    kernels += [
        "binomial(n, k)^2",
        "exp(a*k)",
        "cos(k)",
        "sin(k)^2",
        "binomial(k, 2)",
        "2^(n - k)",
        "binomial(a, k)*(-1)^k",
    ]
    for _ in range(14):
        op, body = draws.choice(["sum", "sum", "sum", "product"]), f"{draws.choice(weights)}*{draws.choice(kernels)}"
        lower, upper, domain = draws.randrange(3), draws.choice(["n", "n - 1", "2*n"]), draws.choice(list(PARAMETER))
        text = f"{op}({body}, k, {lower}, {upper})"
        if (found := closed_form(text, {"a": domain, "n": "integer >= 0"})) is None:
            continue
        checked += 1
        for a, n in ((a, n) for a in PARAMETER[domain] for n in (0, 1, 2, 3, 6)):
            members = [function(body, "k", a=a, n=n)(k) for k in range(lower, int(function(upper, "n")(n)) + 1)]
            total = mpmath.fsum(members) if op == "sum" else mpmath.fprod(members)
            assert is_close(value(found, a=a, n=n), total, 1e-12), (text, a, n)
    assert checked >= 3


@pytest.mark.parametrize("seed", range(2))
def test_series(seed):
    draws, checked = random.Random(seed), 0
    weights = ["1", "k", "1/(k + 1)", "1/(2*k + 1)", "1/(4*k + 3)", "k^2/(k + 2)", "sqrt(k)", "log(k + 1)", "cos(k)"]
    kernels = ["1/factorial(k)", "1/factorial(2*k)", "1/2^k", "binomial(2*k, k)/8^k", "1/binomial(2*k, k)", "exp(-k)"]
    for _ in range(10):
        body = f"{draws.choice(weights)}*{draws.choice(kernels)}*({draws.choice(['1', '-1', '1/2', '-3/4'])})^k"
        total = mpmath.fsum(map(function(body, "k"), map(mpf, range(120))))
        checked += agrees(f"sum({body}, k, 0, oo)", total)
    assert checked >= 10


@pytest.mark.parametrize("seed", range(2))
def test_integrals(seed):
    draws, checked = random.Random(seed), 0
    weights = ["1", "x", "x^2", "abs(x - 1)", "sin(x)", "cos(2*x)", "Phi(x)", "x*Phi(2*x)^2", "1/(1 + x^2)", "atan(x)"]
    weights += ["1/(1 + exp(-x))", "max(x, 0)", "tanh(x)", "log(1 + x^2)"]
    kernels = ["phi(x)", "phi(2*x - 1)", "exp(-abs(x))", "1/cosh(x)^2", "exp(-x^4)"]
    for _ in range(6):
        body, ends = f"{draws.choice(weights)}*{draws.choice(kernels)}", draws.choice(["-oo, oo", "0, oo", "2, -1"])
        lower, upper = function(f"({ends})", "_")(0)
        cuts = [
            cut for cut in (-60, -20, -6, -2, -1, 0, 1, 2, 6, 20, 60) if min(lower, upper) <= cut <= max(lower, upper)
        ]
        total = mpmath.quad(function(body, "x"), cuts, method="gauss-legendre") * (1 if lower < upper else -1)
        checked += agrees(f"integral({body}, x, {ends})", total)
    assert checked >= 4


def agrees(text, total):
    """How many of the closed form and the enclosure were found. Each must match the total."""
    found, ball = closed_form(text, {}), attempt(enclosure, text, {})
    assert attempt(why_no_value, text, {}) is None, text
    assert found is None or is_close(value(found), total, 1e-12), text
    assert ball is None or abs(float(ball.mid()) - total) <= float(ball.rad()) + 1e-12 * max(1, abs(total)), text
    return (found is not None) + (ball is not None)


@pytest.mark.parametrize("body", ["1 + 1/k^3", "1 - 1/(5*k^2)", "1 + 4/k^2", "1 - 3/(2*k - 1)^2"])
def test_infinite_products(body):
    assert agrees(f"product({body}, k, 1, oo)", mpmath.nprod(function(body, "k"), [1, mpmath.inf]))


@pytest.mark.parametrize("body", ["atan(1/k^2)", "log(1 + 2/k^2)", "sin(1/k)/k"])
def test_slow_series(body):
    assert agrees(f"sum({body}, k, 1, oo)", mpmath.nsum(function(body, "k"), [1, mpmath.inf]))


@pytest.mark.parametrize(
    ("text", "good", "bad"),
    [
        ("integral(x^(a - 1)*exp(-x), x, 0, 1)", "> 0", ">= 0"),
        ("integral(atan(x)/x^a, x, 1, oo)", "> 1", ">= 1"),
        ("integral(phi(x)/(x^2 + a), x, -oo, oo)", "> 0", ">= 0"),
        ("integral(exp(x)/(x - a), x, 0, 1)", "> 1", "> 0"),
        ("sum(1/(k*log(k)^a), k, 2, oo)", ">= 2", ">= 1"),
        ("sum(sqrt(k)*a^k, k, 0, oo)", "(0, 1)", "(0, 1]"),
        ("sum(1/(k^2 - a), k, 1, oo)", "< 1", "> 0"),
    ],
)
def test_convergence_stops_at_the_boundary(text, good, bad):
    assert attempt(converges, text, {"a": good})
    assert not attempt(converges, text, {"a": bad})
