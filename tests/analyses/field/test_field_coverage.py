"""Each run fits 200 simulated records of 17 sites, given as 200 components with sites of their own."""

import numpy as np
import pytest

from support.work_orders import files, simulate


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "scale", "positions", "spread"), [(2.0, 26_600, 45, 0), (2.0, 26_600, 45, 0.2), (1.1, 340_000, 600, 0.2)]
)
def test_the_intervals_cover_the_truth(tool, shape, scale, positions, spread):
    rng, sites, orders = np.random.default_rng(5), [], []
    for record in range(200):
        own_sites, own_orders = simulate(
            rng, f"P{record}", shape, scale, positions, spread=spread, prefix=f"R{record}-"
        )
        sites += own_sites
        orders += own_orders
    components = tool(*files(sites, orders)).json["components"]
    assert len(components) == 200
    for name, truth in (("shape", shape), ("scale", scale)):
        intervals = [each["intervals"][name] for each in components if each["intervals"]]
        covered = sum((low or 0) <= truth <= (high or np.inf) for low, high in intervals)
        assert 0.90 <= covered / 200 <= 0.99, name
