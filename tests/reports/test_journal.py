import re
import shutil
import zipfile

import pytest
from sympy import oo

import symderiv
from symderiv import Derivation


@pytest.fixture(scope="module")
def authored():
    d = Derivation("Dilution", name="dilution")
    d.symbol("m", "> 0", "mean exposure", latex=r"\mu")
    vx, vu = d.symbol("vx", "> 0", latex="a"), d.symbol("vu", "> 0", "variance of the error", latex="b")
    d.random("X", "true exposure", mean="m", variance=vx)
    d.random("U", mean=0, variance=vu)
    d.section("The slope")
    d.text(
        r"We observe $W = X + U$, as @fuller does [@theirs]; see @second_moment and @extreme_cases.",
        cite={"fuller": "Fuller, W. A. (1987). Measurement Error Models."},
    )
    d.assume("never_cited", "vx = 1")
    classical = d.assume("classical_error", "Cov(X, U) = 0", "The error is classical")
    ratio = d.define("reliability_ratio", "vx/(vx + vu)", "The reliability", latex=r"\lambda")
    d.identity("second_moment", "E((X + U)^2)", "m^2 + vx + vu", "The mean square", given=[classical])
    d.text("The slope is")
    d.derive("naive_slope", "Cov(X, X + U)/Var(X + U)", given=[classical])
    d.inequality("large_mean", "E(X^2) > reliability_ratio", given=["m > 1"])
    false = d.identity("false_step", "vx", "2*vu", expect="refuted")
    d.identity("on_false_step", "reliability_ratio", "2/3", "Two thirds", given=[false])
    ends = [d.limit(f"extreme_cases.{id}", ratio, {vu: end}) for id, end in (("none", 0), ("all", oo))]
    d.table("extreme_cases", ["", "$b \\to 0$", "$b \\to \\infty$"], [["$|x|$", *ends], ["Wrong", false, ""]], "Limits")
    return d


@pytest.fixture(scope="module")
def folder(authored, tmp_path_factory):
    built = symderiv.build(authored, out=(out := tmp_path_factory.mktemp("journal")), verdicts=False)
    assert built.passed and not built.warnings
    return out / "dilution"


def test_it_reads_as_an_authors(typeset, folder, authored):
    log, pages = typeset(folder, runs=2)
    text = " ".join("".join(pages).split())
    assert "Overfull" not in log and "undefined" not in log
    for words in ("as Fuller [1] does", "see (3) and Table 1", "(A2) The error is classical", "Under (A2) and by (1)"):
        assert words in text
    assert "bilinearity of covariance" in text and "$" not in text
    for name in ("appendix_body.tex", "appendix.qmd"):
        source = (folder / name).read_text().replace("\\_", "_")
        assert not [id for id in symderiv.claims(authored) if id in source]


def test_a_conditional_proof_says_so_and_a_false_entry_is_withheld(folder):
    text = (folder / "appendix.qmd").read_text()
    assert r"Provided that $a = 2 \, b$ (which is not proved here)" in text
    assert r"| $\vert x\vert$ | $1$ | $0$ |" in text and "| Wrong | —^a^ |" in text


def proved_from_the_page(text, tmp_path, without=""):
    """Reads a Quarto appendix as a manuscript: its last numbered result, from nothing but what is printed."""
    inline = re.findall(r"(?<!\$)\$([^$\n]+)\$", text)
    comments = [
        f"random {name}"
        for name in re.findall(r"random variable \$(\w)\$|\$(\w)\$ is a random", text)
        for name in name
        if name
    ]
    displays = [
        part.strip(" ,.\n") for shown in re.findall(r"\$\$\n(.*?)\n\$\$", text, re.S) for part in shown.split(r"\qquad")
    ]
    facts = [one for one in [*inline, *displays] if re.search("[=>]", one)]
    result = next(one for one in displays if "^{2}]" in one)
    facts = [one for one in facts if one != result and one != without]
    comments += [
        f"define {one.replace(':=', '=')}" if ":=" in one else f"assume {one}"
        for one in sorted(facts, key=lambda one: ":=" not in one)
    ]
    path = tmp_path / "page.tex"
    path.write_text("".join(f"% symderiv: {comment}\n" for comment in comments) + f"\\[ {result} \\]\n")
    return list(symderiv.verify(path))[-1].verdict


@pytest.mark.parametrize(
    ("id", "needed"),
    [("second_moment", r"\operatorname{E}[U] = 0"), pytest.param("large_mean", r"\mu > 1", marks=pytest.mark.long)],
)
def test_the_printed_premises_alone_prove_the_statement(authored, tmp_path, id, needed):
    symderiv.build(authored, out=tmp_path, verdicts=False, only=id)
    text = (tmp_path / "dilution/appendix.qmd").read_text()
    assert proved_from_the_page(text, tmp_path) == "proved"
    assert proved_from_the_page(text, tmp_path, without=needed) in ("refuted", "tested", "unknown")


def test_a_manuscript_can_cite_an_equation(typeset, folder):
    body = r"\input{macros}See \symref{second_moment} under \symref{classical_error}.\input{appendix_body}"
    text = rf"\documentclass{{article}}\usepackage{{amsmath,graphicx}}\begin{{document}}{body}\end{{document}}"
    assert "See (3) under (A2)." in typeset(folder, "paper", text, runs=2)[1][0]
    restyled = text.replace(r"\input{macros}", r"\newcommand{\symdisplay}[1]{\par Mine $#1$\par}\input{macros}")
    page = typeset(folder, "paper", restyled, runs=2)[1][0]
    assert "See (3)" in page and page.count("Mine") >= 5


def test_word_gets_native_equations(program, authored, tmp_path):
    program("pandoc")
    for _ in range(2):  # it may replace its own file
        assert not symderiv.build(authored, out=tmp_path, verdicts=False, docx=True).warnings
    with zipfile.ZipFile(tmp_path / "dilution/appendix.docx") as archive:
        page = archive.read("word/document.xml").decode()
    assert page.count("<m:oMathPara>") == 6 and "<m:f>" in page and "<w:tbl>" in page
    assert "$" not in page and "\\" not in page


def test_without_pandoc_the_message_says_what_to_install(authored, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    with pytest.raises(symderiv.InputError, match="apt install pandoc"):
        symderiv.build(authored, out=tmp_path, verdicts=False, docx=True)
    assert not list(tmp_path.iterdir())


def test_two_quantities_with_one_symbol_get_a_warning(tmp_path):
    d = Derivation("Clash")
    a, b = d.symbol("a", latex=r"\sigma_x^2"), d.symbol("b", latex=r"\sigma^{2}_{x}")
    d.define("total", a + b + d.symbol("V"), latex="V")
    first, second = symderiv.build(d, out=tmp_path, verdicts=False).warnings
    assert "a and b are both printed as" in first and "V and total" in second


@pytest.mark.parametrize(
    ("columns", "rows", "message"),
    [(["a"], [["1", "2"]], "row 1"), ("ab", [["1", "2"]], "list of columns"), (["a"], [[("1", "lost")]], "no earlier")],
)
def test_a_bad_table_is_refused(columns, rows, message):
    with pytest.raises(symderiv.InputError, match=message):
        Derivation("Table").table("t", columns, rows)


def test_it_keeps_the_order_written_and_states_a_premise_where_it_is_needed(tmp_path):
    d = Derivation("Order", name="order")
    d.symbol("x[h]", "> 0", "weight")
    d.index("h")
    unit = d.assume("unit", "x[h] = 1", "Weights are one")
    d.section("Squares")
    d.text("First the lemma")
    d.identity("square.lemma", "x[h]*x[h]", "x[h]^2")
    d.text("Then the result")
    d.chain("square", "x[h]*x[h]", [("=", "x[h]^2", "the lemma"), ("=", "1", "unit weights", unit)])
    d.text("And a corollary")
    d.inequality("square.positive", "x[h]^2 > 0")
    symderiv.build(d, only="square*", out=tmp_path, verdicts=False)
    text = (tmp_path / "order" / "appendix.qmd").read_text(encoding="utf-8")
    marks = ["First the lemma", "$x_{h} > 0$ is the weight", "Weights are one", "Then the result", "unit weights"]
    places = [text.index(words) for words in [*marks, "And a corollary"]]
    assert places == sorted(places)
    shown = d._repr_markdown_()
    assert shown.index("Then the result") < shown.index("First the lemma") < shown.index("And a corollary")


def test_a_sentence_never_leads_to_another_claim_than_its_own(tmp_path):
    d = Derivation("Lead", name="lead")
    d.symbol("x")
    d.text("The square is")
    d.identity("square", "(x + 1)^2", "x^2 + 1", expect="refuted")
    d.identity("double", "x + x", "2*x", "Twice")
    d.text("The cube is")
    d.erratum(d.identity("cube", "x*x*x", "3*x"), corrected="x^3")
    d.text("and that is all.")
    (warning,) = symderiv.build(d, out=tmp_path, verdicts=False).warnings
    text = (tmp_path / "lead/appendix.qmd").read_text()
    assert "leads to square" in warning and "left out" in text and "*Twice.* We have" in text
    assert "The cube is\n\n$$\nx \\, x \\, x = x^{3}," in text


def test_assumptions_in_a_row_are_cited_by_their_ends(tmp_path):
    d = Derivation("Spans", name="spans")
    d.symbol("x", "> 0")
    given = [d.assume(f"above{bound}", f"x > {bound}") for bound in range(1, 6)]
    d.inequality("large", "x > 1/2", given=[*given[:3], given[4]])
    symderiv.build(d, out=tmp_path, verdicts=False)
    text = (tmp_path / "spans" / "appendix.qmd").read_text(encoding="utf-8")
    (sentence,) = re.findall(r"Under .*", text)
    assert re.findall(r"A\d|–| and ", sentence) == ["A1", "–", "A3", " and ", "A5"]
