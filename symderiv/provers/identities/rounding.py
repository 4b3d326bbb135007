"""floor and ceil. Sound because an integer summand passes through them, and a bracket is proved before it is used."""

import math

from symderiv.evaluation import enclose
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.signs import shows
from symderiv.provers.identities.writing import written


def floor(form: Form, value: Ratio) -> Ratio:
    if form.is_integer(value):
        return value
    whole = form.total(piece * math.floor(c) for c, piece in value.pieces() if form.is_integer(piece))
    rest = value - whole
    ball = enclose(written(rest), {})
    guess = math.floor(float(ball)) if ball is not None and abs(ball) < 2**50 else 0
    for below in (guess, guess - 1):
        if shows(form, "ge", rest - below) and shows(form, "lt", rest - below - 1):
            return whole + below
    return whole + form.call("floor", rest)


def ceil(form: Form, value: Ratio) -> Ratio:
    return -floor(form, -value)
