"""Finds the resonances of a snowflake, and their quality factors Q, from a sweep of real wavenumbers.

On a fixed mesh the far field is an analytic function of k, whose poles k' − ik'' are the resonances. A
rational function that fits the sweep has the same poles near the real axis, even those that are much
narrower than the sweep's step. Then Q = k'/(2k'').
"""

import numpy as np
import pandas
from scipy.interpolate import AAA

import fracscat as fs

WAVENUMBERS = np.linspace(2, 5, 60)
# A fit also has poles that only shape its background. Those differ from one fit to another.
AGREEMENT = 1e-2


def resonances(geometry: str | fs.Geometry, index: float, level: int, degree: int) -> pandas.DataFrame:
    """Those that the far fields in two directions agree on, to a small part of their width."""
    report = fs.sweep(
        geometry=geometry,
        k=WAVENUMBERS,
        index=index,
        # No mirror line of the shape lies along these directions, so no kind of mode is left out.
        incident=fs.PlaneWave(degrees=77),
        measure=fs.FarField(degrees=[10, 203]),
        level=level,
        degree=degree,
        tolerance=1e-11,
        figures=[],
    )
    poles, others = (
        AAA(rows.k.to_numpy(), rows.re.to_numpy() + 1j * rows.im.to_numpy(), rtol=1e-9).poles()
        for _, rows in report.results.groupby("probe")
    )
    doubts = np.abs(poles[:, None] - others).min(axis=1)
    is_inside = (WAVENUMBERS[0] < poles.real) & (poles.real < WAVENUMBERS[-1])
    table = pandas.DataFrame({"k": poles, "Q": poles.real / (-2 * poles.imag), "fit_error": doubts})
    found: pandas.DataFrame = table[is_inside & (doubts < AGREEMENT * -poles.imag)]
    return found.sort_values("k", ignore_index=True)


def main() -> None:
    coarse, fine = (resonances("Koch", index=3, level=level, degree=3) for level in (3, 4))
    assert len(coarse) == len(fine) > 0, "the two meshes should show the same resonances"
    fine["mesh_error"] = (fine.k - coarse.k).abs()
    formats = {"k": "{:.5f}", "Q": "{:.1f}", "fit_error": "{:.0e}", "mesh_error": "{:.0e}"}
    print(fine.to_string(index=False, formatters={name: own.format for name, own in formats.items()}))


if __name__ == "__main__":
    main()
