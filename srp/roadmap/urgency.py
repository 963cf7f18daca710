"""The roadmap policy's objective: more urgent work first, and then complete epics. docs/policy.md has the formula."""

from bisect import bisect_right
from dataclasses import replace
from fractions import Fraction
from math import ceil
from statistics import median

from srp.model.instance import Epic, Instance, Requirement, Tracking
from srp.model.numbers import Exact, exact
from srp.model.rules import Rule

# One step of urgency multiplies a weight by this, or by less where so many steps would pass the largest weight.
_STEP, _LARGEST_WEIGHT = 10, 10**5
# Sizes count in quarters of the median cost. Among equals, the constant part favours finishing more items.
_MEDIAN_SIZE, _SIZE_OF_ANY_ITEM = 4, 4
_EPIC_BONUS = 40
# Within one urgency, the top of the backlog weighs this many times as much as its bottom.
_RANK_STEPS = 8


def with_roadmap_values(instance: Instance) -> Instance:
    """The instance with each item's weight as its value, and for each epic a marker with a bonus for finishing it.

    An item with value 0 keeps it. Where the file has real values they stay, and the bonus only breaks ties.
    """
    work = [each for each in instance.requirements if not each.tracking.marker]
    epics = _completable(instance)
    if not instance.by_urgency:
        return _with_bonuses(instance, dict.fromkeys(epics, _tie_breaker(instance, len(epics))))
    weights = _weights(work)
    usual = median([Fraction(cost) for each in work if (cost := sum(each.cost.values()))] or [Fraction(1)])

    def value(each: Requirement) -> int:
        return weights.get(each.id, 0) * (ceil(_MEDIAN_SIZE * sum(each.cost.values()) / usual) + _SIZE_OF_ANY_ITEM)

    valued = replace(instance, requirements=tuple(replace(each, value=value(each)) for each in instance.requirements))
    # At the weight of its least urgent item, a bonus cannot pull that item ahead of more urgent work.
    return _with_bonuses(valued, {epic: _EPIC_BONUS * min(weights[name] for name in epic.items) for epic in epics})


def _weights(work: list[Requirement]) -> dict[str, int]:
    """Each item's weight, which grows with its urgency and its rank."""
    highest = max(each.tracking.urgency or 0 for each in work)
    step = min(_STEP, _LARGEST_WEIGHT ** (1 / max(1, highest)))
    # Whole weights must still differ where the step is small.
    lowest = ceil(1 / (step - 1))
    ranks = sorted(each.tracking.rank for each in work if each.tracking.rank is not None)

    def by_rank(rank: int | None) -> int:
        return 1 if rank is None else 1 + _RANK_STEPS * (len(ranks) - bisect_right(ranks, rank)) // len(ranks)

    return {
        each.id: round(lowest * step ** (each.tracking.urgency or 0)) * by_rank(each.tracking.rank) if each.value else 0
        for each in work
    }


def _completable(instance: Instance) -> list[Epic]:
    """The epics that have stories of their own. One that only holds other epics is complete when they are."""
    requirements, index = instance.requirements, instance.requirement_index
    return [
        epic
        for epic in instance.epics
        if epic.items
        and not epic.left_out
        and all(requirements[index[name]].group == epic.title for name in epic.items)
    ]


def _tie_breaker(instance: Instance, epics: int) -> Exact:
    """A power of ten so small that all bonuses together are less than the last digit of any value."""
    amounts = (*instance.scores, *(each.risk for each in instance.requirements))
    bonus = Fraction(1)
    while any(amount % bonus for amount in amounts):
        bonus /= 10
    return exact(bonus / 10 ** len(str(epics * instance.unplanned)))


def _with_bonuses(instance: Instance, bonuses: dict[Epic, Exact]) -> Instance:
    """The instance with each epic's bonus on a marker that requires all of the epic's items."""
    requirements, rules = {each.id: each for each in instance.requirements}, list(instance.rules)
    taken = {each.id for each in instance.omitted}
    no_cost: dict[str, Exact] = {team: 0 for team in instance.teams if not team}
    for epic, bonus in bonuses.items():
        name = epic.id
        while name in taken or (name in requirements and not requirements[name].tracking.marker):
            name += " (end)"
        if name not in requirements:
            requirements[name] = Requirement(
                name, no_cost, epic.title, group=epic.title, url=epic.url, tracking=Tracking(marker=True)
            )
            rules += [Rule("requires", name, (item,)) for item in epic.items]
        requirements[name] = replace(requirements[name], value=exact(requirements[name].value + bonus))
    return replace(instance, requirements=tuple(requirements.values()), rules=tuple(rules))
