"""Writes a report's blocks in the format that the file's name asks for."""

import base64
import html
from pathlib import Path

from swarm.io.errors import InputError
from swarm.io.files import REPORT_ENDINGS, check_ending, write_text
from swarm.io.latex import as_latex, latex_code, latex_text, with_fallback
from swarm.io.tables import as_html, as_markdown, markdown_text
from swarm.plot.style import render
from swarm.report.blocks import Block, blocks_of
from swarm.scenario.scenario import Source
from swarm.study.study import Study
from swarm.study.summary import NAMING

_TEXT = (*NAMING, "Against")
_STYLE = """
body { max-width: 1280px; margin: 24px auto; padding: 0 16px; color: #1b1f24; font: 15px/1.45 system-ui, sans-serif; }
p, li, figcaption { max-width: 110ch; }
h2 { margin-top: 32px; }
div { margin: 12px 0; overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 7px; border-bottom: 1px solid #d6dae0; }
td { white-space: nowrap; }
figure { margin: 16px 0; }
img { max-width: 100%; }
pre { padding: 10px; overflow-x: auto; background: #f3f4f6; font-size: 12px; }
"""


def write_report(path: Source, study: Study) -> None:
    ending = check_ending(Path(path), REPORT_ENDINGS)
    if not study.rows:
        raise InputError(f"{study.output}: holds no trial yet, so there is nothing to report")
    blocks = list(blocks_of(study))
    text = "\n".join(filter(None, map({".html": _html, ".md": _markdown, ".tex": _latex}[ending], blocks)))
    if ending == ".html":
        head = f'<meta charset="utf-8"><link rel="icon" href="data:,"><title>{html.escape(blocks[0].text)}</title>'
        head += f"<style>{_STYLE}</style>"
        text = f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{text}\n</body></html>\n'
    if ending == ".tex":
        text = with_fallback(f"\\begingroup\\raggedright\n{text}\\par\\endgroup\n")
    write_text(Path(path), text)


def _html(block: Block) -> str:
    text = html.escape(block.text)
    if block.table:
        return f"<div>{as_html(block.table, _TEXT)}</div>"
    if block.draw:
        picture = f"data:image/png;base64,{base64.b64encode(render(block.draw(), 'png', 110)).decode()}"
        return f'<figure><img alt="{text}" src="{picture}"><figcaption>{text}</figcaption></figure>'
    tag = {"title": "h1", "heading": "h2", "text": "p", "list": "ul", "code": "pre"}[block.kind]
    return f"<{tag}>{text}{''.join(f'<li>{html.escape(item)}</li>' for item in block.items)}</{tag}>"


def _markdown(block: Block) -> str:
    if block.table:
        return as_markdown(block.table, _TEXT)
    text, items = markdown_text(block.text), "".join(f"- {markdown_text(item)}\n" for item in block.items)
    forms = {"title": f"# {text}\n", "heading": f"## {text}\n", "text": f"{text}\n", "list": items}
    return (forms | {"code": f"````toml\n{block.text}````\n"}).get(block.kind, "")


def _latex(block: Block) -> str:
    if block.table:
        return f"\\medskip\n{as_latex(block.table, _TEXT)}\\par\\medskip\n"
    text, items = latex_text(block.text), "".join(f"\\item {latex_text(item)}\n" for item in block.items)
    forms = {"title": f"\\section*{{{text}}}\n", "heading": f"\\subsection*{{{text}}}\n", "text": f"{text}\n"}
    forms |= {"list": f"\\begin{{itemize}}\n{items}\\end{{itemize}}\n"}
    return (forms | {"code": latex_code(block.text)}).get(block.kind, "")
