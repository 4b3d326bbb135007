"""What the words that lead to a formula say of it."""

import re
from enum import Enum, auto

from symderiv.readers.manuscript.source.passages import FORMULA


class Cue(Enum):
    NONE = auto()
    PREMISE = auto()  # it is supposed, or defined
    CASE = auto()  # it holds for this sentence alone
    RESULT = auto()  # it is said to follow


_CUES = {
    Cue.PREMISE: r"let|assum(?:e|es|ing)|suppos(?:e|ing)|consider|given(?! by| in| as)|defin(?:e|ed|es|ing|ition)|take"
    r"|denot(?:e|ed|es|ing)|model|where|with(?! respect)|write|introduce|constraint|call|for (?:all|any|some|every)"
    r"|since|because",
    Cue.CASE: r"if|when|whenever|for|at|case|under|set(?:ting)?|unless|e\.g|hypothesis|vs|versus|provided|choos\w+",
    Cue.RESULT: r"then|thus|hence|therefore|so|have|get|gets|obtain\w*|yield\w*|gives?|becomes?|follows?|finally"
    r"|impl(?:y|ies)|arrive|find|see|shows?|such that|leads?|results? in|reduces|simplif\w+|means|recall|note that"
    r"|holds",
}
_CUE = re.compile("|".join(rf"\b(?P<{cue.name}>{words})\b" for cue, words in _CUES.items()), re.I)
_SPECIAL = re.compile(
    r"\b(if|when|case|under|null|special|example|instead|similarly|likewise|analogous\w*|alternative\w*|setting|set"
    r"|equal\w* (?:to )?(?:zero|one)|replac\w+|chang\w+|other|without|ignor\w+|drop\w*|neglect\w*|unbiased|up to"
    rf"|whereas|while|assum\w+|suppos\w+|new|approximat\w+|second|third|another|different|separate|modified|solv\w+"
    r"|solutions? (?:of|to)|(?<!square )roots|requires?|first.order conditions?|points? satisf\w+"
    rf"|corrected|adjusted|respectively|either|(?:for|with|at) {FORMULA})(?!\w)",
    re.I,
)
_END = re.compile(rf"(?<!\bi\.e)(?<!\be\.g)(?<!\bi\.i\.d)(?<!\b[Ee]q)(?<!\bvs)(?<!\bcf)[.?!]\s+(?=[A-Z\d({FORMULA}])")


def sentences(text: str) -> list[tuple[int, str]]:
    """Each with its place in the text."""
    starts = [0, *(end.end() for end in _END.finditer(text))]
    return [(start, text[start:end]) for start, end in zip(starts, [*starts[1:], len(text)], strict=True)]


def cue_of(words: str) -> Cue:
    """The last telling word decides. But what "let" opens lasts through "such that" and "follow"."""
    cues = [(Cue[str(found.lastgroup)], found[0].lower()) for found in _CUE.finditer(words)]
    if cues and cues[0][1].startswith(("let", "assum", "suppos", "consider", "given")):
        cues = [pair for pair in cues if not pair[1].startswith(("follow", "such", "have", "for"))] or cues
    return cues[-1][0] if cues else Cue.NONE


def is_asserted(before: str, after: str) -> bool:
    """Not so a formula that the words around it deny, leave open, or offer as one of two."""
    is_denied = re.search(r"\b(not(?! only)|never|no longer|unless|without(?! loss))\b[^,;:]*$", before)
    is_open = re.search(r"\b(whether|(want|wish|need|remains|suffices) to (show|prove|check|verify))\b[^,;:]*$", before)
    return not (is_denied or is_open or re.search(rf"{FORMULA},? or $", before) or re.match(rf",? or {FORMULA}", after))


def is_aside(sentence: str) -> bool:
    """Is it a whole sentence about one case, which supposes nothing for what follows?"""
    is_whole = re.search(r"\.\s*$", sentence)
    supposes = re.search(r"\b(let|assum|suppos|defin|consider|where|denot|writ)", sentence, re.I)
    return bool(is_whole and not supposes and re.search(r"^\W*(If|When)\b|\bfor (all|any|some|every)\b", sentence))


def selects(before: str) -> bool:
    """Do the words make a relation pick out some units or outcomes, so that it need not hold of the rest?"""
    units = "subject|patient|unit|individual|participant|observation|respondent|household|cluster|point|case|row|firm"
    chosen = rf"(({units})s|those|people|children|women|men) (with|where|having|for (whom|which))"
    return bool(re.search(rf"\b({chosen}|the event( that)?|(probability|chance) (that|of)) $", before))


def is_to_be_solved(before: str, after: str) -> bool:
    """Do the words around a display make it an equation for an unknown?"""
    opens = (
        rf"\b(solves?|(solutions?|(?<!square )roots?) (of|to)|equating\b[^.]*|(cross|intersect|meet) (where|when)"
        rf"|(find|choose|seek)\b[^.]*{FORMULA} (such|so) that)( the equation)?[\s:,]*$"
    )
    closes = r"[\s,]*((which|this equation) )?(has|with|whose)( \w+){0,3} (solution|root)s?\b"
    return bool(re.search(opens, before, re.I) or re.match(closes, after, re.I))


def is_conditional(before: str) -> bool:
    """Do the words before a law make it one given something else?"""
    return bool(re.search(rf"\b(given|conditional(ly)? on) {FORMULA},", before))


def lead_in_cue(words: str) -> Cue:
    """The same before a display, which "with" and "since" do not make a premise: they bring in a reason."""
    if re.search(r"(?<!i\.e)(?<!e\.g)\.\s*$", words):
        return Cue.NONE  # the sentence is over
    return cue_of(
        re.sub(r"\b(since|because|for|at|if|when|under|set|setting)\b|^\W*with\b(?=.*,)", " ", words, flags=re.I)
    )


def is_special(words: str) -> bool:
    """May what follows be about another case than what went before?"""
    return bool(_SPECIAL.search(words) or re.fullmatch(r"\W*(and|or)\W*", words))
