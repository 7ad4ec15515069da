"""The typed objects have the names and the fields that the reader of experiments accepts."""

import dataclasses
import re

import pytest

import fracscat as fs
from fracscat._tree import Record

FIELDS = {"geometry": "Square", "k": 1, "index": 1.5, "level": 0, "length_unit": "um"}
# It is like no known name, so the reader answers with all that it knows.
UNKNOWN = "zzzzzz"
# Where each typed object stands in a study, with {} for it.
PLACES = {
    fs.Geometry: ("geometry", "{}"),
    fs.Measure: ("measure", "{}"),
    fs.Map: ("geometry", "Ifs(maps: [{0}, {0}])"),
    fs.Table: ("index", "{}"),
    fs.Barycentre: ("quadrature", "{}"),
    Record: ("incident", "{}"),
}
PUBLIC = {name: getattr(fs, name) for name in fs.__all__}
TYPED = {
    name: kind
    for name, kind in PUBLIC.items()
    if isinstance(kind, type) and issubclass(kind, Record) and kind not in (fs.Geometry, fs.Measure)
}


def choices(keyword: str, text: str) -> set[str]:
    with pytest.raises(ValueError, match="the choices are|has no fields") as refusal:
        fs.sweep(**FIELDS | {keyword: text})
    return set(re.findall(r"`(\w+)`", str(refusal.value).partition("the choices are")[2]))


@pytest.mark.parametrize("name", TYPED)
def test_each_has_the_fields_that_the_reader_accepts(name: str) -> None:
    keyword, place = next(place for kind, place in PLACES.items() if issubclass(TYPED[name], kind))
    accepted = choices(keyword, place.format(f"{name}({UNKNOWN}: 1)"))
    typed = {field.name for field in dataclasses.fields(TYPED[name])}
    if "functional" in accepted - typed:
        # The reader knows it of every measure, only to refuse it for some.
        needed = "".join(f", {field}: 1" for field in typed & {"count", "within"})
        with pytest.raises(ValueError, match="has no `functional`"):
            fs.sweep(**FIELDS, measure=f"{name}(functional: 1{needed})")
        accepted.remove("functional")
    assert typed == accepted


@pytest.mark.parametrize("keyword", ["geometry", "incident", "measure"])
def test_all_that_the_reader_accepts_has_one(keyword: str) -> None:
    names = choices(keyword, UNKNOWN)
    assert names & TYPED.keys()
    for name in names - TYPED.keys():
        # A built-in tile is just its name.
        assert keyword == "geometry" and fs.Placed(name).volume > 0
