"""A worker and a runner with different wire formats find that out at once. The frames are the release's own."""

import dataclasses
import json

import numpy as np
import pytest
import zmq

from agents.messages import RUNNER, CycleReport
from swarm.cluster.control import Dismiss, Hello, control_codec
from swarm.cluster.wire_validation import register_travelling, validate
from swarm.runner.gatherer import Gatherer
from swarm.runner.relay import relay_in
from swarm.runner.runner import Runner
from tests.making import ROOT, Bench, linked
from tests.swarm.cluster.processes import free_port, start
from transport.wires.codec import Frame
from transport.wires.packing import Malformed

FRAMES = {k: bytes.fromhex(v) for k, v in json.loads((ROOT / "tests/released/stored/wire-1.json").read_text()).items()}
CODEC = register_travelling(control_codec())


def test_hello_and_dismiss_are_those_of_wire_format_1_byte_for_byte():
    for name in ("Hello", "Dismiss"):
        assert CODEC.encode(CODEC.decode(FRAMES[name])) == FRAMES[name]
    with pytest.raises(Malformed, match="wire format 1, and this swarm speaks 3"):
        CODEC.decode(FRAMES["Proceed"])


@pytest.mark.parametrize(("wire", "version"), [(1, "0.1.0"), (2, "0.1.0 (wire 2)")])
def test_a_released_worker_is_dismissed_with_the_reason(wire, version):
    released = CODEC.decode(FRAMES["Hello"])  # every wire format keeps this frame
    address = f"127.0.0.1:{free_port()}"
    with zmq.Context() as context, context.socket(zmq.PULL) as inlet, context.socket(zmq.PUSH) as outlet:
        own = f"tcp://127.0.0.1:{inlet.bind_to_random_port('tcp://127.0.0.1')}"
        hello = dataclasses.replace(released.parcels[0][2], address=own, version=version)
        with start("run", "doughnut", "--listen", address, "--workers", 1) as run:
            outlet.connect(f"tcp://{address}")
            outlet.send(CODEC.encode(Frame("old", 0, [("", (), hello)])))
            answer = inlet.poll(100_000) and inlet.recv()
            run.kill()
    assert answer[:6] == FRAMES["Dismiss"][:6]
    assert f"(wire {wire}), and the runner" in CODEC.decode(answer).parcels[0][2].failure


def test_a_worker_leaves_when_a_released_runner_dismisses_it():
    with zmq.Context() as context, context.socket(zmq.PULL) as inlet, context.socket(zmq.PUSH) as outlet:
        worker = start("worker", f"127.0.0.1:{inlet.bind_to_random_port('tcp://127.0.0.1')}")
        hello = CODEC.decode(inlet.recv()).parcels[0][2]
        outlet.connect(hello.address)
        outlet.send(FRAMES["Dismiss"])
        said = worker.communicate(timeout=60)[1]
    assert isinstance(hello, Hello)
    assert hello.version != "0.1.0"  # which is how a released runner knows
    assert isinstance(dismissal := CODEC.decode(FRAMES["Dismiss"]).parcels[0][2], Dismiss)
    assert (worker.returncode, dismissal.failure in said) == (1, True)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, None),
        ({"lengths": np.zeros((4, 5))}, "wrong shapes"),
        ({"tours": "zeros"}, "cities once"),
        ({"found": "ones"}, "another cycle or colony"),
        ({"rows": {"meta": [[1, "x"]]}}, "do not fit"),
        ({"source": "stranger"}, "not of this run"),
    ],
)
def test_a_stretch_from_another_process_is_checked(change, words):
    plan = linked().measuring()
    bench, runner, gatherer = Bench(plan).advance(4), Runner(plan, 1), Gatherer("relay", plan.plan, ["c-1"], 0)
    runner.recorded = True
    runner.spread(["c-2", "c-3"], {"relay": ["c-1"]})
    for report in (report for report in bench.sent(CycleReport) if report.colony == "c-1"):
        gatherer.add(report)
    stretch = gatherer.take(recorded=True)
    filled = {k: getattr(np, f"{v}_like")(getattr(stretch, k)) for k, v in change.items() if k in ("tours", "found")}
    frame = Frame("there", 1, [("relay", [relay_in(RUNNER)], dataclasses.replace(stretch, **change | filled))])
    _, to, message = CODEC.decode(CODEC.encode(frame)).parcels[0]
    if words:
        with pytest.raises(ValueError, match=words):
            validate(plan.plan, bench.terrain, runner, to, message)
    else:
        validate(plan.plan, bench.terrain, runner, to, message)
        assert (message.first, message.last, message.lengths.shape) == (1, 4, (4, 6))
