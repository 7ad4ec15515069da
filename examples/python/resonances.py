"""Finds the resonances of a snowflake, and their quality factors.

A resonance is a pole k' − ik'' of the solution, and its Q is k'/(2k'').
"""

import pandas

import fracscat as fs


def main() -> None:
    solution = fs.solve("Koch", k=3.5, index=3, relative_accuracy=1e-4)
    found = solution.measure(fs.Resonances(within=1.5))
    poles, errors = found.resonance, found.value_error["resonance"]
    assert len(poles) > 0
    table = pandas.DataFrame({"k": poles, "Q": poles.real / (-2 * poles.imag), "error": errors})
    formats = {"k": "{:.5f}", "Q": "{:.1f}", "error": "{:.0e}"}
    print(table.to_string(index=False, formatters={name: own.format for name, own in formats.items()}))


if __name__ == "__main__":
    main()
