"""The names that text may call, what each takes, and what to say of a name that is none of them."""

from difflib import get_close_matches

from symderiv.algebra.operators import OPERATORS
from symderiv.functions import FUNCTIONS
from symderiv.laws import LAWS, parameter_names

ALIASES = {alias: name for name, function in FUNCTIONS.items() for alias in function.aliases}
ALIASES |= {"Gamma": "gamma", "prod": "product"}
_CALLED = (
    "not forall piecewise sum product integral limit at argmax argmin proportional indicator pdf cdf quantile plim "
    "avar normal independent iid transpose inverse trace det identity diag kron positive_definite positive_semidefinite"
)
# The least and the greatest number of arguments, not counting what follows a bar.
ARITY: dict[str, tuple[int, int | None]] = {
    **{name: (function.arity or 2, function.arity) for name, function in FUNCTIONS.items()},
    **{name: (OPERATORS[name].least, OPERATORS[name].most) for name in _CALLED.split()},
    **dict.fromkeys(["E", "Var", "P", "O", "o"], (1, 1)),
    **dict.fromkeys(["ones", "zeros"], (1, 2)),
    "Cov": (2, 2),
    "diff": (2, 3),
}
# These are called even where a symbol has their name, as in `gamma(gamma)`. Any other name yields to a declaration.
RESERVED = frozenset(
    "exp log sqrt abs sign floor ceil sin cos tan asin acos atan sinh cosh tanh asinh atanh erf erfc gamma factorial "
    "Phi phi Phi_inv E Var O not transpose inverse trace det identity positive_definite normal independent".split()
)

# What R, SciPy, SymPy and books call things, in lower case, under our spelling.
_ELSEWHERE = {
    "loggamma(x)": "lgamma gammaln lngamma",
    "log(beta(a, b))": "lbeta betaln",
    "beta(a, b)": "b",
    "binomial(n, k)": "choose comb ncr binom c",
    "log(binomial(n, k))": "lchoose",
    "factorial(n)": "fact",
    "loggamma(n + 1)": "lfactorial",
    "digamma(x)": "psi ψ",
    "expit(x)": "plogis sigmoid logistic invlogit inv_logit ilogit",
    "logit(p)": "qlogis",
    "Phi(x)": "pnorm ndtr normcdf",
    "phi(x)": "dnorm normpdf",
    "Phi_inv(p)": "qnorm ndtri probit norminv",
    "1 - gammainc(a, x)": "gammaincc",
    "gamma(a)*gammainc(a, x)": "lowergamma",
    "gamma(a)*(1 - gammainc(a, x))": "uppergamma",
    "ceil(x)": "ceiling",
    "sign(x)": "sgn",
    "x^y": "pow power",
    "P(X > 1)": "pr prob probability ℙ",
    "E(X)": "mean expectation expect 𝔼",
    "Var(X)": "variance",
    "sqrt(Var(X))": "sd std se",
    "Cov(X, Y)": "covariance",
    "Cov(X, Y)/sqrt(Var(X)*Var(Y))": "cor corr correlation",
    "E(exp(t*X))": "mgf",
    "quantile(X, 1/2)": "median",
    "quantile(L, p)": "ppf icdf",
    "pdf(L, x)": "pmf density",
    "1 - cdf(L, x)": "sf survival",
    "indicator(X > 1)": "ind ifelse 𝟙",
    "independent(X, Y)": "indep",
    "diff(f, x)": "derivative deriv grad gradient jacobian",
    "diff(diff(f, b), b)": "hessian",
    "integral(f, x, a, b)": "int integrate",
    "limit(f, x, a)": "lim",
    "trace(A)": "tr",
    "inverse(A)": "inv solve",
    "identity(n)": "eye",
    "kron(A, B)": "kronecker",
    "transpose(A)*B": "crossprod",
}
_LAWS_ELSEWHERE = {
    "Normal": "n norm gaussian mvn mvnormal", "LogNormal": "lnorm ln lognorm", "Bernoulli": "bern ber",
    "Binomial": "bin binom", "Poisson": "pois po poi", "Geometric": "geom geo", "Uniform": "u unif",
    "NegBinomial": "nb nbinom negbin negativebinomial", "Beta": "be beta", "Exponential": "exp expon",
    "Gamma": "ga gam γ gamma", "InvGamma": "ig inversegamma", "Weibull": "weibull", "Logistic": "logis",
    "Cauchy": "cauchy",
    "Laplace": "doubleexponential", "ChiSq": "chisq chi2 chisquare chisquared", "StudentT": "t student", "F": "f",
}  # fmt: skip
_SPELLING = {name: ours for ours, names in _ELSEWHERE.items() for name in names.split()}
_LAW_SPELLING = {name: ours for ours, names in _LAWS_ELSEWHERE.items() for name in names.split()}
_R_PREFIXES = {"d": "pdf({}, x)", "p": "cdf({}, x)", "q": "quantile({}, p)"}


def signature(law: str) -> str:
    return f"{law}({', '.join(parameter_names(law)[0])})"


def not_a_function(name: str, count: int) -> str:
    """What is wrong with calling `name` with `count` arguments, and what may have been meant."""
    plain = name.lower()
    if name in LAWS and (name != "F" or count > 1):
        function = f"; the function is {_SPELLING.get(plain, plain)}" if plain in _SPELLING or plain in ARITY else ""
        return f"{signature(name)} is a law: it stands after ~, or first in pdf, cdf or quantile{function}"
    meant = _SPELLING.get(plain) if len(name) > 1 or count > 1 else None
    if not meant and len(name) > 2 and name[0] in _R_PREFIXES and name[1:] in _LAW_SPELLING or name in ("pt", "qt"):
        meant = _R_PREFIXES[name[0]].format(signature(_LAW_SPELLING[name[1:]]))
    known = {known.lower(): known for known in ARITY if len(known) > 1}
    meant = meant or next((known[near] for near in get_close_matches(plain, known, 1, 0.75)), None)
    if meant:
        return f"{name} is not a function (did you mean {meant}?); for a product, write {name}*(...)"
    return f'{name} is not a function; declare "{name}": "function", or for a product, write {name}*(...)'


def not_a_law(name: str) -> str:
    known = {law.lower(): law for law in LAWS} | _LAW_SPELLING
    near = [name.lower()] if name.lower() in known else get_close_matches(name.lower(), known, 1, 0.75)
    if near:
        return f"{name} is not a law (did you mean {signature(known[near[0]])}?)"
    return f"{name} is not a law; the laws are {', '.join(LAWS)}"
