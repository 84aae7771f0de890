"""Farms drawn from the paper's value ranges, at any size and tightness, to try the search on cases it has not seen."""

import numpy as np

import windpm

FAMILIES = (
    "supply-demand",
    "period",
    "deadline",
    "weather",
    "manpower",
    "vehicle",
    "marine-ecosystem",
    "bird-population",
)


def drawn_problem(turbines, periods, attitude="rational", *, load=0.35, seed=1, objectives=("reliability", "cost")):
    """`load` is the share of the crew, helicopter and turbine ceilings that the year's work takes up."""
    rng = np.random.default_rng(seed)
    names = [f"T{number}" for number in range(1, turbines + 1)]
    duration = rng.integers(2, 7, turbines)
    flown = rng.integers(0, 3, turbines)
    columns = {
        "duration": duration,
        "deadline": np.where(rng.random(turbines) < 0.1, rng.integers(periods // 2, periods, turbines), np.nan),
        "crew_vessel": rng.integers(3, 8, turbines),
        "crew_helicopter": 2 * flown,
        "crew_onshore": rng.integers(1, 6, turbines),
        "vessels": rng.integers(1, 4, turbines),
        "helicopters": flown,
    }
    crew = columns["crew_vessel"] + columns["crew_helicopter"] + columns["crew_onshore"]
    season = 1 + 0.3 * np.cos(2 * np.pi * (np.arange(periods) / periods + rng.random()))

    def ceiling(use, slack=1.0):
        return np.ceil(np.maximum(slack * (use * duration).sum() / periods / load, np.max(use))) * np.ones(periods)

    power = np.round(rng.uniform(3, 11, (turbines, periods)), 2)
    farm = windpm.Farm(
        names,
        periods,
        turbine_columns=columns,
        period_columns={
            "demand_mw": np.round(power.sum(axis=0) * rng.uniform(0.55, 0.72, periods)),
            "closed": np.arange(periods) < periods // 17,
            "max_turbines": np.ceil(ceiling(1) * season),
            "crew": ceiling(crew),
            "vessels": ceiling(columns["vessels"], 1.4),
            "helicopters": ceiling(flown),
            "moving_vessels": ceiling(columns["vessels"], 1.1),
            "moving_helicopters": ceiling(flown, 1.1),
        },
        matrices={"power_mw": power, "cost": np.round(rng.uniform(20_000, 102_000, (turbines, periods)), -2)},
    )
    pairs = rng.permutation(names)[: turbines // 20 * 2].reshape(-1, 2).tolist()
    constraints = [*map(windpm.plugin, FAMILIES), windpm.plugin("priority", pairs=pairs)]
    parameters = {} if attitude == "wait-and-see" else {"seed": seed}
    return windpm.Problem(farm, map(windpm.plugin, objectives), constraints, windpm.plugin(attitude, **parameters))
