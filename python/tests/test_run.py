"""`run`, `sweep` and the command."""

import gc
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest

import fracscat as fs

STUDY = "geometry: Koch, k: [1, 2], m: 1, level: 2, degree: 1, measure: CrossSections"
FIELDS = {
    "geometry": "Koch",
    "k": np.array([1, 2]),
    "m": 1,
    "level": 2,
    "degree": 1,
    "measure": "CrossSections",
}
COMMAND = [sys.executable, "-m", "fracscat"]


def experiment(study):
    Path("ice.ron").write_text(f"Experiment(studies: [Study({study})])")
    return "ice.ron"


def origins(report):
    return {
        solve["origin"] for solve in json.loads((report.directory / "provenance.json").read_text())["solves"]
    }


def test_a_run_gives_the_table_of_the_command_and_shares_its_cache():
    subprocess.run([*COMMAND, "run", experiment(STUDY), "--out", "first"], check=True)
    report = fs.run("ice.ron")
    assert report.directory == Path("reports/ice")
    assert origins(report) == {"cached"}
    table = pandas.read_csv("first/ice/results.csv")
    pandas.testing.assert_frame_equal(report.results, table, check_dtype=False)


def test_a_sweep_is_a_run_with_no_file():
    first = fs.sweep(**FIELDS)
    assert origins(first) == {"computed"}
    from_file = fs.run(experiment(STUDY))
    assert origins(from_file) == {"cached"}
    assert list(first.results.re) == list(from_file.results.re)
    assert list(first.cases.k) == [1, 2]
    folder = first.directory
    del first
    gc.collect()
    assert not folder.exists()


def test_a_sweep_takes_all_that_a_study_does():
    report = fs.sweep(
        geometry=["Koch", fs.Box((1, 1))],
        k=1,
        cases=[{"m": 1}, {"index": 1.1 + 0.1j}],
        level=range(2, 5),
        reference={"level": 6},
        measure=fs.L2Error(),
        name="rates",
        title="Two shapes",
        out="kept",
        cache="elsewhere",
    )
    assert len(report.cases) == 12 and len(report.rates) == 4
    assert set(report.results.study) == {"rates"}
    assert Path("kept/rates/index.html").exists() and Path("elsewhere").exists()
    page = report._repr_html_()
    assert "Two shapes" in page and "<img" in page and "l2_error" in page


def test_refusals_name_the_keyword_or_the_place():
    with pytest.raises(ValueError, match="^max_iterations: .*at least 1"):
        fs.sweep(**FIELDS, max_iterations=0)
    with pytest.raises(ValueError, match="`size`"):
        fs.sweep(**FIELDS | {"geometry": ["Koch", fs.Box((1, "inf"))]})
    with pytest.raises(ValueError, match=r"ice.ron:1:\d+: .*must be positive"):
        fs.run(experiment("geometry: Koch, k: -1, m: 1, level: 1"))
    with pytest.raises(fs.FileError):
        fs.run("missing.ron")


@pytest.mark.parametrize(
    ("fields", "exception"),
    [
        ("level: 5, max_iterations: 1, tolerance: 1e-13", fs.NotConvergedError),
        ("accuracy: 1e-9, max_iterations: 1", fs.AccuracyNotReachedError),
        ("level: 5, expect: [Bounded(of: L2Norm, below: 1e-3)]", fs.SolveError),
    ],
)
def test_a_failure_raises_its_exception_and_keeps_the_report(fields, exception):
    file = experiment(f"geometry: Koch, k: 3, m: 1, {fields}")
    with pytest.raises(fs.SolveError) as caught:
        fs.run(file)
    assert type(caught.value) is exception
    assert getattr(caught.value, "iterations", 1) == 1
    with pytest.warns(fs.FracscatWarning):
        assert fs.run(file, check=False).failures == caught.value.report.failures != []


def test_the_words_of_a_failure_do_not_decide_its_exception():
    with pytest.raises(fs.SolveError) as caught:
        fs.sweep(
            **FIELDS | {"measure": "L2Norm"}, name="stalled", expect="[Bounded(of: L2Norm, below: 1e-3)]"
        )
    assert type(caught.value) is fs.SolveError and "stalled" in str(caught.value)


def test_submit_gives_its_jobs_a_command_that_needs_no_package(tmp_path, monkeypatch):
    sbatch = tmp_path / "sbatch"
    sbatch.write_text("#!/bin/sh\necho 1\n")
    sbatch.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    subprocess.run([*COMMAND, "submit", experiment(STUDY)], check=True)
    [copy] = Path("cache/submissions/bin").glob("*/fracscat")
    subprocess.run([copy, "run", "ice.ron"], check=True, env={})
    assert Path("reports/ice/results.csv").exists()
    assert subprocess.run([copy, "run", "missing.ron"], check=False, env={}).returncode == 2


def test_the_command_runs_under_a_limit_on_memory():
    limited = ["sh", "-c", 'ulimit -v 8000000 && exec "$@"', "sh", *COMMAND]
    subprocess.run([*limited, "run", experiment(STUDY)], check=True)
    assert Path("reports/ice/results.csv").exists()


def test_a_sweep_takes_parameters():
    report = fs.sweep(
        parameters={"a": [1, 2]}, geometry="Square", k="a/2", m=0.1, level=2, degree=1, figures=[]
    )
    assert report.results[["a", "k"]].to_numpy().tolist() == [[1, 0.5], [2, 1]]
