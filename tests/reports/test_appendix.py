import shutil
from pathlib import Path

import pytest

import symderiv
from symderiv import Derivation
from symderiv.derivation.mathematics import Row
from symderiv.notation.latex_printer import LatexPrinter
from symderiv.readers.text import read_formula
from symderiv.report import html
from symderiv.report.changes import with_changes_marked
from symderiv.report.journal import Journal
from symderiv.report.latex import latex_files
from symderiv.report.latex_lines import blocks
from symderiv.report.latex_widths import width
from symderiv.report.outline import Outline


def journal(body):
    return (
        rf"\documentclass[twocolumn]{{article}}\usepackage{{amsmath,graphicx}}\begin{{document}}{body}\end{{document}}"
    )


def test_the_papers_appendix_has_no_overfull_line(typeset, checkout):
    log, pages = typeset(checkout / "generated/exposure_error")
    assert "Output written" in log and "Overfull" not in log
    for word in ("transcription", "Eq.15", "Printed", "Witness", "Effect", "Slips"):
        assert word in pages[0]


def test_awkward_text_stays_text(typeset, report):
    log, pages = typeset(report)
    assert "Output written" in log and "Overfull" not in log
    assert "R&D 5%" in pages[0] and r"\input{secret}" in pages[0]


def test_the_body_and_the_macros_go_into_a_journals_template(typeset, report):
    body = r"\input{macros} Half is \symnumber{half}: \symformula{share}. \input{appendix_body}"
    log, pages = typeset(report, "journal", journal(body))
    assert "Output written" in log and "Overfull" not in log
    assert "Half is 0.5" in pages[0]


def test_a_macro_refuses_what_was_not_verified(typeset, report):
    log, _ = typeset(report, "journal", journal(r"\input{macros}\symformula{lost_two}"))
    assert "No verified formula has the id lost_two" in log


def test_a_clean_appendix_holds_only_what_stands(sample, tmp_path):
    symderiv.build(sample, out=tmp_path, verdicts=False, only=["lost_two", "half"])
    text = (tmp_path / "sample/appendix.tex").read_text()
    assert "Lost factor, corrected" in text and "At one" in text
    assert not any(word in text for word in ("x + x^{2}}", "refuted", "proved", "Errata", "Chain"))


def test_a_template_can_be_replaced(sample, tmp_path):
    (tmp_path / "first_page.tex.j2").write_text("Only <<outline.results | length>> claim")
    symderiv.build(sample, out=tmp_path, templates=tmp_path, only="half")
    assert "Only 1 claim" in (tmp_path / "sample/appendix.tex").read_text()
    (tmp_path / "first_page.tex.j2").write_text("\n<% if %>")
    with pytest.raises(symderiv.InputError, match="first_page.tex.j2:2"):
        symderiv.build(sample, out=tmp_path, templates=tmp_path, only="half")


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("a - (b - c)", "a - (b - c)"),
        ("a*(-b)", r"a \, (-b)"),
        ("(-a)^2", "(-a)^{2}"),
        ("(a^b)^c", "(a^{b})^{c}"),
        ("2*3", r"2 \cdot 3"),
        ("a/(b/c)", r"\frac{a}{b/c}"),
        ("1/(a/b*c)", r"\frac{1}{(a/b) \, c}"),
        ("1/(1 + (a + b)/(c*d))", r"\frac{1}{1 + (a + b)/(c \, d)}"),
        ("1/(1 + sum(j, j, 1, 3)/n)", r"\frac{1}{1 + \dfrac{\sum_{j=1}^{3} j}{n}}"),
        ("x^(1 + a/b)", "x^{1 + a/b}"),
        ("x^((a/b)^c)", "x^{(a/b)^{c}}"),
        ("x^(a/(b/c))", "x^{a/(b/c)}"),
        ("sum(j, j, 1, 3)*a", r"\left(\sum_{j=1}^{3} j\right) \, a"),
    ],
)
def test_brackets_keep_the_meaning(text, latex):
    assert LatexPrinter()(read_formula(text)[0]) == latex


def test_a_moment_is_not_printed_as_the_users_letter():
    term, _ = read_formula("V*Var(x)", {"x": "random"})
    assert LatexPrinter()(term) == r"V \operatorname{Var}(x)"


def test_formulas_read_as_an_author_writes_them():
    d = Derivation("Order")
    r, n, z = d.symbol("R"), d.symbol("n"), d.symbol("z")
    d.define("scaled", z / d.define("unexplained", (1 - r**2) / n))
    d.define("inverted", 1 / d.define("share", z / (z + 1)))
    assert r"\frac{z \, n}{1 - R^{2}}" in d._repr_markdown_() and r"$$\frac{1 + z}{z}$$" in d._repr_markdown_()


@pytest.mark.parametrize("verdicts", [True, False])
def test_each_template_of_the_first_release_still_serves_as_a_replacement(sample, tmp_path, verdicts):
    results = symderiv.verify(sample)
    outline = Outline(results, verdicts=verdicts)
    journal, accuracy = None if verdicts else Journal(outline), {"share": "1 ulps"}
    released = Path(__file__).with_name("released_templates")
    for own in sorted(released.iterdir()):
        (folder := tmp_path / own.name).mkdir()
        shutil.copy(own, folder)
        if own.name.endswith(".tex.j2"):
            assert "At one" in latex_files(outline, accuracy, folder, journal)["appendix.tex"]
        else:
            assert "At one" in html.report(outline, accuracy, folder)


@pytest.mark.long
@pytest.mark.parametrize("names", [["commands"], ["pieces"], ["content", "first_page"]])
def test_and_what_it_gives_compiles(typeset, sample, tmp_path, names):
    for name in names:
        shutil.copy(Path(__file__).with_name("released_templates") / f"{name}.tex.j2", tmp_path)
    symderiv.build(sample, out=tmp_path / "out", templates=tmp_path, verdicts="content" in names)
    log, pages = typeset(tmp_path / "out/sample")
    assert "Output written" in log and "At one" in "".join(pages)


def test_a_counterexample_can_be_redone_from_the_page(typeset, audited):
    log, pages = typeset(audited)
    assert (
        "Output written" in log
        and "Overfull" not in log
        and "The dot is the witness" in " ".join("".join(pages).split())
    )
    text = (audited / "appendix.tex").read_text()
    # At gamma1 = 2 and v = 1, the factor is 2/5 and its approximation 1/2.
    assert "the sides are $0.4$ (exact) and $0.5$ (approximate), so the relative error is 25\\%" in text
    assert r"\lambda = \gamma_{1}/(\gamma_{1}^{2} + v) = 0.4" in text and "is the variance of the error" in text
    assert "With a condition, the same is" in text


def test_an_error_curve_passes_through_the_witness(audit):
    results = symderiv.verify(audit)
    finding = results["rough"]._finding
    assert finding.curve.symbol == "v" and finding.curve.points[-1] == pytest.approx((1, 0.25))
    assert len({x for x, _ in results["fixed"]._finding.curve.points}) > 20  # its box is one point


@pytest.mark.parametrize(
    ("old", "new", "marked"),
    [
        ("a + b", "a - b", r"a \mathbin{\symchanged{-}} b"),
        (r"\frac{x_{i}}{12}", r"\frac{x_{j}}{12}", r"\frac{x_{{\symchanged{j}}}}{12}"),
        (r"\sigma", r"\sigma^{2}", r"\sigma^{{\symchanged{2}}}"),
    ],
)
def test_a_mend_marks_what_changed(old, new, marked):
    assert with_changes_marked(old, new)[1] == marked


@pytest.mark.parametrize(
    "text",
    [
        "*".join(f"(p + {k}*q)" for k in range(2, 14)),
        "(" + " + ".join(f"p^{k}" for k in range(2, 30)) + ")/(1 - q/3)*p",
        "-2*(1/2 + " + " - ".join(f"p/{k}" for k in range(2, 30)) + ")^2",
        "q - 3/(" + " + ".join(f"p^{k}" for k in range(2, 30)) + ")",
    ],
)
def test_a_wide_formula_is_cut_into_lines_that_say_the_same(text, tmp_path):
    whole = LatexPrinter()(read_formula(text)[0])
    (lines,) = blocks([Row("", "", (whole,))], {}, 30)
    assert len(lines) > 1 and max(map(width, lines)) < 33
    broken = " \\\\ ".join(lines)
    page = f"% symderiv: let p, q in (0, 1)\n\\[\\begin{{aligned}} {whole} = {broken} \\end{{aligned}}\\]\n"
    (tmp_path / "cut.tex").write_text(page)
    assert list(symderiv.verify(tmp_path / "cut.tex"))[-1].verdict == "proved"


def test_what_a_manuscript_spells_oddly_does_not_stop_tex(typeset, tmp_path):
    steps = [
        r"M(t) = \prod_{i=1}^n M_{X_i}(t)",
        r"v = \begin{bmatrix} a_1, \dots, a_p \end{bmatrix}",
        r"y = \mymacro{x} + \dots",
    ]
    (tmp_path / "odd.tex").write_text("".join(f"\\[ {step} \\]\n" for step in steps))
    symderiv.build(tmp_path / "odd.tex", out=tmp_path)
    log, pages = typeset(tmp_path / "odd")
    assert "Output written" in log and "odd.tex, line 2" in pages[0]
