import subprocess
import sys

import pytest

SHARE = "share = d.define('share', x / (x + y**2), kernel=True)\n"


def test_check_exits_with_0_only_on_proved(command):
    assert command("check", "sqrt(x^2) = x", "--let", "x: >= 0").code == 0
    assert command("check", "-x <= x", "--given", "x > 1").code == 0
    ran = command("check", "sqrt(x^2) = x", "--json")
    (claim,) = ran.json["claims"]
    assert (ran.code, claim["verdict"], claim["witness"], claim["condition"]) == (1, "refuted", {"x": "-1"}, "x >= 0")


def test_a_failed_claim_shows_its_place_its_sides_and_its_witness(command, derivation_file):
    derivation_file("d.identity('square', (y + 1)**2, y**2 + y + 1)")
    ran = command("verify", "mine.py")
    assert ran.code == 1
    for line in ("mine.py:6: refuted", "witness  y = 1", "left     4", "right    3", "holds as"):
        assert line in ran.out


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("d.identity('a', x, x +)", "mine.py:6: SyntaxError"),
        ("d.identity('a', x, undeclared)", "mine.py:6: NameError"),
        ("d.define('a', x)\nd.define('a', y)", "mine.py:7: duplicate id 'a', first at line 6"),
        ("d.identity('a', x, 1, given=[x < 0])", "mine.py:6: a: "),
        ("d.identity('a', x, 1, given=[d.assume('up', y > 1), d.assume('down', y < 1)])", "mine.py:6: a: "),
        ("d.inequality('a', x == x)", "collapsed"),
        ("d.define('a', Symbol('z'))", "z is not declared"),
        ("d.define('a', x * __import__('math').sqrt(2))", "looks rounded"),
        ("d.erratum(d.identity('a', x, y))", "has no correction"),
        ("other = Derivation('Other')", "must hold one Derivation"),
        ("raise SystemExit(0)", "SystemExit"),
    ],
)
def test_a_broken_derivation_gets_one_message(command, derivation_file, lines, message):
    ran = command("verify", derivation_file(lines), "--json")
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("verify mine.py --only shaer", "did you mean share"),
        ("explain mine.py shaer", "did you mean share"),
        ("verify mien.py", "did you mean mine.py"),
        ("verify mine.py --timeout 0", "positive number"),
        ("limit mine.py share z=0", "has no z"),
        ("eval mine.py share x=1", "needs a value for y"),
        ("eval mine.py share x=-1 y=1", "x must"),
        ("eval mine.py share x=one y=1", "takes numbers"),
        ("eval mine.py share x=3:1:1 y=1", "from FROM to TO"),
        ("new mine", "exists already"),
    ],
)
def test_bad_arguments_get_their_cause(command, derivation_file, words, message):
    derivation_file(SHARE)
    ran = command(*words.split())
    assert ran.code == 2
    assert message in ran.err


def test_an_authors_print_does_not_spoil_the_json(command, derivation_file):
    assert command("list", derivation_file("print('hello')\n" + SHARE), "--json").json["claims"][0]["id"] == "share"


def test_limit_and_eval(command, derivation_file):
    file = derivation_file(SHARE)
    assert command("limit", file, "share", "x=oo", "--json").json["limit"] == "1"
    assert command("eval", file, "share", "x=1", "y=1").out == "0.5\n"
    table = command("eval", file, "share", "x=1,4", "y=0:2:2", "--csv").out.split()
    assert table == ["x,y,share", "1.0,0.0,1.0", "1.0,2.0,0.2", "4.0,0.0,1.0", "4.0,2.0,0.5"]


def test_explain_follows_the_derivation(command, derivation_file):
    file = derivation_file("""
        sign = d.assume("sign", y > 0)
        root = d.identity("root", sqrt(y**2), y, given=[sign])
        slip = d.identity("slip", 2 * x, x)
        d.erratum(slip, corrected=x + x)
        d.define("result", root + slip, kernel=True)
    """)
    found = command("explain", file, "result", "--json").json
    roles = [found[role] for role in ("steps", "assumptions", "errata", "kernels")]
    assert roles == [["root"], ["sign"], ["slip"], ["result"]]
    assert "Errata upstream" in command("explain", file, "result").out


def test_mutate_finds_slack_claims_and_spare_assumptions(command, derivation_file):
    file = derivation_file("""
        needed, spare = d.assume("needed", y > 0), d.assume("spare", y < 5)
        d.identity("root", sqrt(y**2), y, given=[needed, spare])
        d.inequality("slack", [y, "!=", 1000], given=[y > 1, y < 2])
    """)
    root, slack = command("verify", file, "--mutate", "--json").json["mutations"]
    assert root["broken_by"] and root["unneeded"] == ["spare"]
    assert (slack["broken_by"], slack["unneeded"]) == (None, ["y > 1"])


def test_mutate_does_not_call_spare_what_a_cited_result_needs(command, derivation_file):
    file = derivation_file("""
        root = d.identity("root", sqrt(y**2), y, given=[d.assume("sign", y > 0)])
        d.identity("sum", sqrt(y**2) + y, 2 * y, given=[root])
    """)
    assert [found["unneeded"] for found in command("verify", file, "--mutate", "--json").json["mutations"]] == [[], []]


@pytest.mark.parametrize("name", ["first.py", "first.tex"])
def test_what_new_writes_verifies(command, name):
    assert command("new", name).code == 0
    ran = command("verify", name, "--json")
    assert ran.code == 0 and ran.json["counts"]["proved"] >= 2


def test_help_imports_no_mathematics():
    script = (
        "import sys, atexit; atexit.register(lambda: print({'sympy', 'numpy', 'z3'} & sys.modules.keys()));"
        "from symderiv.cli import main; main()"
    )
    assert subprocess.check_output([sys.executable, "-c", script, "--help"], text=True).endswith("set()\n")


def test_watch_survives_a_broken_save_and_checks_the_next(derivation_file):
    file = derivation_file("d.identity(")
    words = [sys.executable, "-m", "symderiv", "verify", file, "--watch"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            assert "SyntaxError" in process.stdout.readline()
            assert "Watching" in process.stdout.readline()
            derivation_file("d.inequality('square', y**2 >= 0)")
            assert process.stdout.readline().startswith("proved")
        finally:
            process.kill()


def test_the_pytest_plugin_makes_a_test_of_each_claim(derivation_file, tmp_path):
    derivation_file("d.inequality('square', y**2 >= 0)\nd.inequality('cube', y**3 >= 0)")
    words = [sys.executable, "-m", "pytest", "--symderiv", "mine.py", "-p", "no:hypothesispytest"]
    output = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "1 failed, 1 passed" in output and "mine.py::cube" in output and "y = -1" in output
