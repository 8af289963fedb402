"""Tables of text as HTML, Markdown and LaTeX. The first row holds the headings."""

import html
import re
from collections.abc import Collection, Sequence

Cells = Sequence[Sequence[str]]
_WORDS = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "<": "textless", ">": "textgreater"}
_LATEX = {c: rf"\{c}" for c in "&%$#_{}"} | {c: rf"\{word}{{}}" for c, word in _WORDS.items()}
_LATEX |= {"±": r"$\pm$", "∞": r"$\infty$"}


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


def latex_text(text: str) -> str:
    return text.translate(str.maketrans(_LATEX))


def as_latex(table: Cells, left: Collection[str] = ()) -> str:
    heading, *body = (" & ".join(map(latex_text, row)) + r" \\" for row in table)
    begin = rf"\begin{{tabular}}{{{''.join('l' if name in left else 'r' for name in table[0])}}}"
    return "\n".join([begin, r"\hline", heading, r"\hline", *body, r"\hline", "\\end{tabular}\n"])
