"""From keywords to the library's problems."""

from collections.abc import Mapping
from dataclasses import dataclass

from . import _core
from ._errors import warn
from ._function import PositionFunction
from ._geometry import read_scatterer
from ._tree import Keyword, keyword_tree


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
        return Problem(_core.Problem(scatterer), scatterer.dimension).changed(fields)

    def changed(self, fields: Mapping[str, Keyword]) -> "Problem":
        """With fields that replace its own, as a study's replace its defaults."""
        core, warnings = self.core.with_fields([(name, self._tree(name, fields[name])) for name in fields])
        warn(*warnings)
        return Problem(core, self.dimension)

    def _tree(self, name: str, value: Keyword) -> _core.Tree:
        if callable(value) and not isinstance(value, type):
            return _core.Tree.function(PositionFunction(name, value, self.dimension))
        return keyword_tree(name, value)


def with_fields_listed(docstring: str | None) -> str:
    """Adds the reader's own list of the fields of a study."""
    lines = (f"        {name}: {text}" for name, text in _core.study_fields())
    return "\n".join([(docstring or "").rstrip(), "", "    Keywords:", *lines, ""])
