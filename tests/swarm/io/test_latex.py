import shutil
import string
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

import swarm
from swarm.io.latex import as_latex, latex_text
from swarm.study import summary

NAMES = [
    "β=2",
    "[first] *",
    "*ρ≤0.5, τ₀ × Δ²",
    string.punctuation,
    "Köln Łódź São İ ß ą -- ?` ''",
    "蚁群 муравей 🐜",
    "a_long_name_without_a_space_" * 3,
    "two\n\nlines \\end{verbatim}",
]


def test_signs_are_written_as_commands():
    assert latex_text("[β=2] --é|蚁") == r"{[}$\beta$=2] -{}-\'{e}\textbar{}\swarmchar{蚁}{8681}"


def test_a_large_table_is_split_and_each_piece_repeats_the_names():
    table = [["Variant", *(f"Column {k}" for k in range(12))]]
    table += [[f"v{row}", *(f"{row}.{k}" for k in range(12))] for row in range(50)]
    pieces = as_latex(table, ["Variant"]).split(r"\begin{tabular}")[1:]
    assert len(pieces) == 4
    assert all("Variant &" in piece for piece in pieces)
    lines = [line.removesuffix(r" \\").split(" & ") for piece in pieces for line in piece.splitlines()]
    assert [cell for line in lines if line[0] == "v49" for cell in line[1:]] == table[-1][1:]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_report_and_the_summary_compile_and_fit_the_page(tmp_path):
    design = {"title": "[α] & 100%", "scenario": {"stop": {"cycles": 2}}, "trials": 2, "all_pairs": True}
    design["problems"] = ["doughnut", {"source": "uniform:12", "name": "[Zürich_1]"}]
    design["variant"] = [{"name": name} for name in NAMES]
    with ThreadPoolExecutor(1) as executor:
        study = swarm.Study(design, tmp_path / "s_1.csv").run(executor=executor)
    swarm.write_report(tmp_path / "report.tex", study)
    (tmp_path / "summary.tex").write_text(summary.latex(summary.cells(study.summary())), "utf-8")
    every = latex_text(" ".join(map(chr, [*range(0x500), *range(0x2000, 0x2300)])))
    body = rf"\input{{summary}} \input{{report}} \raggedright {every}"
    (tmp_path / "paper.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "utf-8")
    line = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    log = (tmp_path / "paper.log").read_text(errors="replace")
    assert "Overfull" not in log
    assert "Missing character" not in log
