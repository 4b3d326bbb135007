"""What the engine derives from the paper, and that it notices a broken formula."""

import shutil
from pathlib import Path

import pytest
import sympy

import exposure_error
import symderiv
from symderiv.readers.targets import read_target
from symderiv.verification.answers import answer, unnamed
from symderiv.verification.run import Settings, verify_document

LIMITS = {
    "bias_factor.no_noise": "1/gamma1",
    "bias_factor.no_error": "1",
    "bias_factor.classical": "var_x/(var_x + var_u)",
    "s42.infl_classical.limit": "1 + var_u/var_x",
    "eq19.no_error": "theta",
    "eq20.no_error": "theta",
    "eq15.no_error": "oo",
    "vcf.small_effect": "1",
    "vcf.no_error": "0",
    "vcf.effect_first": "1",
    "vcf.error_first": "0",
    "limits.square": "1",
    "limits.classical_square": "(var_x/(var_x + var_u))**2",
    "limits.classical_alone": "r2_error*theta",
}
LEADING_ERRORS = {
    "wa1.local.pair_error.order": "effect**2",
    "theta_MC.error.order": "var_log_error/2",
    "wa7.jensen.error.order": "-gamma_m1*(2*gamma_m1 - 1)*mean_gap**2",
}
# Printed n over corrected n, as the audit worked them out.
EFFECTS = {
    "eq3.effect": 4,
    "eq9.effect": 1 / 1.58,
    "eq15.small_error": 346,
    # By hand, for a variance of the error of 0.04: (1/13.8 + 0.01^2/0.04) * (1.04*13.8 + 0.04*10^2).
    **dict.fromkeys(["eq15.effect", "eq16.effect", "eq17.effect"], 1.3757),
    "s42.infl_linear.effect": 0.77,
    "wa3.eta_denominator.effect": 1.71,
    "wa4.chain.effect": (9 / 7) ** 2,
    "theta_MBL.effect": 1.12**2,
    "theta_MC.effect": (0.264 / 0.327) ** 2,
    "s7.linear.effect": 2,
}
# The claim, its module, a part of its formula, and what is put in its place.
BREAKS = [
    ("wa1.score", "appendix_1_information", "x[h, 1] - tilted_mean", "x[h, 1] + tilted_mean"),
    ("wa1.log_contribution", "appendix_1_information", '"log(wa1_contribution)"', '"log(2*wa1_contribution)"'),
    ("wa1.info", "appendix_1_information", "total - tilted_mean**2", "total - 2 * tilted_mean**2"),
    ("eq2", "section_4_1_no_error", "z_beta) ** 2 / (theta**2 * sigma2)", "z_beta) ** 2 / (2 * theta**2 * sigma2)"),
    ("s3.lachin", "section_4_1_no_error", "(variance - covariance)", "(variance + covariance)"),
    ("bias_factor", "section_4_2_additive", "(gamma1**2 * var_x + var_u)", "(gamma1 * var_x + var_u)"),
    ("wa3.eta_denominator.corrected", "appendix_3_calibration", "+ 2 * gamma1 * partial", "- 2 * gamma1 * partial"),
    ("theta_MB.lognormal", "section_4_3_3_multiplicative", "    theta * exp(s / 2),", "    theta * exp(s),"),
    ("wa7.delta_pow", "appendix_7_delta_method", "(2 * (gamma_m1 - 1))", "(2 * gamma_m1)"),
    ("wa9.result", "appendix_9_quadratic", "bias_factor**2 * curvature", "bias_factor * curvature"),
    ("wt3.differences.MLL1_Lag0", "web_table_numbers", "1.535 1.491 -2.8", "1.535 1.491 -3.0"),
]


@pytest.fixture(scope="module")
def results(paper):
    ids = [*LIMITS, *LEADING_ERRORS, *EFFECTS, "eq9.no_error", "eq11.no_error"]
    return verify_document(paper, ids, Settings())


@pytest.fixture(scope="module")
def broken(tmp_path_factory):
    copy = tmp_path_factory.mktemp("broken") / "exposure_error"
    shutil.copytree(Path(exposure_error.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    for _, module, right, wrong in BREAKS:
        file = copy / "paper" / f"{module}.py"
        text = file.read_text(encoding="utf-8")
        assert text.count(right) == 1, right
        file.write_text(text.replace(right, wrong), encoding="utf-8")
    return read_target(copy / "paper")


def test_each_gets_the_verdict_expected(results):
    assert results.passed


@pytest.mark.parametrize(("label", "values"), [("limit", LIMITS), ("leading error", LEADING_ERRORS)])
def test_derived_formulas(results, label, values):
    for id, value in values.items():
        found, wanted = results[id].derived[label], sympy.sympify(value)
        assert found == wanted or sympy.simplify(found - wanted) == 0, id


@pytest.mark.parametrize(("id", "ratio"), EFFECTS.items())
def test_effect_on_the_number_of_cases(results, id, ratio):
    assert float(results[id].derived["limit"]) == pytest.approx(ratio, rel=0.01)


@pytest.mark.parametrize("id", [id for id, *_ in BREAKS])
def test_a_broken_formula_is_refuted(paper, broken, id):
    assert answer_to(paper, id).verdict == "proved"
    found = answer_to(broken, id)
    assert found.verdict == "refuted"
    assert found.witness


def answer_to(document, id):
    claim = document.claim(id)
    return answer(*unnamed(claim.question, claim.context))


def test_a_correction_may_hold_exactly_where_the_claim_was_a_bound():
    d = symderiv.Derivation("Growth")
    x = d.symbol("x", ">= 0")
    for id, exactly in (("on_box", False), ("everywhere", True)):
        printed = d.approximation(id, sympy.exp(x), 1, box={x: (0, 0.2)}, within=0.1)
        d.erratum(printed, corrected=1 + x, exactly=exactly)
    results = symderiv.verify(d)
    assert [result.verdict for result in results] == ["refuted", "proved", "refuted", "refuted"]
