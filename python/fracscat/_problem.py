"""From keywords to the library's problems."""

from collections.abc import Mapping
from dataclasses import dataclass

from . import _core
from ._errors import warn
from ._function import PositionFunction
from ._geometry import read_scatterer
from ._text import Keyword, scratch_writer


@dataclass(frozen=True)
class Problem:
    """A problem as the library holds it."""

    core: _core.Problem
    dimension: int

    @staticmethod
    def read(geometry: Keyword, fields: Mapping[str, Keyword]) -> "Problem":
        if geometry is None:
            raise ValueError("the problem needs a `geometry`")
        scatterer = read_scatterer(geometry)
        return Problem(scatterer.blank_problem(), scatterer.dimension).changed(fields)

    def changed(self, fields: Mapping[str, Keyword]) -> "Problem":
        """With fields that replace its own, as a study's replace its defaults."""
        texts, functions = [], []
        with scratch_writer() as writer:
            for name, value in fields.items():
                if callable(value) and not isinstance(value, type):
                    functions.append((name, PositionFunction(name, value, self.dimension)))
                else:
                    texts.append((name, writer.keyword(name, value)))
            core, warnings = self.core.with_fields(texts, functions)
        warn(warnings)
        return Problem(core, self.dimension)


def with_fields_listed(docstring: str | None) -> str:
    """Adds the reader's own list of the fields of a study."""
    lines = (f"        {name}: {text}" for name, text in _core.study_fields())
    return "\n".join([(docstring or "").rstrip(), "", "    Keywords:", *lines, ""])
