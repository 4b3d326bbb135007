"""An option's meaning and domain, and the check of a value against them."""

import dataclasses
import difflib
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias

from symderiv.errors import InputError

Source: TypeAlias = Any  # a path or a pandas DataFrame; naming the class would import pandas

POSITIVE, NON_NEGATIVE, FRACTION = "(0, inf)", "[0, inf)", "(0, 1)"
SMALLEST, LARGEST = 1e-30, 1e30  # no product of a few such numbers overflows


@dataclass(frozen=True)
class Option:
    """`domain` is an interval such as "[0, 1)". With `many`, the value is a tuple."""

    panel: str
    help: str
    kind: Literal["number", "integer", "name", "table", "folder", "flag"] = "number"
    domain: str = "(-inf, inf)"
    choices: tuple[str, ...] = ()
    many: bool = False

    @property
    def numeric(self) -> bool:
        """Whether the values are numbers."""
        return self.kind in ("number", "integer")

    def checked(self, name: str, value: Any) -> Any:
        """The value in its plain type."""
        if self.many:
            return tuple(self._one(name, each) for each in (value if is_collection(value) else [value]))
        return self._one(name, value)

    def _one(self, name: str, value: Any) -> Any:
        if self.numeric:
            return self._number(name, value)
        if self.kind == "flag" and value not in (True, False):
            raise InputError(f"{flag(name)} is True or False, not {value!r}.")
        if self.kind == "folder" and not isinstance(value, str | os.PathLike):
            raise InputError(f"{flag(name)} is a folder's path, not {value!r}.")
        return self._name(name, value) if self.kind == "name" else value

    def _name(self, name: str, value: Any) -> str:
        text = str(value).strip()
        if not text or is_collection(value):
            raise InputError(f"{flag(name)} needs a name, not {value!r}.")
        if not self.choices:
            return text
        choices = {choice.casefold(): choice for choice in self.choices}
        if (key := text.casefold().replace("_", "-")) not in choices:
            raise InputError(f"{flag(name)} is one of {', '.join(map(repr, self.choices))}, not {text!r}.")
        return choices[key]

    def _number(self, name: str, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            hint = " To try several values, call sensitivity()." if is_collection(value) else ""
            raise InputError(f"{flag(name)} takes a number, not {value!r}.{hint}")
        size: Any = abs(value)
        if size and not SMALLEST <= size <= LARGEST:
            raise InputError(f"{flag(name)} is {value}. Its size must be between {SMALLEST} and {LARGEST}.")
        number, (low, high) = float(value), map(float, self.domain[1:-1].split(","))
        above = number >= low if self.domain[0] == "[" else number > low
        below = number <= high if self.domain[-1] == "]" else number < high
        if not (above and below):
            limit = f"{'at least' if self.domain[0] == '[' else 'above'} {low:g}"
            raise InputError(
                f"{flag(name)} must be {limit if high > LARGEST else 'in ' + self.domain}, not {number:g}."
            )
        if self.kind == "integer" and not number.is_integer():
            raise InputError(f"{flag(name)} must be a whole number, not {number:g}.")
        return int(number) if self.kind == "integer" else number


def flag(name: str) -> str:
    """An option as the command line spells it."""
    return "--" + name.replace("_", "-")


def is_collection(value: object) -> bool:
    """Whether this holds several values. Text is one value."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


FILES = "Files that are ambiguous"
RUNS = "Simulation"


@dataclass(frozen=True, kw_only=True, eq=False)
class Request:
    """The options of every command. A value is checked when the request is made."""

    alpha: Annotated[float, Option("Test", "Level of the test.", domain=FRACTION)] = 0.05
    sides: Annotated[int, Option("Test", "A test with 1 side or 2.", "integer", "[1, 2]")] = 2

    decimal: Annotated[str | None, Option(FILES, "The decimal mark.", "name", choices=(".", ","))] = None
    date_order: Annotated[
        str | None, Option(FILES, "Order of day, month and year.", "name", choices=("dmy", "mdy", "ymd"))
    ] = None
    time_zone: Annotated[str | None, Option(FILES, "The zone in whose days to count time stamps.", "name")] = None
    sheet: Annotated[str | None, Option(FILES, "The sheet of a workbook.", "name")] = None
    missing: Annotated[
        tuple[str, ...], Option(FILES, "Further codes for a missing value, such as -999.", "name", many=True)
    ] = ()

    runs: Annotated[int, Option(RUNS, "Replicates of each study.", "integer", "[2, 1e7]")] = 2500
    seed: Annotated[int, Option(RUNS, "A seed gives one result on any workers.", "integer", "[0, 1e15]")] = 0
    workers: Annotated[int, Option(RUNS, "Threads that run the replicates.", "integer", "[1, 1024]")] = 1
    scheduler: Annotated[str | None, Option(RUNS, "Address of a Dask cluster to run them on.", "name")] = None
    checkpoint: Annotated[
        str | os.PathLike[str] | None, Option(RUNS, "Keep finished replicates here, and resume from them.", "folder")
    ] = None

    def __post_init__(self) -> None:
        for name, option in self.options().items():
            value = getattr(self, name)
            object.__setattr__(self, name, self.default(name) if value is None else option.checked(name, value))

    @classmethod
    def options(cls) -> dict[str, Option]:
        """Every option by name."""
        return {field.name: field.type.__metadata__[0] for field in dataclasses.fields(cls)}  # type: ignore[union-attr]

    @classmethod
    def default(cls, name: str) -> Any:
        """An option's value when it is not given."""
        return cls.__dataclass_fields__[name].default

    @classmethod
    def check_names(cls, given: Mapping[str, object]) -> None:
        """Refuse a keyword that is no option, as Python would, but with a hint."""
        for name in given.keys() - cls.options().keys():
            close = difflib.get_close_matches(name, cls.options(), n=1)
            raise TypeError(f"There is no option {name!r}." + (f" Did you mean {close[0]!r}?" if close else ""))

    def given(self, *names: str) -> list[str]:
        """Those of these options that differ from their defaults."""
        return [
            name
            for name in names
            if (
                getattr(self, name) is not None
                if self.default(name) is None
                else getattr(self, name) != self.default(name)
            )
        ]
