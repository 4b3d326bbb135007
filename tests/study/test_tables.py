import numpy as np
import pandas as pd
import pytest

from exposure_error import plan

SETS = {"theta": 0.1, "stratum": "set_id", "exposure": "x", "adjust": ["z", "colour"]}
SERIES = {"theta": 0.01, "exposure": "pm", "cases": "deaths", "max_lag": 1}

SAVED = {
    "semicolons": lambda f: f.to_csv(index=False, sep=";", decimal=",").encode(),
    "tabs, utf-16": lambda f: f.to_csv(index=False, sep="\t").encode("utf-16"),
    "mark and crlf": lambda f: f.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig"),
    "titles": lambda f: ("Étude pilote, 2020\n\n,,\n" + f.to_csv(index=False) + ",,,,\nSource: registry\n").encode(
        "cp1252"
    ),
    "empty rows": lambda f: f.to_csv(index=False).replace("\n", "\n\n").encode(),
    "names": lambda f: f.rename(columns=lambda c: f" {c.upper().replace('_', ' ')} ").to_csv(index=False).encode(),
    "quoted commas": lambda f: f.to_csv(index=False, decimal=",").encode(),
    "NA": lambda f: f.to_csv(index=False, na_rep="NA").encode(),
    "dot": lambda f: f.to_csv(index=False, na_rep=".").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_result(form, pilot, tmp_path):
    pilot.loc[[3, 40], "x"] = np.nan
    (tmp_path / "pilot.csv").write_bytes(SAVED[form](pilot))
    assert plan(sets=tmp_path / "pilot.csv", **SETS).n_exact == pytest.approx(plan(sets=pilot, **SETS).n_exact)


def test_a_workbook_with_a_cover_sheet_and_a_title(daily, tmp_path):
    with pd.ExcelWriter(tmp_path / "days.xlsx") as book:
        pd.DataFrame().to_excel(book, sheet_name="Blank")
        pd.DataFrame({"About": ["Daily data"]}).to_excel(book, sheet_name="Cover")
        daily[:100].to_excel(book, sheet_name="Data", startrow=2, startcol=1, index=False)
    assert plan(series=tmp_path / "days.xlsx", **SERIES).n_exact == pytest.approx(
        plan(series=daily[:100], **SERIES).n_exact
    )


def test_two_sheets_with_the_columns_are_asked_about(pilot, tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pilot[:40].to_excel(book, sheet_name="Old")
        pilot.assign(z=pilot.z.astype(object).where(pilot.index != 7, "low")).to_excel(
            book, sheet_name="New", startrow=3
        )
    with pytest.raises(ValueError, match="sheets Old, New"):
        plan(sets=tmp_path / "a.xlsx", **SETS)
    with pytest.raises(ValueError, match="row 12, column 'z': 'low'"):
        plan(sets=tmp_path / "a.xlsx", sheet="new", **SETS)
    assert plan(sets=tmp_path / "a.xlsx", sheet="old", **SETS).n_exact == plan(sets=pilot[:40], **SETS).n_exact


def test_only_a_workbooks_text_depends_on_the_decimal_mark(tmp_path):
    frame = pd.DataFrame({"s": [1, 1], "number": [-1.234, 2.5e-07], "text": ["1.234", "2.345"]})
    frame.to_excel(tmp_path / "a.xlsx")
    options = {"theta": 1e-4, "sets": tmp_path / "a.xlsx", "stratum": "s"}
    for decimal in (None, ","):
        assert plan(exposure="number", decimal=decimal, **options).sigma2 == pytest.approx(
            (1.23400025 / 2) ** 2, rel=1e-12
        )
    with pytest.raises(ValueError, match="thousands"):
        plan(exposure="text", **options)
    assert plan(exposure="text", decimal=",", **options).sigma2 == 555.5**2


def test_categories_that_look_like_numbers_are_asked_about(pilot):
    pilot["colour"] = pilot.colour.map({"red": "0", "green": "1", "blue": "2+"})
    with pytest.raises(ValueError, match="name it with categorical"):
        plan(sets=pilot, **SETS)
    assert plan(sets=pilot, categorical="colour", **SETS).data[0].categories == {"colour": 3}


@pytest.mark.parametrize(
    "spelling", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d", "%d-%b-%y", "%B %d, %Y", "%d%b%Y", "%Y-%m-%dT00:00:00Z"]
)
def test_date_spellings(spelling, daily):
    spelt = daily.assign(date=daily.date.dt.strftime(spelling))
    assert plan(series=spelt, **SERIES).n_exact == plan(series=daily, **SERIES).n_exact


def test_what_is_ambiguous_is_asked_about(daily, pilot, tmp_path):
    early = daily[daily.date.dt.day <= 12]
    spelt = early.assign(date=early.date.dt.strftime("%d/%m/%Y"))
    with pytest.raises(ValueError, match="date_order"):
        plan(series=spelt, **SERIES)
    assert plan(series=spelt, date_order="dmy", **SERIES).n_exact == plan(series=early, **SERIES).n_exact
    (tmp_path / "a.csv").write_text("s;x\n1;1.234\n1;2.345\n")
    with pytest.raises(ValueError, match=r"line 2, column 'x'.*thousands"):
        plan(theta=0.1, sets=tmp_path / "a.csv", stratum="s", exposure="x")
    assert plan(theta=1e-4, sets=tmp_path / "a.csv", stratum="s", exposure="x", decimal=",").sigma2 == 555.5**2


def test_dropped_rows_and_sets_are_counted_by_reason():
    nan = np.nan
    frame = pd.DataFrame(
        {
            "s": [1, 1, 2, 2, 3, 3, 4, 4, 4, nan],
            "x": [1, 3, 2, -999, nan, nan, nan, 1, 2, 5],
            "case": ["Yes", "no", "yes", "no", "yes", "no", "yes", "no", "no", "no"],
        }
    )
    answer = plan(theta=0.1, sets=frame, stratum="s", exposure="x", cases="case", missing=-999)
    (usage,) = answer.data
    assert (usage.rows_read, usage.rows_used, usage.sets_used, answer.sigma2) == (10, 2, 1, 1)
    assert usage.sets_dropped == {"no complete row": 1, "one member": 1, "no case": 1}
    assert usage.rows_dropped == {
        "missing s": 1,
        "missing x": 4,
        "in a set with one member": 1,
        "in a set with no case": 2,
    }


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f.assign(x=0.1), "constant"),
        (lambda f: f.assign(x=f.set_id * 0.1), "constant within every set"),
        (lambda f: f.assign(x=3 * f.z + f.set_id), "collinear"),
        (lambda f: f.assign(x=np.nan), "too few usable rows"),
        (lambda f: f.assign(x=np.inf), "too large"),
        (lambda f: f.assign(set_id=f.index), "one member"),
        (lambda f: f.assign(case=1), "one case a set"),
        (lambda f: f.assign(case=f.case + 1), "neither a case nor a control"),
        (lambda f: f.rename(columns={"colour": "color"}), "no column 'colour'. Did you mean 'color'"),
        (
            lambda f: f.assign(z=f.z.astype(str).where(f.index != 7, "<0.5")),
            "index 7, column 'z': '<0.5' is not a number",
        ),
        (lambda f: f[:0], "no rows"),
    ],
)
def test_bad_sets(change, message, pilot):
    with pytest.raises(ValueError, match=message):
        plan(sets=change(pilot), cases="case", **SETS)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: pd.concat([f, f[5:6]], ignore_index=True), "index 730.*2019-01-06 is repeated from index 5"),
        (lambda f: f.assign(deaths=f.deaths.where(f.index != 9, -2)), "index 9, column 'deaths': -2 is negative"),
        (lambda f: f.assign(date=f.date.astype(str).where(f.index != 3, "2019-02-30")), "'2019-02-30' is not a date"),
        (lambda f: f.assign(date=None), "missing date"),
        (lambda f: f[::2], "no pm on an earlier day"),
    ],
)
def test_bad_series(change, message, daily):
    with pytest.raises(ValueError, match=message):
        plan(series=change(daily), **SERIES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\0\1\2", "neither text"),
        (b"PK\x03\x04junk", "damaged"),
        (b's,x\n1,"2\n1,3\n', "line 2: a quotation mark"),
        (b"s,x\n1,2\n1,3,5\n", "line 3: 3 fields"),
        (b"s,x,x\n1,2,3\n", "both named"),
    ],
)
def test_bad_files(content, message, tmp_path):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        plan(theta=0.1, sets=tmp_path / "a.csv", stratum="s", exposure="x")
