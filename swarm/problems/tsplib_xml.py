"""Reads TSPLIB's XML format, in which each vertex lists its edges. Vertices count from 0."""

import numpy as np

from swarm.io.errors import InputError
from swarm.io.limits import LARGEST, check_cities
from swarm.problems.costs import Found
from swarm.problems.quantities import number_of
from swarm.problems.tsp import TspProblem
from swarm.problems.xml_files import events, tag_of

ROOT = "travellingSalesmanProblemInstance"


def read_tsplib_xml(text: str, where: str, name: str) -> Found:
    vertices: list[list[tuple[str, str]]] = []
    for element in events(text, where, "end"):
        if tag_of(element) == "vertex":
            vertices.append([((edge.text or "").strip(), edge.get("cost", "")) for edge in element])
            check_cities(len(vertices), True, where)
            element.clear()
    if not vertices:
        raise InputError(f"{where}: it has no <vertex>")
    cities = len(vertices)
    index = {str(city): city for city in range(cities)}
    matrix = np.full((cities, cities), np.inf)
    for start, edges in enumerate(vertices):
        place = f"{where}: vertex {start}"
        for end, written in edges:
            if end not in index:
                raise InputError(f'{place}: an edge leads to "{end[:40]}", but the vertices are 0 to {cities - 1}')
            cost = number_of(written)
            if cost is None or not cost >= -LARGEST:
                raise InputError(f'{place}: the edge to {end} has the cost "{written[:40]}"; write a number')
            if matrix[start, index[end]] not in (np.inf, cost):
                raise InputError(f"{place}: the edge to {end} has two costs; remove one")
            matrix[start, index[end]] = cost
    np.fill_diagonal(matrix, 0)
    problem = TspProblem(name, "EXPLICIT", range(cities), matrix=matrix)
    return Found(where, name, problem, [f"TSPLIB's XML: a matrix of {cities:,} cities"])
