import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

import symderiv
from symderiv import Derivation
from symderiv.verification.pool import Limits
from symderiv.verification.run import Settings, verify_document


def hoard(seed):
    kept = b"x" * (600 << 20)
    time.sleep(600)
    return len(kept), 0


@pytest.mark.parametrize(
    ("run", "limits", "reason"),
    [
        (lambda seed: time.sleep(600), Limits(seconds=3), "time limit of 3 s"),
        (lambda seed: hoard(seed), Limits(memory=500 << 20), "memory limit of 500 MB"),
        (lambda seed: os._exit(7), Limits(), "ended with code 7"),
        (lambda seed: 1 / 0, Limits(), "ZeroDivisionError"),
    ],
    ids=["hangs", "grows", "crashes", "raises"],
)
def test_a_claim_that_goes_wrong_is_unknown_and_the_others_go_on(run, limits, reason):
    import cloudpickle

    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    d = Derivation("Trouble")
    x = d.symbol("x")
    d.simulation("trouble", 1, run)
    d.identity("square", (x + 1) ** 2, x**2 + 2 * x + 1)
    results = verify_document(d._document(), (), Settings(limits, workers=1))
    assert (results["trouble"].verdict, results["square"].verdict) == ("unknown", "proved")
    assert reason in results["trouble"].reason


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(2) as threads:
        results = threads.map(lambda k: symderiv.check(f"x^2 + {k} >= 3", timeout=60), range(6))
    assert [result.verdict for result in results] == ["refuted"] * 3 + ["proved"] * 3


def test_a_script_with_no_main_guard_runs_once(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import symderiv\nprint(symderiv.check('x^2 >= 0', timeout=60).verdict)\n")
    assert subprocess.check_output([sys.executable, script], text=True) == "proved\n"


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_leaves_no_worker(derivation_file, tmp_path):
    started = tmp_path / "started"
    file = derivation_file(f"""
        import time
        d.simulation("long", 1, lambda seed: (open({str(started)!r}, "w").close(), time.sleep(600)))
    """)
    with subprocess.Popen(
        [sys.executable, "-m", "symderiv", "verify", file],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not started.exists():
            assert process.poll() is None
            time.sleep(0.05)
        workers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate()[1]
    assert workers and not any(worker.is_running() for worker in workers)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a call that holds the interpreter is not ended at once")
def test_workers_and_their_children_end_with_a_parent_that_is_killed(derivation_file, tmp_path):
    started = tmp_path / "started"
    file = derivation_file(f"""
        import subprocess
        def run(seed):
            subprocess.Popen(["sleep", "600"])
            open({str(started)!r}, "w").close()
            return 9**9**9, 1
        d.simulation("long", 1, run)
    """)
    with subprocess.Popen([sys.executable, "-m", "symderiv", "verify", file, "--timeout", "600"]) as process:
        while not started.exists():
            assert process.poll() is None
            time.sleep(0.05)
        family = psutil.Process(process.pid).children(recursive=True)
        process.kill()

    def is_over(member):
        with suppress(psutil.NoSuchProcess):
            return member.status() == psutil.STATUS_ZOMBIE
        return True

    assert len(family) == 2
    assert any(all(map(is_over, family)) or time.sleep(0.1) for _ in range(300))


def test_the_time_limit_covers_reading_a_formula(derivation_file, monkeypatch):
    def endless(*arguments, **options):
        while True:
            time.sleep(0.01)

    monkeypatch.setattr("symderiv.readers.python.notation.from_sympy", endless)
    with pytest.raises(symderiv.InputError, match="mine.py:6: reading this formula took more than the time limit"):
        symderiv.verify(derivation_file("d.define('slow', x)"), timeout=1)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("redirection", ["> /dev/full", ">&-"])
def test_an_output_that_is_full_or_closed_gives_one_line(redirection):
    ran = subprocess.run(f"{sys.executable} -m symderiv check 1=1 {redirection}", shell=True, stderr=subprocess.PIPE)
    assert ran.returncode == 2
    assert ran.stderr.startswith(b"error: cannot write the output") and ran.stderr.count(b"\n") == 1
