"""Web Appendix 10, and the main approximations held against the project's own simulator, which uses none of them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from sympy import Rational, exp, log

from exposure_error.paper.appendix_6_standard_error import mean_e, mean_ml, sigma2_e, sigma2_ml, true_error
from exposure_error.paper.appendix_9_quadratic import quadratic
from exposure_error.paper.fairness import (
    HALF,
    VARIANCE,
)
from exposure_error.paper.lag_models import TYPICAL, middle_lag
from exposure_error.paper.notation import (
    alpha,
    d,
    gamma1,
    mean_x,
    n,
    power,
    r2_ep,
    r2_error,
    sides,
    sigma2,
    sigma2_ep,
    theta,
    theta_ml,
    var_u,
    var_x,
)
from exposure_error.paper.section_4_1_no_error import eq1, eq2
from exposure_error.paper.section_4_2_additive import bias_factor, eq10
from exposure_error.paper.section_4_3_3_multiplicative import exact as multiplicative_bias
from exposure_error.paper.section_4_3_3_multiplicative import s
from exposure_error.paper.section_4_3_3_precision import eq15

d.section("Web Appendix 10: the simulation experiments")
d.remark(
    "wa10.simulation",
    "The simulated results",
    "They need the author's data. The simulations in this report use other data.",
)
d.remark(
    "wa10.labels",
    "Labels in the appendices and tables",
    "Slips of wording: θ₃ for θ₂, (g − a)/a for (f − a)/a, Approx.3 for Approx.4, section 3.3 for 4.3, a variance in "
    "unsquared units, and two first years for the data of Rio de Janeiro.",
)
level = d.symbol(
    "fine_particles", "[0.24, 163.5]", "daily fine particles, over the range that the paper reports", latex="X"
)
generated = d.inequality(
    "wa10.berkson_gen",
    [exp(Rational(6, 5) * level), "<=", 1000],
    "The exposure generated for Berkson-like error is of a possible size",
)
d.erratum(
    generated,
    "The logarithm of the exposure is presumably meant.",
    title="With the logarithm, the exposure generated is of a possible size",
    corrected=[exp(Rational(6, 5) * log(level)), "<=", 1000],
    severity="slip",
)


def simulated(
    figure: str, *, runs: int, term: int = 0, exposure: Any = None, error: Any = None, **design: Any
) -> Callable[[int], tuple[float, float]]:
    """A function of the seed. Each set is a case and one control, and each replicate is a conditional logistic fit."""

    def run(seed: int) -> tuple[float, float]:
        from exposure_error.simulation import ErrorModel, Exposure, MatchedStudy, replicate

        study = MatchedStudy(exposure=Exposure(**exposure or {}), error=ErrorModel(**error or {}), **design)
        return getattr(replicate(study, runs=runs, seed=seed), figure)(term)

    return run


SLACK = Rational(1, 50)
simulation = partial(d.simulation, inputs=[])  # the simulator reads no file, so its verdicts may be kept

simulation(
    "eq1.simulation",
    eq1.subs({n: 500, sigma2: VARIANCE / 2}),
    simulated("sd", runs=4000, sets=500, theta=(0.01,), exposure={"variance": 13.8}),
    "Standard deviation of the estimate, in 500 pairs at θ = 0.01",
    tolerance=SLACK,
)
wanted = Rational(4, 5)
pairs = 1 + int(
    eq2.subs({theta: Rational(1, 10), sigma2: HALF, alpha: Rational(1, 20), sides: 2, power: wanted}).evalf()
)
simulation(
    "eq2.simulation",
    wanted,
    simulated("power", runs=2000, sets=pairs, theta=(0.1,)),
    f"Power with the {pairs:,} pairs that Eq.2 asks for at θ = 0.1, for 80%",
    tolerance=SLACK,
)
simulation(
    "eq10.simulation",
    eq10.subs({n: 500, sigma2_ep: 1, r2_ep: 0}),
    simulated("sd", runs=4000, sets=500, theta=(0.05,), error={"variance": 1}),
    "Standard deviation of the estimate, in 500 pairs with as much error as signal",
    tolerance=SLACK,
)
simulation(
    "bias_factor.simulation",
    bias_factor.subs({gamma1: 1, var_x: 1, var_u: 1}) / 5,
    simulated("mean", runs=1000, sets=1000, theta=(0.2,), error={"variance": 1}),
    "Mean estimate at θ = 0.2, with as much error as signal",
    tolerance=SLACK,
)
simulation(
    "wa3.theta.simulation",
    Rational(3, 10) * middle_lag.subs({**TYPICAL, gamma1: 1}),
    simulated(
        "mean",
        runs=600,
        term=1,
        sets=1000,
        theta=(0, 0.3, 0),
        exposure={"autocorrelation": 0.7},
        error={"variance": 0.25},
    ),
    "Mean estimate of the middle one of three lags, at θ = 0.3, autocorrelation 0.7 and R² = 0.8",
    tolerance=SLACK,
)
simulation(
    "wa9.result.simulation",
    quadratic.subs({r2_error: Rational(4, 5), gamma1: 1}) / 20,
    simulated("mean", runs=600, term=1, sets=2000, theta=(0,), quadratic=0.05, error={"variance": 0.25}),
    "Mean estimate of a squared term of 0.05, at R² = 0.8",
    tolerance=SLACK,
)

for size, variance in (("small", Rational(1, 50) ** 2), ("large", HALF**2)):
    lognormal = {mean_e: exp(variance / 2), sigma2_e: exp(variance) * (exp(variance) - 1)}
    biased = multiplicative_bias.subs({theta: Rational(1, 100), mean_x: 10, var_x: VARIANCE, s: variance})
    # Within a pair, each variance is half that of the population.
    design = {n: 500, r2_ep: 0, theta_ml: biased}
    printed = eq15.subs({**design, sigma2_ml: VARIANCE / 2, sigma2_e: lognormal[sigma2_e] / 2})
    corrected = true_error.subs({**design, n: 500 * HALF, sigma2_ml: VARIANCE, mean_ml: 10, **lognormal})
    run = simulated(
        "sd",
        runs=2000,
        sets=500,
        theta=(0.01,),
        exposure={"law": "gamma", "mean": 10, "variance": 13.8},
        error={"variance": float(variance), "multiplicative": True},
    )
    setting = f"in 500 pairs at θ = 0.01, with an error of {float(variance) ** 0.5:.0%}"
    simulation(
        f"eq15.simulation_{size}", printed, run, f"As printed, {setting}", expect="contradicted", tolerance=SLACK
    )
    simulation(f"eq15.corrected.simulation_{size}", corrected, run, f"Corrected, {setting}", tolerance=SLACK)
