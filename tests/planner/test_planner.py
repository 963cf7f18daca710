"""`auto` and `exact` against enumeration. A false bound or a false "optimal" must not get past these."""

import json
import random
import re
import threading
from dataclasses import asdict, fields

import pytest

import srp
from srp.model.numbers import exact
from srp.model.plan import assignment_of, positions_of
from srp.model.scoring import objective, violations
from srp.planner.settings import Settings
from srp.search.problem import Problem
from srp.search.registry import find_solver
from srp.search.request import Request
from srp.search.solve import run_solver
from srp.study.generator import Recipe, generate
from tests.helpers import (
    ROOT,
    SHARED,
    all_plans,
    backlog,
    independent_score,
    instance_of,
    needs_shared,
    optimum_by_enumeration,
    shop,
)
from tests.random_instances import random_document, shaped_document


def check_against_enumeration(seed, rules, **parameters_by_solver):
    instance = instance_of(random_document(seed, rules))
    optimum = optimum_by_enumeration(instance)
    for solver, parameters in parameters_by_solver.items():
        check_proof(seed, instance, optimum, solver, parameters)


def check_proof(seed, instance, optimum, solver, parameters):
    if optimum is None:
        with pytest.raises(srp.NoPlanError) as refusal:
            srp.solve(instance, solver, parameters=parameters)
        assert refusal.value.proven, seed
        return
    bounds = []
    plan = run_solver(
        instance, Request(find_solver(solver), parameters=parameters, progress=lambda _, bound: bounds.append(bound))
    )
    assert objective(instance, positions_of(instance, plan.assignment)) == optimum, seed
    assert (plan.status, plan.bound) == ("optimal", plan.objective), seed
    assert min(bound for bound in bounds if bound is not None) >= float(optimum), seed


@pytest.mark.parametrize("rules", [False, True])
def test_small_instances_are_solved_and_proven(rules):
    for seed in range(150):
        check_against_enumeration(seed, rules, auto={}, exact={"formulation": "cumulative"})


@pytest.mark.parametrize("rules", [False, True])
def test_so_they_are_by_the_path_for_large_ones(rules, unexplained_refusals):
    find_solver("auto").precompile()
    for seed in range(1000, 1080):
        check_against_enumeration(seed, rules, auto={"stages.small_choices": 0})


def test_the_solvers_view_agrees_with_the_checker():
    for seed in range(100):
        instance = instance_of(random_document(seed, rules=True, size=4))
        problem = Problem(instance)
        for plan in all_plans(instance):
            items = problem.to_items(plan)
            whole = problem.to_requirements(items) == list(plan)
            assert (whole and problem.allows(items)) == (not violations(instance, plan)), seed
            assert not whole or problem.value(items) * problem.unit == objective(instance, plan), seed


@needs_shared
def test_the_checker_agrees_with_the_independent_one():
    for seed in range(200):
        document, dice = random_document(seed, rules=True), random.Random(seed)
        instance = instance_of(document)
        for _ in range(10):
            plan = [
                dice.choice([instance.unplanned, dice.randrange(instance.unplanned)]) for _ in instance.requirements
            ]
            value, faults = independent_score(document, assignment_of(instance, plan))
            assert (objective(instance, plan), bool(violations(instance, plan))) == (value, bool(faults)), seed


@pytest.mark.parametrize(
    "recipe", [Recipe(18, 10, 5, 20, 80, seed=5), Recipe(56, 3, 3, 20, 80, seed=1, teams=2, rules=30)]
)
def test_auto_and_exact_prove_the_same_and_a_seed_repeats(recipe):
    find_solver("auto").precompile()
    instance = generate(recipe)
    plans = [
        srp.solve(instance, solver, time_limit=120, threads=threads)
        for solver, threads in (("auto", 1), ("auto", 1), ("auto", 2), ("exact", 1))
    ]
    assert {(plan.status, plan.objective) for plan in plans} == {("optimal", plans[0].bound)}
    assert plans[0].assignment == plans[1].assignment


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_a_stopped_search_keeps_a_plan_and_a_true_bound(solver):
    instance, stop = generate(Recipe(200, 20, 5, 20, 80, seed=9)), threading.Event()
    plan = run_solver(
        instance, Request(find_solver(solver), time_limit=1000, stop=stop, progress=lambda best, _: best and stop.set())
    )
    assert plan.status == "feasible"
    assert 0 < plan.objective <= srp.solve(instance, time_limit=0.5).objective <= exact(plan.bound)


def test_a_conflict_is_told_in_the_users_ids():
    document = backlog(
        [10, 50],
        {"id": "checkout", "cost": 5, "latest": "R1", "requires": ["gateway", "catalog"]},
        {"id": "gateway", "cost": 5},
        {"id": "catalog", "cost": 5},
        {"id": "blog", "cost": 1, "latest": "R2", "after": ["catalog"], "excludes": ["forum"]},
        {"id": "forum", "cost": 1},
    )
    with pytest.raises(srp.NoPlanError) as refusal:
        srp.solve(instance_of(document))
    assert str(refusal.value).splitlines() == [
        "No plan exists. R1 holds 10; the promises due by then need 15.",
        "These cannot hold together:",
        "  checkout is due by R1; it requires gateway and catalog; it costs 5",
        "  gateway costs 5",
        "  catalog costs 5",
        "Any one of these resolves it:",
        "  Drop the rule that checkout is due by R1",
        "  Change 'latest' of checkout to R2",
        "  Drop the rule that checkout requires gateway",
        "  Add capacity: 5 in R1",
    ]


@pytest.mark.parametrize(
    ("budgets", "count", "cause"),
    [
        ([60, 60], 31, "R1 and R2 hold 120; the promises due by then need 124."),
        ([6, 6], 3, "R1 holds 6 and R2 holds 6; the promised work cannot be fitted into that."),
    ],
)
def test_a_conflict_leads_with_its_cause(budgets, count, cause):
    with pytest.raises(srp.NoPlanError) as refusal:
        srp.solve(instance_of(backlog(budgets, *({"id": at, "cost": 4, "latest": "R2"} for at in range(count)))))
    lead, _, *promises = str(refusal.value).splitlines()
    assert lead == f"No plan exists. {cause}" and promises[:count] == [
        f"  {at} is due by R2; it costs 4" for at in range(count)
    ]


def test_none_found_in_time_is_not_none_exists():
    # In order of priority, the first item takes the release that the other two need.
    due = [{"id": number, "cost": cost, "value": cost, "latest": "R2"} for number, cost in enumerate([4, 3, 3])]
    instance = instance_of(backlog([6, 4], *due))
    assert srp.solve(instance).objective == 16
    with pytest.raises(srp.NoPlanError, match="may still exist") as refusal:
        srp.solve(instance, "exact", time_limit=1e-6)
    assert not refusal.value.proven


@needs_shared
@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [
        ("rp/example_1.rp", {}, 9450),
        ("rp/data-set-1.rp", {"budgets": [400, 400, 400]}, 13444),
        ("rp/data-set-2.rp", {}, 35811),
        ("nrp/nrp1.txt", {"budget_ratio": 0.5}, 1840),
    ],
)
def test_published_optima(name, options, optimum):
    instance = srp.load(SHARED / "data" / name, **options)
    plan = srp.solve(instance, time_limit=120)
    assert (plan.objective, plan.status) == (optimum, "optimal")
    assert all(
        srp.solve(instance, solver, evaluations=20).objective <= optimum
        for solver in ("aco", "acs", "ga", "sa", "greedy")
    )


def test_the_manual_lists_every_setting_with_its_default():
    page = (ROOT / "docs/planner-settings.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `(\w+\.\w+)` \| ([^|]+) \|", page, re.MULTILINE))
    defaults = {f"{group}.{name}": value for group, own in asdict(Settings()).items() for name, value in own.items()}
    assert {name: float(json.loads(value)) for name, value in listed.items()} == pytest.approx(
        {name: float(value) for name, value in defaults.items()}, rel=0.01
    )


def test_a_setting_of_a_part_that_is_gone_is_accepted_with_a_notice(caplog):
    plan = srp.solve(instance_of(shop()), parameters={"annealing.lucky_share": 0.5})
    assert (plan.objective, plan.parameters) == (51, {})
    assert "annealing.lucky_share has no effect" in caplog.text


def test_a_setting_is_checked_and_recorded():
    plan = srp.solve(instance_of(shop()), parameters={"annealing.cooling": "0.1", "proving.share": 0.55})
    assert plan.parameters == {"annealing.cooling": 0.1}
    with pytest.raises(srp.InputError, match="cooling must be from"):
        srp.solve(instance_of(shop()), parameters={"annealing.cooling": 2})


@pytest.mark.parametrize("end", [0, 1])
def test_settings_at_the_ends_of_their_ranges_still_give_a_true_answer(end):
    find_solver("auto").precompile()
    instance = instance_of(shaped_document(3))
    optimum = srp.solve(instance, "exact", time_limit=120).objective
    for group in fields(Settings):
        extremes = {f"{group.name}.{each.name}": each.metadata["range"][end] for each in fields(group.default)}
        plan = srp.solve(instance, time_limit=0.4, parameters={"stages.small_choices": 0} | extremes)
        assert 0 < plan.objective <= optimum <= plan.bound, group.name
