"""Files of solutions: TSPLIB's .tour, Concorde's output, our CSV and JSON, and plain lists."""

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
from swarm.problems.problem import Problem
from swarm.problems.tsplib_sheet import Sheet


def node_numbers(problem: Problem) -> list[int]:
    """What a .tour file calls each city: its id if all are numbers from 1 up, else its row from 1."""
    numbers = [city for city in problem.ids if isinstance(city, int) and city > 0]
    return numbers if len(numbers) == problem.cities else list(range(1, problem.cities + 1))


def read_tour(path: str | PathLike[str], problem: Problem) -> list[int]:
    """The tour in a .tour file, our CSV or JSON, Concorde's or linkern's output, or a list of ids; as indices."""
    return problem.read_solution(read_text(Path(path), 2**24 + 10_000 * problem.cities), str(path))


def write_tour(path: str | PathLike[str], problem: Problem, order: Sequence[int]) -> None:
    """Write the tour through these city indices. An assignment is written as QAPLIB's .sln, and any other as a list."""
    write_text(Path(path), problem.solution_text(order))


def of_tsplib(text: str, problem: Problem, where: str) -> list[int]:
    sheet = Sheet(text, where)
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


def of_concorde(text: str, problem: Problem) -> list[int] | None:
    """Concorde writes the number of cities and then their rows from 0; linkern that number twice, and then edges."""
    words, cities = text.split(), problem.cities
    if not re.fullmatch(r"[-\d\s]*", text, re.ASCII) or words[:1] != [str(cities)]:
        return None
    edges = words[1:2] == words[:1] and len(words) == 2 + 3 * cities and words[3::3] == words[5::3] + words[2:3]
    order = words[2::3] if edges else words[1:]
    return list(map(int, order)) if sorted(order) == sorted(map(str, range(cities))) else None


def listed_in(text: str, problem: Problem, where: str) -> list[Any]:
    """Return the ids in our JSON or CSV, or in a plain list."""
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


def tsplib_text(problem: Problem, order: Sequence[int]) -> str:
    numbers = node_numbers(problem)
    header = [
        f"NAME : {' '.join(problem.name.split())}.tour",
        f"COMMENT : Length {problem.length(order)}",
        "TYPE : TOUR",
        f"DIMENSION : {problem.cities}",
        "TOUR_SECTION",
    ]
    return "\n".join([*header, *(str(numbers[city]) for city in order), "-1", "EOF", ""])
