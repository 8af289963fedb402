"""Makes a frame of each kind of message that colonies and agents send between processes."""

from swarm.runner.cluster.control import control_codec
from swarm.runner.cluster.travelling import register_travelling

import swarm
from agents.messages import Proceed
from tests.making import Bench
from tests.released.cases import LAGGING
from tests.released.second.cases import ring, with_agent
from transport.wires.codec import Frame


def codec():
    return register_travelling(control_codec())


def sample_frames():
    """Return a frame in hexadecimal for each type of message, by the type's name."""
    links = [*LAGGING, *ring("dead-end"), *ring("migrants"), *ring("tour-rising")]
    tables = with_agent("archive", "uniform:8", link=links, algorithm="acs", partitions=2, ants=4)
    bench = Bench(swarm.Scenario(tables))
    bench.runtime.post("runner", bench.colonies, Proceed(4, save=True))
    frames = {}
    for envelope in bench.advance(8).seen:
        name = type(envelope.message).__name__
        if name not in frames and name not in ("Forage", "ToursBuilt"):  # ants stay with their colony
            parcel = envelope.sender, [envelope.to], envelope.message
            frames[name] = codec().encode(Frame("there", 3, [parcel], 5)).hex()
    return frames
