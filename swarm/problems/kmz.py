"""Reads a .kmz archive: its main KML file, and the layers in the archive to which that links."""

import io
import posixpath
import urllib.parse
import zipfile
import zlib

from swarm.io.errors import InputError
from swarm.io.limits import MOST_MARKUP_BYTES
from swarm.problems import maps
from swarm.problems.costs import Found
from swarm.problems.xml_files import decoded


def read_kmz(content: bytes, where: str, name: str, encoding: str | None) -> Found | None:
    """Return None for an archive that holds no KML. Nothing outside the archive is opened."""
    files = _kml_files(content, where)
    if not files:
        return None
    layers = ["doc.kml" if "doc.kml" in files else next(iter(files))]
    whole = maps.Layer()
    for path in layers:  # it grows as links are found
        place = f"{where}: {path}"
        layer = maps.kml_layer(decoded(files[path], place, encoding)[0], place)
        whole.places += layer.places
        whole.shapes += layer.shapes
        whole.placeless += layer.placeless
        for link in layer.links:
            relative = urllib.parse.unquote(link).replace("\\", "/")
            target = posixpath.normpath(posixpath.join(posixpath.dirname(path), relative))
            if target not in files:
                whole.links.append(link)
            elif target not in layers:
                layers.append(target)
    found = maps.found_in(whole, where, name, f"KML placemarks from {', '.join(layers[:5])}")
    if unlinked := [path for path in files if path not in layers]:
        found.cautions.append(f"{', '.join(unlinked[:5])} in the archive is left out, since nothing links to it.")
    return found


def _kml_files(content: bytes, where: str) -> dict[str, bytes]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        entries = [entry for entry in archive.infolist() if entry.filename.lower().endswith(".kml")]
        entries = [entry for entry in entries if not entry.filename.startswith("__MACOSX/")]
        size = sum(entry.file_size for entry in entries)
        if size <= MOST_MARKUP_BYTES:
            return {entry.filename: archive.read(entry) for entry in entries}
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{where}: not a readable .xlsx workbook or .kmz archive ({error})") from None
    raise InputError(f"{where}: unpacks to {size:,} bytes, and the limit is {MOST_MARKUP_BYTES:,}")
