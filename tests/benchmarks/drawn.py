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


def drawn_campaign(turbines, periods, objectives=("lost-revenue", "cost"), *, load=0.35, seed=1):
    """Three jobs for each turbine in daily periods. Calm days are in summer, and so is the dearest work.

    Each turbine has a service and a lift inspection with a deadline. Nine in ten also have a blade repair, some of
    which wait for the inspection. Each string of ten has switchgear work, which stops all of it.
    """
    rng = np.random.default_rng(seed)
    names, string = np.array([f"T{number}" for number in range(1, turbines + 1)]), np.arange(turbines) // 10
    rows = [(f"service-{name}", name, rng.integers(2, 5), 4, None, "", "") for name in names]
    rows += [(f"lift-{name}", name, 1, 2, rng.integers(periods // 3, periods), "", "") for name in names]
    for name in names[np.arange(turbines) % 10 > 0]:
        rows.append((f"blade-{name}", name, rng.integers(2, 6), 3, None, f"lift-{name}" * (rng.random() < 0.3), ""))
    rows += [(f"switchgear-{number}", "", 2, 3, None, "", f"string={number}") for number in np.unique(string)]
    columns = "job", "turbine", "duration", "crew_vessel", "deadline", "after", "stops"
    jobs = dict(zip(columns, map(list, zip(*rows, strict=True)), strict=True))

    winter = np.cos(2 * np.pi * np.arange(periods) / periods)
    wind = np.clip((0.5 + 0.2 * winter) * rng.lognormal(0, 0.3, periods), 0.05, 1)
    power = np.round(10 * wind * rng.uniform(0.85, 1, (turbines, 1)), 2)
    work = np.array(jobs["duration"]) / periods / load
    farm = windpm.Farm(
        names,
        periods,
        job_table=jobs,
        turbine_columns={"string": string},
        period_columns={
            "demand_mw": np.round(power.sum(axis=0) * rng.uniform(0.55, 0.72, periods)),
            "closed": rng.random(periods) < 0.06 + 0.06 * winter,
            "price": np.round(rng.normal(60 + 10 * winter, 22)),
            "wage_vessel": np.round(900 - 300 * winter + rng.normal(0, 60, periods)),
        },
        matrices={"power_mw": power},
        constants={"hours": 24, "crew": np.ceil(work @ jobs["crew_vessel"]), "max_turbines": 10 + turbines // 25},
    )
    constraints = map(windpm.plugin, ("supply-demand", "period", "deadline", "weather", "manpower"))
    return windpm.Problem(farm, map(windpm.plugin, objectives), constraints, windpm.plugin("rational", seed=seed))
