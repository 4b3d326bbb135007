"""Folders, archives and other formats; where macros are found; and that nothing outside the project is read."""

import json
import shutil
import subprocess
import zipfile

import pytest

from symderiv.errors import InputError
from symderiv.readers.manuscript import read_manuscript

DEFINITION, USE, READ = r"\newcommand{\twice}[1]{2#1}", r"$$ \twice{a} = b $$", ["2*a = b"]


def root(body, preamble=""):
    return rf"\documentclass{{book}}{preamble}\begin{{document}}{body}\end{{document}}"


@pytest.mark.parametrize(
    "target, others",
    [
        ("ch/one.tex", {"book.tex": root(r"\[2c=d\]\include{ch/one}\def\twice{}", r"\input{m}"), "m.tex": DEFINITION}),
        (
            "ch/one.tex",
            {"b.tex": root(r"\input{all}", r"\usepackage{m}"), "m.sty": DEFINITION, "all.tex": r"\input ch/one"},
        ),
        ("ch/one.qmd", {"_quarto.yml": "format:\n  pdf:\n    include-in-header: m.tex", "m.tex": DEFINITION}),
        ("one.qmd", {"_quarto.yml": f"include-in-header:\n  - text: |\n      {DEFINITION}"}),
        ("one.Rmd", {"_output.yml": "pdf_book:\n  includes:\n    in_header: p.tex", "p.tex": DEFINITION}),
        ("one.Rmd", {"_bookdown.yml": "", "index.Rmd": f"$${DEFINITION}$$"}),
        ("a/one.md", {"_config.yml": "", "_includes/h.html": 'MathJax = {tex: {macros: {R: "x", twice: ["2#1", 1]}}}'}),
        ("docs/one.md", {"mkdocs.yml": "extra_javascript: [k.js]", "docs/k.js": r"macros: {'\\twice': '2#1'}"}),
    ],
    ids=range(8),
)
def test_a_chapter_takes_the_macros_of_its_project(target, others, written, statements):
    for name, text in others.items():
        written(text, name=name)
    assert statements(written(USE, name=target)) == READ


def test_macros_from_front_matter_a_comment_or_a_flag(written, statements):
    assert statements(written(f"---\nheader-includes:\n  - {DEFINITION}\n---\n{USE}", name="a.Rmd")) == READ
    named = written(DEFINITION, name="defs/mine.tex")
    assert statements(written(USE, "macros defs/mine.tex")) == READ
    assert statements(written(USE, name="elsewhere/a.md"), macros=[named]) == READ


def test_a_folder_above_is_the_projects_only_if_it_shows_so(written):
    written(root("", DEFINITION), name="unrelated.tex")
    with pytest.raises(InputError, match="outside"):
        read_manuscript(written("% !TeX root = ../unrelated.tex\n\\input{../unrelated}", name="mine/a.tex"))


def test_settings_do_not_lead_out_of_the_project(written, statements):
    written(DEFINITION, name="outside.tex")
    written("include-in-header: ../outside.tex", name="book/_quarto.yml")
    assert statements(written(USE, name="book/a.qmd")) != READ


def test_imports_and_subfiles(written, statements):
    written(r"\[2a=c\]", name="eq/e.tex")
    written(r"\[2a=b\] \endinput" + "\n\\[2a=d\\]", name="s/eq/e.tex")
    written(r"\subimport{eq/}{e}", name="s/a.tex")
    written(r"\documentclass[main]{subfiles}\begin{document}\[2a=f\]\end{document}\[2a=g\]", name="sub.tex")
    main = written(root(r"\import{s/}{a}\subfileinclude{sub}\[2a=h\]"), name="main.tex")
    assert statements(main) == ["2*a = b", "2*a = f", "2*a = h"]


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return path


def test_a_folder_and_its_archive(written, tmp_path):
    members = {"p/main.tex": root(r"\input{s/a}", DEFINITION), "p/s/a.tex": "\n" + USE, "p/letter.tex": root("")}
    for name, text in members.items():
        written(text, name=name)
    for target in (tmp_path / "p", zipped(tmp_path / "p.zip", members)):
        document = read_manuscript(target)
        assert [(str(c.statement), c.file[-9:], c.line) for c in document.claims] == [("2*a = b", "p/s/a.tex", 2)]
        assert [omission.file[-10:] for omission in document.omissions] == ["letter.tex"]


@pytest.mark.parametrize(
    "members, words",
    [
        ({"main.tex": root(r"\input{../paper}"), "../paper.tex": USE}, "outside"),
        ({"main.tex": root(" " * 10_000_001)}, "larger than 10 MB"),
        ({"figure.png": ""}, "no manuscript"),
    ],
    ids=range(3),
)
def test_archives_that_are_refused(members, words, written, tmp_path):
    written(USE)
    with pytest.raises(InputError, match=words):
        read_manuscript(zipped(tmp_path / "p.zip", members))


@pytest.mark.parametrize("suffix", ["zip", "ipynb", "docx"])
def test_a_file_that_is_not_what_its_name_says(suffix, written):
    with pytest.raises(InputError, match=f"a.{suffix}"):
        read_manuscript(written(USE, name=f"a.{suffix}"))


def test_a_book_is_read_in_the_order_of_its_chapters(written, statements, tmp_path):
    written("book:\n  chapters:\n    - z.qmd\n    - part: Two\n      chapters: [a.qmd]", name="_quarto.yml")
    written(DEFINITION + "\n\n$$2c = d$$", name="z.qmd")
    written(USE, name="a.qmd")
    assert statements(tmp_path) == ["2*c = d", *READ]


def test_sweave(written):
    written(USE, name="kid.Rnw")
    text = DEFINITION + "\n<<a>>=\nd$x %*% y\n@\n\\Sexpr{d$x}\n<<child='kid.Rnw'>>=\n@\n\\[2c=d\\]"
    document = read_manuscript(written(text, name="a.Rnw"))
    assert [(str(c.statement), c.line) for c in document.claims] == [("2*a = b", 1), ("2*c = d", 8)]
    assert not document.omissions


def test_a_notebook_gives_the_lines_of_its_file(written):
    cells = [
        {"cell_type": "markdown", "source": [f"${DEFINITION}$"]},
        {"cell_type": "code", "source": ["# $$2c = d$$"]},
        {"cell_type": "markdown", "metadata": {"source": "$$"}, "source": ["So\n", USE]},
    ]
    path = written(json.dumps({"cells": cells}, indent=1), name="a.ipynb")
    (claim,) = read_manuscript(path).claims
    assert str(claim.statement) == READ[0] and "= b" in path.read_text().splitlines()[claim.line - 1]


@pytest.mark.skipif(not shutil.which("pandoc"), reason="needs Pandoc")
def test_word(tmp_path):
    text = r"% symderiv: let \\sigma_0 \> 0" + "\n\nSee [1].\n\n" + r"$$\frac{(a+b)^2}{\sigma_0} = 2a$$"
    subprocess.run(["pandoc", "-o", tmp_path / "a.docx"], input="Text\n\n" + text, text=True, check=True)
    (claim,) = read_manuscript(tmp_path / "a.docx").claims
    assert str(claim.statement) == "(a + b)^2/sigma_0 = 2*a"
    assert str(claim.context["sigma_0"].domain) == "> 0"


@pytest.mark.skipif(not shutil.which("pandoc"), reason="needs Pandoc")
def test_word_loses_no_stack_binomial_or_old_equation(tmp_path, statements):
    text = r"$$\begin{aligned} 2a &= \binom{n}{2} \\ &= c \end{aligned}$$" + "\n\nOLD"
    subprocess.run(["pandoc", "-o", tmp_path / "a.docx"], input=text, text=True, check=True)
    old = b'</w:t><w:object><o:OLEObject ProgID="Equation.DSMT4"/></w:object><w:t>'
    with zipfile.ZipFile(tmp_path / "a.docx") as archive:
        path = zipped(
            tmp_path / "b.docx", {name: archive.read(name).replace(b"OLD<", old + b"<") for name in archive.namelist()}
        )
    assert statements(path) == ["2*a = binomial(n, 2)", "binomial(n, 2) = c"]
    assert ["MathType" in omission.reason for omission in read_manuscript(path).omissions] == [True]
