import contextlib
import dataclasses

import msgpack
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents.messages import CycleReport, DepositShared, Proceed, Saved, TourShared, TrailShared
from agents.validation import TRAVELLING, validate
from tests.making import Bench, linked
from transport.wires.codec import Codec, Frame
from transport.wires.packing import Malformed, pack, unpack

CODEC = Codec(TRAVELLING, limit=2**20)


@pytest.fixture(scope="module")
def bench():
    bench = Bench(linked(algorithm="acs", partitions=2))
    bench.runtime.post("runner", bench.colonies, Proceed(4, save=True))
    return bench.advance(8)


def encoded(envelope):
    return CODEC.encode(Frame("here", 7, [(envelope.sender, [envelope.to], envelope.message)]))


def one_of_each(bench):
    return list({type(e.message): e for e in bench.seen if isinstance(e.message, TRAVELLING)}.values())


def test_every_travelling_message_comes_back_as_it_was(bench):
    kinds = {type(envelope.message) for envelope in one_of_each(bench)}
    assert kinds >= {CycleReport, DepositShared, Proceed, Saved, TourShared, TrailShared}
    for envelope in one_of_each(bench):
        frame = CODEC.decode(encoded(envelope))
        validate(bench.colony.plan, bench.terrain, [envelope.to], frame.parcels[0][2])
        assert CODEC.encode(frame) == encoded(envelope)


@given(share=st.floats(0, 1), seed=st.integers(0, 99))
def test_a_trail_travels_sparse_where_that_is_smaller_and_loses_nothing(share, seed):
    random = np.random.default_rng(seed)
    trail = np.where(random.random((64, 64)) < share, random.random((64, 64)), 0.1).astype(np.float32)
    data = pack(trail)
    assert unpack(data, 2**20).tobytes() == trail.tobytes()
    assert len(data) < (trail.nbytes / 2 if share < 0.2 else trail.nbytes + 50)


@settings(max_examples=600)
@given(data=st.data())
def test_a_damaged_frame_is_refused_or_is_safe_for_kernels(bench, data):
    envelope = data.draw(st.sampled_from(one_of_each(bench)))
    frame = bytearray(encoded(envelope))
    places = st.integers(0, 160) | st.integers(0, len(frame) - 1)
    for place, byte in data.draw(st.lists(st.tuples(places, st.integers(0, 255)), min_size=1, max_size=3)):
        frame[place % len(frame)] = byte
    try:
        message = CODEC.decode(frame[: data.draw(st.none() | places)]).parcels[0][2]
    except Malformed:
        return
    with contextlib.suppress(ValueError):
        validate(bench.colony.plan, bench.terrain, [envelope.to], message)
        for name in ("tour", "best_tour", "tours", "walked"):
            cities = getattr(message, name, None)
            assert cities is None or (cities.shape[-1] == 14 and (cities < 14).all())
        assert not isinstance(message, TrailShared) or message.trail.shape == (14, 16)


@given(city=st.integers(14, 2**32 - 1), at=st.integers(0, 13))
def test_a_city_out_of_range_is_refused(bench, city, at):
    for kind, field in [(TourShared, "tour"), (DepositShared, "tours"), (DepositShared, "walked")]:
        envelope = next(e for e in one_of_each(bench) if isinstance(e.message, kind))
        message = CODEC.decode(encoded(envelope)).parcels[0][2]
        getattr(message, field)[..., at] = city
        with pytest.raises(ValueError, match="cit"):
            validate(bench.colony.plan, bench.terrain, [envelope.to], message)


def test_sparse_positions_out_of_range_and_sparse_bombs_are_refused():
    trail = np.ones((64, 64), np.float32)
    trail[5, 5] = 2
    data = pack(trail)
    with pytest.raises(Malformed):
        unpack(data[:-8] + (64 * 64).to_bytes(4, "little") + data[-4:], 2**20)
    with pytest.raises(Malformed, match="more than 1,000 bytes"):
        unpack(data, 1000)


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"hello", "not a swarm frame"), (b"SWRM\x09\x00", "wire format 9"), (bytes(2**20 + 1), "the limit is")],
    ids=["foreign", "newer", "oversized"],
)
def test_refusals_say_why(data, cause):
    with pytest.raises(Malformed, match=cause):
        CODEC.decode(data)


@pytest.mark.parametrize("name", ["c" * length for length in range(1, 10)])
def test_a_trail_is_used_where_it_lies_in_a_writable_frame_and_a_tour_is_copied(name):
    trail = np.random.default_rng(1).random((64, 64), np.float32)
    tour = TourShared(name, 1, np.arange(63, dtype=np.uint32), 5.0)
    parcels = [(name, ["d"], tour), (name, ["d"], TrailShared(name, 1, trail, "acs", 1.0))]
    data = bytearray(CODEC.encode(Frame(name, 7, parcels)))
    (_, _, small), (_, _, large) = CODEC.decode(data).parcels
    assert np.array_equal(large.trail, trail)
    assert np.shares_memory(large.trail, np.frombuffer(data, np.uint8))
    assert not np.shares_memory(small.tour, np.frombuffer(data, np.uint8))
    assert CODEC.decode(bytes(data)).parcels[1][2].trail.flags.writeable


def test_arrays_that_overlap_or_are_not_aligned_are_copied():
    entries = [msgpack.ExtType(1, msgpack.packb(["<u4", [2048], offset, None])) for offset in (0, 4, 8193)]
    header = msgpack.packb(entries)
    packed = len(header).to_bytes(4, "little") + header
    padding = -len(packed) % 8
    data = memoryview(bytearray(bytes(padding) + packed + bytes(20_000)))[padding:]
    arrays = unpack(data, 2**20, take_over=True)
    assert [np.shares_memory(array, np.asarray(data)) for array in arrays] == [True, False, False]


@pytest.mark.parametrize(
    ("field", "value"),
    [("cycle", True), ("cycle", 1.0), ("colony", None), ("length", "5"), ("tour", [1]), ("header", ("a", "b", "c"))],
)
def test_a_field_of_another_type_is_refused(field, value):
    message = dataclasses.replace(TourShared("c", 1, np.arange(3, dtype=np.uint32), 5.0), **{field: value})
    with pytest.raises(Malformed, match="unexpected"):
        CODEC.decode(CODEC.encode(Frame("here", 7, [("c", ["d"], message)])))
