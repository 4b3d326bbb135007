"""A statement taken through each question about its meaning, in turn."""

from collections.abc import Callable
from functools import partial

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.readers.resolution.constants import constant_readings
from symderiv.readers.resolution.dependence import dependence_readings
from symderiv.readers.resolution.following import Simplifier
from symderiv.readers.resolution.functions import function_readings
from symderiv.readers.resolution.indices import index_readings
from symderiv.readers.resolution.orders import order_readings
from symderiv.readers.resolution.random_values import with_random_values
from symderiv.readers.resolution.randomness import randomness_readings
from symderiv.readers.resolution.reading import Reading, Unsettled, Weight
from symderiv.readers.resolution.schemas import schema_readings, with_sequences
from symderiv.readers.resolution.scope import orientation_readings, with_own_variables, with_sides


def resolve(term: Term, context: Context, simplify: Simplifier) -> list[Reading]:
    """The natural readings, the most natural first. Raises `Unsettled` if one of them cannot be stated."""
    questions: list[Callable[[Reading], list[Reading]]] = [
        constant_readings,
        randomness_readings,
        lambda reading: [with_random_values(reading)],
        index_readings,
        orientation_readings,
        order_readings,
        lambda reading: [with_sequences(with_sides(reading))],
        schema_readings,
        partial(dependence_readings, simplify=simplify),
        function_readings,
        lambda reading: [with_own_variables(reading)],
    ]
    readings = [Reading(term, context)]
    for question in questions:
        readings = [found for reading in readings for found in _asked(question, reading)]
    distinct: dict[tuple[Term, Context], Reading] = {}
    for reading in readings:
        distinct.setdefault((reading.term, reading.context), reading)
    return list(distinct.values())


def _asked(question: Callable[[Reading], list[Reading]], reading: Reading) -> list[Reading]:
    try:
        return question(reading)
    except Unsettled:
        if reading.weight is Weight.EQUAL:
            raise
        return []
