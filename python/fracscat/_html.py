"""The pieces of what a notebook shows."""

import base64
from collections.abc import Iterable, Mapping
from html import escape


def facts(named: Mapping[str, str]) -> str:
    rows = (f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in named.items())
    return f"<table>{''.join(rows)}</table>"


def notes(heading: str, lines: Iterable[str]) -> str:
    return "".join(f"<p><b>{escape(heading)}:</b> {escape(line)}</p>" for line in lines)


def figure(svg: bytes, description: str) -> str:
    """As an image, so that the names within one figure cannot clash with those of another."""
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return f'<img src="{source}" alt="{escape(description)}" style="max-width: 100%">'


def side_by_side(*blocks: str) -> str:
    cells = "".join(f"<div>{block}</div>" for block in blocks)
    return f'<div style="display: flex; flex-wrap: wrap; gap: 2em; align-items: center">{cells}</div>'
