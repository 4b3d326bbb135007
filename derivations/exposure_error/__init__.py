"""Study design for an exposure measured with error, by the methods of Kim's paper."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exposure_error.planning.api import plan, sensitivity, simulate

__all__ = ["plan", "sensitivity", "simulate"]


def __getattr__(name: str) -> object:
    # Planning needs the generated kernels, which are built from `exposure_error.paper`.
    if name in __all__:
        return getattr(import_module("exposure_error.planning.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
