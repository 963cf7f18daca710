"""Moves and values are held to enumeration, with every rule mixed."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest

import srp
from benchmarks.shapes import Shape
from srp.model.plan import Plan, assignment_of, positions_of
from srp.model.scoring import objective, violations
from srp.planner.distance import nearest_plan
from srp.questions.alternatives import alternatives
from srp.questions.tradeoff import scaled, tradeoff
from srp.questions.what_if import explain
from srp.report.plan.curve import curve_warnings
from srp.search.registry import find_solver
from srp.search.request import Request
from tests.helpers import all_plans, backlog, instance_of, shop
from tests.random_instances import random_document, shaped_document

AUTO = Request(find_solver("auto"))


def valid_plans(instance):
    plans = (plan for plan in all_plans(instance) if not violations(instance, plan))
    return [(objective(instance, plan), assignment_of(instance, plan)) for plan in plans]


def moves(before, after):
    return sum(name in before and before[name] != release for name, release in after.items())


def value(instance, plan):
    positions = positions_of(instance, plan.assignment)
    assert not violations(instance, positions)
    return objective(instance, positions)


def small_cases(seeds):
    for seed in seeds:
        instance = instance_of(random_document(seed, rules=True))
        if plans := valid_plans(instance):
            yield random.Random(seed), instance, plans


def lived_in_plan(dice, instance):
    """It lacks new items, lists finished ones, has work in a shipped release, and may break any rule."""
    first, *others = instance.requirement_index
    places = [*instance.release_index, None, None, "shipped"]
    return {name: dice.choice(places) for name in (first, *others) if name == first or dice.random() < 0.85} | {
        "done": "R1"
    }


def keeps_freeze(instance, previous, assignment, freeze):
    closed = list(instance.release_index)[: instance.release_index[freeze] + 1] if freeze else []
    return all(
        release == previous.get(name)
        for name, release in assignment.items()
        if {release, previous.get(name)} & {*closed}
    )


@pytest.mark.parametrize("first_seed", [0, 100])
def test_moves_and_value_match_enumeration(first_seed):
    outcomes = set()
    for dice, instance, plans in small_cases(range(first_seed, first_seed + 100)):
        previous, optimum = lived_in_plan(dice, instance), max(total for total, _ in plans)
        freeze = dice.choice([None, None, dice.choice(list(instance.release_index))])
        held = [
            (total, moves(previous, each)) for total, each in plans if keeps_freeze(instance, previous, each, freeze)
        ]
        best = max((total for total, _ in held), default=0)
        if dice.random() < 0.5:
            asked = {"tolerance": dice.choice([0, 1, 12.5, 50, 100])}
            near = [each for each in held if each[0] >= best - abs(best) * Fraction(asked["tolerance"]) / 100]
            expected = max(near, key=lambda each: (-each[1], each[0]), default=None)
        else:
            asked = {"max_moves": dice.randint(0, 4)}
            near = [each for each in held if each[1] <= asked["max_moves"]]
            expected = max(near, key=lambda each: (each[0], -each[1]), default=None)
        outcomes.add((*asked, bool(freeze), expected is None))
        if expected is None:
            with pytest.raises(srp.NoPlanError, match="cannot hold together") as refusal:
                srp.solve(instance, previous=previous, freeze=freeze, **asked)
            assert refusal.value.proven
            continue
        plan = srp.solve(instance, previous=previous, freeze=freeze, **asked)
        assert (value(instance, plan), plan.moves) == expected and plan.moves == moves(previous, plan.assignment)
        assert keeps_freeze(instance, previous, plan.assignment, freeze) and plan.previous["proven"]
        assert float(plan.bound) >= float(optimum) and (plan.status == "optimal") == (expected[0] == optimum)
    assert len(outcomes) == 7


def test_explain_takes_the_fewest_moves_that_reach_its_value():
    for dice, instance, plans in small_cases(range(200, 290)):
        total, before = dice.choice(plans)
        name, release = dice.choice(list(before)), dice.choice(list(instance.release_index))
        granted = [(each, moves(before, after)) for each, after in plans if after[name] == release]
        answer = explain(instance, Plan(assignment=before), name, release, AUTO)
        if before[name] == release:
            assert answer.grant is answer.refusal is None
            continue
        if not granted:
            assert answer.refusal.proven
            continue
        grant, effect = answer.grant, answer.grant.value_effect
        assert (value(instance, grant.plan), len(grant.moves)) == min(granted, key=lambda each: (each[1], -each[0]))
        assert (value(instance, effect.best), effect.best.moves) == max(granted, key=lambda each: (each[0], -each[1]))
        assert effect.without_wish == max(each for each, _ in plans)
        if effect.break_even:
            assert effect.break_even.moves == min(count for each, count in granted if each >= total)


def test_alternatives_are_as_far_apart_as_can_be():
    for dice, instance, plans in small_cases(range(300, 360)):
        tolerance, best = dice.choice([0, 10, 60]), max(total for total, _ in plans)
        near = [each for total, each in plans if total >= best - abs(best) * Fraction(tolerance, 100)]
        pair = [plan.assignment for plan in alternatives(instance, AUTO, 2, tolerance)]
        assert moves(pair[0], pair[-1]) == max(moves(pair[0], each) for each in near)
        found = alternatives(instance, AUTO, 3, tolerance)
        assert len(found) == min(3, len(near)) and value(instance, found[0]) == best
        assert all(plan.assignment in near for plan in found)
        assert all(moves(one.assignment, other.assignment) for one, other in combinations(found, 2))


def test_a_tradeoff_has_the_optimum_of_each_step():
    for _, instance, _ in small_cases(range(400, 430)):
        below = None
        for step in tradeoff(instance, AUTO, [150, 0, Fraction(125, 2), 100]):
            plans = valid_plans(at_scale := scaled(instance, step.scale))
            if not plans:
                assert step.refusal.proven
                continue
            best = max(total for total, _ in plans)
            assert value(at_scale, step.plan) == best and step.plan.status == "optimal"
            if below:
                assert moves(below, step.plan.assignment) == min(moves(below, p) for each, p in plans if each == best)
            below = step.plan.assignment


def customers(count):
    """As in the Next Release Problem, only a customer has value, and only once all that they ask for ships."""
    dice = random.Random(count)
    work = [{"id": f"r{at}", "cost": dice.randint(1, 9)} for at in range(3 * count)]
    asking = [
        {
            "id": f"c{at}",
            "cost": 0,
            "value": dice.randint(10, 50),
            "requires": [each["id"] for each in dice.sample(work, 4)],
        }
        for at in range(count)
    ]
    return instance_of(backlog([sum(each["cost"] for each in work)], *work, *asking))


@pytest.mark.parametrize("scales", [range(10, 100, 20), range(2, 100, 4)])
def test_no_step_trails_greedy_however_short_the_time_and_a_wide_gap_is_told(scales):
    steps = tradeoff(instance := customers(150), replace(AUTO, time_limit=0.002), scales)
    for step in steps:
        assert step.plan.objective >= srp.solve(step.instance, "greedy").objective
        assert not violations(step.instance, positions_of(instance, step.plan.assignment))
    assert [step.plan.objective for step in steps] == sorted(step.plan.objective for step in steps)
    assert "short of the best" in curve_warnings(instance, steps)[0]


def test_many_steps_of_one_budget_are_read_off_the_front():
    steps = tradeoff(instance := customers(12), AUTO, range(0, 101, 5))
    assert all(step.plan.status == "optimal" for step in steps) and not curve_warnings(instance, steps)
    for step in steps[::4]:
        assert step.plan.objective == srp.solve(step.instance, "exact").objective


def test_value_never_falls_however_short_the_time():
    steps = tradeoff(Shape("platform", 7).instance(), replace(AUTO, time_limit=0.5), range(98, 104))
    for key in ("objective", "bound"):
        amounts = [getattr(step.plan, key) for step in steps]
        assert amounts == sorted(amounts)


@pytest.mark.parametrize(
    ("seed", "goes_on"),
    [
        (0, True),
        *((seed, False) for seed in range(1, 8)),
        *(pytest.param(seed, True, marks=pytest.mark.slow) for seed in range(1, 8)),
    ],
)
def test_annealing_alone_finds_what_branching_proves(seed, goes_on, monkeypatch):
    """Annealing proves nothing, so it is stopped at the proven plan. If it `goes_on`, it must find no better one."""
    instance, dice = instance_of(shaped_document(seed)), random.Random(seed)
    previous = srp.solve(scaled(instance, 130)).assignment | {"r3": "shipped"}
    asked = dice.choice([{"tolerance": 3}, {"max_moves": 9}])
    proven = srp.solve(instance, time_limit=20, previous=previous, **asked)
    assert proven.previous["proven"]
    monkeypatch.setattr(nearest_plan.LocalBranching, "search", lambda *_, **__: None)
    if not goes_on:
        goal = (proven.moves, proven.objective)
        has_reached = property(lambda own: (own.distance, own.rank.value * own.move_limit.problem.unit) == goal)
        monkeypatch.setattr(nearest_plan.Incumbent, "settled", has_reached)
    plan = srp.solve(instance, time_limit=1.5, previous=previous, **asked)
    assert (plan.moves, value(instance, plan)) == (proven.moves, proven.objective)


def test_if_nothing_changed_nothing_moves():
    """Not even from a plan at the very edge of the tolerance, when the search finds a little more than it did then."""
    instance = instance_of(backlog([10], {"id": "a", "cost": 10, "value": 1000}, {"id": "b", "cost": 10, "value": 989}))
    then = Plan(assignment={"a": None, "b": "R1"}, objective=989, bound=1000, instance_digest=instance.digest)
    again = srp.solve(instance, previous=replace(then, previous={"tolerance": 1}))
    assert (again.moves, again.previous["best_objective"], srp.solve(instance, previous=again).moves) == (0, 1000, 0)
    assert srp.solve(instance, previous=again, tolerance=0.9).moves == 2
    assert srp.solve(instance, previous=then.assignment).moves == 2


def test_a_bad_request_is_refused():
    instance = instance_of(shop())
    plan = srp.solve(instance)
    for asked, cause in (
        ({"previous": {"other": "Q1"}}, "shares no id with the backlog: it has 'other'"),
        ({"previous": {"gift": "May"}}, "shares no release name with the backlog: it has 'May'"),
        ({"previous": 7}, "previous: must be a plan"),
        ({"previous": plan, "freeze": "Q3"}, "freeze: unknown release 'Q3'"),
        ({"previous": plan, "tolerance": 101}, "tolerance: must be from 0 to 100"),
        ({"previous": plan, "tolerance": float("nan")}, "tolerance: 'nan' is not a number"),
        ({"previous": plan, "max_moves": 1.5}, "max_moves: must be a whole number"),
        ({"previous": plan, "max_moves": 1, "tolerance": 2}, "not both"),
        ({"previous": plan, "freeze": "Q1", "solver": "ga"}, "ga cannot honour 'freeze'"),
        ({"freeze": "Q1"}, "freeze: there is no previous plan"),
    ):
        with pytest.raises(srp.InputError, match=cause):
            srp.solve(instance, **asked)
    assert srp.solve(instance, "ga", previous=plan).moves == 0
