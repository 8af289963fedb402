import pytest

from agents.custom_messages import MESSAGES
from agents.parts import REGISTRIES
from swarm.plugins import LOADED


@pytest.fixture(scope="module", autouse=True)
def _separate_plugins():
    """Unload the pinned plugins afterwards, since those in examples/ register parts of the same names."""
    import swarm.public  # noqa: F401  (registers every shipped part)

    tables = [(table, dict(table)) for table in [MESSAGES, *REGISTRIES]]
    loaded = list(LOADED)
    yield
    LOADED[:] = loaded
    for table, before in tables:
        table.clear()
        table.update(before)
