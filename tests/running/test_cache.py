import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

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
        d.simulation("mean", 1, lambda seed: (float(Path({str(data)!r}).read_text()), 0.01), inputs=[])
    """)
    data.write_text("1")
    assert [symderiv.verify(file)["mean"].verdict for _ in range(2)] == ["tested", "tested"]
    data.write_text("2.5")
    assert symderiv.verify(file)["mean"].verdict == "contradicted"
    assert sent == [1, 0, 1]


def test_a_simulation_runs_again_when_its_module_changes(sent, derivation_file, tmp_path):
    file = derivation_file("import simulator\nd.simulation('mean', 1, simulator.run, inputs=[])")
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


READERS = """
import os, sqlite3, subprocess, sys
from contextlib import closing
from pathlib import Path
HERE = Path(__file__).parent

def stored(seed):
    with closing(sqlite3.connect(HERE / "effects.db")) as base:
        return base.execute("select max(effect) from effects").fetchone()[0], 0.01

def script(seed):
    return float(subprocess.check_output([sys.executable, HERE / "script.txt"])), 0.01

def lazy(seed):
    import late
    return late.EFFECT, 0.01

for id, run, inputs in [
    ("stored", stored, ["effects.db"]),
    ("script", script, "script.txt"),
    ("lazy", lazy, []),
    ("folder", lambda seed: (len(os.listdir(HERE / "runs")), 0.01), [HERE / "runs"]),
    ("variable", lambda seed: (float(os.environ["EFFECT"]), 0.01), ["$EFFECT"]),
]:
    d.simulation(id, 1, run, inputs=inputs if {named} else None)
"""


@pytest.mark.parametrize("named", [False, True])
def test_a_simulation_never_outlives_what_it_reads(named, sent, derivation_file, tmp_path, monkeypatch):
    def put(effect):
        with closing(sqlite3.connect(tmp_path / "effects.db")) as base:
            base.executescript(f"create table if not exists effects (effect); insert into effects values ({effect})")
        (tmp_path / "script.txt").write_text(f"print({effect})")
        (tmp_path / "late.py").write_text(f"EFFECT = {effect}")
        (tmp_path / "runs" / str(effect)).touch()
        monkeypatch.setenv("EFFECT", str(effect))

    (tmp_path / "runs").mkdir()
    file = derivation_file(READERS.format(named=named))
    put(1)
    assert [symderiv.verify(file).counts for _ in range(2)] == [{"tested": 5}] * 2
    put(2.5)
    assert symderiv.verify(file).counts == {"contradicted": 5}
    assert sent == [5, 0 if named else 5, 5]


@pytest.mark.skipif(sys.platform != "linux", reason="the variable is Linux's")
def test_an_empty_cache_home_is_the_default(monkeypatch, tmp_path):
    for name, value in {"SYMDERIV_CACHE": "", "XDG_CACHE_HOME": "", "HOME": str(tmp_path)}.items():
        monkeypatch.setenv(name, value)
    assert cache.cache_folder() == tmp_path / ".cache/symderiv"
