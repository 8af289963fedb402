"""Reads tours, and writes them as TSPLIB's .tour files."""

import csv
import io
import json
import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from swarm.io.errors import InputError
from swarm.io.files import read_text, write_text
from swarm.io.spreadsheets import unmarked
from swarm.problems import qaplib
from swarm.problems.domains import DomainProblem
from swarm.problems.problem import Problem, index_of
from swarm.problems.tsplib import Sheet


def node_numbers(problem: Problem) -> list[int]:
    """What a .tour file calls each city: its id if all are numbers from 1 up, else its row from 1."""
    numbers = [city for city in problem.ids if isinstance(city, int) and city > 0]
    return numbers if len(numbers) == problem.cities else list(range(1, problem.cities + 1))


def read_tour(path: str | PathLike[str], problem: Problem) -> list[int]:
    """The tour in a .tour file, our CSV or JSON, Concorde's or linkern's output, or a list of ids; as indices."""
    text = read_text(Path(path), 2**24 + 10_000 * problem.cities)
    if isinstance(problem, DomainProblem):
        return _solution(text, problem, str(path))
    if "TOUR_SECTION" not in text.upper():
        return _of_concorde(text, problem) or [
            problem.index(city, str(path)) for city in _listed(text, problem, str(path))
        ]
    sheet = Sheet(text, str(path))
    nodes = sheet.numbers("TOUR_SECTION").tolist()
    nodes = nodes[: nodes.index(-1)] if -1 in nodes else nodes
    own = 0 in problem.ids and all(isinstance(city, int) for city in problem.ids)
    names: Sequence[Any] = node_numbers(problem) if 0 not in nodes else problem.ids if own else range(problem.cities)
    unvisited = {node: city for city, node in enumerate(names)}
    order = []
    for at, node in enumerate(nodes):
        if node not in unvisited:
            cause = "is visited twice" if node in names else f"is not in {problem.name}"
            sheet.refuse(sheet.line_of("TOUR_SECTION", at), f"node {node:.15g} {cause}")
        order.append(unvisited.pop(node))
    if unvisited:
        sheet.refuse(None, f"the tour leaves out node {next(iter(unvisited))} of {problem.name}")
    return order


def _solution(text: str, problem: DomainProblem, where: str) -> list[int]:
    """From a .sln file, our JSON, or a list of ids."""
    if (order := qaplib.read_solution(text, problem, where)) is None:
        first = problem.listed([0])[0] if text.lstrip().startswith(("{", "facility")) else problem.ids[0]
        places = {str(int(first) + k): k for k in range(problem.cities)}
        order = [
            index_of(city, places, list(map(int, places)), f"{where}: {problem.name}")
            for city in _listed(text, problem, where)
        ]
    problem.check_solution(order, where)
    return order


def _of_concorde(text: str, problem: Problem) -> list[int] | None:
    """Concorde writes the number of cities and then their rows from 0; linkern that number twice, and then edges."""
    words, cities = text.split(), problem.cities
    if not re.fullmatch(r"[-\d\s]*", text, re.ASCII) or words[:1] != [str(cities)]:
        return None
    edges = words[1:2] == words[:1] and len(words) == 2 + 3 * cities and words[3::3] == words[5::3] + words[2:3]
    order = words[2::3] if edges else words[1:]
    return list(map(int, order)) if sorted(order) == sorted(map(str, range(cities))) else None


def _listed(text: str, problem: Problem, where: str) -> list[Any]:
    try:
        if text.lstrip().startswith(("{", "[")):
            found = json.loads(text)
            return list(found["tour"] if isinstance(found, dict) else found)
        if heading := re.match(r"(?:stop|facility)([,;\t])(?:city|location)\b", text):
            return [unmarked(row[1]) for row in list(csv.reader(io.StringIO(text), delimiter=heading[1]))[1:] if row]
    except (ValueError, LookupError, TypeError, RecursionError, csv.Error) as error:
        raise InputError(f"{where}: holds no tour ({error})") from None
    between = r"[\s,;]+" if isinstance(problem.ids[0], int) else r"\n" if "\n" in text.strip() else r"[,;]"
    return [word.strip() for word in re.split(between, text) if word.strip()]


def write_tour(path: str | PathLike[str], problem: Problem, order: Sequence[int]) -> None:
    """Write the tour through these city indices. An assignment is written as QAPLIB's .sln, and any other as a list."""
    if isinstance(problem, DomainProblem):
        listed = " ".join(map(str, problem.listed(order))) + "\n"
        return write_text(Path(path), qaplib.solution_text(problem, order) if problem.facts["assigns"] else listed)
    numbers = node_numbers(problem)
    header = [
        f"NAME : {' '.join(problem.name.split())}.tour",
        f"COMMENT : Length {problem.length(order)}",
        "TYPE : TOUR",
        f"DIMENSION : {problem.cities}",
        "TOUR_SECTION",
    ]
    return write_text(Path(path), "\n".join([*header, *(str(numbers[city]) for city in order), "-1", "EOF", ""]))
