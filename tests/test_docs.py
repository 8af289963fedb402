import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from agents.colony.actions import Action
from agents.colony.plan import QueenSettings
from agents.presets import PRESETS
from agents.settings import Settings
from swarm.scenario import tables
from swarm.scenario.checking import keys_of

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_names_every_key_and_algorithm():
    text = (ROOT / "docs/scenarios.md").read_text(encoding="utf-8")
    models = [Settings, tables.ProblemTable, tables.Stop, tables.Group, tables.LinkTable, QueenSettings, Action]
    models += [tables.ChangeTable]
    names = [*PRESETS, *(key for model in models for key in keys_of(model))]
    assert [name for name in names if f"| `{name}` |" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if "://" not in target and not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "name",
    ["README.md", "docs/python.md", "docs/recordings.md", "docs/debugging.md", "docs/domains.md", "docs/studies.md"],
)
def test_the_python_examples_run(name, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / name).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    for code in blocks:
        done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, ""), code


def test_the_guide_to_different_jobs_runs(tmp_path):
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/different-jobs.md").read_text(encoding="utf-8"), re.DOTALL
    )
    done = subprocess.run([sys.executable, "-c", "\n".join(blocks)], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert len(blocks[0].splitlines()) <= 30


def test_the_readmes_commands_run(command, tmp_path):
    lines = re.findall(r"^swarm .*", (ROOT / "README.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert len(lines) >= 4
    for line in lines:
        done = command(*shlex.split(line, comments=True)[1:], input="")
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "run.html").exists()
