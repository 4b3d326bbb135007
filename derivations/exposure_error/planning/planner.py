"""From a request to its plan: read the data, approximate the bias, solve, and explain."""

import math
from dataclasses import dataclass, replace

from exposure_error.planning import explanation
from exposure_error.planning.answer import Plan, Solution
from exposure_error.planning.designs.design import Design
from exposure_error.planning.designs.from_rows import from_rows
from exposure_error.planning.designs.pilot import read_pilot
from exposure_error.planning.designs.summaries import from_summary
from exposure_error.planning.errors.bias import Bias, approximations, best_founded
from exposure_error.planning.errors.validation import Calibration, read_validation
from exposure_error.planning.power_check import check_power, power_cautions
from exposure_error.planning.requests.consistency import ROWS
from exposure_error.planning.requests.plan import PlanRequest
from exposure_error.planning.runner import Runner
from exposure_error.planning.solver import Solver
from symderiv.errors import InputError

# The numeric options that `read_inputs` looks at. Plans that agree in these can share its result.
INPUT_OPTIONS = ("sigma2", "sd", "r2", "mean", "controls", "lag", "max_lag", "adjust_lags")


@dataclass(frozen=True)
class Inputs:
    """What the request's files and summary numbers say."""

    design: Design
    calibration: Calibration | None


def read_inputs(request: PlanRequest) -> Inputs:
    """Read and reduce the data."""
    design = from_rows(request, read_pilot(request)) if request.source in ROWS else from_summary(request)
    return Inputs(design, None if request.validation is None else read_validation(request))


def make_plan(request: PlanRequest, inputs: Inputs, runner: Runner) -> Plan:
    """Answer a consistent request."""
    design, calibration = inputs.design, inputs.calibration
    solver = Solver(request, design)
    biases = approximations(request, design, calibration)
    alternatives = {name: _attempt(solver, bias) for name, bias in biases.items()}
    founded = best_founded(request, design, calibration, list(biases))
    bias = founded[0] if len(founded) == 1 else _most_cautious(request, {name: alternatives[name] for name in founded})
    if isinstance(answer := alternatives[bias], str):
        raise InputError(answer)
    files = tuple(usage for usage in (design.usage, calibration and calibration.usage) if usage)
    plan = Plan(
        **vars(answer),
        r2=design.r2,
        solved_for=request.unknown,
        model=explanation.model_name(request),
        term=explanation.term_name(request),
        alpha=request.alpha,
        sides=request.sides,
        odds_ratio=_odds_ratio(request, answer.theta),
        per=request.per,
        error=request.error_kind,
        bias=bias,
        alternatives=alternatives if len(alternatives) > 1 else {},
        equations=tuple(explanation.equations(request, design, bias)),
        assumptions=tuple(explanation.assumptions(request, bias)),
        warnings=(
            *(note for usage in files for note in usage.notes),
            *explanation.cautions(request, design, answer),
            *explanation.bias_cautions(request, calibration, alternatives, determined=len(founded) == 1),
        ),
        data=files,
    )
    if not request.simulate:
        return plan
    check = check_power(request, design, plan, runner)
    return replace(plan, simulation=check, warnings=(*plan.warnings, *power_cautions(plan, check)))


def _attempt(solver: Solver, bias: Bias) -> Solution | str:
    try:
        return solver.solve(bias)
    except InputError as problem:
        return str(problem)


def _most_cautious(request: PlanRequest, alternatives: dict[str, Solution | str]) -> str:
    """One without a solution is the most cautious of all. To skip it would let a worse error need fewer cases."""
    solved = {name: each for name, each in alternatives.items() if isinstance(each, Solution)}
    for name, reason in alternatives.items():
        if name not in solved:
            unknown = request.unknown
            rest = ", ".join(f"{other} ({unknown} = {getattr(each, unknown):,.7g})" for other, each in solved.items())
            raise InputError(
                f"Approximation {name!r}: {reason}" + f" Or plan by another, with --bias {rest}." * bool(rest)
            )
    # Rounded, so that among equals the first and best founded is named.
    caution = {name: (each.n_exact, -each.power, abs(each.theta)) for name, each in solved.items()}
    return max(solved, key=lambda name: [float(f"{figure:.10g}") for figure in caution[name]])


def _odds_ratio(request: PlanRequest, theta: float) -> float | None:
    if request.residual_variance is not None:
        return None
    return request.odds_ratio or (math.exp(theta * request.per) if theta * request.per < 700 else math.inf)
