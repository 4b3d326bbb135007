"""A plan for every combination of the options that were given several values."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from exposure_error.planning.answer import Plan, Solution, plain
from exposure_error.planning.planner import INPUT_OPTIONS, Inputs, make_plan, read_inputs
from exposure_error.planning.requests.consistency import check_consistency
from exposure_error.planning.requests.options import flag, is_collection
from exposure_error.planning.requests.plan import PlanRequest
from exposure_error.planning.runner import Runner
from symderiv.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

MAX_PLANS = 100_000
RESULTS = ("n", "n_exact", "power", "theta", "odds_ratio", "theta_observed", "standard_error", "sigma2", "r2", "bias")


@dataclass(frozen=True)
class Sweep:
    """Each request's plan, or the reason why it has none."""

    varied: tuple[str, ...]
    requests: list[PlanRequest]
    plans: list[Plan | str]

    @property
    def unknown(self) -> str:
        """What every plan solves for."""
        return self.requests[0].unknown

    @property
    def solved(self) -> list[Plan]:
        """The plans that have an answer."""
        return [plan for plan in self.plans if isinstance(plan, Plan)]

    def records(self) -> list[dict[str, Any]]:
        """A flat row a plan: the options varied, then the results."""
        return [
            self._settings(request) | _results(plan, self.varied)
            for request, plan in zip(self.requests, self.plans, strict=True)
        ]

    def frame(self) -> "pd.DataFrame":
        """The sensitivity table."""
        import pandas as pd

        frame = pd.DataFrame(self.records())
        words = ["warnings", "problem"]
        columns = dict.fromkeys([*self.varied, *RESULTS, *frame.columns.drop(words), *words])
        return frame[list(columns)].astype({"n": "Int64"})

    def to_dict(self) -> dict[str, Any]:
        """The object that `plan --json` prints for several plans."""
        plans = [
            {"options": self._settings(request)} | ({"problem": plan} if isinstance(plan, str) else plan.to_dict())
            for request, plan in zip(self.requests, self.plans, strict=True)
        ]
        return {"format": 1, "varied": list(self.varied), "plans": plain(plans)}

    def _settings(self, request: PlanRequest) -> dict[str, Any]:
        return {name: getattr(request, name) for name in self.varied}


def expand(options: Mapping[str, Any]) -> tuple[tuple[str, ...], list[PlanRequest]]:
    """The options that vary, and a checked request for each combination; the last varies fastest."""
    PlanRequest.check_names(options)
    known = PlanRequest.options()
    axes = {
        name: list(value)
        for name, value in options.items()
        if known[name].numeric and not known[name].many and is_collection(value)
    }
    for name, values in axes.items():
        if not values:
            raise InputError(f"{flag(name)} has no values.")
    if (count := math.prod(map(len, axes.values()))) > MAX_PLANS:
        raise InputError(f"These lists make {count:,} plans, and the limit is {MAX_PLANS:,}. Use fewer values.")
    requests = [
        PlanRequest(**{**options, **dict(zip(axes, values, strict=True))})
        for values in itertools.product(*axes.values())
    ]
    return tuple(axes), requests


def sweep(varied: tuple[str, ...], requests: list[PlanRequest], runner: Runner) -> Sweep:
    """Plan each request. One without an answer does not stop the rest, but some must have one."""
    read: dict[tuple[Any, ...], Inputs] = {}
    plans: list[Plan | str] = []
    for request in requests:
        key = tuple(getattr(request, name) for name in INPUT_OPTIONS)
        try:
            check_consistency(request)
        except InputError as problem:
            plans.append(str(problem))
            continue
        if key not in read:
            read[key] = read_inputs(request)
        try:
            plans.append(make_plan(request, read[key], runner))
        except InputError as problem:
            plans.append(str(problem))
    if all(isinstance(plan, str) for plan in plans):
        raise InputError(plans[0])
    return Sweep(varied, requests, plans)


def _results(plan: Plan | str, varied: tuple[str, ...]) -> dict[str, Any]:
    if isinstance(plan, str):
        return {"warnings": "", "problem": plan}
    row = {name: getattr(plan, name) for name in RESULTS if name not in varied}
    for name, solution in plan.alternatives.items():
        row[f"{plan.solved_for}_{name}"] = (
            getattr(solution, plan.solved_for) if isinstance(solution, Solution) else None
        )
    if check := plan.simulation:
        row |= {"simulated_power": check.power, "simulated_power_mc_error": check.power_mc_error}
    return row | {"warnings": " ".join(plan.warnings), "problem": ""}
