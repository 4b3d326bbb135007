import importlib.util
import logging
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

from exposure_error.simulation import ErrorModel, Exposure, MatchedStudy, replicate
from exposure_error.simulation.checkpoint import Checkpoint
from symderiv import InputError

STUDY = MatchedStudy(sets=60, theta=(0.2, 0.1), error=ErrorModel(variance=0.5))


def test_a_seed_gives_one_result_on_any_workers():
    one = replicate(STUDY, runs=170, seed=3).estimate
    assert np.array_equal(one, replicate(STUDY, runs=170, seed=3, workers=3).estimate)
    assert np.array_equal(one[:60], replicate(STUDY, runs=60, seed=3).estimate)
    assert not np.array_equal(one, replicate(STUDY, runs=170, seed=4).estimate)


def test_an_interrupted_run_resumes_from_what_it_finished(tmp_path):
    seen = []

    def interrupt(count):
        seen.append(count)
        if len(seen) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        replicate(STUDY, runs=200, checkpoint=tmp_path, progress=interrupt)
    seen.clear()
    resumed = replicate(STUDY, runs=200, checkpoint=tmp_path, progress=seen.append)
    assert seen == [100, 50, 50]
    assert np.array_equal(resumed.estimate, replicate(STUDY, runs=200).estimate)


def test_a_damaged_or_foreign_checkpoint_is_not_used(tmp_path):
    first = replicate(STUDY, runs=100, checkpoint=tmp_path)
    next(tmp_path.iterdir()).write_bytes(b"PK")
    assert np.array_equal(replicate(STUDY, runs=100, checkpoint=tmp_path).estimate, first.estimate)
    other = MatchedStudy(sets=60, theta=(0.2, 0.1), error=ErrorModel(variance=0.6))
    assert np.array_equal(replicate(other, runs=100, checkpoint=tmp_path).estimate, replicate(other, runs=100).estimate)


@pytest.fixture
def stored(tmp_path):
    """The file that replicate(STUDY, runs=5, seed=1, checkpoint=...) wrote in format 1. Never write it anew."""
    (sample,) = (Path(__file__).parent / "samples" / "replicates-format-1").iterdir()
    return Path(shutil.copy(sample, tmp_path))


def rewrite(path, **changes):
    with np.load(path) as saved:
        arrays = dict(saved)
    np.savez(path, **arrays | changes)


def test_replicates_stored_in_format_1_are_resumed(stored, monkeypatch):
    monkeypatch.setattr(Checkpoint, "save", lambda *_: pytest.fail("the block was run again"))
    resumed = replicate(STUDY, runs=5, seed=1, checkpoint=stored.parent)
    assert resumed.covariance == pytest.approx(replicate(STUDY, runs=5, seed=1).covariance, rel=1e-7)


def test_replicates_that_this_version_would_not_draw_are_run_again(stored):
    rewrite(stored, estimate=np.ones((5, 2)))
    resumed = replicate(STUDY, runs=5, seed=1, checkpoint=stored.parent)
    assert np.array_equal(resumed.estimate, replicate(STUDY, runs=5, seed=1).estimate)


def test_a_later_format_is_refused_and_left_alone(stored):
    rewrite(stored, format=2)
    before = stored.read_bytes()
    with pytest.raises(ValueError, match="has format 2"):
        replicate(STUDY, runs=5, seed=1, checkpoint=stored.parent)
    assert stored.read_bytes() == before


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    study = MatchedStudy(sets=400, theta=(0.1,))
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        warnings.catch_warnings(action="ignore"),
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
    ):
        done, lost = [], []

        def lose_a_worker(count):
            done.append(count)
            if not lost:
                busy = [worker for worker in cluster.scheduler.workers.values() if worker.processing]
                lost.append(cluster.workers[busy[0].name].process.process)
                lost[0].kill()

        result = replicate(study, runs=1500, scheduler=cluster.scheduler_address, progress=lose_a_worker)
    assert lost[0].exitcode != 0
    assert sum(done) == 1500
    assert np.array_equal(result.estimate, replicate(study, runs=1500).estimate)


def test_failed_fits_are_counted_and_never_reject():
    fits = replicate(MatchedStudy(sets=4, theta=(2.0,)), runs=60)
    assert fits.failures["separated"] == np.isnan(fits.estimate).sum() > 10
    assert fits.power().value == 0
    assert fits.mean().value == pytest.approx(np.nanmean(fits.estimate))


def test_monte_carlo_errors_match_the_spread_between_seeds():
    runs = [replicate(MatchedStudy(sets=80, theta=(0.3,)), runs=50, seed=seed) for seed in range(30)]
    for figure in ("mean", "sd", "power"):
        values, errors = np.array([getattr(run, figure)() for run in runs]).T
        assert values.std() == pytest.approx(errors.mean(), rel=0.35)


@pytest.mark.parametrize("law", ["normal", "gamma", "lognormal"])
def test_exposures_have_the_moments_asked_for(law):
    x = Exposure(law=law, mean=10, variance=4, autocorrelation=0.6).draw(np.random.default_rng(0), 3, 50_000)
    assert (x.mean(), x[2].var(), np.corrcoef(x)[1, 2]) == pytest.approx((10, 4, 0.6), rel=0.03)


@pytest.mark.parametrize(
    ("module", "absent"),
    [
        ("exposure_error.paper", {"exposure_error_kernels", "pandas"}),
        ("exposure_error.cli", {"exposure_error_kernels", "numpy", "sympy"}),
        ("exposure_error.simulation.daily", {"exposure_error_kernels", "pandas", "sympy"}),
    ],
)
def test_imports_stay_light(module, absent):
    loaded = subprocess.check_output([sys.executable, "-c", f"import sys, {module}; print(*sys.modules)"], text=True)
    assert not absent & set(loaded.split())


def test_a_cluster_says_what_it_lacks(monkeypatch, caplog):
    distributed = pytest.importorskip("distributed")
    study, find_spec = MatchedStudy(sets=20, theta=(0.1,)), importlib.util.find_spec
    monkeypatch.setattr("exposure_error.simulation.replicates.PATIENCE_SECONDS", 0.1)
    with distributed.LocalCluster(
        n_workers=0, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        monkeypatch.setattr(
            logging.getLogger("exposure_error.simulation.replicates"), "filters", [lambda _: cluster.scale(1) or True]
        )
        assert len(replicate(study, runs=5, scheduler=cluster.scheduler_address).status) == 5
        assert "has no worker" in caplog.text
        monkeypatch.setattr(
            importlib.util,
            "find_spec",
            lambda name, *rest: None if name == "exposure_error" else find_spec(name, *rest),
        )
        with pytest.raises(InputError, match="not installed on its scheduler"):
            replicate(study, runs=5, scheduler=cluster.scheduler_address)
