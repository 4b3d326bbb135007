"""The words of an answer: the equations used, what they assume, and where they may mislead."""

from collections.abc import Iterator

import exposure_error_kernels as kernels
from exposure_error.planning.answer import Solution
from exposure_error.planning.designs.design import Design
from exposure_error.planning.errors.validation import Calibration
from exposure_error.planning.requests.consistency import NOISY, SUMMARIES
from exposure_error.planning.requests.plan import PlanRequest

# With 1:1 matching and a normal exposure, the information has then fallen about 14% below its null value.
LARGE_EFFECT = 0.4
FEW = 30
FEW_VALIDATED = 100

BIASES = {
    "calibration": "Web Appendix 3: calibration of the true exposure on the measured, in the validation file",
    "conditional": "Web Appendix 3: the bias within sets, given the covariates and other lags",
    "eq19+": "Eq.19 with +: the bias when other lags leak into this one",
    "eq19-": "Eq.19 with -: the bias when other lags leak into this one",
    "eq20": "Eq.20: the bias when no other lag leaks into this one",
    "berkson-like": "Section 4.3.1: the bias from Berkson-like error",
    "multiplicative-berkson": "Section 4.3.3: the bias from multiplicative Berkson error",
}
ERRORS = {
    "none": "The exposure is measured without error.",
    "berkson": "Berkson error is independent of the measured exposure and covariates, so it biases nothing.",
    "berkson-like": "The Berkson-like error at each lag depends on that lag's measured exposure alone.",
    "multiplicative-berkson": "The error's logarithm is normal with mean 0, and independent of the measured exposure.",
    "conditional": "The error has constant variance, and is unrelated to the true exposure, the covariates and "
    "other errors in its set.",
    "calibration": "The validation file's errors are like those of the study. Its sampling error is ignored.",
    "crude": "The R^2 of the error still holds within sets and given the other terms. A crude R^2 is usually higher.",
}


def model_name(request: PlanRequest) -> str:
    """The regression that the study will fit."""
    if request.matched:
        return "conditional logistic"
    return "linear" if request.incidence is None else "unconditional logistic"


def term_name(request: PlanRequest) -> str:
    """The coefficient that the study will test."""
    lags, name = request.lags, request.exposure[0] if len(request.exposure) == 1 else "the exposure"
    if request.cumulative:
        return f"{name}, cumulative" + f" over lags 0-{lags[-1]}" * (len(lags) > 1)
    name = f"the square of {name}" if request.quadratic else name
    if lags == (0,):
        return name
    return f"{name} at lag {lags[request.tested]}" + f" of 0-{lags[-1]}" * (len(lags) > 1)


def equations(request: PlanRequest, design: Design, bias: str) -> Iterator[str]:
    """The paper's equations behind the answer, with any correction."""
    yield _size_equation(request, design)
    if request.sd is not None and request.matched:
        yield "Lachin's form: sigma2 is (m-1)/m of the variance, in sets of m"
    if request.subpopulations is not None:
        yield "Web Appendix 2, corrected: variances weighted by expected cases, times (m-1)/m"
    if request.series is not None and request.cases:
        yield "Web Appendix 2: each stratum weighs as much as its cases"
    if request.iterate:
        yield "Section 4.1.1: sigma2 is that of the first n cases, at the fixed point of the iteration"
    if request.incidence is not None:
        yield "Section 7, corrected: n is divided by p(1-p), not by the incidence p"
    if request.residual_variance is not None:
        yield "Section 7: n is multiplied by the outcome's residual variance"
    if request.quadratic:
        yield "Web Appendix 9: the square's variance given the linear term; a bias factor is squared"
    if bias in BIASES:
        yield BIASES[bias]
    if request.error_kind == "compound" and request.varrho:
        yield "Section 4.3.1, corrected: the Berkson-like term is attenuated too"


def _size_equation(request: PlanRequest, design: Design) -> str:
    kind, cumulative = request.error_kind, request.cumulative
    if request.printed:
        size, error = "Eq.18" if cumulative else "Eq.17", "Eq.16 as printed" if cumulative else "Eq.15 as printed"
    elif kind == "none":
        size, error = ("Eq.5", "Eq.6") if cumulative else ("Eq.4", "Eq.3") if design.r2 else ("Eq.2", "Eq.1")
    elif kind not in NOISY:
        size, error = ("Eq.5", "Eq.6") if cumulative else ("Eq.7", "Eq.8")
    elif cumulative:
        size, error = "Eq.13", "Eq.14, corrected,"
    else:
        size, error = ("Eq.9", "Eq.10") if kind in ("classical", "linear") else ("Eq.11", "Eq.12, corrected,")
    replaced = ", in place of the refuted Eq.15-18" * (kind == "multiplicative" and not request.printed)
    return f"{size} for n and {error} for the standard error{replaced}"


def assumptions(request: PlanRequest, bias: str) -> Iterator[str]:
    """What must hold for the answer to be right."""
    if request.residual_variance is None:
        yield "The effects of the exposure and the covariates are small, so the information is that under no effect."
    yield "The study is large enough for a normal test statistic" + (
        "; rejections in the wrong direction are not counted." if request.sides == 2 else "."
    )
    if request.matched:
        yield "Each set has one case, and controls from the same population."
    if request.source in SUMMARIES:
        yield from _summary_assumptions(request)
    else:
        yield "The study's exposures and covariates vary as they do in the file."
    if request.series is not None and request.cases is None:
        yield "Every day has the same number of cases."
    if request.cumulative:
        weights = "as --lag-effects gives" if request.lag_effects else "equal"
        yield f"The lags' weights are {weights}, and fixed in advance. A sum of freely fitted lags needs more cases."
    elif request.error_kind in NOISY and not request.given("lag_effects", "theta_others"):
        yield "No other lag has an effect."
    yield ERRORS.get(bias, ERRORS["crude"])
    if bias == "conditional" and len(request.lags) > 1:
        rho = request.error_autocorrelation
        yield (
            f"Errors of successive lags have correlation {rho:g}."
            if rho
            else "Errors of different lags are independent."
        )
    if request.quadratic and request.error_kind in NOISY:
        yield "The exposure and its error are normal; the squared bias factor is not robust to skewness."
    if request.error_kind != "none":
        yield "The error says nothing about the outcome beyond what the true exposure and covariates say."


def _summary_assumptions(request: PlanRequest) -> Iterator[str]:
    within = ", within sets" * request.matched
    yield f"The variance and R^2 given are those of the term tested, as measured{within}."
    if request.matched and request.controls is None and (request.sigma2 is None or request.validation is not None):
        yield "There is one control a case."
    if request.matched and request.r2_error is not None:
        yield "--r2-error holds among those who could be matched to one another."
    if request.quadratic and request.sigma2 is None:
        yield "The exposure is normal."


def cautions(request: PlanRequest, design: Design, answer: Solution) -> Iterator[str]:
    """Reasons to doubt the size or the power."""
    spread = (answer.sigma2 * (1 - design.r2) / design.retained) ** 0.5
    size = max(abs(answer.theta), abs(answer.theta_observed)) if request.gamma1 is None else abs(answer.theta_observed)
    if request.residual_variance is None and size * spread > LARGE_EFFECT:
        yield (
            f"The effect is large for this approximation: the log odds ratio per SD is {size * spread:.2f}, and above "
            f"{LARGE_EFFECT} the power is usually overstated." + " Check it with --simulate." * (not request.simulate)
        )
    rarer = 1 if request.incidence is None else min(request.incidence, 1 - request.incidence)
    if answer.n * rarer < FEW:
        yield f"With fewer than {FEW} {'subjects' if request.residual_variance else 'cases'}, the power is overstated."
    if design.rows and (freedom := len(design.rows.stratum) - len(design.cases)) < FEW:
        yield f"The file gives sigma2 and R^2 only {freedom} degrees of freedom, so n is uncertain."
    if request.iterate and answer.n > (total := design.cases.sum()):
        yield f"The file holds {total:,.0f} cases, fewer than n. Those beyond them are given its mean variance."
    if request.sigma2 is not None and request.controls and not (request.simulate or request.error_kind in NOISY):
        yield "--controls changes nothing, as --sigma2 is already a variance within sets. To compare them, give --sd."
    if request.error_kind == "multiplicative" and design.rows and (share := design.rows.negative_share):
        yield f"{share:.2%} of the exposures are negative, which multiplicative error alone cannot cause."
    if request.printed:
        yield "Eq.15-18 as printed are refuted: their standard error grows without bound as the error vanishes."


def bias_cautions(
    request: PlanRequest, calibration: Calibration | None, alternatives: dict[str, Solution | str], determined: bool
) -> Iterator[str]:
    """Reasons to doubt the bias."""
    if not determined:
        yield (
            "These inputs do not determine the bias. The plan takes the most cautious approximation, but the truth "
            "can be worse. Choose another with --bias, or give a --validation file that has the sets and lags."
        )
    if request.bias in ("eq19+", "eq19-", "eq20") and request.partial_r2_error is None:
        yield "Eq.19 and Eq.20 take a crude R^2. Matching and adjustment lower it, so they tend to understate n."
    if request.error_kind == "berkson" and (r2 := request.partial_r2_error or request.r2_error):
        inflation = float(kernels.inflation_linear(gamma1=1.0, var_x=r2, var_u=1 - r2))
        yield f"Berkson error leaves this n as it is. It is {inflation:.3g} times what the true exposure would need."
    if calibration and calibration.lacks:
        yield (
            f"The validation file lacks {', '.join(calibration.lacks)}, so its calibration is not conditional on them "
            "and may understate the bias."
            + " The 'conditional' approximation allows for them, if the error is independent."
            * ("conditional" in alternatives)
        )
    if calibration and calibration.usage.rows_used < FEW_VALIDATED:
        yield f"The calibration rests on {calibration.usage.rows_used} rows, so the bias is uncertain."
