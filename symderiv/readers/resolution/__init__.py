"""The one stage that settles what a statement means, whichever reader it came from.

As a statement is read, `completed` declares its names and quantifies its givens. Before a prover sees it, `resolve`
gives its natural readings, in which no operator depends on a given for what moves with its variable. `settle` asks
each of them, and certifies only what they agree on.
"""

from symderiv.readers.resolution.agreement import settle
from symderiv.readers.resolution.constants import with_constants
from symderiv.readers.resolution.declarations import completed
from symderiv.readers.resolution.indices import quantified
from symderiv.readers.resolution.meaning import resolve
from symderiv.readers.resolution.motion import is_tied, tied_names
from symderiv.readers.resolution.orders import with_orders
from symderiv.readers.resolution.scope import with_plain_limits

__all__ = [
    "completed",
    "is_tied",
    "quantified",
    "resolve",
    "settle",
    "tied_names",
    "with_constants",
    "with_orders",
    "with_plain_limits",
]
