"""A refusal offers only options that work, and doubts that a file is whole only if it breaks off."""

import json
import re

import pytest

import swarm

POINTS = "3,40,0\n17,8,5\n29,31,12\n8,22,7\n35,12,9\n"
DEGREES = "47.21,8.52,0\n47.05,8.31,14\n46.95,7.44,3\n47.56,7.59,8\n"
NAMED = {"a": [3, 40, 0], "b": [17, 8, 5], "c": [29, 31, 12], "d": [8, 22, 7]}
BY_NUMBER = ["from=1,to=2,cost=3", "from=1,to=2,cost=4"]
MATRIX = "0,1,2,3,4\n1,0,5,6,7\n2,5,0,8,9\n3,6,8,0,1\n4,7,9,1,0\n"


def refusal(path):
    with pytest.raises(swarm.InputError) as raised:
        swarm.load_problem(path)
    return str(raised.value)


@pytest.mark.parametrize(
    ("content", "offered", "first"),
    [
        ("east,north,demand\n" + POINTS, ["x=1,y=2"], [3, 40]),
        ("north,east,kg\n" + POINTS, ["x=2,y=1"], [40, 3]),
        ("Latitute,Longitute,Gain\n" + DEGREES, ["lat=1,lon=2"], [47.21, 8.52]),
        ("Longtitude,Lattitude,Gain\n" + DEGREES, ["lat=2,lon=1"], [8.52, 47.21]),
        ("p,q,load\n" + DEGREES.replace("47.", "147."), ["x=1,y=2", "lat=2,lon=1"], [147.21, 8.52]),
        (json.dumps(NAMED), ["x=2,y=3", "x=2,y=3,z=4"], [3, 40]),
        ("a,3.5,40,0\nb,17,8,5\nc,29,31,12\nd,8,22,7\n", ["x=2,y=3", "x=2,y=3,z=4"], [3.5, 40]),
        ("s1,s2,km,time\na,b,1,7\na,c,2,8\nb,c,3,9\n", ["cost=km", "cost=time"], [0, 1, 2]),
        ("s1,s2,km,time\n1,2,4,7\n1,3,5,8\n2,3,6,9\n3,4,1,2\n1,4,2,2\n", BY_NUMBER, [0, 4, 5, 2]),
        ("a b 1 7\na c 2 8\nb c 3 9\n", ["cost=3", "cost=4"], [0, 1, 2]),
        ("from,to,km,time\na,b,1,7\na,c,2,?\nb,c,3,9\n", ["cost=km"], [0, 1, 2]),
    ],
)
def test_each_offered_reading_works(saved, content, offered, first):
    path = saved(content)
    ways = re.findall(r"--(columns|layout) (\S+)", refusal(path))
    problems = [swarm.load_problem(path, **{option: value}) for option, value in ways]
    assert [value for _, value in ways] == offered
    assert problems[0].data[0].tolist() == first


def test_a_way_out_may_lead_to_a_second_question(saved):
    path = saved("from,to,km,time\na,b,1,2\nb,a,1,2\nb,c,2,3\nc,a,3,4\n")
    assert "--columns cost=km" in refusal(path)
    assert swarm.load_problem(path, columns="cost=km", direction="two-way").matrix[0].tolist() == [0, 1, 3]


def test_no_road_is_not_offered_if_another_word_remains(saved):
    assert "--no-road" not in refusal(saved("0,x,2\n1,0,y\n2,3,0\n"))


def test_a_fault_that_no_option_mends_is_named_instead(saved):
    assert 'line 4: "five" is not a number' in refusal(saved("0,1\n3,4\n8,9\nfive,7\n6,2\n"))


@pytest.mark.parametrize(
    "content",
    [
        "east,north,demand\n" + POINTS,
        "name,x,y\na,1,\nb,3,4\nc,5,6\n",
        MATRIX.replace("5,6,7", "5,6"),
        MATRIX + "9,9,9,9,9\n",
        "2\nx,y\n1,2\n3,4\n5,6\n",
        '{"a": [1, 2],, "b": [3, 4]}',
        '<gpx><wpt lat="1" lon="2"></gpx>',
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\nEOF\n",
    ],
)
def test_a_whole_file_is_not_said_to_be_cut_short(saved, content):
    assert "cut short" not in refusal(saved(content))


@pytest.mark.parametrize(
    "content",
    [
        "name,x,y\na,1,2\nb,3,4\nc,5",
        MATRIX[:-5],
        MATRIX[:-14],
        '{"a": [1, 2], "b": [3,',
        '<gpx><wpt lat="1" lon="2"/><wp',
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n",
    ],
)
def test_a_file_that_breaks_off_is_said_to(saved, content):
    assert "cut short" in refusal(saved(content))
