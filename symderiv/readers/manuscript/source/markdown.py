"""Markdown, Quarto and R Markdown as the tokens of the LaTeX that they stand for. Code is left out."""

import re

from symderiv.readers.manuscript.tokens import COMMENT, PARAGRAPH, Token, tokenise

_ENVIRONMENTS = r"(?:equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|aligned|split)\*?"
_PIECE = re.compile(
    r"""^[ \t>]*(?P<fence>`{3,}|~{3,})[ ]*(?P<language>[^\n`]*)\n(?P<fenced>.*?)(?:^[ \t>]*(?P=fence)[`~]*[ \t]*$|\Z)
      | <!--(?P<comment>.*?)(?:-->|\Z)
      | (?P<ticks>`+)[^`\n](?:[^\n]{0,500}?)(?P=ticks)
      | \$\$(?P<display>.*?)(?:\$\$(?:[ \t]*\{\#(?P<label>[\w:.-]+)[^}\n]*\})?|(?P<unclosed>\Z))
      | \\\[(?P<bracketed>(?:(?!\n[ \t]*\n|\\\[[^\d]).){1,20000}?)(?<!\\)\\\]
      | (?P<environment>\\begin\{(?P<name>ENVIRONMENTS)\}.*?(?:\\end\{(?P=name)\}|\Z))
      | \$(?P<inline>(?![ \t])(?:[^$\n\\]|\\.|\n(?![ \t]*\n))+)(?<![ \t])\$(?!\d)
      | \\\((?P<round>[^\n]{1,2000}?)\\\)
      | (?P<command>\\(?:(?:re)?newcommand|providecommand|def|DeclareMathOperator|input)(?![a-zA-Z])[^\n]*)
      | (?:\\(?:eq)?ref\{|\\@ref\(|@(?=eq-))(?P<reference>[\w:.-]*\w)
      | \{\{<[ ]*include[ ]+(?P<include>[^\n>]+?)[ ]*>\}\}
      | ^\#{1,6}[ ]+(?=(?P<heading>[^\n]*))
      | (?P<paragraph>\n[ \t]*(?=\n))
      | ^(?:\*\*?|__?)(?P<head>[A-Z][^*_\n]{3,80})(?:\*\*?|__?)
      | \]\([^()\s]*\) | \\\$ | (?P<word>[^\W_]+|[-.,;:()'=/?])""".replace("ENVIRONMENTS", _ENVIRONMENTS),
    re.X | re.S | re.M,
)
_DECLARATION = re.compile(r"^[ \t]*symderiv[ \t]*:", re.I)
_HTML_COMMENT = re.compile(r"<!--(.*?)-->")
_BOOKDOWN_LABEL = re.compile(r"\(\\#([\w:.-]+)\)")


def markdown_tokens(text: str, file: str) -> list[Token]:
    tokens, line, position = [], 1, 0
    for match in _PIECE.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        tokens += _piece(match, Token("", file, line, spaced=text[position - 1 : position] in " \n[*_"))
    return tokens


def _piece(match: re.Match[str], here: Token) -> list[Token]:
    if match["word"] or match["paragraph"]:
        return [here.spelled(match["word"] or PARAGRAPH)]
    if match["comment"]:
        return _declarations(match["comment"], here)
    if display := match["display"] or match["bracketed"]:
        label = rf"\label{{{match['label']}}}" if match["label"] else ""
        closing = [] if match["unclosed"] is not None else [here.spelled(r"\]")]
        return [here.spelled(r"\["), *_latex(label, here), *_latex(display, here), *closing]
    if inline := match["inline"] or match["round"]:
        return [here.spelled(r"\("), *_latex(inline, here), here.spelled(r"\)")]
    if match["fence"]:
        return _fenced(match["language"].strip(), match["fenced"], here._replace(line=here.line + 1))
    for group, command in (("reference", "eqref"), ("include", "input"), ("heading", "section"), ("head", "textbf")):
        if match[group]:
            return _latex("\\" + command + "{" + re.sub(r"\{#.*|[{}%$\\]", "", match[group]) + "}", here)
    return _latex(match["environment"] or match["command"] or "", here)


def _fenced(language: str, body: str, here: Token) -> list[Token]:
    if language in ("math", "{math}"):
        return [here.spelled(r"\["), *_latex(body, here), here.spelled(r"\]")]
    return _latex(body, here) if language in ("{=latex}", "{=tex}") else []


def _latex(text: str, here: Token) -> list[Token]:
    if re.fullmatch(r"[^\n]*(\n[ \t]*>[^\n]*)+", text):  # within a block quotation
        text = re.sub(r"\n[ \t]*>", "\n", text)
    text = _BOOKDOWN_LABEL.sub(r"\\label{\1}", _HTML_COMMENT.sub(r"%\1", text))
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
