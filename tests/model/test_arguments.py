"""The Python interface takes numpy's and pandas' values, and refuses the rest by name."""

from datetime import timedelta
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from clutopss import Cluster, InputError, Instance, Solution, check, read, solve

TRAVEL = [[0, 2, 4, 1], [3, 0, 1, 5], [4, 2, 0, 3], [1, 5, 3, 0]]
BASE = dict(travel=TRAVEL, clusters=[Cluster(5, (1,)), Cluster(7, (2,))], tmax=9, vehicles=2)
WORDS = ["", "gas", "water", ""]


@pytest.mark.parametrize(
    "changes",
    [
        dict(vehicles=np.int32(2)),
        dict(vehicles=np.float64(2), tmax=np.float32(9)),
        dict(tmax=np.array(9), allow_waiting=np.True_, rule=np.str_("all")),
        dict(tmax=Fraction(9), travel=pd.DataFrame(TRAVEL, dtype="Int64")),
        dict(durations=pd.Series([0, 1, 1, 0], index=list("abcd"))),
        dict(services=WORDS, skills=[{"gas"}, ["water"]]),
        dict(services=pd.Series(WORDS), skills=pd.DataFrame({"first": ["gas", "water"]})),
        dict(services=np.array([0, 1, 2, 0], np.uint8), skills=np.array([[1], [2]])),
        dict(clusters=[Cluster(np.int8(5), np.array([1])), Cluster(np.float16(7), pd.Series([2]))]),
    ],
)
def test_array_values_become_plain_ones(changes):
    instance = Instance(**BASE | changes)
    result = solve(instance, np.float32(30), seed=np.uint8(1), threads=np.int8(1))
    assert (result.profit, result.notices) == (12, ())
    kept = [instance.tmax, instance.vehicles, instance.rule, *(instance.services or ())]
    kept += [value for cluster in instance.clusters for value in (cluster.profit, *cluster.nodes)]
    assert {type(value) for value in kept} <= {int, float, str}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("skills", ["gas", "water"]),
        ("skills", [1, 2]),
        ("skills", {0: ["gas"], 1: ["water"]}),
        ("services", "abcd"),
        ("services", [[0], [1], [2], [0]]),
        ("durations", np.array([0, 1, 1, 0], "m8[us]")),
        ("durations", pd.to_timedelta([0, 1, 1, 0], unit="m")),
        ("durations", [timedelta(0)] * 4),
        ("durations", np.ma.array([0, 1, 1, 0], mask=[0, 1, 0, 0])),
        ("travel", np.array(TRAVEL, complex)),
        ("travel", np.array(TRAVEL, str)),
        ("clusters", [{"profit": 5, "nodes": [1]}]),
        ("tmax", [7, 4]),
        ("tmax", "9"),
        ("tmax", np.timedelta64(9, "m")),
        ("vehicles", 1.5),
        ("allow_waiting", "no"),
        ("metric", ["att"]),
    ],
)
def test_anything_else_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        Instance(**{**BASE, "services": WORDS, "skills": [{"gas"}, {"water"}], name: value})


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("profit", lambda instance: Cluster("5", (1,))),
        ("nodes", lambda instance: Cluster(5, 1)),
        ("window", lambda instance: Cluster(5, (1,), (0, timedelta(1)))),
        ("routes", lambda instance: Solution([[0, 1.5, 3]], [[0, 1, 2]])),
        ("instance", lambda instance: solve("file.txt")),
        ("time_limit", lambda instance: solve(instance, timedelta(seconds=1))),
        ("target", lambda instance: solve(instance, target="12")),
        ("initial", lambda instance: solve(instance, initial=[[0, 3], [0, 3]])),
        ("solution", lambda instance: check(instance, [[0, 3], [0, 3]])),
        ("path", lambda instance: read(3)),
    ],
)
def test_the_other_arguments_are_refused_by_name(name, call):
    with pytest.raises(InputError, match=name):
        call(Instance(**BASE))
