"""Fetches TSPLIB instances into the cache. Nothing else in swarm goes to the internet."""

import os
from pathlib import Path

import pooch

from swarm.io.errors import InputError, RunFailed, suggest
from swarm.problems.catalog import Instance, catalog
from swarm.problems.sources import download_folder

MIRRORS = (
    "https://raw.githubusercontent.com/pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95",
    "https://raw.githubusercontent.com/rhgrant10/tsplib95/57e73472ac2bdf64562b0c1cafa058395591da0a/archives/problems",
)


def instance_named(name: str) -> Instance:
    name = name.removesuffix(".tsp").removesuffix(".atsp")
    if name not in catalog():
        raise InputError(f'TSPLIB has no instance "{name}"; {suggest(name, catalog())}')
    return catalog()[name]


def download(name: str, mirrors: list[str] | None = None) -> Path:
    """The cached file, fetched unless it is there with the right checksum. Mirrors hold tsp/ and atsp/."""
    instance, failures = instance_named(name), []
    pooch.get_logger().setLevel("ERROR")
    for mirror in mirrors or os.environ.get("SWARM_MIRRORS", "").split() or MIRRORS:
        url = f"{mirror.rstrip('/')}/{instance.file.rpartition('.')[2]}/{instance.file}"
        try:
            return Path(pooch.retrieve(url, f"sha256:{instance.sha256}", instance.file, download_folder()))
        except (OSError, ValueError) as error:
            failures.append(f"  {url}: {'wrong checksum' if 'SHA256' in str(error) else error}")
    raise RunFailed("\n".join([f"could not get {instance.file}:", *failures]))
