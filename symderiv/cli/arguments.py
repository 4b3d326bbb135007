"""The words of a command line that Typer leaves to us."""

from symderiv.errors import InputError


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
