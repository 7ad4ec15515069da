"""Experiments and sweeps, with the cache and a report."""

import json
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _core, _html
from ._errors import AccuracyNotReachedError, NotConvergedError, SolveError, warn
from ._problem import with_fields_listed
from ._tree import FilePath, Value, keyword_tree

if TYPE_CHECKING:
    import pandas

# The most failures that an exception quotes, and the most cases that a notebook shows.
_QUOTED_FAILURES = 5
_SHOWN_CASES = 12


class Report:
    """What a run wrote and found. It keeps its tables and figures, whatever later becomes of its folder."""

    directory: Path
    """The folder that holds the tables, the figures and `index.html`."""
    results: "pandas.DataFrame"
    """`results.csv`: a row for each value, which is in the columns `re` and `im`."""
    cases: "pandas.DataFrame"
    """`cases.csv`: a row for each case, and a column for each quantity."""
    rates: "pandas.DataFrame"
    """`rates.csv`: a row for each fitted rate of convergence."""
    failures: list[str]
    """A line for each failed solve and each missed expectation."""
    warnings: list[str]
    """What did not stop the run."""

    def __init__(self, core: _core.Report) -> None:
        self.directory = core.directory
        self._errors = core.errors
        self.failures = [str(error) for error in self._errors]
        self.warnings = core.warnings
        self.results = _table(self.directory / "results.csv")
        self.cases = _table(self.directory / "cases.csv")
        self.rates = _table(self.directory / "rates.csv")
        summary = json.loads((self.directory / "provenance.json").read_bytes())
        self._title: str = summary["title"] or summary["name"]
        self._figures = {stem: (self.directory / f"{stem}.svg").read_bytes() for stem in summary["figures"]}

    def _checked(self, check: bool) -> "Report":
        warn(*self.warnings)
        if not check:
            warn(*self.failures[:_QUOTED_FAILURES])
        elif self.failures:
            more = len(self.failures) - _QUOTED_FAILURES
            lines = self.failures[:_QUOTED_FAILURES] + [f"and {more} more failures"] * (more > 0)
            error = self._exception("\n".join(lines))
            error.report = self
            raise error
        return self

    def _exception(self, message: str) -> SolveError:
        """Of the most telling kind among the failures."""
        if any(isinstance(error, AccuracyNotReachedError) for error in self._errors):
            return AccuracyNotReachedError(message)
        for error in self._errors:
            if isinstance(error, NotConvergedError):
                return NotConvergedError(message, error.iterations, error.residual)
        return SolveError(message)

    def _shown_columns(self) -> list[str]:
        """Those that tell the cases apart, without those that follow from earlier ones; then the values."""
        kept: list[str] = []
        distinct = 1
        for name in self.cases.columns.intersection(self.results.columns):
            count = len(self.cases[[*kept, name]].drop_duplicates())
            if count > distinct:
                kept, distinct = [*kept, name], count
        return kept + [name for name in self.cases.columns if name not in self.results.columns]

    def __repr__(self) -> str:
        counts = f"{len(self.cases)} cases, {len(self.results)} values, {len(self.failures)} failures"
        return f"<Report {self._title!r}: {counts}, in {self.directory}>"

    def _repr_html_(self) -> str:
        cases = self.cases[self._shown_columns()]
        return "".join(
            [
                _html.notes("Report", [self._title]),
                _html.notes("Failed", self.failures[:_SHOWN_CASES]),
                _html.notes("Warning", self.warnings),
                *(_html.figure(svg, stem) for stem, svg in self._figures.items()),
                cases.to_html(max_rows=_SHOWN_CASES, index=False, na_rep="") if len(cases) else "",
            ]
        )


def run(
    file: FilePath, *, cache: FilePath | None = None, out: FilePath = "reports", check: bool = True
) -> Report:
    """Does what `fracscat run` does, and returns the report.

    Args:
        file: An experiment.
        cache: The folder of the cache. The default is `$FRACSCAT_CACHE`, or else `cache`.
        out: The folder for reports.
        check: Whether a failed solve or a missed expectation raises an exception, or only warns.

    Raises:
        ValueError: The experiment is refused.
        SolveError: Something failed, and its `report` has the rest. For a stall it is a
            `NotConvergedError`, and for a missed accuracy an `AccuracyNotReachedError`.
    """
    return Report(_core.run(file, _cache_folder(cache), out))._checked(check)


def sweep(
    geometry: Value = None,
    *,
    cache: FilePath | None = None,
    out: FilePath | None = None,
    check: bool = True,
    **fields: Value,
) -> Report:
    """Runs one study, with the cache and no file. It solves every combination of its lists:

        fs.sweep(geometry="Koch", k=np.linspace(1, 10, 50), m=1, accuracy=1e-4, measure="CrossSections")

    It takes the keywords below; a study's `name`, `cases`, `reference`, `measure` and `expect`; and an
    experiment's `title` and `figures`. A list or an array is swept, and a tuple is one vector. `cache`,
    `out` and `check` are as for `run`, but without `out` the report's folder lasts only as long as the
    `Report` does.
    """
    folder = _cache_folder(cache)
    given = {"name": "sweep", "geometry": geometry, **fields}
    trees = [(key, keyword_tree(key, value)) for key, value in given.items() if value is not None]
    if out is not None:
        return Report(_core.sweep(trees, folder, out))._checked(check)
    scratch = tempfile.mkdtemp(prefix="fracscat-")
    try:
        report = Report(_core.sweep(trees, folder, scratch))
    except BaseException:
        shutil.rmtree(scratch, ignore_errors=True)
        raise
    weakref.finalize(report, shutil.rmtree, scratch, ignore_errors=True)
    return report._checked(check)


sweep.__doc__ = with_fields_listed(sweep.__doc__)


def _cache_folder(given: FilePath | None) -> Path:
    return Path(given if given is not None else os.environ.get("FRACSCAT_CACHE") or "cache")


def _table(path: Path) -> "pandas.DataFrame":
    # It takes longer to import than a small solve takes, and only tables need it.
    import pandas

    names = {"study": str, "geometry": str, "measure": str}
    # Before version 3.1, pandas loses the last bits of a number unless it is told not to.
    is_old = [int(number) for number in pandas.__version__.split(".")[:2]] < [3, 1]
    exact: dict[str, Any] = {"float_precision": "round_trip"} if is_old else {}
    table: pandas.DataFrame = pandas.read_csv(
        path, dtype=names, keep_default_na=False, na_values=[""], low_memory=False, **exact
    )
    return table
