"""Fronts against enumeration, and against the published exact ones."""

import csv
import random
from fractions import Fraction

import moocore
import numpy as np
import pytest

import srp
from srp.errors import InputError, NoPlanError
from srp.fronts import nsga2, pareto_lists
from srp.fronts.dynamic_programme import exact_front
from srp.fronts.epsilon_constraint import EpsilonConstraint
from srp.fronts.run import FrontRun
from srp.fronts.solve import find_front
from srp.model.plan import positions_of
from srp.model.scoring import objective, violations
from srp.search.problem import Problem
from srp.search.registry import find_solver
from srp.search.request import Request
from tests.helpers import SHARED, all_plans, backlog, instance_of, needs_shared, shop
from tests.random_instances import AMOUNTS, random_document, shaped_document

MEASURES = ("cost", "risk", "fairness")


def front_of(instance, against, seconds=60):
    return find_front(instance, against, Request(find_solver("auto"), time_limit=seconds))


def measured(instance, positions, against):
    """Written from the definitions, and so that less is better."""
    pairs, releases = list(zip(instance.requirements, positions, strict=True)), instance.unplanned
    if against != "fairness":
        return sum(sum(each.cost.values()) if against == "cost" else each.risk for each, at in pairs if at < releases)
    shares = [
        Fraction(sum(each.importance.get(client.id, 0) * (releases - at) for each, at in pairs)) / (releases * asked)
        for client in instance.clients
        if (asked := sum(each.importance.get(client.id, 0) for each in instance.requirements))
    ]
    return -min(shares)


def by_enumeration(instance, against):
    valid = (plan for plan in all_plans(instance) if not violations(instance, plan))
    front = []
    for measure, loss in sorted((measured(instance, plan, against), -objective(instance, plan)) for plan in valid):
        if not front or -loss > front[-1][1]:
            front.append((measure, -loss))
    return front


def checked_pairs(instance, front):
    """Each point's figures, once its plan has been shown to be valid and to have them."""
    pairs = []
    for point, assignment in zip(front.points, front.assignments(), strict=True):
        positions = positions_of(instance, assignment)
        assert not violations(instance, positions)
        pairs.append((measured(instance, positions, front.against), objective(instance, positions)))
        assert pairs[-1] == (-point.measure if front.against == "fairness" else point.measure, point.objective)
    return pairs


def with_clients(document, seed):
    dice = random.Random(seed)
    level = AMOUNTS[dice.choice(["whole", "whole", "decimal", "near ties"])]
    document["clients"] = [{"id": name, "weight": dice.randint(0, 3)} for name in ("a", "b", "c", "idle")]
    for entry in document["requirements"]:
        entry["importance"] = {name: level(dice) for name in dice.sample("abc", 2)}
    document["requirements"][0]["importance"]["a"] = 1
    return instance_of(document)


@pytest.mark.parametrize("against", MEASURES)
def test_small_fronts_with_every_rule_are_those_of_enumeration(against, unexplained_refusals):
    features, sizes = set(), []
    for seed in range(60):
        instance = with_clients(random_document(seed, rules=True), seed)
        if not (expected := by_enumeration(instance, against)):
            with pytest.raises(NoPlanError):
                front_of(instance, against)
            continue
        front = front_of(instance, against)
        assert checked_pairs(instance, front) == expected, seed
        assert front.complete and front.certified_share == 1, seed
        assert all(point.bound == point.objective for point in front.points), seed
        features |= instance.features
        sizes.append(len(expected))
    assert len(features) == 10 and max(sizes) > 2


def one_release(seed):
    dice = random.Random(seed)
    names, cost = [f"r{at}" for at in range(9)], AMOUNTS[dice.choice(["whole", "decimal", "near ties in money"])]
    requirements = []
    for name in names:
        entry = {
            "id": name,
            "cost": cost(dice),
            "value": dice.choice([0, 0, 2, 5, 9]),
            "risk": dice.choice([0, 1, 3]),
        }
        for kind, chance in {"requires": 0.6, "excludes": 0.1, "together": 0.05, "after": 0.03}.items():
            if dice.random() < chance:
                entry[kind] = dice.sample(names if kind != "requires" else names[: int(name[1:])] or names, 1)
        requirements.append(entry | ({"latest": "R1"} if dice.random() < 0.05 else {}))
    requirements[-1].setdefault("requires", []).extend(dice.sample(names[:4], 2))
    return instance_of(
        backlog([round(sum(each["cost"] for each in requirements) * dice.choice([0.5, 2]), 3)], *requirements)
    )


@pytest.mark.parametrize("work_a_call", [0, 10**9])
def test_the_dynamic_programme_agrees_with_enumeration(monkeypatch, work_a_call):
    monkeypatch.setattr(pareto_lists, "_WORK_A_CALL", work_a_call)  # Sums in an array, or by sorting.
    solved = 0
    for seed in range(60):
        instance, against = one_release(seed), MEASURES[seed % 3 == 0]
        run = FrontRun(Problem(instance), against=against)
        if (plans := exact_front(run)) is not None:
            positions = [run.problem.to_requirements(plan.astype(int)) for plan in plans]
            assert not any(violations(instance, each) for each in positions), seed
            pairs = [(measured(instance, each, against), objective(instance, each)) for each in positions]
            assert pairs == by_enumeration(instance, against), seed
            solved += 1
    assert solved > 35


@pytest.mark.parametrize("against", MEASURES)
def test_without_highs_the_bounds_and_the_certified_share_hold(monkeypatch, against):
    monkeypatch.setattr(EpsilonConstraint, "descend", lambda *_: None)
    monkeypatch.setattr("srp.fronts.strategy.exact_front", lambda _: None)
    shares = []
    for seed in range(100, 112):
        instance = with_clients(random_document(seed, rules=True, size=6), seed)
        if exact := by_enumeration(instance, against):
            front = front_of(instance, against, 0.1)
            found = checked_pairs(instance, front)
            for (measure, _), point in zip(found, front.points, strict=True):
                assert point.bound >= max(value for own, value in exact if own <= measure), seed
            worst = 0 if against == "fairness" else measured(instance, [0] * len(instance.requirements), against)
            areas = [
                moocore.hypervolume([[float(measure), -float(value)] for measure, value in each], ref=[float(worst), 0])
                for each in (found, exact)
            ]
            assert not front.complete or found == exact
            if areas[1]:
                assert front.hypervolume == pytest.approx(areas[0])
                assert front.certified_share <= areas[0] / areas[1] + 1e-9, seed
                shares.append(front.certified_share)
    assert len(shares) > 5 and np.median(shares) > 0.5


def test_the_shop_by_hand():
    front = front_of(instance_of(shop()), "cost")
    assert [(point.measure, point.objective) for point in front.points] == [
        (0, 0),
        (5, 11),
        (12, 19),
        (13, 47),
        (20, 51),
    ]
    assert [point.changes for point in front.points[:3]] == [{}, {"catalog": "Q1"}, {"gift": "Q1"}]
    assert front.hypervolume == 7 * 11 + 1 * 19 + 7 * 47


def test_fairness_needs_clients():
    with pytest.raises(InputError, match="no client has given any item an importance; try cost or risk"):
        front_of(instance_of(backlog([1], {"id": "a", "cost": 1, "value": 1})), "fairness")


@pytest.mark.parametrize("against", MEASURES)
def test_a_backlog_with_nothing_in_it_to_trade(against):
    document = backlog([0], {"id": "a", "cost": 0, "importance": {"c": 1}}, clients=[{"id": "c", "weight": 0}])
    front = front_of(instance_of(document), against)
    assert front.complete and [(each.measure, each.objective) for each in front.points] == [(against == "fairness", 0)]


def test_nsga2_repeats_keeps_its_budget_and_comes_close():
    instance = instance_of(shaped_document(3, size=14, releases=2))
    runs = [FrontRun(Problem(instance), seed=5, most_evaluations=1234) for _ in range(2)]
    for run in runs:
        nsga2.search(run.problem, run, nsga2.Parameters(population=40))
    assert runs[0].evaluations == 1234 and runs[0].archive.values == runs[1].archive.values
    exact = front_of(instance, "cost")
    assert exact.complete and 0.97 < runs[0].area(runs[0].archive.hypervolume) / exact.hypervolume <= 1


@pytest.mark.parametrize("count", [0, 1, 3])
def test_nsga2_ends_when_it_has_seen_every_plan(count):
    instance = instance_of(backlog([9], *({"id": at, "cost": 1, "value": 1} for at in range(count))))
    nsga2.search(problem := Problem(instance), run := FrontRun(problem, most_evaluations=10**9), nsga2.Parameters())
    assert run.archive.values == list(range(count + 1))


@needs_shared
@pytest.mark.parametrize("name", ["p1", "p2", "a3", "c3", "d1", "s3", "nrp-g1"])
def test_the_published_fronts(name):
    path = SHARED / "data" / (f"nrp/{name}.txt" if "nrp" in name else f"monrp/{name}.json")
    front = front_of(srp.load(path, **({"budget_ratio": 1} if "nrp" in name else {})), "cost")
    with (SHARED / f"data/fronts/{name}.csv").open() as file:
        expected = [(int(row["cost"]), int(row["value"])) for row in csv.DictReader(file)]
    assert front.complete and [(point.measure, point.objective) for point in front.points] == expected
