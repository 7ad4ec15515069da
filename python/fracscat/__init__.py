"""Scattering of light and sound by crystals, fractals and other shapes.

    import fracscat as fs

    solution = fs.solve(geometry="Koch", k=15, m=1, accuracy=1e-6)
    solution.far_field([[0, 1]])
    solution.cross_sections().extinction

`solve` does one problem, and a `System` many on one mesh. `sweep` and `run` use the cache, and give tables.
`t_matrix` answers every incident field at once, in a form that other codes read.
Time goes as e^{−iωt}, so Im m ≥ 0 absorbs. Angles are in degrees.
"""

from ._core import VERSION as __version__
from ._errors import (
    AccuracyNotReachedError,
    FileError,
    FracscatWarning,
    NotConvergedError,
    SolveError,
    TooLargeError,
)
from ._geometry import (
    Ball,
    Box,
    Disc,
    Ellipsoid,
    FractalPolygon,
    Geometry,
    Ifs,
    Map,
    Overlay,
    Placed,
    Polygon,
    Prism,
    Surface,
    Union,
    Voxels,
)
from ._measures import (
    Backscatter,
    ConditionNumber,
    CrossSections,
    DecayRate,
    Eigenvalues,
    FarField,
    FarFieldError,
    IteratedL2Error,
    L2Error,
    L2Norm,
    Measure,
    Mueller,
    PhaseFunction,
    Resonances,
    ScatteredField,
    ScatteredFieldError,
    TotalField,
)
from ._records import (
    Barycentre,
    Dipole,
    GaussianBeam,
    Orientations,
    PlaneWave,
    PointSource,
    RandomOrientation,
    Source,
    Table,
)
from ._run import Report, run, sweep
from ._settings import set_threads, show_progress
from ._solution import Solution
from ._solve import System, solve
from ._t_matrix import TMatrix, t_matrix
from ._values import BackscatterValues, CrossSectionValues, Measured

__all__ = [
    "AccuracyNotReachedError",
    "Backscatter",
    "BackscatterValues",
    "Ball",
    "Barycentre",
    "Box",
    "ConditionNumber",
    "CrossSectionValues",
    "CrossSections",
    "DecayRate",
    "Dipole",
    "Disc",
    "Eigenvalues",
    "Ellipsoid",
    "FarField",
    "FarFieldError",
    "FileError",
    "FracscatWarning",
    "FractalPolygon",
    "GaussianBeam",
    "Geometry",
    "Ifs",
    "IteratedL2Error",
    "L2Error",
    "L2Norm",
    "Map",
    "Measure",
    "Measured",
    "Mueller",
    "NotConvergedError",
    "Orientations",
    "Overlay",
    "PhaseFunction",
    "Placed",
    "PlaneWave",
    "PointSource",
    "Polygon",
    "Prism",
    "RandomOrientation",
    "Report",
    "Resonances",
    "ScatteredField",
    "ScatteredFieldError",
    "Solution",
    "SolveError",
    "Source",
    "Surface",
    "System",
    "TMatrix",
    "Table",
    "TooLargeError",
    "TotalField",
    "Union",
    "Voxels",
    "__version__",
    "run",
    "set_threads",
    "show_progress",
    "solve",
    "sweep",
    "t_matrix",
]
