"""Tells a file's format from its content, and hands it to that format's reader."""

import dataclasses
from pathlib import Path

from swarm.io.errors import InputError
from swarm.io.files import read_bytes
from swarm.problems import arrays, maps, qaplib, tsplib, tsplib_xml, xml_files
from swarm.problems.array_files import read_npy
from swarm.problems.catalog import identify
from swarm.problems.costs import Found, finished, with_options
from swarm.problems.json_files import read_json
from swarm.problems.kmz import read_kmz
from swarm.problems.problem import Problem
from swarm.problems.reading import Reading
from swarm.problems.sizes import check_size, format_of
from swarm.problems.tables.layout import read_table
from swarm.problems.tables.text import from_text
from swarm.problems.tables.workbook import from_workbook
from swarm.problems.tsp import TspProblem


def read_file(path: Path, reading: Reading) -> Problem:
    where = "standard input" if str(path) == "-" else str(path)
    name = "input" if str(path) == "-" else Path(path.name.removesuffix(".gz")).stem
    return read_content(read_bytes(path, check=lambda extent: check_size(extent, where, reading)), where, name, reading)


def read_content(content: bytes, where: str, name: str, reading: Reading) -> Problem:
    if content.startswith(b"\x93NUMPY"):
        return finished(arrays.read_saved(read_npy(content, where), where, name, reading), reading)
    if content.startswith(b"PK\x03\x04"):
        found = read_kmz(content, where, name, reading.encoding)
        return finished(found or read_table(from_workbook(content, where, reading.sheet), name, reading), reading)
    text, encoding = xml_files.decoded(content, where, reading.encoding)
    kind = format_of(text)
    if kind == "tsplib":
        return _tsplib(text, content, where, name, reading)
    if kind == "xml":
        found = _xml(text, where, name, reading)
    elif kind == "json":
        found = read_json(text, where, name, reading)
    elif not reading.layout and not reading.columns and qaplib.is_qaplib(text):
        return qaplib.read_qaplib(text, content, where, name)
    elif where.lower().removesuffix(".gz").endswith(".dat") and len(text) < 2**24:
        return _dat(text, content, where, name, reading)
    else:
        del content  # a large table needs the memory
        grid = from_text(text, where)
        del text
        found = read_table(grid, name, reading)
        found.notes.append(encoding)
    return finished(found, reading)


def _tsplib(text: str, content: bytes, where: str, name: str, reading: Reading) -> Problem:
    found = tsplib.read_tsplib(text, where, name)
    problem = found.content
    assert isinstance(problem, TspProblem)
    known = identify(problem, content)
    if known is None:
        found.cautions += tsplib.doubts_on_metric(problem)
        return finished(found, reading)
    # A listed optimum leaves fixed edges out, and our tours have them.
    optimum = known.optimum + sum(problem.length(edge) // 2 for edge in problem.fixed_edges)
    found.content = dataclasses.replace(problem, optimum=optimum)
    return finished(found, reading) if found.cautions else with_options(found.content, reading)


def _xml(text: str, where: str, name: str, reading: Reading) -> Found:
    root = xml_files.root_of(text, where)
    if root == "gpx":
        return maps.read_gpx(text, where, name, reading.sheet)
    if root == "kml":
        if reading.sheet not in (None, "placemarks"):
            raise InputError(f"{where}: all placemarks of a KML file are read; leave out --sheet")
        return maps.found_in(maps.kml_layer(text, where), where, name, "KML placemarks")
    if root == tsplib_xml.ROOT:
        return tsplib_xml.read_tsplib_xml(text, where, name)
    raise InputError(f"{where}: XML whose root is <{root}>; swarm reads GPX, KML and TSPLIB's XML")


def _dat(text: str, content: bytes, where: str, name: str, reading: Reading) -> Problem:
    """A .dat file that is no whole QAP is a table; or, if it is too long for its count of cities, a damaged QAP."""
    try:
        return finished(read_table(from_text(text, where), name, reading), reading)
    except InputError:
        size = qaplib.size_of(text)
        if size and len(text.lstrip().partition("\n")[0].split()) == 1 and len(text.split()) > 1 + 4 * size:
            return qaplib.read_qaplib(text, content, where, name)
        raise
