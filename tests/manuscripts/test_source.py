"""What TeX and Pandoc read is read, and what is passed over is named."""

import json
import re
import shutil
import subprocess

import pytest

from symderiv.readers.manuscript import read_manuscript
from symderiv.readers.manuscript.source.passages import FORMULA, Display, Inline, Prose
from symderiv.readers.manuscript.source.project import project_files
from symderiv.readers.manuscript.source.scanner import read_passages
from symderiv.readers.manuscript.tokens import spelling, tokenise

PREAMBLE = r"\documentclass{article}\usepackage{amsmath}\begin{document}" + "\n"
# Each with the displays that TeX sets.
TEX = [
    (r"\def\w{a}{\def\w{b}\[\w\]}\[\w\]", ["b", "a"]),
    (r"\def\w{a}\begin{center}\def\w{b}\end{center}$\def\w{c}$\[\w\]", ["a"]),
    (r"\def\w{a}\begingroup{\global\def\w{b}}\endgroup\[\w\]", ["b"]),
    (r"\def\w{a}\edef\w{\w b}\let\x\w\def\w{c}\[\x\w\]", ["abc"]),
    (r"\def\p(#1,#2){#2#1}\[\p(a,{b,c})\]", ["b,ca"]),
    (r"\newcommand{\make}[1]{\def\w##1{#1##1}}\make{a}\[\w b\]", ["ab"]),
    (r"\newcommand{\w}[2][n]{#1#2}\[\w a \w[m]{b}\]", ["namb"]),
    (r"\newif\ifdraft\ifdraft\[a\]\else\[b\]\fi\drafttrue\ifdraft\[c\]\else\[d\]\fi", ["b", "c"]),
    (r"\iffalse\ifx ab\[a\]\else\[b\]\fi $x\iff y$\fi\[c\]", ["c"]),
    (r"\def\blind{0}\if1\blind\[a\]\fi\if0\blind\[b\]\fi", ["b"]),
    (r"\def\v{2}\ifnum\v>1 \def\w{a}\else\def\w{b}\fi\[\w\]", ["a"]),
    (r"\def\({[}\def\){]}\[\(a\)\]", ["[a]"]),
    (r"\def\w{\ifmmode a\else b\fi}\[\w\]", ["a"]),
    (r"\makeatletter\def\w{\@ifstar\w@s\w@n}\def\w@s{a}\def\w@n{b}\makeatother\[\w*\w\]", ["ab"]),
    (r"\NewDocumentCommand{\w}{s o m}{\IfBooleanT{#1}{s}\IfNoValueTF{#2}{n}{#2}#3}\[\w*a\w[b]c\]", ["snabc"]),
    (
        r"\def\each#1{\ifx\each#1\else\one{#1}\expandafter\each\fi}"
        r"\def\one#1{\expandafter\def\csname q#1\endcsname{#1#1}}\each AB\each\[\qA\qB\]",
        ["AABB"],
    ),
    (r"\newenvironment{shown}{\def\w{b}\[}{\]}\def\w{a}\begin{shown}\w\end{shown}\[\w\]", ["b", "a"]),
    (r"\providecommand{\log}{x}\providecommand{\w}{a}\providecommand{\w}{b}\[\w\log\]", [r"a\log"]),
    ("\\verb|$| 5\\% \\$ \\[a % \\]\n b\\] $x$$y$ $$c$$", ["ab", "c"]),
]
MARKDOWN = [
    ("From $5 to $10, so\n$$a$$\n\nand $x$.", ["a"]),
    ("Run `echo $$` or ``a ` $$``.\n\n$$a$$", ["a"]),
    ("Text\n\n    kill $$\n\n$$a$$\n\n\techo $$\n", ["a"]),
    ("1.  An item\n\n    $$a$$\n\n- more\n\n    $$b$$\n", ["a", "b"]),
    ("~~~\n$$a$$\n~~~\n\n````\n```\n$$b$$\n```\n````\n\n$$c$$", ["c"]),
    ("---\ntitle: It costs $$\n---\n\n$$a$$", ["a"]),
    ("A stray $$ sign.\n\nThen some more words:\n\n$$a$$\n\n$$b$$", ["a", "b"]),
    ("\\newcommand{\\w}[1]{\n  #1 b}\n\n$$\\w{a}$$", ["ab"]),
    ("$$a \\text{ if $b$}$$ <!-- $$c$$ -->\n\n> $$d\n> e$$", [r"a\text{if$b$}", "de"]),
    ("See \\[1\\] and \\$$x$.\n\n$$a$$", ["a"]),
]


def passages(path, kind):
    return [passage for passage in read_passages(project_files(path)) if isinstance(passage, kind)]


def displays(path):
    return [spelling(display.tokens) for display in passages(path, Display)]


@pytest.mark.parametrize("text, expected", TEX, ids=range(len(TEX)))
def test_latex(text, expected, written):
    assert displays(written(PREAMBLE + text + r"\end{document}")) == expected


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs pdflatex and pdftotext")
def test_pdflatex_sets_the_same_displays(written, tmp_path):
    """A mark opens each display and another ends it, so that the printed page shows them."""
    marks = r"\def\[{$$!}\def\]{?$$}\pagestyle{empty}"
    cases = [text.replace("$$c$$", r"\[c\]") for text, _ in TEX]
    path = written(
        PREAMBLE
        + marks
        + "\n\n".join(rf"\begingroup {text}\endgroup\global\let\w\undefined" for text in cases)
        + r"\end{document}"
    )
    subprocess.run(["pdflatex", "-halt-on-error", path.name], cwd=tmp_path, check=True, capture_output=True)
    page = subprocess.run(["pdftotext", "-raw", "paper.pdf", "-"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.findall(r"!(.*?)\?", re.sub(r"\s", "", page)) == [text[1:-1].replace("\\", "") for text in displays(path)]


@pytest.mark.parametrize("text, expected", MARKDOWN, ids=range(len(MARKDOWN)))
def test_markdown(text, expected, written):
    assert displays(written(text, name="page.Rmd")) == expected


@pytest.mark.skipif(not shutil.which("pandoc"), reason="needs Pandoc")
@pytest.mark.parametrize("text", [text for text, _ in MARKDOWN], ids=range(len(MARKDOWN)))
def test_pandoc_finds_the_same_mathematics(text, written):
    found = {"DisplayMath": [], "InlineMath": []}

    def note(node):
        if node.get("t") == "Math":
            found[node["c"][0]["t"]].append(spelling(tokenise(node["c"][1])))
        return node

    json.loads(subprocess.check_output(["pandoc", "--to=json"], input=text, text=True), object_hook=note)
    path = written(text, name="page.Rmd")
    assert displays(path) == found["DisplayMath"]
    assert [spelling(inline.tokens) for inline in passages(path, Inline)] == found["InlineMath"]


@pytest.mark.parametrize(
    "text",
    [
        r"\begin{align} 2a &= b \displaybreak[1] \end{align}",
        r"\[\begin{multlined}[t][4cm] \smash[b]{2a} = b \end{multlined}\]",
        r"\begin{empheq}[left=\empheqlbrace]{alignat=2} 2a &= b \end{empheq}",
        r"\begin{align} \MoveEqLeft[3] 2a \kern-2pt = \textcolor[rgb]{1,0,0}{b} \\[.5\baselineskip] \end{align}",
        r"\newtoggle{t}\toggletrue{t}\iftoggle{t}{\[2a=b\]}{\[2a=c\]}",
        r"\def\w{c}\AtBeginDocument{\def\w{b}}\[2a=\w\]",
        r"\newboolean{t}\ifthenelse{\boolean{t}}{\[2a=c\]}{\[2a=b\]}",
        r"\mintinline{r}{d$x} \lstinline[language=R]!d$y! \[2a=b\]",
        r"\newcommand{\keep}[1]{#1}\keep{" + "word " * 6000 + r"\[2a=b\]}",
    ],
    ids=range(9),
)
def test_layout_is_no_mathematics(text, written, statements):
    assert statements(written(text)) == ["2*a = b"]


@pytest.mark.parametrize(
    "text",
    [
        r"\[ 2a = \ifodd\value{page} b \else c \fi \]",
        r"\[ 2a = \iftoggle{unset}{b}{c} \]",
        r"\ifpdf\def\w{b}\else\def\w{c}\fi \[ 2a = \w \]",
        r"\def\w#1;{#1} \[ 2a = \w b \]",
    ],
)
def test_what_the_source_leaves_open_is_not_guessed(text, written):
    (shown,) = displays(written(text))
    assert shown.startswith((r"2a=\if", r"2a=\w"))


def test_numbered_cases(written):
    (shown,) = displays(written(r"\begin{numcases}{|x| =} x & $x > 0$ \\ -x & $x \le 0$ \end{numcases}"))
    assert shown == r"|x|=\begin{cases}x&x>0\\-x&x\le0\end{cases}"


def test_a_fraction_takes_a_macro_whole(written, statements):
    assert statements(written(r"\def\t{2n}\[ \frac1\t = \frac{\frac\t3}\t \]")) == statements(
        written(r"\[ \frac1{2n} = \frac{\frac{2n}3}{2n} \]")
    )


def test_double_dollars_in_a_sentence_are_inline_for_kramdown(written):
    text = "Let $$p$$ be such that $$p + q = 1 - r$$ holds:\n\n$$a$$\n"
    assert displays(written(text, name="page.md")) == ["a"]
    assert displays(written(text, name="page.qmd")) == ["p", "p+q=1-r", "a"]


@pytest.mark.parametrize(
    "name, text, kind, words",
    [
        ("a.tex", r"\[ a (1 - b = c \]", "bracket", "( is never closed"),
        ("a.tex", r"\[ 2a = [b + c) \]", "bracket", "[ is closed by )"),
        ("a.tex", r"\begin{align} 2a &= (b \\ &= c) \end{align}", "bracket", "still open"),
        ("a.tex", r"costs $5 \begin{equation} 2a = b \end{equation}", "bracket", "$ is never closed"),
        ("a.tex", r"\begin{mydisplay} a^2 = b \end{mydisplay}", "display", "no environment"),
        ("a.tex", r"\iffalse \[ 2a = b \]", "text", r"no \fi"),
        ("a.tex", r"\begin{table}\input{made_by_r}\end{table}", "input", "made_by_r"),
        ("a.tex", r"\includechapter{a}", "input", "not followed"),
        ("a.tex", r"\[ \begin{CD} 2a = b \end{CD} \]", "display", "not read"),
        ("a.md", "\n    $$2a = b$$\n", "display", "indented"),
        ("a.md", "```r\n$$2a = b$$", "text", "hides the rest"),
    ],
    ids=range(11),
)
def test_what_is_passed_over_is_named(name, text, kind, words, written):
    (omission,) = read_manuscript(written("Text.\n" + text, name=name)).omissions
    assert (omission.kind, omission.line) == (kind, 2 + text.startswith("\n")) and words in omission.reason


@pytest.mark.parametrize(
    "formula",
    [r"x \in (0, 1]", r"x \in ]0, 1[", r"\left( a \right. \\ \left. + b \right) = c", r"2a = b \text{ by a) above}"],
)
def test_brackets_that_are_not_broken(formula, written):
    assert read_manuscript(written(rf"\begin{{align}} {formula} \end{{align}}")).omissions == ()


def test_headings_are_the_words_that_print(written):
    text = r"\def\n{Ga\ss}\title{A\&B: \emph{r\^ole} of $\mu$\thanks{x}}\section{\n--Markov\label{s}}\[2a=b\]"
    document = read_manuscript(written(text))
    assert (document.title, document.sections[0].title) == ("A&B: rôle of μ", "Gaß\u2013Markov")


def test_prose_keeps_its_formulas_and_lines(written):
    first, second = passages(written("Let $X$ be \\emph{i.i.d.}\\cite{a},\nwith $n$ \\[a\\] where $b$."), Prose)
    assert first.text == f"Let {FORMULA} be i.i.d., with {FORMULA}"
    assert [spelling(inline.tokens) for inline in first.formulas] == ["X", "n"]
    assert (first.place(0).line, first.place(first.text.index("with")).line) == (1, 2)
    assert (first.continues, second.continues) == (False, True)


@pytest.mark.parametrize(
    "name, text",
    [
        (
            "a.tex",
            r"\newtheorem{satz}{Lemma}\section{S}\begin{satz}\label{l}\[a\]\end{satz}\begin{theorem}\end{theorem}"
            r"\begin{proof}[Proof of Lemma~\ref{l}]\[b\]\end{proof}\section{T}\[c\]",
        ),
        ("a.tex", "\\section{S}\\noindent{\\bf Theorem 1.} \\[a\\]\n\n\\emph{Proof.} \\[b\\] \\qed \\[c\\]"),
        ("a.md", "# S\n\n**Theorem:** So\n\n$$a$$\n\n**Proof:** By\n\n$$b$$\n\n# T\n\n$$c$$"),
        ("a.qmd", "# S\n\n::: {#thm-a}\n$$a$$\n:::\n\n::: proof\n$$b$$\n:::\n\n$$c$$"),
        ("a.Rmd", "# S\n\n```{lemma, a}\n$$a$$\n```\n\n```{proof}\n$$b$$\n```\n\n$$c$$"),
    ],
    ids=range(5),
)
def test_a_proof_knows_its_theorem(name, text, written):
    stated, shown, later = (display.scopes for display in passages(written(text, name=name), Display))
    kinds = [[scope.kind for scope in scopes] for scopes in (stated, shown, later)]
    assert kinds == [["section", "theorem"], ["section", "proof"], ["section"]]
    assert shown[-1].proves is stated[-1]
