"""Draws a scenario from a seed. A new feature is one more function with `@feature`.

Each feature has random numbers of its own, so adding one leaves what the others draw for a seed as it was.
Every scenario that is drawn must be valid: a refusal fails the test.
"""

import math
from dataclasses import dataclass, field
from random import Random

import numpy as np

import swarm
from agents.agent import AGENTS
from agents.exchanges import EXCHANGES
from agents.parts import is_bundled
from tests.crossing.instances import KINDS, Instance, whole_numbers

GRAINS = ("squad", "ant", "move")
USUAL = 36  # the seeds that run unless others are asked for
FEATURES = []


@dataclass
class Case:
    """A scenario's `tables` and `instance`, the names of the `features` that it has, and options of `swarm.run`."""

    seed: int
    kind: str
    instance: Instance
    tables: dict
    features: list = field(default_factory=list)
    placement: dict = field(default_factory=dict)

    @property
    def cycles(self):
        return self.tables["stop"]["cycles"]

    @property
    def colonies(self):
        return self.tables["colony"]

    @property
    def names(self):
        return [colony["name"] for colony in self.colonies]

    @property
    def links(self):
        return self.tables.get("link", [])

    def add(self, table, entry):
        self.tables.setdefault(table, []).append(entry)

    def lacks(self, *features):
        return not set(features) & set(self.features)

    def cost(self, order, cycle, own=None):
        """Return the cost in the scenario's problem, or in a colony's `own`. No solution costs inf."""
        if not len(order):
            return math.inf
        return self.instance.cost([int(component) for component in order], self.tables | {"own": own or {}}, cycle)

    def scenario(self):
        return swarm.Scenario(self.tables, problem=self.instance.problem)


def draw(seed):
    random = Random(seed)
    kind = random.choice(list(KINDS))
    instance = KINDS[kind](random)
    colonies = [
        {"name": name, "algorithm": random.choice(instance.algorithms), "ants": random.randint(4, 6)}
        for name in "abc"[: random.choice([1, 2, 2, 3, 3])]
    ]
    tables = {"seed": seed, "problem": {}, "stop": {"cycles": random.randint(6, 11)}, "colony": colonies}
    case = Case(seed, kind, instance, tables)
    for add, chance, fits in FEATURES:
        own = Random(f"{seed} {add.__name__}")
        if own.random() < chance and fits(case):
            add(case, own)
            case.features.append(add.__name__)
    return case


def feature(chance, fits=lambda case: True):
    """Give this share of the cases that it `fits` the feature. Features are added in the order of this file."""
    return lambda add: FEATURES.append((add, chance, fits))


def is_tsp(case):
    return case.instance.edges is not None


def has_several(case):
    return len(case.colonies) > 1


def has_links(case):
    return bool(case.links)


def built_in(registry):
    """Return the names of swarm's own parts that work on any problem."""
    return sorted(name for name, part in registry.items() if is_bundled(part) and part.works_on is None)


BRIEF = {"annealing": {"temperatures": [50.0, 5.0], "cooling": 0.5}, "moves": {"evaluations": 30}}


@feature(0.5)
def searches(case, random):
    for colony in case.colonies:
        if colony["algorithm"] != "focused" and random.random() < 0.7:
            colony["local_search"] = random.choice(case.instance.searches)
            colony["search_share"] = random.choice([1.0, 1.0, 0.5])
            colony |= BRIEF.get(colony["local_search"], {})


@feature(0.3, is_tsp)
def few_candidates(case, random):
    random.choice(case.colonies)["candidates"] = 3


@feature(0.25, lambda case: is_tsp(case) and case.instance.problem.symmetric)
def crossover(case, random):
    random.choice(case.colonies)["crossover"] = 5


@feature(0.3)
def restarts(case, random):
    for colony in case.colonies:
        if colony["algorithm"] in ("mmas", "focused"):
            colony.update(restart_after=2, evaporation=0.8)


@feature(0.25)
def adaptive(case, random):
    colony = random.choice(case.colonies)
    if colony["algorithm"] not in ("focused", "cas"):  # their ants need their own trail rules
        colony.update(trail_rule="adaptive", evaporation=0.9, restart_after=random.choice([0, 2, 30]))


@feature(0.6, lambda case: case.kind == "maze")
def backtracks(case, random):
    for colony in case.colonies:
        colony["backtracks"] = random.choice([0, 1, 3, 20])


@feature(0.3)
def sequential_ants(case, random):
    for colony in case.colonies:
        if colony["algorithm"] in ("acs", "ant-q"):
            colony["order"] = "sequential"


@feature(0.35, is_tsp)
def route(case, random):
    a, b, c, d = random.sample(case.instance.stops or range(len(case.instance.edges)), 4)
    ends = random.choice([{}, {"open": True}, {"start": a}, {"start": a, "open": True}, {"start": a, "end": b}])
    case.tables["problem"] |= ends
    if not ends or random.random() < 0.4:
        case.tables["problem"]["fixed_edges"] = [[c, d]]


@feature(0.2, lambda case: case.lacks("route"))
def initial(case, random):
    order = case.instance.solution(random)
    ids = case.scenario().problem.ids
    case.tables["problem"]["initial"] = [ids[component] for component in order]


@swarm.exchange("crossing-worst")
class Worst(swarm.Exchange):
    """Stands for a user's exchange: it reads the harvest, remembers, and has its offers checked."""

    remembers = ("heard",)
    heard = 0

    def offer(self):
        harvest = self.nest.harvest
        if harvest is None:  # the colony's problem has just changed
            return None
        tour = harvest.tours[harvest.ranked()[-1]]
        return swarm.TourShared(self.nest.name, self.nest.cycle, tour, self.nest.terrain.length(tour))

    def accept(self, message):
        self.heard += 1
        self.nest.take_tour(message.tour, message.length, 1 / self.heard)


OPTIONS = {"tour-on-stagnation": {"patience": 2}, "tour-rising": {"first_gap": 3, "least_gap": 1}}
WEIGHTS = {"trail": [0.3, -0.2], "blend": [0.1, 0.6], "migrants": [1.0]}


def link(random, source, target, carries):
    weight = random.choice(WEIGHTS.get(carries, [1.0, 3.0]))
    return {"from": source, "to": target, "carries": carries, "weight": weight, "options": OPTIONS.get(carries, {})}


@feature(0.85, has_several)
def exchanges(case, random):
    for carries in random.sample([*built_in(EXCHANGES), "crossing-worst"], random.randint(1, 3)):
        ends = random.choice([random.sample(case.names, 2), [case.names, case.names]])
        case.add("link", link(random, *ends, carries) | {"every": random.choice([1, 1, 2, 3])})


@feature(0.35)
def agent(case, random):
    case.add("agent", {"name": "hub", "kind": random.choice(built_in(AGENTS))})
    for ends in [(case.names, "hub"), ("hub", case.names)]:
        carries = random.choice(["tour", "tour", "tour-if-better", "tour-on-improvement"])
        case.add("link", link(random, *ends, carries) | {"every": random.choice([1, 1, 2])})


@feature(0.4, has_links)
def lag(case, random):
    for table in case.links:
        table["lag"] = random.randint(0, 3)


@feature(0.3, has_links)
def loss(case, random):
    for table in case.links:
        table["loss"] = random.choice([0.0, 0.3, 0.7])


@swarm.queen("crossing-lottery")
class Lottery(swarm.Queen):
    """Gives every kind of order, by lot."""

    remembers = ("calls",)

    def __init__(self):
        self.calls = 0

    def rule(self):
        self.calls += 1
        random = self.random("orders")
        source, target = random.choice(list(self.colonies), 2).tolist()
        carries = str(random.choice(["tour", "blend", "migrants", "trail"]))
        order = random.integers(5 if source != target else 3)
        if order == 0:
            self.reset(target, "by lot")
        elif order == 1:
            self.retune(target, "by lot", beta=1.0 + self.calls % 3)
        elif order == 2:
            self.move_tour(source, target, "by lot")
        elif order == 3:
            self.link(source, target, 1.0 if carries == "migrants" else 0.3, "by lot", carries)
        else:
            self.cut(source, target, "by lot", carries)


@feature(0.35)
def queen(case, random):
    kind = random.choice([{"options": {"patience": 2}}, {"kind": "crossing-lottery"}])
    case.tables["queen"] = kind | {"every": random.randint(1, 3), "delay": random.randint(0, 2)}


@feature(0.3)
def partitions(case, random):
    random.choice(case.colonies)["partitions"] = random.randint(2, 3)


@feature(0.45, is_tsp)
def changes(case, random):
    roads = [(a, b) for a, b in np.argwhere(np.isfinite(case.instance.edges)).tolist() if a != b]
    for _ in range(random.randint(1, 2)):
        when = {"cycle": random.randint(1, case.cycles)}
        when |= random.choice([{}, {"every": random.randint(1, 4)}, {"every": 2, "until": 6}])
        start, end = random.choice(roads)
        what = random.choice([{"cost": math.inf}, {"cost": 0.5}, {"factor": 4.0}])
        case.add("change", when | random.choice([{"share": 0.3}, {"from": start, "to": end} | what]))


@feature(0.4)
def colony_decrees(case, random):
    orders = [{"do": "reset"}, {"do": "retune", "set": {"alpha": 2.0, "evaporation": 0.3}}]
    if case.lacks("route"):
        layout = case.scenario().problem.layout
        tour = case.instance.solution(random)
        orders.append({"do": "move", "tour": tour + [layout.size] * (layout.steps - len(tour))})
    for order in random.sample(orders, 2):
        case.add("decree", order | {"cycle": random.randint(1, case.cycles), "to": random.choice(case.names)})


@feature(0.4, has_several)
def link_decrees(case, random):
    source, target = random.sample(case.names, 2)
    carries = random.choice([table["carries"] for table in case.links] + built_in(EXCHANGES)[:2] + ["trail"])
    ends = {"from": source, "to": target, "carries": carries}
    orders = [{"do": "link"} | link(random, source, target, carries), {"do": "cut"}, {"do": "drop"}]
    for order in random.choices([*orders, {"do": "delay", "by": 2}], k=3):
        case.add("decree", ends | order | {"cycle": random.randint(1, case.cycles)})


def has_data(case):
    return case.instance.data is not None


def can_divide(case):
    return is_tsp(case) and "fixed_edges" not in case.tables["problem"]


def without_trail_links(case):
    for table in ("link", "decree"):
        entries = case.tables.get(table, [])
        entries[:] = [each for each in entries if "carries" not in each or not EXCHANGES[each["carries"]].sends_trail]


def some_stops(case, random):
    ids = case.instance.stops or range(len(case.instance.edges))
    stops = random.sample(ids, random.randint(3, len(ids)))
    ends = [{}, {"open": True}, {"start": stops[0]}, {"start": stops[0], "end": stops[1]}]
    return {"stops": stops} | random.choice(ends)


@feature(0.35, can_divide)
def own_stops(case, random):
    without_trail_links(case)
    for colony in random.sample(case.colonies, random.randint(1, len(case.colonies))):
        colony["problem"] = some_stops(case, random)


@feature(0.3, has_data)
def own_data(case, random):
    random.choice(case.colonies).setdefault("problem", {})["data"] = case.instance.data(random)


@feature(0.25, is_tsp)
def own_heuristic(case, random):
    size = len(case.instance.stops or case.instance.edges)
    heuristic = whole_numbers(random, 1, 9, size)
    random.choice(case.colonies).setdefault("problem", {})["heuristic"] = heuristic + heuristic.T


@feature(0.25, has_data)
def problem_decrees(case, random):
    keys = {"data": case.instance.data(random)}
    if can_divide(case) and case.lacks("own_stops") and random.random() < 0.5:
        without_trail_links(case)
        keys = some_stops(case, random)
    when = random.randint(1, case.cycles)
    case.add("decree", {"cycle": when, "do": "change_problem", "to": random.choice(case.names), "problem": keys})


@swarm.exchange("crossing-stretch")
class Stretch(Worst):
    """The receiver takes a stretch of the sender's tour as its problem, and now and then the whole problem again."""

    def accept(self, message):
        self.heard += 1
        cities = self.nest.own.whole.cities - self.nest.own.whole.domain.route.open
        stops = message.tour[message.tour < cities][: 3 + self.heard % 3]
        if self.heard % 4 == 0:
            self.nest.change_problem(stops=None, start=None, end=None, open=None)
        else:
            self.nest.change_problem(stops=stops, start=stops[0], end=stops[-1], open=None)
            self.nest.take_tour(stops, 0)


@feature(0.3, lambda case: can_divide(case) and has_several(case) and case.lacks("problem_decrees"))
def problem_exchange(case, random):
    without_trail_links(case)
    case.add("link", link(random, *random.sample(case.names, 2), "crossing-stretch") | {"every": random.randint(1, 3)})


@feature(0.3, lambda case: can_divide(case) and has_several(case) and case.lacks("problem_decrees"))
def district_exchange(case, random):
    without_trail_links(case)
    case.add("link", link(random, *random.sample(case.names, 2), "district") | {"every": random.randint(1, 3)})


@swarm.queen("crossing-employer")
class Employer(swarm.Queen):
    """Gives a colony the data in her options, or takes them back, by lot."""

    def rule(self):
        random = self.random("orders")
        data = {name: np.array(value) for name, value in self.options["data"].items()}
        colony = str(random.choice(list(self.colonies)))
        self.change_problem(colony, "by lot", data=data if random.random() < 0.6 else None)


@feature(0.35, lambda case: has_data(case) and case.lacks("queen"))
def problem_queen(case, random):
    data = {name: np.minimum(value, 99).tolist() for name, value in case.instance.data(random).items()}
    case.tables["queen"] = {"kind": "crossing-employer", "every": random.randint(2, 4), "options": {"data": data}}


@swarm.agent("crossing-proposer")
class Proposer(swarm.Agent):
    """Proposes the next of the solutions in its options whenever it hears something."""

    remembers = ("proposed",)
    proposed = 0

    def accept(self, link, message):
        if self.proposed < len(self.options["solutions"]):
            self.propose(self.options["solutions"][self.proposed])
            self.proposed += 1

    def output(self):
        return {"proposed": self.proposed}


@feature(0.3, lambda case: case.lacks("route"))
def proposals(case, random):
    solutions = [case.instance.solution(random) for _ in range(5)]
    case.add("agent", {"name": "proposer", "kind": "crossing-proposer", "options": {"solutions": solutions}})
    case.add("link", link(random, random.choice(case.names), "proposer", "tour") | {"every": 2})


@feature(0.2, lambda case: case.lacks("changes", "partitions"))
def free(case, random):
    case.tables["sync"] = "free"


@feature(0.5)
def grain(case, random):
    case.placement["grain"] = random.choice(GRAINS[1:])


@feature(0.15)
def threads(case, random):
    case.placement["threads"] = 2


@feature(0.015, lambda case: case.seed >= USUAL)
def workers(case, random):
    """Starting processes is slow, so this is rare, and the usual seeds go without."""
    case.placement["workers"] = 2
