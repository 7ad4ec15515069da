//! Acoustic scattering by fractal inhomogeneities.
