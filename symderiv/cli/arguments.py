"""The words of a command line that Typer leaves to us."""

from fractions import Fraction

from symderiv.errors import InputError

MOST_VALUES = 1_000_000


def pairs(words: list[str], separator: str, example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words:
        name, has_separator, value = (part.strip() for part in word.partition(separator))
        if not (name and has_separator and value):
            raise InputError(f"cannot read {word!r}; write it as in {example}")
        if name in found:
            raise InputError(f"{name} is given twice")
        found[name] = value
    return found


def declarations(words: list[str]) -> dict[str, str]:
    """`x, y: > 0` declares two names; the comma in `x[h, j]` separates none."""
    each = []
    for word in words:
        names, colon, domain = word.partition(":")
        each += [word] if "[" in names else [f"{name}{colon}{domain}" for name in names.split(",")]
    return pairs(each, ":", "--let 'x: > 0'")


def target_and_id(words: list[str]) -> tuple[str | None, str]:
    if not 1 <= len(words) <= 2:
        raise InputError(f"name one id, after the target if there is one; got {' '.join(words) or 'none'}")
    return words[0] if len(words) == 2 else None, words[-1]


def quantity_and_values(words: list[str]) -> tuple[str | None, str, dict[str, str]]:
    count = next((place for place, word in enumerate(words[:2]) if "=" in word), 2)
    return *target_and_id(words[:count]), pairs(words[count:], "=", "theta=0.01")


def numbers(name: str, text: str) -> list[float]:
    """`1,2,5`, or `start:stop:step` with both ends; a step of 1 may be left out. Ranges are counted exactly."""
    values: list[float] = []
    for part in text.split(","):
        try:
            values += _range(name, part) if ":" in part else [float(Fraction(part)) if "/" in part else float(part)]
        except InputError:
            raise
        except (ValueError, ZeroDivisionError, OverflowError):
            raise InputError(f"{name} takes numbers, as in 0.5 or 1,2,5 or 0:1:0.25; got {part!r}") from None
    return values


def _range(name: str, text: str) -> list[float]:
    parts = [Fraction(repr(float(part))) for part in text.split(":")]
    start, stop, step = parts if len(parts) != 2 else (*parts, 1)
    if not 0 <= (steps := (stop - start) / step) < MOST_VALUES:
        raise InputError(
            f"the range {text} of {name} must have from 1 to {MOST_VALUES:,} values; it is start:stop:step"
        )
    return [float(start + count * step) for count in range(int(steps) + 1)]
