"""However a caller's arrays lie in memory, every kernel is called with a signature that it declares."""

import pickle

import numpy as np
import pytest

import patchtour as pt


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b" " + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


LAYOUTS = [
    np.asfortranarray,
    read_only,
    unaligned,
    lambda array: array.repeat(2, axis=-1)[..., ::2],
    lambda array: array.astype(array.dtype.newbyteorder()),
    lambda array: array.astype(np.int32 if array.dtype.kind == "i" else float),
]


def problems(laid_out):
    random = np.random.default_rng(0)
    points = random.integers(0, 1000, (30, 2))
    plane = np.linalg.norm(points[:, None] - points, axis=2)
    whole, run = plane.astype(np.int64), random.integers(20, 99, (30, 2))
    paint = pt.Changeovers(laid_out(whole[:4, :4] // 9), products=laid_out(np.arange(12) % 4))
    pairs = np.array([(job, job + 7) for job in range(0, 20, 2)])
    return [
        pt.Changeovers(laid_out(whole)),
        pt.Changeovers(laid_out(plane), cyclic=False),
        pt.Changeovers(laid_out(whole[:8, :8] ** 2), products=laid_out(np.arange(40) % 8)),
        pt.NoWaitFlowShop(laid_out(whole[:12, :4])),
        pt.Furnace(*laid_out(random.integers(0, 10**6, (2, 3000)))),
        pt.Furnace(*laid_out(random.random((2, 3000))), cyclic=False),
        pt.Workload(paint, laid_out(run[:12]), due=laid_out(run[:12, 0].cumsum() // 2)),
        pt.Workload(pt.Changeovers(laid_out(whole)), laid_out(run[:, 0]), precedences=laid_out(pairs)),
    ]


def as_a_cluster_sends_it(problem):
    """Its arrays then lie in read-only buffers."""
    buffers = []
    data = pickle.dumps(problem, protocol=5, buffer_callback=buffers.append)
    return pickle.loads(data, buffers=[bytes(buffer.raw()) for buffer in buffers])


@pytest.fixture(scope="module")
def costs():
    return [pt.solve(problem).cost for problem in problems(np.asarray)]


@pytest.mark.parametrize("number", range(len(LAYOUTS)))
def test_any_layout_gives_the_same_cost(number, costs):
    for problem, cost in zip(problems(LAYOUTS[number]), costs, strict=True):
        assert pt.solve(problem).cost == cost
        assert pt.solve(as_a_cluster_sends_it(problem)).cost == cost
        assert pt.solve(problem, method="local-search", time_limit=0.02).order is not None
