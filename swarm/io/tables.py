"""Tables of text as HTML and Markdown. The first row holds the headings."""

import html
import re
from collections.abc import Collection, Sequence

Cells = Sequence[Sequence[str]]


def as_html(table: Cells, left: Collection[str] = ()) -> str:
    """The columns whose headings are in `left` hold text, and the others numbers."""
    sides = [f' style="text-align:{"left" if heading in left else "right"}"' for heading in table[0]]

    def row(tag: str, cells: Sequence[str]) -> str:
        marked = (f"<{tag}{side}>{html.escape(cell)}</{tag}>" for side, cell in zip(sides, cells, strict=True))
        return f"<tr>{''.join(marked)}</tr>"

    return f"<table>{row('th', table[0])}{''.join(row('td', cells) for cells in table[1:])}</table>"


def markdown_text(text: str) -> str:
    return re.sub(r"([\\|*_`<\[$])", r"\\\1", text)


def as_markdown(table: Cells, left: Collection[str] = ()) -> str:
    rows = [list(map(markdown_text, row)) for row in table]
    rows.insert(1, ["---" if heading in left else "--:" for heading in table[0]])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)
