"""Declarations and equations in the sentences between displays, found by rules."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import MOMENTS, RELATIONS
from symderiv.algebra.term import ONE, Term, call
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.errors import InputError
from symderiv.readers.manuscript.chains import Chain, read_chains
from symderiv.readers.manuscript.notation import Notation
from symderiv.readers.manuscript.page import declarations
from symderiv.readers.manuscript.page.cues import Cue, cue_of, is_aside, is_asserted, is_conditional, selects
from symderiv.readers.manuscript.page.declarations import is_name
from symderiv.readers.manuscript.page.knowledge import Knowledge
from symderiv.readers.manuscript.questions import Fact
from symderiv.readers.manuscript.sides import read_sides
from symderiv.readers.manuscript.source.passages import FORMULA
from symderiv.readers.manuscript.syntax import CALLED, is_capital, names_in
from symderiv.readers.manuscript.tokens import Token, spelling, split, trimmed
from symderiv.readers.manuscript.vocabulary import RELATION_SIGNS, SIGNS, is_letter

_LIST = rf"{FORMULA}(?:(?:,? and |, ){FORMULA})*"
_STOP = r"with|of|for|and|in|on|that|which|where|from|to|following|follows?|such|is|are|be|by|as|having|given|under|if"
_NOUN = rf"(?:(?!(?:{_STOP})\b)[a-z{FORMULA}][\w.{FORMULA}-]* ?){{1,6}}"
_PREDICATED = re.compile(rf"({_LIST}) (?:is|are|be|denotes?|being) (?=({_NOUN}))")
_NOT_ITS_LAW = "asymptotic|approximate|truncated|censored|restricted to|zero-inflated"
_WEAKLY = r"\b(asymptotically|approximately|nearly|mean|pairwise|linearly|not)[ -]independent|\bconditional|\bwithin\b"
_FEATURE = re.compile(rf"{FORMULA} (?:be|is|denotes?) its (?:\w+ )?(?:mean|median|mode|variance|quantile|expectation)")
_REAL = r"\\mathbb\{R\}"


@dataclass
class Sentence:
    words: str
    formulas: list[list[Token]]


@dataclass
class Local:
    """What holds for the display of one sentence alone."""

    facts: list[Fact] = field(default_factory=list)
    givens: list[Hypothesis] = field(default_factory=list)


def read_sentence(sentence: Sentence, knowledge: Knowledge, claim: Callable[[Chain, Cue], bool]) -> Local:
    """`claim` is offered each equation, and says whether it took it as one to check."""
    local, words = Local(), sentence.words.lower()
    knowledge.notation.speaks_of_matrices |= bool(re.search(r"\bmatri(x|ces)\b", words))
    if re.match(r"\W*(case \w{1,3}\W|otherwise\b)", words):
        knowledge.open_case()
    if re.match(r"\W*(in general|more generally|in the general case)\b", words):
        knowledge.leave_example()
    aside = is_aside(sentence.words) and "theorem" not in knowledge.reach
    _nouns(sentence, knowledge, local.givens.append if aside else knowledge.grant)
    _dependence(sentence, knowledge.notation)
    places = [found.start() for found in re.finditer(FORMULA, words)]
    for place, tokens in zip(places, sentence.formulas, strict=False):
        for chain in read_chains(tokens) if len(split(tokens, *RELATION_SIGNS)) > 1 else ():
            cue = cue_of(words[:place])
            is_stated = chain.links and all(chain.sides) and is_asserted(words[:place], words[place + 1 :])
            if not is_stated or claim(chain, cue) or any(link.is_qualified for link in chain.links):
                continue
            is_law = chain.links[0].sign.text == r"\sim"
            is_bound = cue is Cue.PREMISE and SIGNS.get(chain.links[0].sign.text) in ("lt", "le", "gt", "ge")
            is_passing = (tokens[0].text == "H" and len(split(tokens, ":")) > 1) or selects(words[:place])
            is_case = is_passing or (aside and is_bound) or (is_law and is_conditional(words[:place]))
            if not (is_passing and re.search(r"\.\s*$", words)):
                read_relations(chain, Cue.CASE if is_case else cue, words, knowledge, local)
    _features_of_law(sentence, knowledge)
    return local


def source_of(tokens: list[Token], knowledge: Knowledge, words: str = "") -> Hypothesis:
    first = tokens[0]
    return Hypothesis(None, Status.PROSE, "", knowledge.reach, first.file, first.line, words or spelling(tokens))


def read_relations(chain: Chain, cue: Cue, words: str, knowledge: Knowledge, local: Local) -> None:
    written = [
        token
        for side, link in zip(chain.sides, [*chain.links, None], strict=True)
        for token in side + ([link.sign] if link else [])
    ]
    source, signs = source_of(written, knowledge), [link.sign.text for link in chain.links]
    if signs == [r"\in"]:
        for head in names_listed(chain.sides[0], knowledge.notation) if cue is not Cue.RESULT else ():
            if is_name(head) and re.search(r"\bnow\b", words):
                knowledge.generalise(head)
            _membership(head, chain.sides[1], knowledge.notation, source)
        return
    sides = [side.term for side in read_sides(chain.sides, knowledge.notation)]
    is_case = cue is Cue.CASE or any(link.hedged for link in chain.links)
    for place, sign in enumerate(signs):
        left, right, op = sides[place], sides[place + 1], SIGNS.get(sign, "")
        if signs[1:] and set(signs) == {"="} and left and is_name(left) and sides[-1] and sides[-1].op == "num":
            right = sides[-1]  # a = b = 1 is two equations, and a step may use both
            source = replace(source, words=f"{spelling(chain.sides[place])}={spelling(chain.sides[-1])}")
        if left is None or right is None:
            continue
        lefts = names_listed(chain.sides[place], knowledge.notation) if left.op == "opaque" else [left]
        if sign == r"\sim":
            for subject in lefts:
                granted = cue is not Cue.RESULT and not is_case and not re.search(_NOT_ITS_LAW, words)
                declarations.declare_law(knowledge, subject, right, source, words, granted=granted)
                is_independent = re.search(r"\bi\.?i\.?d|independent", f"{words} {chain.links[place].note}")
                if is_independent and subject.op == "idx" and not re.search(_WEAKLY, words):
                    knowledge.grant(replace(source, relation=Term("independent", [subject])))
        elif op in RELATIONS and op != "eq":
            for relation in (call(op, one, right) for one in lefts):
                if cue is Cue.PREMISE and not is_case:
                    declarations.declare_bound(knowledge, relation, source)
                elif "hypothes" not in words:
                    local.givens.append(replace(source, relation=relation, scope="claim"))
        elif op in ("eq", "defines", "equiv") and left.op != "opaque" and not _is_count(left, right, knowledge):
            is_lasting = not is_case and (bool(names_in(right)) or not is_name(left) or cue is Cue.PREMISE)
            is_lasting = is_lasting and not (left.op == "sym" and left.value in "ijklt" and len(names_in(right)) < 2)
            fact = Fact("eq", (left, right), (source if is_lasting else replace(source, scope="claim"),))
            local.facts.append(fact)
            if is_lasting and left.op == "sym" and not names_in(right) and _has_another_value(left, right, knowledge):
                knowledge.forget(left.value)
            if is_lasting:
                knowledge.learn(fact)
                note_definition(left, right, knowledge.notation)


def _has_another_value(name: Term, value: Term, knowledge: Knowledge) -> bool:
    return any(not names_in(fact.sides[-1]) and fact.sides[-1] != value for fact in knowledge.about(name))


def _is_count(left: Term, right: Term, knowledge: Knowledge) -> bool:
    r"""As in `i = 1, \dots, n`."""
    return left.op == "sym" and (right.op == "opaque" or (right == ONE and knowledge.notation.counts(left.value)))


def note_definition(head: Term, body: Term, notation: Notation) -> None:
    """A name varies with the symbols of its formula; but data do not, with the parameters of their model."""
    head = head.args[0] if head.op == "pow" and head.args[1].op == "num" else head
    if head.op in ("log", "logit", "exp", "sqrt") and is_name(name := head.args[0]) and name.value not in body.free:
        notation.depends.setdefault(name.value, tuple(sorted(body.free - name.free)))  # as through a link function
    if head.op not in ("sym", "idx", "apply") or head.value in names_in(body):
        return
    is_model = body.op == "add" and any(
        is_name(part)
        and (part.value in notation.seem_random or re.match(r"(\\\w+\{)?(\\(var)?epsilon|[euU]\b)", part.value))
        for part in body.args
    )
    if not is_model:
        notation.depends[head.value] = tuple(sorted(body.free - head.free))
    averaged = body.rewrite(lambda node: ONE if node.op in (*MOMENTS, "density") else node)
    random = averaged.free & notation.seem_random
    if head.op == "apply" and all(map(is_name, head.args)):
        notation.functions.add(head.value.removesuffix(CALLED))
        notation.seem_random.update([head.value] if random - head.free else [])
    elif is_name(head) and random:
        notation.seem_random.add(head.value)
    elif is_name(head) and any(node.op == "condition" and any(map(_is_variable, node.args)) for node in body.walk()):
        notation.seem_random.add(head.value)  # a moment given a variable is a function of it
    matrices = {name for name in names_in(body) if name in notation.seem_matrices or is_capital(name)}
    if is_name(head) and len(matrices) == 1 and matrices <= notation.symmetric and body.op in ("pow", "mul"):
        notation.symmetric.add(head.value)


def _is_variable(condition: Term) -> bool:
    return is_name(condition) and is_capital(condition.value)


def names_listed(tokens: list[Token], notation: Notation) -> list[Term]:
    r"""The symbols of `a, b`. In `X_1, \dots, X_n` they are a family."""
    parts = [trimmed(part) for part in split(split(tokens, *RELATION_SIGNS)[0], ",")]
    is_family = any(part and part[0].text == r"\dots" for part in parts)
    parts = [part for part in parts if part and len(part) < 16 and (is_letter(part[0].text) or len(part) > 1)]
    terms = [side.term for side in read_sides(parts, notation) if side.term] if parts else []
    names = [term for term in terms if is_name(term.args[0] if term.op == "pow" else term)]
    if is_family and names and names[0].op == "idx":
        return [names[0].with_args(Term("sym", (), index) for index in "ijklm"[: len(names[0].args)])]
    return names


def _nouns(sentence: Sentence, knowledge: Knowledge, grant: Callable[[Hypothesis], None]) -> None:
    words, notation = sentence.words.lower(), knowledge.notation

    def formulas(start: int, end: int) -> list[list[Token]]:
        return [one for one in sentence.formulas[words.count(FORMULA, 0, start) : words.count(FORMULA, 0, end)] if one]

    for found in re.finditer(rf"{FORMULA} now (?:be|denote|stand for)\b", words):
        for head in (head for tokens in formulas(*found.span()) for head in names_listed(tokens, notation)):
            knowledge.generalise(head)
    spans = [(found.span(1), found.span(2)) for found in _PREDICATED.finditer(words)]
    for subjects, (start, end) in [*spans, *_apposed(words)]:
        noun = words[start:end].strip(" .")
        noun = re.sub(r"\bnon-?(positive|integer)\w*", "other", noun)
        if not re.search(r"[a-z]{4}|i\.?i\.?d", noun) or not is_asserted(words[: min(subjects[0], start)], ""):
            continue
        sizes = [size for tokens in formulas(start, end) for size in _sizes(tokens, notation, words[start:end])]
        heads = []
        for tokens in formulas(*subjects):
            for head in names_listed(tokens, notation):
                source = source_of(tokens, knowledge, f"{spelling(split(tokens, *RELATION_SIGNS)[0])}: {_shown(noun)}")
                if is_name(head) and re.fullmatch(r"general|(any|an arbitrary) real( number)?", noun):
                    knowledge.generalise(head)
                declarations.declare_noun(notation, head, noun, sizes, source)
                heads.append((head, source))
        is_independent = re.search(r"\bindependent\b|\bi\.?i\.?d\b", noun)
        members = [head for head, _ in heads if is_name(head)]
        is_mutual = not re.match(r" ?of (?!each other|one another)", words[end:]) and not re.search(_WEAKLY, words)
        if (
            is_independent
            and is_mutual
            and members
            and (len(members) > 1 or members[0].op == "idx")
            and "given" not in words
        ):
            notation.seem_random.update(member.value for member in members)
            grant(replace(heads[0][1], relation=Term("independent", members)))
        elif len(members) > 1 and re.search(r"(?<![\w-])(correlated|dependent)\b", noun):
            knowledge.withdraw("independent", {member.value for member in members})


def _features_of_law(sentence: Sentence, knowledge: Knowledge) -> None:
    """In "let b be its median", b varies with the parameters of the latest law."""
    laws = [one.relation.args[1] for one in knowledge.givens if one.relation and one.relation.op == "distributed"]
    for found in _FEATURE.finditer(sentence.words) if laws else ():
        tokens = sentence.formulas[sentence.words.count(FORMULA, 0, found.start())]
        for head in filter(is_name, names_listed(tokens, knowledge.notation) if tokens else ()):
            if head.value not in laws[-1].free:
                knowledge.notation.depends.setdefault(head.value, tuple(sorted(laws[-1].free)))


def _dependence(sentence: Sentence, notation: Notation) -> None:
    for found in re.finditer(rf"{FORMULA},? (?:which )?(?:depends on|is a function of) {_LIST}", sentence.words):
        first = sentence.words.count(FORMULA, 0, found.start())
        subject, *others = sentence.formulas[first : first + found[0].count(FORMULA)]
        causes = {name.value for tokens in others if tokens for name in names_listed(tokens, notation) if is_name(name)}
        for name in filter(is_name, names_listed(subject, notation) if subject else ()):
            notation.depends[name.value] = tuple(sorted(causes.union(notation.depends.get(name.value, ()))))


def _apposed(words: str) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """A list of formulas, and the few words before it."""
    for found in re.finditer(rf"(?<=[a-z.] ){_LIST}(?![-\w])", words):
        before = words[: found.start() - 1].split(" ")[-5:]
        stops = [place for place, word in enumerate(before) if re.fullmatch(_STOP, word) or word.endswith((",", ":"))]
        noun = " ".join(before[stops[-1] + 1 :] if stops else before)
        if noun:
            yield found.span(), (found.start() - 1 - len(noun), found.start() - 1)


def _shown(noun: str) -> str:
    return " ".join(word for word in noun.split() if FORMULA not in word and word not in ("a", "an", "the"))


def _sizes(tokens: list[Token], notation: Notation, noun: str) -> list[Term]:
    parts = split(tokens, r"\times")
    if len(parts) != 2 and f"{FORMULA}-dim" not in noun:
        return []
    sizes = [side.term for side in read_sides(parts, notation)]
    return [size for size in sizes if size] if all(size and size.op in ("sym", "idx", "num") for size in sizes) else []


def _membership(head: Term, tokens: list[Token], notation: Notation, source: Hypothesis) -> None:
    text = spelling(tokens)
    if not is_name(head):
        return
    if re.match(rf"{_REAL}\^", text) and "+" not in text:
        sizes = _sizes([t for t in tokens[2:] if t.text not in "{}"], notation, f"{FORMULA}-dim")
        if sizes != [ONE]:
            declarations.declare_matrix(
                notation, head, (sizes[0], sizes[-1] if sizes[1:] else ONE) if sizes else None, source
            )
        return
    text = text.replace(r"\infty", "oo").replace("\\{", "{").replace("\\}", "}")
    spellings = {rf"{_REAL}[_^]\{{?\+\}}?": ">= 0", rf"{_REAL}_\{{>0\}}": "> 0", r"\\mathbb\{N\}.*": "integer >= 0"}
    text = next((meant for written, meant in spellings.items() if re.fullmatch(written, text)), text)
    try:
        declarations.restrict(notation, head, Domain.parse("integer" if text == r"\mathbb{Z}" else text), source)
    except InputError:
        if re.fullmatch(_REAL, text):
            notation.seem_scalars.add(head.value)
