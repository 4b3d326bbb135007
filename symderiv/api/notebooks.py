"""How claims and results show in a notebook. They are data, and know nothing of the typesetting that is above them."""

from collections.abc import Callable
from typing import Any

from symderiv.derivation.claim import Claim
from symderiv.derivation.result import Result, Results


def show_as_mathematics() -> None:
    for kind, name in ((Claim, "claim_markdown"), (Result, "result_markdown"), (Results, "results_markdown")):
        kind._repr_markdown_ = _on_first_use(name)  # type: ignore[union-attr]


def _on_first_use(name: str) -> Callable[[Any], str]:
    def markdown(shown: Any) -> str:
        from symderiv.derivation import display

        return str(getattr(display, name)(shown))

    return markdown
