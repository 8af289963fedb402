"""TSPLIB's .tour files."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from swarm.files import read_text, write_text
from swarm.problems.problem import Problem
from swarm.problems.tsplib import Sheet


def node_numbers(problem: Problem) -> list[int]:
    """What a .tour file calls each city: its id if all are numbers from 1 up, else its row from 1."""
    numbers = [city for city in problem.ids if isinstance(city, int) and city > 0]
    return numbers if len(numbers) == problem.cities else list(range(1, problem.cities + 1))


def read_tour(path: str | PathLike[str], problem: Problem) -> list[int]:
    """The file's tour of `problem`, as city indices from 0."""
    sheet = Sheet(read_text(Path(path)), str(path))
    nodes = sheet.numbers("TOUR_SECTION").tolist()
    nodes = nodes[: nodes.index(-1)] if -1 in nodes else nodes
    names = range(problem.cities) if 0 in nodes else node_numbers(problem)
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


def write_tour(path: str | PathLike[str], problem: Problem, order: Sequence[int]) -> None:
    """Write the tour through these city indices."""
    numbers = node_numbers(problem)
    header = [
        f"NAME : {' '.join(problem.name.split())}.tour",
        f"COMMENT : Length {problem.length(order)}",
        "TYPE : TOUR",
        f"DIMENSION : {problem.cities}",
        "TOUR_SECTION",
    ]
    write_text(Path(path), "\n".join([*header, *(str(numbers[city]) for city in order), "-1", "EOF", ""]))
