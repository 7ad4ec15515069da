"""Values reach the reader as they were meant, however long they are and whatever they look like."""

import html
from pathlib import Path

import numpy as np
import pytest

import fracscat as fs

FIELDS = {"geometry": "Square", "k": 0.5, "m": 1, "level": 1, "degree": 2}
TABULATED = {"geometry": "Square", "wavelength": 600, "length_unit": "nm", "level": 0}


@pytest.mark.parametrize("text", ["1 // 2", "x//2", "(1 + x) // 2", "(1) // 2", "1 /* 2 */", "(1 /* 2 */)"])
def test_no_part_of_an_expression_is_taken_for_a_comment(text: str) -> None:
    placed = fs.Placed("Square", m=text)
    for fields in [{"m": text}, {"geometry": placed}, {"incident": fs.Source(text)}]:
        for solve in [fs.solve, fs.sweep]:
            with pytest.raises(ValueError, match="/"):
                solve(**FIELDS | fields)
    with pytest.raises(ValueError, match="/"):
        fs.sweep(**FIELDS | {"m": [0.5, text]})


def test_text_with_fields_may_have_comments() -> None:
    assert fs.Prism("// A base.\nBox(size: (1, /* deep */ 2)) // The end.", 3).volume == pytest.approx(6)


@pytest.mark.parametrize("name", ["a // b", "1e3", "None", "[a]", "'a'", 'a "b" \\n'])
def test_names_and_captions_stay_text(name: str) -> None:
    assert fs.solve(**FIELDS | {"geometry": fs.Disc(1, name=name)}).geometry == name
    figure = {"caption": name, "panels": ["Chart(x: k, y: L2Norm)"]}
    report = fs.sweep(**FIELDS, figures=[figure])
    caption = (report.directory / "index.html").read_text().partition("<figcaption")[2]
    assert name in html.unescape(caption.partition("</figcaption>")[0])


def test_a_heading_of_a_table_stays_text() -> None:
    Path("two.csv").write_text("wl (um),(n-1),[b]\n0.6,0.5,2\n")
    for heading, index in [("(n-1)", 1.5), ("[b]", 2)]:
        tabulated = fs.solve(**TABULATED, index=fs.Table("two.csv", n=heading, k=0))
        assert tabulated.l2_norm() == fs.solve(**TABULATED, index=index).l2_norm()


def test_a_long_array_is_no_text_over_a_limit() -> None:
    degrees = np.linspace(0, 179.9, 60_001)
    solution = fs.solve(**FIELDS)
    few = solution.phase_function(degrees[::20_000])
    assert solution.phase_function(degrees)[::20_000] == pytest.approx(few, rel=1e-9)
    points = 3 * np.stack([np.cos(degrees), np.sin(degrees)], axis=-1)
    listed = solution.measure(fs.TotalField(points=points)).total_field
    assert listed == pytest.approx(solution.total_field(points), rel=1e-9)
    report = fs.sweep(**FIELDS, measure=fs.FarField(degrees=degrees.tolist()), figures=[])
    assert len(report.results) == len(degrees)
    with pytest.raises(ValueError, match="over the limit of 30,000,000"):
        solution.measure(fs.FarField(degrees=np.broadcast_to(0.0, 10**8)))


@pytest.mark.parametrize(
    "fields",
    [
        {"geometry": fs.Surface(file="missing.stl")},
        {"geometry": fs.Union([fs.Voxels(file="missing.npy", spacing=1)])},
        {"geometry": 'Polygon(file: "missing.csv")'},
        {"geometry": "missing.ron"},
        {"geometry": Path("missing")},
        {"geometry": fs.Placed("Square", index=fs.Table("missing.yml"))},
        {"index": fs.Table("missing.yml")},
    ],
)
def test_a_missing_file_raises_file_error(fields: dict[str, object]) -> None:
    for solve in [fs.solve, fs.sweep]:
        with pytest.raises(fs.FileError, match="missing"):
            solve(**TABULATED | {"index": 1.5} | fields)


def test_only_a_file_that_cannot_be_read_raises_file_error() -> None:
    study = 'geometry: Square, wavelength: 1, length_unit: "um", level: 0, index: Table(file: "t.csv")'
    Path("a.ron").write_text(f"(studies: [({study})])")
    with pytest.raises(fs.FileError, match="a.ron:1"):
        fs.run("a.ron")
    Path("t.csv").write_text("cannot read the file")
    with pytest.raises(ValueError, match="t.csv") as caught:
        fs.run("a.ron")
    assert not isinstance(caught.value, fs.FileError)
