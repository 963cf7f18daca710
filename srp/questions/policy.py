"""Repairs a search's plan to follow the roadmap policy, since the objective alone can leave urgent work waiting."""

import random
import time
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import lru_cache

import numpy as np

from srp.model.instance import Instance, Requirement, Tracking
from srp.model.plan import Plan, positions_of, rearranged
from srp.model.scoring import violations
from srp.planner.distance.move_limit import Aim, MoveLimit
from srp.planner.positions import allowed_positions
from srp.planner.repair import Repair
from srp.search.problem import Problem, shared_problem
from srp.search.request import Request
from srp.search.solve import run_solver

_MOST_TRIES = 100
_MOST_LEVELS_TRIED = 5


def best_plan(instance: Instance, request: Request) -> Plan:
    """The solver's plan. Under the roadmap policy it is repaired, and the planner also starts from a repaired plan."""
    if instance.policy != "roadmap":
        return run_solver(instance, request)
    began = time.perf_counter()
    if request.solver.proves:
        known = (
            positions_of(instance, instance.known_plan)
            if instance.known_plan
            else [instance.unplanned] * len(instance.requirements)
        )
        start = next(
            (each for each in (request.start, known) if each is not None and not violations(instance, each)), None
        )
        start = None if start is None else in_policy_order(instance, start)
        # The repair after the search takes about as long as this one did.
        seconds = max(request.limits[1] - 2 * (time.perf_counter() - began), request.limits[1] / 2)
        request = replace(request, start=start, time_limit=seconds)
    preparing = time.perf_counter() - began
    plan = run_solver(instance, request)
    began = time.perf_counter()
    positions = in_policy_order(instance, positions_of(instance, plan.assignment))
    seconds = preparing + (plan.seconds or 0) + time.perf_counter() - began
    return replace(rearranged(plan, instance, positions, seconds=round(seconds, 7)), convergence=plan.convergence)


def urgency_by_item(problem: Problem, keys: Sequence[tuple[float, ...]]) -> list[int]:
    """Each of the problem's items' urgency, as the rank of its sort key. Items that ship together get their highest."""
    numbers, urgency = {key: number for number, key in enumerate(sorted(set(keys)))}, [0] * problem.size
    for item, key in zip(problem.item_of, keys, strict=True):
        urgency[item] = max(urgency[item], numbers[key])
    return urgency


def _repair(problem: Problem, least_urgency: float) -> Repair:
    """A new `Repair`. It is a shallow copy of a cached one, since one answer takes many repairs of the same problem."""
    return copy(_unstarted_repair(problem, least_urgency))


@lru_cache(maxsize=_MOST_LEVELS_TRIED + 2)
def _unstarted_repair(problem: Problem, least_urgency: float) -> Repair:
    """A `Repair` in which only work of `least_urgency` or more displaces other work."""

    def key(tracking: Tracking) -> tuple[float, ...]:
        if tracking.marker:
            return ()
        own = (tracking.urgency or 0, -np.inf if tracking.rank is None else -tracking.rank)
        return own if own[0] >= least_urgency else (-1,)

    return Repair(problem, urgency_by_item(problem, [key(each.tracking) for each in problem.instance.requirements]))


def _repairs(repair: Repair, starts: Sequence[np.ndarray], seconds: float) -> Iterator[np.ndarray]:
    """A repair of each start, and then for `seconds` more repairs in random orders, which may take fewer moves."""
    deadline, noise = time.perf_counter() + seconds, random.Random(0)
    firsts = list(map(repair.repaired, starts))
    yield from firsts
    flawed = [start for start, first in zip(starts, firsts, strict=True) if (start != first).any()]
    for start in flawed * _MOST_TRIES:
        if time.perf_counter() > deadline:
            break
        yield repair.repaired(start, noise)


def in_policy_order(instance: Instance, positions: Sequence[int]) -> list[int]:
    """The plan repaired so that no work waits behind less urgent work or beside free room. It also completes epics."""
    repair = _repair(problem := shared_problem(instance), 0)
    return problem.to_requirements(repair.with_more_epics(repair.repaired(problem.to_items(positions))))


def made_valid(instance: Instance, positions: Sequence[int]) -> list[int] | None:
    """A valid plan near one that a change has broken, found without a search. None does not mean that there is none."""
    problem = shared_problem(instance)
    found = _repair(problem, 0).made_valid(problem.to_items(positions), allowed_positions(problem))
    return None if found is None else problem.to_requirements(found)


def nearest_in_order(
    instance: Instance, starts: Sequence[Sequence[int]], aim: Aim, seconds: float, by_urgency: bool = True
) -> list[int] | None:
    """The repair of any of the `starts` that makes the fewest moves, or None if all make more than the aim allows.

    Where the whole order takes too many, only the more urgent work comes forward, and at last only idle room is filled.
    """
    problem = shared_problem(instance)
    move_limit, items = MoveLimit(problem, aim), list(map(problem.to_items, dict.fromkeys(map(tuple, starts))))
    levels = sorted({each.tracking.urgency or 0 for each in instance.requirements})[1:][-_MOST_LEVELS_TRIED:]
    for tried, least_urgency in enumerate((0, *levels, np.inf) if by_urgency else (np.inf,), 1):
        plans = _repairs(_repair(problem, least_urgency), items, seconds / 2**tried)
        best = min(plans, key=lambda plan: (move_limit.distance(plan), -problem.value(plan)))
        if aim.most_moves is None or move_limit.distance(best) <= aim.most_moves:
            return problem.to_requirements(best)
    return None


def overtaken(instance: Instance, positions: Sequence[int]) -> list[Requirement]:
    """The most urgent items that could ship earlier in place of work with a lower priority."""
    problem = shared_problem(instance)
    keys = [() if each.tracking.marker else (each.tracking.urgency or 0,) for each in instance.requirements]
    repair, found = Repair(problem, urgency_by_item(problem, keys)), []
    repair.start_from(problem.to_items(positions))
    for at in sorted(range(len(keys)), key=keys.__getitem__, reverse=True):
        if keys[at] and repair.advance(problem.item_of[at]):
            found.append(instance.requirements[at])
        repair.undo()
    return found
