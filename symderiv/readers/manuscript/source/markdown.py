"""Markdown, Quarto and R Markdown as the tokens of the LaTeX that they stand for. Code is left out.

Dollars follow Pandoc's rules, unless the file shows that it was written for kramdown.
"""

import re
from collections.abc import Callable

from symderiv.readers.manuscript.source.configuration import DEFINITION, front_matter
from symderiv.readers.manuscript.source.formats import children, without_values
from symderiv.readers.manuscript.source.scopes import kind_of
from symderiv.readers.manuscript.tokens import COMMENT, PARAGRAPH, Token, tokenise

_ENVIRONMENTS = r"(?:equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|aligned|split|empheq|dmath|"
_ENVIRONMENTS += r"IEEEeqnarray|gathered|alignedat|array)\*?"
_PIECE = re.compile(
    r"""^[ \t>]*(?:(?:[-*+]|\d+\.)[ ]+)?(?P<fence>`{3,}|~{3,})[ ]*(?P<language>[^\n`]*)\n
        (?P<fenced>.*?)(?:^[ \t>]*(?P=fence)[`~]*[ \t]*$|(?P<endless>\Z))
      | <!--(?P<comment>.*?)(?:-->|(?P<unended>\Z))
      | <(?P<tag>pre|code|script|style)\b[^>\n]{0,200}>.*?(?:</(?P=tag)>|(?P<untagged>\Z))
      | (?<!`)(?P<ticks>`{1,9})[^`](?:(?!\n[ \t]*\n|\n[ \t]*\$\$).){0,500}?(?<!`)(?P=ticks)(?!`)
      | (?P<dollars>\$\$)
      | (?P<slashes>\\\\?)\[(?P<bracketed>(?:(?!\n[ \t]*\n|(?<!\\)\\\[).){1,20000}?)(?<!\\)(?P=slashes)\]
      | (?P<environment>\\begin\{(?P<name>ENVIRONMENTS)\}.*?(?:\\end\{(?P=name)\}|\Z))
      | \$(?P<inline>(?!\s)(?:`r[ ][^`\n]{1,200}`|\\(?:text|mbox)\{[^{}\n]{0,200}\}|[^$\n\\]|\\.|\n(?![ \t]*\n))++)
        (?<!\s)\$(?!\d)
      | \\?\\\((?P<round>(?:(?!\n[ \t]*\n|\\\().){1,2000}?)\\?\\\)
      | (?P<command>DEFINITION|\\(?:input|include|begin|end)\{[^{}\n]*\})
      | (?:\\(?:eq)?ref\{|\\@ref\(|@(?=eq-))(?P<reference>[\w:.-]*\w)[})]?
      | \{\{<[ ]*include[ ]+(?P<include>[^\n>]{1,300}?)[ ]*>\}\}
      | (?P<template>\{%-?[ ]*include\w*[ ]+[^\s%]{1,300}\.(?:md|tex)\b|\{\{<[ ]*embed[^\n>]{1,300}>\}\})
      | ^(?P<level>\#{1,6})[ ]+(?P<heading>[^\n]*)
      | ^(?P<underlined>[^\W\d][^\n$]{0,200})\n(?P<rule>={3,}|-{3,})[ ]*$
      | ^[ \t]*:::+(?P<division>[^\n]*)
      | ^[> ]*(?:\*\*?|__?)(?P<head>(?:Theorem|Lemma|Corollary|Proposition|Claim|Definition|Assumption|Example|Exercise
            |Problem|Remark|Proof|Solution)[^*_\n$]{0,80})(?:\*\*?|__?)[.:]?
      | ^\*\*(?P<bold>[^*\n$]{3,200})\*\*[ ]*$
      | (?P<paragraph>\n[ \t>]*(?=\n)|\n(?=[ \t]*(?:[-*+]|\d+[.)])[ ]))
      | \]\([^()\s]{0,500}\) | </?[a-z]+(?:[ ][^<>\n$]{0,200})?/?> | \\[$`] | https?://[^\s$]+
      | (?P<word>[^\W_]+|[-.,;:()'=/?\u2013\u2019\u00d7])""".replace("ENVIRONMENTS", _ENVIRONMENTS).replace(
        "DEFINITION", DEFINITION
    ),
    re.X | re.S | re.M,
)
_DISPLAY = re.compile(
    r"((?:[^$\\]|\\.|\$(?!\$)){0,50000}+)\$\$(?:[ \t]*(?:\{\#([\w:.-]+)[^}\n]*\}|\(([a-z][\w:-]+)\)$))?", re.S | re.M
)
_IN_SENTENCE = re.compile(r"(?<=\w )\$\$([^$\n]{1,200})\$\$")
_RELATION = re.compile(r"[=<>]|\\(?:[lg]eq?|neq?|approx|sim|propto|equiv)\b")
_INDENTED = re.compile(r"\n(?:[ \t]*\n)?((?:(?: {4}|\t)[^\n]*(?:\n|\Z)|[ \t]*\n(?= {4}|\t))+)")
_HOLDS_BLOCKS = re.compile(r"\s*(?:[-*+:~]\s|\(?(?:\d+|[a-zA-Z#]|[ivx]+|@\w*)[.)]\s|\[\^|!!!|\?\?\?|===\s|<[a-z])")
_DECLARATION = re.compile(r"^[ \t]*symderiv[ \t]*:", re.I)
_HTML_COMMENT = re.compile(r"<!--(.*?)-->")
_BOOKDOWN_LABEL = re.compile(r"\(\\#([\w:.-]+)\)")
_DEEPEST_BLOCK = 8
_HEADINGS = ("chapter", "section", "subsection", "subsubsection")


def markdown_tokens(text: str, file: str, omit: Callable[[Token, str, str], None]) -> list[Token]:
    return _Page(text, file, omit).tokens()


class _Page:
    def __init__(
        self, text: str, file: str, omit: Callable[[Token, str, str], None], line: int = 1, depth: int = 0
    ) -> None:
        self.text, self.omit, self.depth = text, omit, depth
        self.here, self.at = Token("", file, line), 0
        self.divisions: list[str] = []
        self.in_list = False  # so that indented text is no code
        # Kramdown has no single dollars: within a sentence, double ones are inline.
        singles = len(re.findall(r"(?<![$\\])\$[^$\s\d][^$\n]{0,200}\$(?!\$)", re.sub(r"\$\$[^$]*\$\$", "", text)))
        bare = sum(not _RELATION.search(formula) for formula in _IN_SENTENCE.findall(text))
        self.may_be_kramdown = file.lower().endswith((".md", ".markdown")) and singles <= bare
        self.is_kramdown = self.may_be_kramdown and bare > 0

    def tokens(self) -> list[Token]:
        text, counted = self.text, 0
        matter, self.at = front_matter(text) if not self.depth else ({}, 0)
        title = matter.get("title")
        tokens = _titled("title", title, self.here) if isinstance(title, str) else []
        self.in_list = bool(_HOLDS_BLOCKS.match(text, self.at))
        while match := _PIECE.search(text, self.at):
            start, self.at = match.span()
            line = self.here.line + text.count("\n", counted, start)
            self.here, counted = Token("", self.here.file, line, text[start - 1 : start] in " \n\t[*_"), start
            tokens += self._piece(match)
        return tokens

    def _piece(self, match: re.Match[str]) -> list[Token]:
        here = self.here
        if word := match["word"]:
            return [here.spelled(word)]
        if match["paragraph"] is not None:
            return self._paragraph()
        if "" in match.group("endless", "unended", "untagged") and "$" in match[0]:
            self.omit(here, "text", "the code block or comment that opens here hides the rest of the file")
        if match["comment"]:
            return _declarations(match["comment"], here)
        if match["dollars"]:
            return self._dollars(match.start())
        if match["bracketed"]:  # escaped brackets around words or a citation are no display
            is_prose = re.fullmatch(r"[\w\s,.;@-]*", match["bracketed"])
            return [] if is_prose else _math(r"\[", match["bracketed"], here)
        if inline := match["inline"] or match["round"]:
            return _math(r"\(", inline[1:-1] if re.fullmatch("`(?!r ).*`", inline) else inline, here)
        if match["fence"]:
            return self._fenced(match["language"].strip(), match["fenced"])
        if title := match["heading"] or match["underlined"]:
            self.in_list = False
            level = len(match["level"]) if match["level"] else 1 + (match["rule"][0] == "-")
            return _titled(_HEADINGS[min(level, len(_HEADINGS)) - 1], title, here)
        if match["division"] is not None:
            return self._division(match["division"].strip(": \t"))
        if match["template"]:
            self.omit(here, "input", "only the site's generator can include it")
        for group, command in (("reference", "eqref"), ("include", "input"), ("head", "textbf"), ("bold", "textbf")):
            if match[group]:
                opening = [here.spelled(PARAGRAPH)] * (group == "head")
                return [*opening, *_command(command, match[group], here)]
        if match["name"] in ("gathered", "alignedat", "array"):  # MathJax sets these without dollars
            return _math(r"\[", match["environment"], here)
        return _latex(match["environment"] or match["command"] or "", here)

    def _paragraph(self) -> list[Token]:
        text, at = self.text, self.at
        code = _INDENTED.match(text, at) if text[at : at + 1] == "\n" and not self.in_list else None
        if code and code[1].strip() and not re.match(r"\s*(```|~~~|<)", code[1]):
            self.at = code.end() - 1
            if re.search(r"\$\$[^$]*=[^$]*\$\$|\\begin\{(align|equation)", code[1]):
                place = self.here._replace(line=self.here.line + 1 + text.count("\n", at, code.start(1)))
                self.omit(place, "display", "it is indented by four spaces, so Markdown prints it as code")
        elif opening := re.match(r"\n?([ \t]*\S[^\n]*)", text[at : at + 40]):
            self.in_list = bool(_HOLDS_BLOCKS.match(opening[1])) or (self.in_list and opening[1][0] in " \t")
        return [self.here.spelled(PARAGRAPH)]

    def _dollars(self, start: int) -> list[Token]:
        found = _DISPLAY.match(self.text, self.at)
        if not found or _runs_into_prose(found[1]):
            self.omit(self.here, "bracket", "this $$ is never closed")
            return []
        self.at, body, label = found.end(), found[1], found[2] or found[3]
        before, after = self.text[max(start - 200, 0) : start], self.text[self.at : self.at + 200]
        beside = before.rpartition("\n")[2] + after.partition("\n")[0]
        in_sentence = re.search(r"[^\W\d_]{2}", beside) and "\n" not in body and not label
        is_short = all(len(side.strip()) < 8 for side in _RELATION.split(body))
        if in_sentence and (self.is_kramdown or (self.may_be_kramdown and is_short)):
            return _math(r"\(", body, self.here)
        return _math(r"\[", rf"\label{{{label}}}" * bool(label) + body, self.here)

    def _fenced(self, language: str, body: str) -> list[Token]:
        here, name = self.here._replace(line=self.here.line + 1), re.sub(r"^\{(prf:)?|[ ,}].*", "", language)
        if name == "math":
            return _math(r"\[", re.sub(r"(?m)^:(?:label: *(\S+)|\w+:.*)", r"\\label{\1}", body), here)
        if name in ("=latex", "=tex"):
            return _latex(body, here)
        is_text = kind_of(name) or name in ("block", "block2", "asis", "admonition")
        if language.startswith("{") and is_text and self.depth < _DEEPEST_BLOCK:
            inner = _Page(body, here.file, self.omit, here.line, self.depth + 1).tokens()
            return [*_command("begin", name, here), *inner, *_command("end", name, here)]
        options = language + "".join(re.findall(r"(?m)\n#\|.*", "\n" + body))
        names = [language.partition("}")[2].strip()] if name == "include" else children(options)
        return [token for child in names if language.startswith("{") for token in _command("input", child, self.here)]

    def _division(self, attributes: str) -> list[Token]:
        if not attributes:
            return _command("end", self.divisions.pop(), self.here) if self.divisions else []
        kinds = map(kind_of, re.findall(r"(?:^|[.#]|prf:)([a-zA-Z]+)", re.sub(r'"[^"]*"', "", attributes)))
        self.divisions.append(next(filter(None, kinds), "div"))
        label = re.search(r"#([\w:.-]+)", attributes)
        labelled = _command("label", label[1], self.here) if label and self.divisions[-1] != "div" else []
        return [*_command("begin", self.divisions[-1], self.here), *labelled]


def _runs_into_prose(body: str) -> bool:
    """Pandoc allows no blank line in a display, and MathJax does. One with a sentence beyond it has lost its end."""
    stretches = re.split(r"\n[ \t]*\n", re.sub(r"\\[a-zA-Z]+(\{[^{}]*\})?", "+", body))
    if len(stretches) == 1:
        return False
    is_sentence = re.compile(r"[a-zA-Z]{3} [a-zA-Z]{2,} [a-zA-Z]|^\s*[a-zA-Z]{3,}[,:]?\s*$|^#")
    return not re.search(r"[^\w\s.,:]|\d", body) or any(map(is_sentence.search, stretches))


def _command(name: str, argument: str, here: Token) -> list[Token]:
    letters = [
        here._replace(text=c, spaced=argument[p - 1 : p] == " ") for p, c in enumerate(argument) if c not in "{}\\% "
    ]
    return [here.spelled("\\" + name), here.spelled("{"), *letters, here.spelled("}")]


def _titled(command: str, title: str, here: Token) -> list[Token]:
    title = re.sub(r"\{[#.-][^{}]*\}\s*$|\s#+\s*$|\]\([^()]*\)|[*`\[\]]", "", title[:500])
    if title.count("{") != title.count("}") or title.endswith("\\"):
        title = re.sub(r"[{}\\]", "", title)
    return _latex("\\" + command + "{" + re.sub(r"(?<!\\)%", r"\\%", title) + "}", here)


def _math(opening: str, body: str, here: Token) -> list[Token]:
    return [here.spelled(opening), *_latex(body, here), here.spelled(r"\]" if opening == r"\[" else r"\)")]


def _latex(text: str, here: Token) -> list[Token]:
    if re.fullmatch(r"[^\n]*(\n[ \t]*>[^\n]*)+", text):  # within a block quotation
        text = re.sub(r"\n[ \t]*>", "\n", text)
    text = _BOOKDOWN_LABEL.sub(r"\\label{\1}", _HTML_COMMENT.sub(r"%\1", without_values(text)))
    text = text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
    # Markdown needs `\_` and `\*` in some renderers, and they still mean `_` and `*`.
    return [
        token.spelled(token.text[1]) if token.text in (r"\_", r"\*") else token
        for token in tokenise(text, here.file, here.line)
        if token.text != PARAGRAPH
    ]


def _declarations(comment: str, here: Token) -> list[Token]:
    """Once a comment opens with `symderiv:`, each of its lines is a declaration."""
    if not _DECLARATION.match(comment.strip()):
        return []
    lines = [_DECLARATION.sub("", line) for line in comment.split("\n")]
    return [Token(COMMENT + line, here.file, here.line + place) for place, line in enumerate(lines) if line.strip()]
