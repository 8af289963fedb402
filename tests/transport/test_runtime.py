import asyncio
import threading
from dataclasses import dataclass

import pytest

from tests.making import Listener
from transport.actor import Actor, ActorFailed, Message, RunFailed, Stalled
from transport.runtime import Runtime


@dataclass(frozen=True, slots=True)
class Count(Message):
    value: int


class Doer(Actor):
    def __init__(self, address, act):
        super().__init__(address)
        self.act = act

    def receive(self, message):
        self.act(self, message)

    def waits_for(self):
        return ["a miracle"]


def counter(address, to, last):
    def act(actor, message):
        actor.send(to, message)
        if message.value < last:
            actor.send(actor.address, Count(message.value + 1))

    return Doer(address, act)


async def drive(runtime, first, until):
    runtime.post("test", first, Count(0))
    try:
        await asyncio.wait_for(runtime.run(until), 60)
    finally:
        runtime.close()


@pytest.mark.parametrize("threads", [1, 4])
async def test_messages_arrive_once_and_in_order_and_taps_see_them_all(threads):
    listener, seen = Listener("listener"), []
    runtime = Runtime([counter("counter", "listener", 999), listener], threads)
    runtime.taps.append(seen.append)
    await drive(runtime, ["counter"], lambda: len(listener.heard) == 1000)
    assert [message.value for message in listener.heard] == list(range(1000))
    assert len(seen) == 2000
    assert {envelope.sender for envelope in seen if envelope.to == "listener"} == {"counter"}


def test_a_full_mailbox_holds_its_senders_back():
    listener = Listener("listener")
    senders = [counter(f"counter-{k}", "listener", 99) for k in range(3)]
    runtime, longest = Runtime([*senders, listener], capacity=5), 0
    runtime.post("test", [sender.address for sender in senders], Count(0))
    while runtime.step():
        longest = max(longest, sum(envelope.to == "listener" for envelope in runtime.waiting()))
    assert len(listener.heard) == 300
    assert 5 <= longest <= 5 + len(senders)


def test_two_actors_that_flood_each_other_do_not_deadlock():
    def flood(actor, message):
        for _ in range(4 * (message.value < 4)):
            actor.send("b" if actor.address == "a" else "a", Count(message.value + 1))

    runtime = Runtime([Doer("a", flood), Doer("b", flood)], capacity=2)
    runtime.post("test", ["a", "b"], Count(0))
    while runtime.step():
        pass
    assert runtime.delivered == 2 * (1 + 4 + 16 + 64 + 256)


@pytest.mark.parametrize("threads", [1, 3])
async def test_a_failing_actor_ends_the_run_with_its_name_and_the_cause(threads):
    runtime = Runtime([counter("counter", "divider", 10**9), Doer("divider", lambda _, m: 1 / (50 - m.value))], threads)
    with pytest.raises(ActorFailed, match="divider failed on Count: ZeroDivisionError") as caught:
        await drive(runtime, ["counter"], lambda: False)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


async def test_a_run_that_cannot_go_on_says_who_waits_for_what():
    with pytest.raises(Stalled, match="dreamer waits for a miracle"):
        await drive(Runtime([Doer("dreamer", lambda *_: None)]), ["dreamer"], lambda: False)


async def test_a_message_to_nobody_ends_the_run():
    with pytest.raises(RunFailed, match='counter sent Count to "ghost"'):
        await drive(Runtime([counter("counter", "ghost", 1)]), ["counter"], lambda: False)


async def test_long_turns_run_side_by_side_and_leave_the_loop_free():
    meeting, released, done = threading.Barrier(2), threading.Event(), []

    def meet(actor, _):
        meeting.wait(30)
        assert released.wait(30)
        done.append(actor.address)

    asyncio.get_running_loop().call_soon(released.set)
    await drive(Runtime([Doer("a", meet), Doer("b", meet)], threads=2), ["a", "b"], lambda: len(done) == 2)
    assert sorted(done) == ["a", "b"]
