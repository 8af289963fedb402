"""Fetches TSPLIB and QAPLIB instances into the cache. Nothing else in swarm goes to the internet."""

import os
from pathlib import Path

import pooch

from swarm.io.errors import InputError, RunFailed, suggest
from swarm.problems.catalog import catalog
from swarm.problems.qaplib import qap_catalog
from swarm.problems.sources import download_folder, known_names

MIRRORS = (
    "https://raw.githubusercontent.com/pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95",
    "https://raw.githubusercontent.com/rhgrant10/tsplib95/57e73472ac2bdf64562b0c1cafa058395591da0a/archives/problems",
)


QAP_MIRRORS = ("https://raw.githubusercontent.com/didoudiaz/QAP-instances/3cfd4f2bf82782e6c02fe4a79397e02f8ef54b14",)


def name_of(instance: str) -> str:
    """Without the ending of its file."""
    name = instance.removesuffix(".tsp").removesuffix(".atsp").removesuffix(".dat")
    if name not in known_names():
        raise InputError(f'TSPLIB has no instance "{name}", nor has QAPLIB; {suggest(name, known_names())}')
    return name


def download(name: str, mirrors: list[str] | None = None) -> Path:
    """The cached file, fetched unless it is there with the right checksum. Mirrors hold tsp/, atsp/ and QAPLIB/."""
    is_qap, failures = (name := name_of(name)) in qap_catalog(), []
    instance = qap_catalog()[name] if is_qap else catalog()[name]
    folders = ["QAPLIB/", ""] if is_qap else [f"{instance.file.rpartition('.')[2]}/"]
    pooch.get_logger().setLevel("ERROR")
    mirrors = mirrors or os.environ.get("SWARM_MIRRORS", "").split() or list(QAP_MIRRORS if is_qap else MIRRORS)
    for url in (f"{mirror.rstrip('/')}/{folder}{instance.file}" for mirror in mirrors for folder in folders):
        try:
            return Path(pooch.retrieve(url, f"sha256:{instance.sha256}", instance.file, download_folder()))
        except (OSError, ValueError) as error:
            failures.append(f"  {url}: {'wrong checksum' if 'SHA256' in str(error) else error}")
    raise RunFailed("\n".join([f"could not get {instance.file}:", *failures]))
