"""Lists and ranges of numbers, as every command spells them."""

import re
from fractions import Fraction

from symderiv.errors import InputError

MOST_VALUES = 1_000_000


def numbers(name: str, text: str) -> list[float]:
    """The values of `1,2,5`, or of FROM:TO:STEP with both ends. `name` is the option, for a message."""
    values: list[float] = []
    for part in text.split(","):
        if "," in text and re.fullmatch(r"\s*0\d+\s*", part):
            raise InputError(f"{name}: a comma separates values. Write 0.05, not 0,05, and 1000, not 1,000.")
        try:
            values += _range(name, part) if ":" in part else [float(Fraction(part)) if "/" in part else float(part)]
        except InputError:
            raise
        except (ValueError, ZeroDivisionError, OverflowError):
            raise InputError(
                f"{name} takes numbers: one, a list such as 1,2,5 or a range FROM:TO:STEP, not {part!r}."
            ) from None
    return values


def _range(name: str, text: str) -> list[float]:
    """Counted in exact fractions, so that 0.1:0.3:0.1 ends at 0.3."""
    parts = [Fraction(part if "/" in part else repr(float(part))) for part in text.split(":")]
    if len(parts) == 2 and any(part.denominator > 1 for part in parts):
        raise InputError(f"{name}: the range {text} needs a step, as in FROM:TO:STEP. Only whole numbers may omit it.")
    start, stop, step = parts if len(parts) != 2 else (*parts, Fraction(1))
    if not step or not 0 <= (steps := (stop - start) / step) < MOST_VALUES:
        raise InputError(
            f"{name}: the step of the range {text} must lead from FROM to TO, in under {MOST_VALUES:,} steps."
        )
    return [float(start + count * step) for count in range(int(steps) + 1)]
