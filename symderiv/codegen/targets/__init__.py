"""The languages in which a kernel can be had. To add one, write its printer and its loader, and list them here.

A printer refuses by name what its language cannot express. C and JAX start from the Python function: its runtime
records the operations and translates them, so that a generated package has those targets too.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from symderiv.codegen.program import Program
from symderiv.codegen.targets.numpy.module import loaded, printed
from symderiv.codegen.targets.r.printer import RKernel, r_file


class Target(NamedTuple):
    language: str  # of what is printed
    printed: Callable[[Program], str]
    loaded: Callable[[str], Any]  # that text as a kernel, whose `source` is the target's own code
    has_tails: bool  # those of the gamma, beta and t families


TARGETS = {
    "numpy": Target("Python", printed, partial(loaded, target="numpy"), has_tails=True),
    "c": Target("Python", printed, partial(loaded, target="c"), has_tails=False),
    "r": Target("R", lambda program: r_file(program.spec.title or program.spec.name, [program]), RKernel, True),
    "jax": Target("Python", printed, partial(loaded, target="jax"), has_tails=False),
}
