import re
from pathlib import Path

import pytest

from agents.presets import PRESETS
from agents.settings import Settings
from swarm.scenario import tables
from swarm.scenario.checking import keys_of

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_names_every_key_and_algorithm():
    text = (ROOT / "docs/scenarios.md").read_text(encoding="utf-8")
    models = [Settings, tables.ProblemTable, tables.Stop, tables.Group, tables.LinkTable]
    names = [*PRESETS, *(key for model in models for key in keys_of(model))]
    assert [name for name in names if f"| `{name}` |" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if "://" not in target and not (page.parent / target).exists()] == []
