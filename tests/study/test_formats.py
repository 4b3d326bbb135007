"""The files that epidemiologists keep, and the warnings that stand between a misread column and a wrong n."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from exposure_error import plan
from symderiv import InputError

SERIES = {"theta": 0.01, "exposure": "pm", "cases": "deaths", "adjust": "temp"}
SETS = {"theta": 0.1, "stratum": "set_id", "exposure": "x", "adjust": ["z", "colour"]}


def stamped(frame, spelling):
    return frame.assign(date=frame.date.dt.strftime(spelling))


def in_three_columns(frame):
    return frame.assign(Year=frame.date.dt.year, Month=frame.date.dt.month, Day=frame.date.dt.day).drop(columns="date")


def by_pyreadstat(name, **options):
    return lambda frame, path: getattr(pytest.importorskip("pyreadstat"), name)(frame, path, **options)


WRITERS = {
    "a.dta": lambda frame, path: frame.to_stata(path, convert_dates={"date": "td"}),
    "b.dta": lambda frame, path: frame.to_stata(path, version=118),
    "a.sav": by_pyreadstat("write_sav"),
    "a.zsav": by_pyreadstat("write_sav", compress=True),
    "a.xpt": by_pyreadstat("write_xport"),
    "a.parquet": lambda frame, path: pytest.importorskip("pyarrow") and frame.to_parquet(path),
    **dict.fromkeys(["a.csv.gz", "a.csv.bz2", "a.csv.xz", "a.csv.zip"], pd.DataFrame.to_csv),
    "zone.csv": lambda frame, path: stamped(frame, "%Y-%m-%d 00:00:00 CEST").to_csv(path),
    "three.csv": lambda frame, path: in_three_columns(frame).to_csv(path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_kind_of_file_gives_the_same_plan(name, daily, tmp_path):
    daily.loc[[5, 90], "pm"] = np.nan
    WRITERS[name](daily, tmp_path / name)
    found, clean = (plan(series=source, **SERIES) for source in (tmp_path / name, daily))
    assert (found.n, found.warnings) == (clean.n, clean.warnings)


def test_what_r_writes(daily, tmp_path, program):
    pytest.importorskip("rdata")
    daily.loc[[5, 90], "pm"] = np.nan
    daily.to_csv(tmp_path / "d.csv", index=False)
    script = """d <- read.csv("d.csv"); d$date <- as.Date(d$date); saveRDS(d, "a"); save(d, file = "b")
        write.table(d, "c"); write.table(d, "d", sep = ","); write.table(d, "e", sep = "\\t", quote = FALSE)
        d$date <- as.POSIXct(format(d$date), tz = "Asia/Seoul"); saveRDS(d, "f", compress = "xz")"""
    subprocess.run([program("Rscript"), "-e", script], cwd=tmp_path, check=True)
    assert {plan(series=tmp_path / name, **SERIES).n for name in "abcdef"} == {plan(series=daily, **SERIES).n}


def test_labelled_codes_are_categories(pilot, tmp_path):
    pilot.drop(columns="case").astype({"colour": "category"}).to_stata(tmp_path / "a.dta")
    assert plan(sets=tmp_path / "a.dta", **SETS).n_exact == pytest.approx(plan(sets=pilot, **SETS).n_exact)


@pytest.mark.parametrize("name", ["a.dta", "a.csv.gz", "a.sav", "a.parquet"])
def test_a_file_cut_short_is_named(name, daily, tmp_path):
    WRITERS[name](daily, path := tmp_path / name)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match=name):
        plan(series=path, **SERIES)


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    (tmp_path / "a.sav").write_bytes(b"$FL2")
    with pytest.raises(InputError, match="pip install pyreadstat"):
        plan(series=tmp_path / "a.sav", **SERIES)


def warnings_of(**request):
    return " ".join(plan(**request).warnings)


@pytest.mark.parametrize(("column", "code"), [("pm", -999), ("pm", 99), ("pm", -1), ("temp", 999.9), ("deaths", 9999)])
def test_a_likely_code_for_a_missing_value(column, code, daily):
    daily.loc[[5, 90, 91, 400], column] = code
    assert f"--missing={code}" in warnings_of(series=daily, **SERIES)
    assert "column" not in warnings_of(series=daily, missing=code, **SERIES)


def test_a_few_rows_that_carry_the_variance(daily):
    daily.loc[100, "pm"] *= 100
    assert "of the variance, such as" in (said := warnings_of(series=daily, **SERIES))
    assert "index 100" in said


def test_numbers_with_units_and_twin_labels(pilot):
    assert "column" not in warnings_of(sets=pilot, **SETS)
    assert "with a unit" in warnings_of(sets=pilot.assign(z=pilot.z.round().astype(str) + " kg"), **SETS)
    labels = [f"set {number}" for number in pilot.set_id]
    assert "'SET 0' and 'set 0'" in warnings_of(sets=pilot.assign(set_id=["SET 0", *labels[1:]]), **SETS)


def test_days_of_another_zone(daily):
    utc = stamped(daily.assign(date=daily.date - pd.Timedelta(hours=9)), "%Y-%m-%dT%H:%M:%SZ")
    assert "--time-zone" in warnings_of(series=utc, **SERIES)
    assert plan(series=utc, time_zone="Asia/Seoul", **SERIES).n == plan(series=daily, **SERIES).n
    with pytest.raises(InputError, match="Asia/Seoul"):
        plan(series=utc, time_zone="Korea/Seoul", **SERIES)


@pytest.mark.parametrize("name", "s.dta s.xpt s.rds s.parquet s.csv.gz s.xls rtab.tsv ts_cst.csv ymdcols.csv".split())
def test_the_shared_files(name, shared):
    folder, request = shared / "faults/data", {"theta": 0.001, "cases": "death", "exposure": "o3", "adjust": "temp"}
    assert plan(series=folder / name, **request).n == plan(series=folder / "base.csv", **request).n
