"""Prints the least seconds of a solve and its far field. Usage: small_solve.py REPEATS NAME=NUMBER…"""

import sys
import timeit

import fracscat as fs

fields = {name: float(text) for name, text in (argument.split("=") for argument in sys.argv[2:])}


def solve() -> None:
    fs.solve(geometry="Koch", m=1, **fields).far_field([[0, 1]])


print(min(timeit.repeat(solve, number=1, repeat=int(sys.argv[1]))))
