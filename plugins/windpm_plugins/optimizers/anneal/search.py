"""Rounds of short annealing runs, each from a schedule of the archive towards its own weighting of the objectives."""

import json
import os
import threading
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from windpm_core import Problem, Run
from windpm_core.arrays import Ints
from windpm_core.compiled import kernel
from windpm_core.compiled.layout import Finds
from windpm_core.compiled.packing import fresh_state, pack
from windpm_core.fronts import scaled
from windpm_plugins.optimizers.anneal.archive import Archive

P = dict(
    work=1.0,
    tasks=16,
    s0=8,
    s1=100,
    h0=0.03,
    h1=0.5,
    last=0.005,
    p0=0.3,
    p1=3,
    kick=0.5,
    kicklen=0.3,
    kicksweeps=0.3,
    kh=0.3,
    swaps=1,
    displaces=0.2,
    greed=0.3,
    rise=1.25,
    decay=0.98,
    ends=0.1,
    jitter=0.3,
    best=0.5,
    width=1.5,
    depth=1,
)
P.update(json.loads(os.environ.get("TUNE", "{}")))


def search(problem: Problem, run: Run, effort: float, capacity: int) -> Ints:
    model = pack(problem)
    turbines, periods = problem.farm.shape
    goals, rng = model.goals, run.rng
    archive = Archive(goals, turbines, capacity)
    stop = np.zeros(1, dtype=np.int32)
    local = threading.local()

    def work(starts, weights, seed, task):
        if not hasattr(local, "state"):
            local.state = fresh_state(model)
        state = local.state
        state.weights[:-1], state.random[0] = weights, seed
        if len(model.curves) == 1:
            state.weights[-1] = weights[model.curve_goals[0]]
        elif len(model.curves):
            state.curve[:] = np.einsum("k,ktx->tx", weights[model.curve_goals], model.curves)
        finds = Finds(
            archive.points, np.empty((128, goals)), np.empty((128, turbines), np.int32), np.zeros(1, np.int64)
        )
        kernel.anneal(model, state, finds, starts, task, stop)
        return (
            finds.points[: finds.count[0]],
            finds.starts[: finds.count[0]],
            np.maximum(state.over, 0).sum(),
            state.starts.copy(),
        )

    nearest = (rng.random(problem.allowed.shape) * problem.allowed).argmax(axis=1).astype(np.int32)
    if run.initial is not None:
        nearest = run.initial[0].astype(np.int32)
    sample = np.array([(rng.random(problem.allowed.shape) * problem.allowed).argmax(axis=1) for _ in range(8)])
    spread = np.ptp(problem.evaluate(sample).values, axis=0) * turbines**0.5
    spread = np.where(spread > 0, spread, 1.0)
    least = np.inf
    budget = (
        P["work"]
        * effort
        * 2e6
        * (max(turbines, 1) / 50) ** (0.9 if turbines > 50 else 1.5)
        * max(periods / 52, 1) ** 0.4
    )
    spent, count = 0, P["tasks"]
    duration = problem.farm.duration[problem.allowed].mean()
    sag = np.zeros(periods)
    for table in model.curves:
        first = np.diff(table[:, :2])[:, 0]
        sag += np.diff(table[:, :3], 2)[:, 0] < -1e-9 * np.abs(first)
    bendy = sag.any()
    sag = (sag + 0.01) / (sag + 0.01).sum()
    with ThreadPoolExecutor(int(os.environ.get("WINDPM_THREADS", 2))) as pool:
        while spent < budget and not run.should_stop():
            done = spent / budget
            loguniform = lambda a, b: np.exp(rng.uniform(np.log(a), np.log(b), count))
            sweeps = np.full(count, P["s0"] + (P["s1"] - P["s0"]) * done**0.7)
            heat = loguniform(P["h0"], P["h1"])
            span = np.ptp(archive.points, axis=0) if len(archive) > 1 else spread
            span = np.maximum(span, 1e-3 * spread)
            weights = rng.dirichlet(np.full(goals, 0.6), count) + 1e-5
            rows = None
            if len(archive) > 2 and goals == 2:
                unit = scaled(archive.points, archive.points)
                arc = np.concatenate([[0], np.hypot(*np.diff(unit, axis=0).T).cumsum()])
                at = (np.arange(count) + rng.random(count)) / count * arc[-1]
                reach = loguniform(0.02, 0.2)
                dx, dy = (np.interp(at + reach, arc, c) - np.interp(at - reach, arc, c) for c in unit.T)
                weights = np.column_stack([-dy * np.exp(rng.normal(0, P["jitter"], count)), dx])
                weights /= weights.sum(axis=1, keepdims=True)
                rows = np.round(np.interp(at, arc, np.arange(len(arc)))).astype(int)
            extreme = rng.random(count) < P["ends"]
            weights[extreme] = (np.eye(goals)[rng.integers(goals, size=count)] + loguniform(1e-4, 3e-2)[:, None])[
                extreme
            ]
            weights = weights / span
            if len(archive):
                best = (archive.points @ weights.T).argmin(axis=0)
                rows = best if rows is None else np.where(extreme | (rng.random(count) < P["best"]), best, rows)
                starts = archive.starts[rows]
            else:
                starts = np.tile(nearest, (count, 1))
                heat[:] = 1
            kicked = (rng.random(count) < P["kick"]) & bendy
            kind = rng.integers(3, size=count)
            windows = []
            for skip in (0, 1):
                width = np.ceil(rng.random(count) * P["width"] * duration)
                low = rng.choice(periods, count, p=sag) - np.floor(rng.random(count) * width)
                windows += [low, low + width * (kicked & (kind != skip))]
            sweeps = np.where(kicked, np.maximum(sweeps * P["kicksweeps"], 6), sweeps).astype(int)
            heat = np.where(kicked, heat * P["kh"], heat)
            tasks = np.column_stack(
                np.broadcast_arrays(
                    sweeps,
                    heat,
                    np.minimum(P["last"], heat),
                    loguniform(P["p0"], P["p1"]),
                    *windows,
                    P["kicklen"],
                    P["swaps"],
                    P["displaces"],
                    P["greed"],
                    P["rise"],
                    P["decay"],
                    P["depth"],
                )
            )
            seeds = rng.integers(1, 2**63, count, dtype=np.uint64)
            futures = [pool.submit(work, *each) for each in zip(starts, weights, seeds, tasks)]
            while wait(futures, 0.05).not_done:
                stop[0] = run.should_stop()
            points, found, excess, finals = zip(*(future.result() for future in futures))
            archive.add(np.concatenate(points), np.concatenate(found))
            if min(excess) <= least:
                least, nearest = min(excess), finals[int(np.argmin(excess))]
            spent += sweeps.sum() * max(turbines, 20)
            run.offer(archive.starts)
            run.report("annealing", done)
    run.effort["moves"] = int(spent)
    return archive.starts if len(archive) else nearest[None]
