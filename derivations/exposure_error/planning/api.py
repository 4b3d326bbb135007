"""The public functions. Their keywords are the options of the commands."""

import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast

from exposure_error.planning.answer import Plan
from exposure_error.planning.experiment.run import Experiment, run_experiment
from exposure_error.planning.planner import make_plan, read_inputs
from exposure_error.planning.requests.consistency import check_consistency
from exposure_error.planning.requests.experiment import ExperimentRequest
from exposure_error.planning.requests.options import Request
from exposure_error.planning.requests.plan import PlanRequest
from exposure_error.planning.runner import Runner
from exposure_error.planning.sweep import expand, sweep
from symderiv.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Keywords = ParamSpec("Keywords")
Result = TypeVar("Result")


def _takes(request: Callable[Keywords, Request]) -> Callable[[Callable[..., Result]], Callable[Keywords, Result]]:
    """Show a request's fields as a function's keywords, to `help` and to type checkers."""

    def decorate(function: Callable[..., Result]) -> Callable[Keywords, Result]:
        fields = inspect.signature(request).parameters.values()
        keywords = [field.replace(annotation=inspect.Parameter.empty) for field in fields]
        function.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
        lines = [f"    {field.name}: {field.annotation.__metadata__[0].help}" for field in fields]
        function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", "Keywords:", *lines])
        return function

    return decorate


@contextmanager
def _keywords_in_messages() -> Iterator[None]:
    try:
        yield
    except InputError as problem:
        message = re.sub(r"(?<!\S)--([a-z][a-z0-9-]*)", lambda flag: flag[1].replace("-", "_"), str(problem))
        raise InputError(message) from None


@_takes(PlanRequest)
def plan(**options: Any) -> Plan:
    """Solve a study for its number of cases, its power, or the effect that it can detect.

    A table is a pandas DataFrame or the path of a CSV, TSV or .xlsx file. Bad input raises ValueError.
    """
    PlanRequest.check_names(options)
    with _keywords_in_messages():
        request = PlanRequest(**options)
        check_consistency(request)
        return make_plan(request, read_inputs(request), Runner())


@_takes(cast("Callable[..., Request]", PlanRequest))  # the same keywords, but not the same types
def sensitivity(**options: Any) -> "pd.DataFrame":
    """A row for each combination of values. The keywords are those of `plan`; any number may be a list.

    A combination without an answer has missing results, and its reason in the column "problem".
    """
    with _keywords_in_messages():
        return sweep(*expand(options), Runner()).frame()


@_takes(ExperimentRequest)
def simulate(**options: Any) -> Experiment:
    """Run Web Appendix 10's experiment, and compare the paper's approximations with what it finds."""
    ExperimentRequest.check_names(options)
    with _keywords_in_messages():
        return run_experiment(ExperimentRequest(**options), Runner())
