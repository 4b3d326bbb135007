"""Which options of a plan go together. None is ever ignored in silence."""

from collections.abc import Iterable

from exposure_error.planning.requests.options import flag
from exposure_error.planning.requests.plan import SOURCES, PlanRequest
from symderiv.errors import InputError

ROWS = ("sets", "series", "sample")
SUMMARIES = ("sigma2", "sd", "subpopulations")
SIZES = ("r2_error", "partial_r2_error", "error_variance", "log_error_variance", "validation")
NOISY = ("classical", "linear", "linear-like", "compound", "multiplicative")

SOURCES_OF = {
    "exposure": ROWS,
    "adjust": ROWS,
    "categorical": ROWS,
    "stratum": ("sets", "series"),
    "date": ("series",),
    "max_lag": ("series",),
    "adjust_lags": ("series",),
    "cases": ("sets", "series", "subpopulations"),
    "iterate": ("sets", "series", "subpopulations"),
    "variance": ("subpopulations",),
    "controls": ("sets", *SUMMARIES),
    "r2": SUMMARIES,
    "mean": SUMMARIES,
    "incidence": ("sample", "sigma2", "sd"),
    "residual_variance": ("sample", "sigma2", "sd"),
    "error_autocorrelation": ROWS,
}
ERRORS_OF = {
    "r2_error": (*NOISY, "berkson"),
    "partial_r2_error": (*NOISY, "berkson"),
    "error_variance": ("classical", "linear", "linear-like", "compound"),
    "log_error_variance": ("multiplicative", "multiplicative-berkson"),
    "gamma1": NOISY[1:],
    "varrho": ("berkson-like", "compound"),
    "error_autocorrelation": ("linear-like",),
    "validation": (*NOISY, "berkson", "berkson-like", "multiplicative-berkson"),
    "bias": NOISY,
    "printed": ("multiplicative",),
    "mean": ("multiplicative",),
}
NEEDS = {
    "sets": ("stratum", "exposure"),
    "series": ("exposure",),
    "sample": ("exposure",),
    "validation": ("true_exposure",),
    "true_exposure": ("validation",),
    "measured_exposure": ("validation",),
    "sigma2_error": ("printed",),
    "variance_ratio": ("printed",),
    **dict.fromkeys(("runs", "seed", "workers", "scheduler", "checkpoint"), ("simulate",)),
}
EXCLUSIVE = (
    SOURCES,
    SIZES,
    ("theta", "odds_ratio"),
    ("lag", "cumulative"),
    ("cumulative", "quadratic"),
    ("lag_effects", "theta_others", "quadratic"),
    ("cumulative", "theta_others"),
    ("incidence", "residual_variance", "controls"),
    ("incidence", "residual_variance", "printed"),
    ("odds_ratio", "residual_variance"),
    ("printed", "iterate"),
    ("printed", "quadratic"),
    ("gamma1", "validation", "log_error_variance"),
    ("varrho", "validation"),
    ("error_autocorrelation", "validation", "partial_r2_error"),
    ("quadratic", "varrho", "log_error_variance"),
)


def check_consistency(request: PlanRequest) -> None:
    """Raise on the first option that is missing, contradicts another, or would have no effect."""
    if not request.given(*SOURCES):
        raise InputError(f"Describe the exposure with {_listed(map(flag, SOURCES))}.")
    for names in EXCLUSIVE:
        if len(both := request.given(*names)) > 1:
            raise InputError(f"{flag(both[0])} and {flag(both[1])} do not go together. Give one of them.")
    for name in request.given(*NEEDS):
        if absent := [flag(needed) for needed in NEEDS[name] if not request.given(needed)]:
            raise InputError(f"{flag(name)} needs {' and '.join(absent)}.")
    for name in request.given(*SOURCES_OF):
        if request.source not in SOURCES_OF[name]:
            raise InputError(
                f"{flag(name)} goes with {_listed(map(flag, SOURCES_OF[name]))}, not with {flag(request.source)}."
            )
    if request.iterate and request.series is not None and request.cases is None:
        raise InputError("--iterate needs --cases, to know how fast a series accrues them.")
    if request.sample is not None and request.matched:
        raise InputError("--sample needs --incidence for logistic, or --residual-variance for linear regression.")
    _check_question(request)
    _check_lags(request)
    _check_error(request)


def _check_question(request: PlanRequest) -> None:
    effect = request.given("theta", "odds_ratio")
    if request.n is None and not (effect or request.lag_effects):
        raise InputError("Give the effect (--theta or --odds-ratio) to solve for n, or --n to solve for the effect.")
    if effect and request.n is not None and request.power is not None:
        raise InputError("The effect, --n and --power are all given. Leave out the one to solve for.")
    if request.unknown == "n" and (request.theta == 0 or request.odds_ratio == 1):
        raise InputError("No sample size detects a null effect: theta must not be 0, nor the odds ratio 1.")
    if request.unknown != "power" and request.target_power <= request.alpha:
        raise InputError(f"--power must be above --alpha, which is {request.alpha:g}.")


def _check_lags(request: PlanRequest) -> None:
    lags = request.lags
    if request.series is not None and len(request.exposure) > 1:
        raise InputError("A series has one --exposure column. Its lags are made from the dates, up to --max-lag.")
    if (request.lag or 0) not in lags:
        raise InputError(f"--lag {request.lag} is not in the model, which holds lags 0 to {lags[-1]}.")
    if request.lag_effects and len(request.lag_effects) != len(lags):
        raise InputError(f"--lag-effects lists {len(request.lag_effects)}, but the model holds {len(lags)} lags.")
    if request.source in ("sets", "sample") and (len(lags) != len(request.exposure) or lags[0]):
        raise InputError("Name a column for each lag, from lag 0 on: --exposure x0,x1,x2.")
    if request.source in ROWS and len(lags) == 1:
        for name in request.given("cumulative", "theta_others", "error_autocorrelation"):
            remedy = "--max-lag" if request.series is not None else "several --exposure columns"
            raise InputError(f"{flag(name)} needs a model with several lags. Give {remedy}.")
    if request.adjust_lags and not request.covariates:
        raise InputError("--adjust-lags needs --adjust.")


def _check_error(request: PlanRequest) -> None:
    kind = request.error_kind
    for name in request.given(*ERRORS_OF):
        if kind not in ERRORS_OF[name]:
            other = f", not with {kind}" if request.error else ""
            raise InputError(f"{flag(name)} goes with --error {_listed(ERRORS_OF[name])}{other}.")
    sizes = [name for name in ("varrho", *SIZES) if kind in ERRORS_OF[name] and (name, kind) != ("varrho", "compound")]
    if kind not in ("none", "berkson") and not request.given(*sizes):
        raise InputError(f"--error {kind} needs the size of the error: {_listed(map(flag, sizes))}.")
    if request.printed and request.sigma2_error is None and not request.log_error_variance:
        raise InputError("--printed needs --sigma2-error, or a --log-error-variance above 0.")
    absolute = request.given("error_variance") + request.given("log_error_variance") * (kind == "multiplicative")
    if absolute and request.sigma2 is not None:
        if request.quadratic:
            raise InputError("With --sigma2 and --quadratic, give the size of the error as --partial-r2-error.")
        if request.matched and request.controls is None:
            raise InputError(f"{flag(absolute[0])} with --sigma2 needs --controls: sets hold (m-1)/m of a variance.")
    if "log_error_variance" in absolute and request.source in SUMMARIES and request.mean is None:
        raise InputError("Multiplicative error needs --mean, the mean of the measured exposure.")


def _listed(words: Iterable[str]) -> str:
    *most, last = words
    return f"{', '.join(most)} or {last}" if most else last
