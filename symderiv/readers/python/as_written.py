"""The methods of a derivation, given their arguments as the author wrote them."""

from collections.abc import Callable, Iterator, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

from symderiv.errors import InputError
from symderiv.readers.python.ledger import Ledger
from symderiv.readers.python.origin import authors_frame
from symderiv.readers.python.replay import written_arguments
from symderiv.readers.python.undoing import Undoing
from symderiv.readers.resolution import is_tied
from symderiv.readers.text import read_formula
from symderiv.readers.text.declarations import read_declarations

_Method = TypeVar("_Method", bound=Callable[..., Any])


def as_written(method: _Method) -> _Method:
    @wraps(method)
    def replayed(self: Any, *arguments: Any, **options: Any) -> Any:
        ledger: Ledger = self._ledger
        given = [options.get("given", ()), options.get("holds_if", ())]
        steps = next((part for part in (*arguments, *options.values()) if isinstance(part, list)), ())
        given += [step[3:] for step in steps if method.__name__ == "chain" and isinstance(step, list | tuple)]

        def tied(body: Any, symbol: Any) -> bool:
            try:
                term = ledger.notation.term(body)
                listed = [item for part in given for item in (part if isinstance(part, list | tuple) else [part])]
                return is_tied(term, symbol.name, ledger.context_of([term], listed))
            except InputError:  # the method itself will say what is wrong
                return False

        restored = written_arguments(authors_frame(), Undoing(ledger.notation.variables, tied))
        written = [restored(place, value) for place, value in enumerate(arguments)]
        return method(self, *written, **{key: restored(key, value) for key, value in options.items()})

    return cast(_Method, replayed)


def claim_as_written(claim: Any, symbols: Mapping[str, str] | None, given: Any) -> tuple[Any, Any]:
    """The first and third arguments of the author's call of `check`."""
    given = list(given) if isinstance(given, Iterator) else given

    def tied(body: Any, symbol: Any) -> bool:
        try:
            term, context = read_formula(body, symbols, given)
        except InputError:
            return False
        return is_tied(term, symbol.name, context)

    restored = written_arguments(authors_frame(), Undoing(read_declarations(symbols or {})[0], tied))
    return restored("claim", restored(0, claim)), restored("given", restored(2, given))
