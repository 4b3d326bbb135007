"""Encodings, inputs, macros and Markdown: a manuscript is data, and what is endless is refused."""

import pytest

from symderiv.errors import InputError
from symderiv.readers.manuscript import read_manuscript

TEXT = "Caf\xe9\n% symderiv: let x > 0\n\\[ 2x\n = x + x \\]\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, ending, tmp_path):
    path = tmp_path / "paper.tex"
    path.write_bytes(TEXT.replace("\n", ending).encode(encoding))
    (claim,) = read_manuscript(path).claims
    assert (claim.line, str(claim.statement), str(claim.context["x"].domain)) == (4, "2*x = x + x", "> 0")


def test_an_input_brings_its_macros_and_keeps_its_lines(written):
    part = written("\\newcommand{\\twice}[1]{2#1}\n\\[ \\twice{a} = a + a \\]", name="parts/one.tex")
    first, second = read_manuscript(written("\\input{parts/one}\n\n\\[ \\twice b = 3b \\]")).claims
    assert (first.file, first.line) == (str(part), 2)
    assert (second.line, str(second.statement)) == (3, "2*b = 3*b")


def test_inputs_stay_within_the_folder_unless_allowed(written, statements, tmp_path):
    other = written(r"\[ 2a = b \]", name="other/part.tex")
    for name in ("../other/part", other.as_posix()):
        main = written(rf"\input{{{name}}}", name="paper/main.tex")
        with pytest.raises(InputError, match="main.tex:1: .* outside the manuscript's folder"):
            read_manuscript(main)
        assert statements(main, include_from=[tmp_path / "other"]) == ["2*a = b"]


def test_a_link_does_not_lead_out_of_the_folder(written):
    other, main = written("", name="other/part.tex"), written(r"\input{link}", name="paper/main.tex")
    try:
        main.with_name("link.tex").symlink_to(other)
    except OSError:
        pytest.skip("needs symbolic links")
    with pytest.raises(InputError, match="outside"):
        read_manuscript(main)


def test_inputs_that_multiply_are_refused(written):
    for level in range(20):
        written(rf"\input{{f{level + 1}}}" * 2, name=f"f{level}.tex")
    written("", name="f20.tex")
    with pytest.raises(InputError, match="more than 2000 files"):
        read_manuscript(written(r"\input{f0}"))


DOUBLING = "".join(
    rf"\def\m{b}{{\m{a}\m{a}}}" for a, b in zip("abcdefghijklmnopqrstuvwxy", "bcdefghijklmnopqrstuvwxyz", strict=True)
)


@pytest.mark.parametrize(
    "text, words",
    [
        (r"\input{paper}", "cycle"),
        (r"\input{absent}", "cannot find"),
        (r"\def\a{\a} \a", "without end"),
        (r"\def\a{\b x}\def\b{\a} $\a$", "without end"),
        (r"\newcommand{\a}[1]{\a{#1#1}} \a{x}", "without end"),
        (r"\def\ma{x}" + DOUBLING + r"\mz", "too much text"),
        (r"\[ a = b", "never closed"),
        (r"\newcommand{\a}{", "never closed"),
        ("a\0b", "not a text file"),
    ],
    ids=range(9),
)
def test_refusals_name_the_file(text, words, written):
    with pytest.raises(InputError, match=f"paper.tex.*{words}"):
        read_manuscript(written(text))


def test_what_does_not_print_is_not_read(written, statements):
    text = r"""\begin{document}
    % \[ 2a = 1 \]
    \iffalse \[ 2a = 2 \] \fi \begin{verbatim} \[ 2a = 3 \] \end{verbatim}
    \[ 2a = 4 \] \end{document} \[ 2a = 5 \]"""
    assert statements(written(text)) == ["2*a = 4"]


@pytest.mark.parametrize("suffix", ["md", "qmd", "Rmd"])
def test_markdown_code_is_neither_run_nor_read(suffix, written, tmp_path):
    chunk = f"```{{python}}\nopen({str(tmp_path / 'ran')!r}, 'w')  # $$ 2a = 1 $$\n```\n"
    text = chunk + "It costs $5, `$$` aside.\n<!-- $$ 2a = 2 $$ -->\n\n> $$\n> 2a\n> = 3\n> $$\n"
    (claim,) = read_manuscript(written(text, name=f"paper.{suffix}")).claims
    assert (claim.line, str(claim.statement)) == (9, "2*a = 3")
    assert not (tmp_path / "ran").exists()


def test_the_size_of_a_step_does_not_grow_with_the_manuscript(written):
    rows = "".join(f"\\[ a_{{{k + 1}}} = a_{{{k}}} + 1 = 1 + a_{{{k}}} \\]\n" for k in range(45))
    sizes = [len(claim.question.definitions) for claim in read_manuscript(written(rows, "strict")).claims]
    assert max(sizes[-10:]) <= max(sizes[:-10]) <= 31
