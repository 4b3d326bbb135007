"""Errors of generated kernels on FPBench's formulas from Hamming's chapter 3, as written and in their stable form.

python benchmarks/accuracy.py [--points 10000] [--decades 20] [--target c] [--only 3.4]
python benchmarks/accuracy.py --distributions [FILE] [--target c] [--only poisson]

The second form reads formulas with their true values and condition numbers, one JSON object a line.
"""

import argparse
import json
import re
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations, pairwise
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

import symderiv
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.term import Term, call, num, sym
from symderiv.codegen.kernels import compiled
from symderiv.codegen.measurement.errors import TOLERATED_ULPS, WELL_CONDITIONED, ulps
from symderiv.codegen.measurement.points import Point
from symderiv.codegen.measurement.reference import condition_number, holds, true_value
from symderiv.derivation.kernel_spec import KernelSpec

FORMULAS = Path(__file__).parents[2] / "shared" / "data" / "fpbench_hamming_ch3.fpcore"
DISTRIBUTIONS = FORMULAS.parents[1] / "kernels" / "distributions.jsonl"
RELATIONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "!=": "ne"}


def expressions(tokens: Iterator[str]) -> list[Any]:
    items: list[Any] = []
    for token in tokens:
        if token == ")":
            break
        items.append(expressions(tokens) if token == "(" else token)
    return items


def as_term(item: Any) -> Term:
    if isinstance(item, str):
        return num(int(item)) if item.lstrip("-").isdigit() else sym(item)
    op, args = item[0], [as_term(arg) for arg in item[1:]]
    if op in RELATIONS:
        return Term(
            "and", [call(RELATIONS[op], *pair) for pair in (combinations(args, 2) if op == "!=" else pairwise(args))]
        )
    if op == "-":
        return args[0] - args[1] if len(args) == 2 else -args[0]
    return Term({"+": "add", "*": "mul", "/": "div"}.get(op, op), args)


def specs(path: Path) -> Iterator[KernelSpec]:
    text = re.sub(r";.*", "", path.read_text())
    for _, names, *properties, body in expressions(iter(re.findall(r'"[^"]*"|[()]|[^\s()]+', text))):
        about = dict(zip(properties[::2], properties[1::2], strict=True))
        stated = as_term(about[":pre"]).walk() if ":pre" in about else ()
        givens = tuple(node for node in stated if node.op in RELATIONS.values() and node.free)
        context = Context(tuple(map(Variable, names)), givens)
        yield KernelSpec("formula", as_term(body), context, title=about[":name"].strip('"').removeprefix("NMSE "))


def log_uniform(spec: KernelSpec, decades: float) -> Iterator[Point]:
    random = Random(1)
    while True:
        values = {
            v.name: random.choice((-1, 1)) * 10 ** random.uniform(-decades, decades) for v in spec.context.variables
        }
        point = Point(values, {(name, ()): value for name, value in values.items()})
        if all(holds(given, point) for given in spec.context.givens):
            yield point


def as_written(formula: Term) -> Callable[..., Any]:
    code = str(formula).replace("^", "**").replace("atan", "arctan")
    return lambda **arrays: eval(code, vars(np) | arrays)


def worst(function: Callable[..., Any], spec: KernelSpec, sample: list[tuple[Point, list[Any]]]) -> tuple[float, Point]:
    with np.errstate(all="ignore"):
        found = function(
            **{name: np.array([point.arguments[name] for point, _ in sample]) for name in spec.formula.free}
        )
    errors = [(ulps(value, exact), point) for value, (point, exact) in zip(found, sample, strict=True)]
    return max(errors, key=lambda pair: pair[0])


def well_conditioned(spec: KernelSpec, count: int, decades: float) -> list[tuple[Point, list[Any]]]:
    sample = []
    for point in log_uniform(spec, decades):
        if (exact := true_value(spec.formula, point)) and condition_number(
            spec.formula, point, exact
        ) < WELL_CONDITIONED:
            sample.append((point, exact.entries))
        if len(sample) == count:
            break
    return sample


def distributions(path: Path, target: str, only: str) -> None:
    print("| Formula | Worst error over the condition number, ulps | Generated in, s |\n|---|---|---|")
    errors, gross = [], 0
    for case in (case for case in map(json.loads, path.read_text().splitlines()) if only in case["id"]):
        start = time.process_time()
        try:
            kernel = symderiv.kernel(case["formula"], case["symbols"], target=target)
        except symderiv.InputError as error:
            print(f"| {case['id']} | {error} | - |")
            continue
        seconds, own = time.process_time() - start, []
        for point in case["points"]:
            found, exact = float(kernel(**point["at"])), Fraction(point["value"])
            own.append(ulps(found, [exact]) / max(1, point["condition"]))
            gross += not abs(found - exact) <= 1e-9 * abs(exact)
        print(f"| {case['id']} | {max(own):.2g} | {seconds:.1f} |", flush=True)
        errors += own
    within = sum(error <= TOLERATED_ULPS for error in errors)
    print(f"\n{within} of {len(errors)} points are within {TOLERATED_ULPS} ulps times the condition number.")
    print(f"{gross} are off by more than 1e-9.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=10_000)
    parser.add_argument("--decades", type=float, default=20, help="sizes run from 10^-decades to 10^decades")
    parser.add_argument("--target", default="numpy")
    parser.add_argument("--only", default="")
    parser.add_argument("--distributions", nargs="?", type=Path, const=DISTRIBUTIONS)
    options = parser.parse_args()
    if options.distributions:
        distributions(options.distributions, options.target, options.only)
        return
    print("| Formula | As written, ulps | Kernel, ulps | Worst at | Generated in, s |\n|---|---|---|---|---|")
    errors = []
    for spec in (spec for spec in specs(FORMULAS) if options.only in spec.title):
        start = time.process_time()
        kernel = compiled(spec, target=options.target)
        seconds = time.process_time() - start
        sample = well_conditioned(spec, options.points, options.decades)
        (plain, _), (error, point) = (worst(function, spec, sample) for function in (as_written(spec.formula), kernel))
        place = ", ".join(f"{name}={value:.3g}" for name, value in point.arguments.items())
        print(f"| {spec.title}: `{spec.formula}` | {plain:.2g} | {error:.2g} | {place} | {seconds:.1f} |", flush=True)
        errors.append(error)
    print(f"\n{sum(error <= TOLERATED_ULPS for error in errors)} of {len(errors)} are within {TOLERATED_ULPS} ulps.")


if __name__ == "__main__":
    main()
