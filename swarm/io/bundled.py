"""The scenario files that come with swarm."""

from pathlib import Path

_HERE = Path(__file__).parents[1]
# An installed package carries them inside itself; a checkout has them beside it.
FOLDER = _HERE / "scenarios" if (_HERE / "scenarios").is_dir() else _HERE.parent / "scenarios"


def bundled(subfolder: str = "") -> dict[str, Path]:
    return {path.stem: path for path in sorted((FOLDER / subfolder).glob("*.toml"))}
