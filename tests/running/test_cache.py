import json
import os
import subprocess
import sys

import pytest

import symderiv
from symderiv.verification import cache
from symderiv.verification.pool import Pool


@pytest.fixture
def sent(monkeypatch, tmp_path):
    """How many tasks each run gave to the workers, starting from an empty cache."""
    monkeypatch.setenv("SYMDERIV_CACHE", str(tmp_path / "cache"))
    counts, run = [], Pool.run
    monkeypatch.setattr(
        Pool, "run", lambda self, tasks, *a, **k: counts.append(len(tasks)) or run(self, tasks, *a, **k)
    )
    return counts


CLAIMS = """
sign = d.assume("sign", y {} 0)
d.identity("root", sqrt(y**2), y, given=[sign])
d.inequality("other", x + 1 / x >= 2)
"""


def test_only_the_claims_affected_run_again(sent, derivation_file):
    assert symderiv.verify(derivation_file(CLAIMS.format(">")))["root"].verdict == "proved"
    assert symderiv.verify(derivation_file(CLAIMS.format(">")))["root"].verdict == "proved"
    assert symderiv.verify(derivation_file(CLAIMS.format("<")))["root"].verdict == "refuted"
    symderiv.verify(derivation_file(CLAIMS.format("<")), cache=False)
    assert sent == [3, 0, 2, 3]


def test_a_changed_domain_is_seen(sent, derivation_file):
    claim = "z = d.symbol('z', '{}')\nd.identity('root', sqrt(z**2), z)"
    assert symderiv.verify(derivation_file(claim.format(">= 0"))).passed
    assert not symderiv.verify(derivation_file(claim.format("real"))).passed


def test_another_engine_starts_afresh(sent, derivation_file, monkeypatch):
    file = derivation_file(CLAIMS.format(">"))
    symderiv.verify(file)
    monkeypatch.setattr(cache, "engine_digest", lambda: "another")
    symderiv.verify(file)
    assert sent == [3, 3]


def test_a_damaged_cache_is_an_empty_one(sent, derivation_file, tmp_path):
    file = derivation_file(CLAIMS.format(">"))
    symderiv.verify(file)
    for kept in (tmp_path / "cache").glob("verdicts/*/*"):
        kept.write_bytes(kept.read_bytes()[:9])
    assert symderiv.verify(file).passed
    assert sent == [3, 3]


def test_a_simulation_runs_again_when_its_data_changes(sent, derivation_file, tmp_path):
    data = tmp_path / "estimate.txt"
    file = derivation_file(f"""
        from pathlib import Path
        d.simulation("mean", 1, lambda seed: (float(Path({str(data)!r}).read_text()), 0.01))
    """)
    data.write_text("1")
    assert [symderiv.verify(file)["mean"].verdict for _ in range(2)] == ["tested", "tested"]
    data.write_text("2.5")
    assert symderiv.verify(file)["mean"].verdict == "contradicted"
    assert sent == [1, 0, 1]


def test_a_simulation_runs_again_when_its_module_changes(sent, derivation_file, tmp_path):
    file = derivation_file("import simulator\nd.simulation('mean', 1, simulator.run)")
    (tmp_path / "simulator.py").write_text("def run(seed):\n    return 1, 0.01\n")
    assert symderiv.verify(file)["mean"].verdict == "tested"
    (tmp_path / "simulator.py").write_text("def run(seed):\n    return 2, 0.01\n")
    assert symderiv.verify(file)["mean"].verdict == "contradicted"


def test_an_installed_paper_is_read_again_after_any_change(derivation_file, tmp_path):
    (tmp_path / "mine-1.dist-info").mkdir()
    (tmp_path / "mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    (tmp_path / "mine-1.dist-info/entry_points.txt").write_text("[symderiv.papers]\ninstalled = mine\n")
    source = "import os\nprint('running')\nd.define('{}' + open('id.txt').read() + os.environ['SUFFIX'], x)"

    def listed(suffix="c"):
        words = [sys.executable, "-B", "-m", "symderiv", "list", "installed", "--json"]
        ran = subprocess.run(words, cwd=tmp_path, env=os.environ | {"SUFFIX": suffix}, capture_output=True, text=True)
        return json.loads(ran.stdout)["claims"][0]["id"], "running" in ran.stderr

    derivation_file(source.format("a"))
    (tmp_path / "id.txt").write_text("b")
    assert [listed(), listed()] == [("abc", True), ("abc", False)]
    derivation_file(source.format("A"))
    assert listed() == ("Abc", True)
    (tmp_path / "id.txt").write_text("B")
    assert listed() == ("ABc", True)
    assert listed("C") == ("ABC", True)
