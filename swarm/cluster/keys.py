"""Key folders. NAME.key is public and on the allow-list; NAME.key_secret belongs to one machine."""

import os
import re
from pathlib import Path

import zmq.auth

from swarm.io.errors import InputError
from transport.wires.curve import Keys


def make_keys(folder: Path, names: list[str]) -> list[str]:
    for name in names:
        if not re.fullmatch(r"[\w.-]+", name):
            raise InputError(f'"{name}": a key\'s name can hold letters, digits, ".", "-" and "_"')
        if (folder / f"{name}.key").exists() or (folder / f"{name}.key_secret").exists():
            raise InputError(f"{folder / name}.key exists already; name another key, or delete that one")
    before = os.umask(0o077)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in names:
            zmq.auth.create_certificates(folder, name)
    except OSError as error:
        raise InputError(f"{folder}: cannot write keys there: {error.strerror}") from None
    finally:
        os.umask(before)
    return names


def load_keys(folder: str, name: str | None) -> Keys:
    """The secret key `name`; or, for a worker that names none, the only one that is not the runner's."""
    if name is None:
        names = sorted({path.stem for path in Path(folder).glob("*.key_secret")} - {"runner"}) or ["worker"]
        if len(names) > 1 and "worker" not in names:
            raise InputError(f"{folder} has the secret keys {', '.join(names)}; choose one with --key NAME")
        name = "worker" if "worker" in names else names[0]
    public, secret = _read(Path(folder) / f"{name}.key_secret")
    if secret is None:
        raise InputError(f"{Path(folder) / name}.key_secret holds no secret key")
    return Keys(public, secret, frozenset(_read(path)[0] for path in Path(folder).glob("*.key")))


def runner_key(folder: str) -> bytes:
    return _read(Path(folder) / "runner.key")[0]


def _read(path: Path) -> tuple[bytes, bytes | None]:
    try:
        public, secret = zmq.auth.load_certificate(path)
    except (OSError, ValueError):
        public = secret = b""
    if len(public) != 40 or len(secret or public) != 40:
        raise InputError(f"{path}: missing, or not a key; `swarm keys {path.parent}` makes them")
    return public, secret
