"""Reads tables in stages. Where two readings fit, or a cell is left over, it stops and names the flag that decides.

1. `text`, `workbook` and `records` cut their input into a `grid` of cells.
2. `outline` tells comments, titles and totals from the headings and the body.
3. `layout` decides whether the body holds points, a matrix or edges.
4. `points`, `matrices` or `edges` reads it, with `headings`, `numbers`, `degrees` and `names`.
"""
