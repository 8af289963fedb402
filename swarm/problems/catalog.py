"""TSPLIB's instances with their optima. A problem is matched by its content, never by its name."""

import csv
import functools
import hashlib
from dataclasses import dataclass
from importlib import resources

from swarm.problems.tsp import TspProblem


@dataclass(frozen=True, slots=True)
class Instance:
    """What the catalogue knows of one TSPLIB instance."""

    file: str
    cities: int
    metric: str
    optimum: int
    sha256: str  # of the file as published
    content: str  # `Problem.content_hash`, where we have taken it

    @property
    def name(self) -> str:
        return self.file.rpartition(".")[0]


@functools.cache
def catalog() -> dict[str, Instance]:
    text = resources.files("swarm.problems").joinpath("catalog.csv").read_text(encoding="utf-8")
    rows = list(csv.reader(text.splitlines()))[1:]
    instances = [Instance(file, int(n), metric, int(best), *hashes) for file, n, metric, best, *hashes in rows]
    return {instance.name: instance for instance in instances}


def identify(problem: TspProblem, content: bytes) -> Instance | None:
    """The instance that `problem`, read from a file with this `content`, is."""
    alike = [one for one in catalog().values() if (one.cities, one.metric) == (problem.cities, problem.metric)]
    if not alike:
        return None
    as_published, as_read = hashlib.sha256(content).hexdigest(), problem.content_hash()
    # Content comes first: dsj1000's listed optimum dates from before its metric became CEIL_2D.
    matches = [one for one in alike if one.content == as_read] or [o for o in alike if o.sha256 == as_published]
    return matches[0] if matches else None
