"""Writes the computed tables in experiments/examples/data. It uses nothing of fracscat."""

import cmath
import math
from itertools import pairwise
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "experiments" / "examples" / "data"
DROPLET_INDEX = 1.33
GOLD_RADIUS, WATER_INDEX = 25.0, 1.33
BUBBLE_RADIUS, WATER_SPEED = 0.001, 1480.0
AIR_DENSITY, AIR_SPEED = 0.00121, 0.232
ICE_KELVIN = 266.0
LIGHT_MILLIMETRES_PER_NANOSECOND = 299.792458


def mie_coefficients(x: float, index: complex) -> list[tuple[complex, complex]]:
    """The a_n and b_n of a ball with the size parameter x, from n = 1."""
    count = int(x + 4 * x ** (1 / 3) + 4)
    # The logarithmic derivative of psi_n is stable only downwards.
    derivative = [0j] * (count + 40)
    for n in range(len(derivative) - 1, 0, -1):
        derivative[n - 1] = n / (index * x) - 1 / (derivative[n] + n / (index * x))
    xi = [cmath.exp(1j * x), -1j * cmath.exp(1j * x)]
    coefficients = []
    for n in range(1, count + 1):
        xi = [xi[1], (2 * n - 1) / x * xi[1] - xi[0]]
        slopes = [derivative[n] / index + n / x, derivative[n] * index + n / x]
        a, b = ((s * xi[1].real - xi[0].real) / (s * xi[1] - xi[0]) for s in slopes)
        coefficients.append((a, b))
    return coefficients


def mie_row(x: float) -> str:
    """The efficiency of extinction, and the radar cross section of a ball of radius 1."""
    terms = list(enumerate(mie_coefficients(x, DROPLET_INDEX), 1))
    extinction = 2 / x**2 * sum((2 * n + 1) * (a + b).real for n, (a, b) in terms)
    backward = sum((2 * n + 1) * (-1) ** n * (a - b) for n, (a, b) in terms)
    return f"{x:g},{extinction:.6g},{math.pi * abs(backward / x) ** 2:.6g}"


def gold_index(nanometres: float) -> complex:
    """From the measured table, with n and the logarithm of k linear between its rows."""
    lines = (FOLDER / "gold.csv").read_text(encoding="utf-8").splitlines()[2:]
    rows = [[float(cell) for cell in line.split(",")] for line in lines]
    low, high = next(pair for pair in pairwise(rows) if nanometres <= pair[1][0])
    share = (nanometres - low[0]) / (high[0] - low[0])
    return complex(low[1] + share * (high[1] - low[1]), low[2] * (high[2] / low[2]) ** share)


def gold_row(nanometres: float) -> str:
    """The efficiencies of extinction and of scattering, for a ball of gold in water."""
    x = math.tau * WATER_INDEX * GOLD_RADIUS / nanometres
    terms = list(enumerate(mie_coefficients(x, gold_index(nanometres) / WATER_INDEX), 1))
    extinction = sum((2 * n + 1) * (a + b).real for n, (a, b) in terms)
    scattering = sum((2 * n + 1) * (abs(a) ** 2 + abs(b) ** 2) for n, (a, b) in terms)
    return f"{nanometres:g},{2 / x**2 * extinction:.6g},{2 / x**2 * scattering:.6g}"


def bubble_row(hertz: float) -> str:
    """The target strength from the series' first term. The others add under 0.01 dB."""
    outside = math.tau * hertz / WATER_SPEED * BUBBLE_RADIUS
    inside = outside / AIR_SPEED
    # This is r u'/u just outside, where r u is sin(kr) + k F exp(ikr).
    slope = (inside / math.tan(inside) - 1) / AIR_DENSITY
    regular = outside * math.cos(outside) - (1 + slope) * math.sin(outside)
    amplitude = BUBBLE_RADIUS / outside * regular / (1 + slope - 1j * outside)
    return f"{hertz:g},{20 * math.log10(abs(amplitude)):.5g}"


def ice_row(millimetres: float) -> str:
    """The index of pure ice at a wavelength, by Mätzler's formula of 2006."""
    gigahertz = LIGHT_MILLIMETRES_PER_NANOSECOND / millimetres
    celsius = ICE_KELVIN - 273.15
    theta = 300 / ICE_KELVIN - 1
    alpha = (0.00504 + 0.0062 * theta) * math.exp(-22.1 * theta)
    boltzmann = math.exp(335 / ICE_KELVIN)
    beta = 0.0207 / ICE_KELVIN * boltzmann / (boltzmann - 1) ** 2
    beta += 1.16e-11 * gigahertz**2 + math.exp(-9.963 + 0.0372 * celsius)
    index = cmath.sqrt(complex(3.1884 + 9.1e-4 * celsius, alpha / gigahertz + beta * gigahertz))
    return f"{millimetres:.4g},{index.real:.5g},{index.imag:.4g}"


def write(name: str, about: str, headings: str, rows: list[str]) -> None:
    lines = [f"# {about}", "# Written by examples/example_data.py.", headings, *rows]
    (FOLDER / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    write(
        "mie.csv",
        f"Mie's series for a ball of radius 1 and index {DROPLET_INDEX}.",
        "size_parameter,extinction_efficiency,radar_cross_section",
        [mie_row(step / 20) for step in range(5, 101)],
    )
    write(
        "gold-mie.csv",
        f"Mie's series for a ball of gold of radius {GOLD_RADIUS:g} nm, in water.",
        "wavelength,extinction_efficiency,scattering_efficiency",
        [gold_row(nanometres) for nanometres in range(420, 701, 4)],
    )
    write(
        "bubble.csv",
        f"The echo of a bubble of air of radius {BUBBLE_RADIUS:g} m, in water.",
        "frequency,target_strength",
        [bubble_row(hertz) for hertz in sorted({*range(1500, 6501, 100), *range(3100, 3500, 10)})],
    )
    write(
        "ice-microwaves.csv",
        f"Pure ice at {ICE_KELVIN:g} K by the formula of C. Mätzler (2006).",
        "wavelength (mm),n,k",
        [ice_row(float(f"{10 ** (step / 10):.3g}")) for step in range(26)],
    )
