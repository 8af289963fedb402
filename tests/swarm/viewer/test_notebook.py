import nbclient
import nbformat

CELLS = [
    'import swarm\nresult = swarm.run("doughnut", cycles=20, record="run.db")\nresult',
    "swarm.plot.tour(result)",
    'swarm.plot.figure("run.db")',
    'swarm.view("run.db")',
    'design = {"problems": ["uniform:9"], "scenario": {"stop": {"cycles": 2}}, "grid": {"beta": [1, 2]}, "trials": 2}\n'
    "swarm.Study(design).run(1)",
]


def test_a_real_kernel_shows_results_figures_the_page_and_a_study(tmp_path, page):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in CELLS])
    nbclient.NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    result, axes, figure, replay, study = (cell.outputs[-1]["data"] for cell in notebook.cells)
    assert "<td" in result["text/html"]
    assert "beta=2" in study["text/html"]
    assert min(len(axes["image/png"]), len(figure["image/png"])) > 10_000
    page.set_content(replay["text/html"])
    assert page.frame_locator("iframe").locator("#position").inner_text() == "Cycle 20 of 20"
