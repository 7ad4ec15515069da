"""Prints the seconds of a padded block convolution in SciPy. Usage: convolution.py CLASSES COLUMNS ROWS"""

import sys
import timeit

import numpy as np
import scipy.fft


def main(classes: int, columns: int, rows: int) -> None:
    padded = [scipy.fft.next_fast_len(2 * size - 1) for size in (columns, rows)]
    table = np.full((classes, classes, *padded), 1 + 1j)
    values = np.full((classes, columns, rows), 1 + 1j)

    def convolve() -> None:
        spectra = [scipy.fft.fft2(grid, padded, workers=1) for grid in values]
        for row in table:
            total = row[0] * spectra[0]
            for entry, spectrum in zip(row[1:], spectra[1:], strict=True):
                total += entry * spectrum
            scipy.fft.ifft2(total, overwrite_x=True, workers=1)[:columns, :rows].copy()

    print(min(timeit.repeat(convolve, number=1, repeat=20)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
