"""Why a step is undecided, as a phrase that many steps share, and the comment that would settle it."""

from symderiv.readers.manuscript.notation import Doubt

_BY_REMEDY = {
    "let": "a symbol is not declared",
    "random": "a symbol may be random or constant",
    "function": "a function is not known",
    "matrix": "a symbol may be a matrix",
    "define": "a symbol's definition is not known",
    "assume": "it rests on a statement that was not read",
    "approx": "an approximation has no regime",
}
_BY_WORDS = {
    "is never": "unbalanced bracket",
    "which is not checked": "a kind of statement that is not checked",
    "add brackets": "the reach of an operation is unclear",
    "it is not clear": "the reach of an operation is unclear",
    "probabilities and densities": "it rests on a law that is not given",
}


def cause_of(doubt: Doubt) -> str:
    by_words = (cause for words, cause in _BY_WORDS.items() if words in doubt.reason)
    return _BY_REMEDY.get(doubt.comment.partition(" ")[0]) or next(by_words, "notation that is not read")


def with_advice(doubt: Doubt, form: str) -> str:
    """The form is that of a comment in the step's file."""
    purpose = "pass over it" if doubt.comment == "skip" else "settle it"
    return f"{doubt.reason}; to {purpose}, add `{form.replace('{}', doubt.comment)}`"
