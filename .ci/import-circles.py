#!/usr/bin/env python3
"""Fails if files or folders that lie side by side import each other. Usage: import-circles.py src

A name that a `mod.rs` only passes on counts as imported from the file that defines it.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]

COMMENT_OR_STRING = re.compile(r'//.*|\'\\?"\'|"(?:\\[\s\S]|[^"\\])*"')
INLINE_TESTS = re.compile(r"#\[cfg\(test\)\]\s*mod \w+ \{[\s\S]*")
USE = re.compile(r"\buse ([^;]+);")
QUALIFIED_NAME = re.compile(r"\b(?:crate|super)(?:::\w+)+")


def expand(tree: str) -> Iterator[Module]:
    """The paths of a `use` tree: `a::{b, c}` gives (a, b) and (a, c)."""
    prefixes: list[list[str]] = [[]]
    path: list[str] = []
    for token in re.findall(r"\w+|[{},]", re.sub(r" as \w+", "", tree) + ","):
        if token == "{":
            prefixes.append(prefixes[-1] + path)
        elif token in ",}" and path:
            yield tuple(name for name in prefixes[-1] + path if name != "self")
        if token == "}":
            prefixes.pop()
        path = [] if token in "{}," else [*path, token]


def read_imports(root: Path) -> dict[Module, list[Module]]:
    """For each module that is not a test, the paths that it names, from the crate's root."""
    imports = {}
    for file in sorted(root.rglob("*.rs")):
        module = tuple(p for p in file.relative_to(root).with_suffix("").parts if p not in ("mod", "lib"))
        if "tests" in module:
            continue
        code = INLINE_TESTS.sub("", COMMENT_OR_STRING.sub("", file.read_text()))
        trees = USE.findall(code) + QUALIFIED_NAME.findall(USE.sub("", code))
        imports[module] = [absolute(path, module) for tree in trees for path in expand(tree)]
    return imports


def absolute(path: Module, module: Module) -> Module:
    if path[:1] == ("crate",):
        return path[1:]
    ups = path.count("super")
    return module[: len(module) - ups] + path[ups:]


def origin(path: Module, imports: dict[Module, list[Module]]) -> Module:
    """The module that defines what `path` names."""
    module = next(path[:length] for length in range(len(path), -1, -1) if path[:length] in imports)
    name = path[len(module) :][:1]
    for passed in imports[module]:
        is_from_child = len(passed) > len(module) + 1 and passed[: len(module) + 1] in imports
        if passed[-1:] == name and passed[: len(module)] == module and is_from_child:
            return origin(passed, imports)
    return module


def main(root: Path) -> None:
    imports = read_imports(root)
    # For each folder, which of its members import which.
    graphs: dict[Module, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for module, paths in imports.items():
        for target in {origin(path, imports) for path in paths}:
            for depth, (own, other) in enumerate(zip(module, target)):
                if own != other:
                    graphs[module[:depth]][own].add(other)
                    break
    circles = []
    for folder, graph in graphs.items():
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            circles.append(f"{root.joinpath(*folder)}: {' imports '.join(reversed(error.args[1]))}")
    sys.exit("\n".join(circles) or None)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
