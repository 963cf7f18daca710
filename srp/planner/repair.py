"""A local search that enforces levels 4 to 6 of the roadmap policy.

A step brings an item forward, with its prerequisites, into unused budget or in place of less urgent work. Nothing that
is as urgent as the item ships later for it, so the search ends. Another kind of step completes an epic, in place of
work that is no more urgent and completes none.
"""

import random
import sys
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import accumulate

import numpy as np

from srp.model.graph import reachable
from srp.model.objective import value_at
from srp.search.problem import Problem

# Following longer chains of prerequisites would take quadratic time. Their links still come forward one by one.
_MOST_BROUGHT_ALONG = 64
_ROUNDS_OF_FINISHING = 3
_ANY_URGENCY = sys.maxsize


class Repair:
    """A plan that is being changed so that more urgent work ships first.

    `urgency` is by item, and higher goes first. With `noise`, ties are broken at random. `steps` lists each move made,
    as the item and its position before, so that moves can be undone.
    """

    def __init__(self, problem: Problem, urgency: Sequence[int]) -> None:
        self.problem, self.urgency, self.unplanned = problem, urgency, problem.releases
        self.first, self.last = problem.first.tolist(), problem.last.tolist()
        self.scores, self.risks = problem.scores.tolist(), problem.risks.tolist()
        self.work: list[dict[int, int]] = [{} for _ in urgency]
        for item, team in zip(*(side.tolist() for side in problem.work), strict=True):
            self.work[item][team] = int(problem.costs[item, team])
        self.dependents: list[list[int]] = [[] for _ in urgency]
        for dependent, prerequisite in problem.links.tolist():
            self.dependents[prerequisite].append(dependent)
        self.bonus_rates = {
            item: self.scores[item] / (1 + sum(sum(self.work[each].values()) for each in prerequisites))
            for item, prerequisites in enumerate(problem.precedents)
            if not self.work[item]
        }
        self.has_other_rules = bool(problem.needs or problem.exclusions or len(problem.pairs))
        self.noise: random.Random | None = None
        self.protected: set[int] = set()

    def start_from(self, positions: np.ndarray) -> None:
        self.positions: list[int] = positions.tolist()
        self.room: list[list[int]] = (self.problem.budgets - self.problem.loads(positions)).tolist()
        self.members: dict[tuple[int, int], set[int]] = defaultdict(set)
        for item, position in enumerate(self.positions):
            for team in self.work[item]:
                self.members[position, team].add(item)
        self.steps: list[tuple[int, int]] = []
        self.displaceable: dict[tuple[int, int], tuple[list[int], list[int]]] = {}

    def repaired(self, positions: np.ndarray, noise: random.Random | None = None) -> np.ndarray:
        """Return the plan after bringing items forward until none can move."""
        self.start_from(positions)
        for self.noise in (noise, None) if noise else (None,):
            order = sorted(range(self.problem.size), key=self._processing_order)
            while sum(map(self.advance, order)):
                self.steps.clear()
        return np.array(self.positions, np.int64)

    def made_valid(self, positions: np.ndarray, allowed: np.ndarray) -> np.ndarray | None:
        """Return a valid plan near one that was valid before the instance changed, or None if this finds none.

        Each item is put within its `allowed` releases. From each release that is then over budget, the least urgent
        work slips to the next.
        """
        earliest, latest = allowed.argmax(axis=1), self.unplanned - allowed[:, ::-1].argmax(axis=1)
        positions = positions.clip(earliest, latest)
        for item, prerequisites in enumerate(self.problem.precedents):
            positions[item] = max([positions[item], *positions[prerequisites]])
        self.start_from(positions)
        for release, room in enumerate(self.room):
            for team in range(len(room)):
                while (lacking := -room[team]) > 0:
                    candidates = sorted(self.members[release, team], key=partial(self._eviction_order, team, lacking))
                    if not any(self._put_off(evicted, release + 1, _ANY_URGENCY) for evicted in candidates):
                        return None
        positions = np.array(self.positions, np.int64)
        return positions if self.problem.allows(positions) else None

    def with_more_epics(self, positions: np.ndarray) -> np.ndarray:
        """Return the plan with further epics complete, wherever that raises the objective."""
        for _ in range(_ROUNDS_OF_FINISHING):
            self.start_from(positions)
            ends = sorted(self.bonus_rates, key=lambda end: -self.bonus_rates[end])
            if not sum(self._finish(end) for end in ends if self.positions[end] == self.unplanned > self.first[end]):
                break
            positions = self.repaired(np.array(self.positions, np.int64))
        return positions

    def advance(self, item: int) -> bool:
        """Bring the item to the earliest release that it can have. Returns whether it moved."""
        work, urgency = self.work[item].items(), self.urgency[item]
        for release in range(self.first[item], self.positions[item]):
            # This loop is most of a repair's time, and nearly every item fails this first test.
            for team, cost in work:
                if not self._could_hold(release, team, cost, urgency):
                    break
            else:
                if self._bring(item, release):
                    return True
        return False

    def undo(self, since: int = 0) -> None:
        """Take back all but the first `since` of the `steps`."""
        while len(self.steps) > since:
            self._move(*self.steps.pop())
            self.steps.pop()

    def _processing_order(self, item: int) -> tuple[float, ...]:
        """Return the item's sort key: by urgency, and then epic by epic, first the one with most value for its cost."""
        if self.noise:
            return -self.urgency[item], self.noise.random()
        ends = [(-self.bonus_rates[each], each) for each in self.dependents[item] if each in self.bonus_rates]
        return -self.urgency[item], *min(ends, default=(0, 0)), -self.scores[item]

    def _move(self, item: int, position: int) -> None:
        before = self.positions[item]
        self.steps.append((item, before))
        self.positions[item] = position
        for team, cost in self.work[item].items():
            self.members[before, team].remove(item)
            self.members[position, team].add(item)
            self.displaceable.pop((before, team), None)
            self.displaceable.pop((position, team), None)
            if before < self.unplanned:
                self.room[before][team] += cost
            if position < self.unplanned:
                self.room[position][team] -= cost

    def _value_at(self, item: int, position: int) -> int:
        return value_at(self.scores[item], self.risks[item], position, self.unplanned)

    def _bring(self, item: int, release: int) -> bool:
        """Try to move the item and its later prerequisites into this release. Returns whether they moved."""
        brought, needed, urgency = [item], defaultdict[int, int](int), self.urgency[item]
        for each in brought:
            if self.first[each] > release or len(brought) > _MOST_BROUGHT_ALONG:
                return False
            for team, cost in self.work[each].items():
                needed[team] += cost
            brought += [
                own for own in self.problem.precedents[each] if self.positions[own] > release and own not in brought
            ]
        if not all(self._could_hold(release, team, cost, urgency) for team, cost in needed.items()):
            return False
        if sum(self._value_at(each, release) - self._value_at(each, self.positions[each]) for each in brought) <= 0:
            return False
        since, before = len(self.steps), np.array(self.positions) if self.has_other_rules else None
        for each in brought:
            self._move(each, release)
        if self._make_room(release, list(needed), urgency, may_postpone=True) and (
            before is None or self._is_valid_gain(before, pushed_out=len(self.steps) > since + len(brought))
        ):
            return True
        self.undo(since)
        return False

    def _finish(self, end: int) -> bool:
        """Try to plan all that an epic lacks, if the objective gains by it.

        `end` is the item that has the epic's bonus.
        """
        needed = reachable(self.problem.precedents, [end])
        missing = sorted(each for each in needed if self.positions[each] == self.unplanned)
        before, self.protected = np.array(self.positions), needed | self.bonus_rates.keys()
        try:
            for releases in (range(self.unplanned)[::-1], range(self.unplanned)):
                self.steps.clear()
                if all(self._add(each, releases) for each in missing) and self._is_valid_gain(before):
                    return True
                self.undo()
            return False
        finally:
            self.protected = set()

    def _add(self, item: int, releases: range) -> bool:
        """Try to plan the item in the first of these releases in which room can be made."""
        earliest = max([self.first[item], *(self.positions[each] for each in self.problem.precedents[item])])
        for release in (
            release for release in (releases if self.work[item] else sorted(releases)) if release >= earliest
        ):
            since = len(self.steps)
            self._move(item, release)
            if self._make_room(release, list(self.work[item]), self.urgency[item] + 1, may_postpone=False):
                return True
            self.undo(since)
        return False

    def _could_hold(self, release: int, team: int, cost: int, urgency: int) -> bool:
        """Whether this cost would fit in the budget if all its less urgent work slipped."""
        if (lacking := cost - self.room[release][team]) <= 0:
            return True
        if (release, team) not in self.displaceable:  # The urgencies of what may slip, rising, and the work below each.
            movable = sorted(self._less_urgent(release, team, _ANY_URGENCY, release + 1), key=self.urgency.__getitem__)
            work = accumulate((self.work[each][team] for each in movable), initial=0)
            self.displaceable[release, team] = [self.urgency[each] for each in movable], list(work)
        urgencies, work_below = self.displaceable[release, team]
        return lacking <= work_below[bisect_left(urgencies, urgency)]

    def _less_urgent(self, release: int, team: int, urgency: int, position: int) -> list[int]:
        """Return the less urgent items in a release that no deadline keeps from going to `position`."""
        others, last = self.urgency, self.last
        return [each for each in self.members[release, team] if others[each] < urgency and last[each] >= position]

    def _is_valid_gain(self, before: np.ndarray, pushed_out: bool = False) -> bool:
        """Whether the plan is valid and better than `before`. Pushing out less urgent work always counts as better."""
        after = np.array(self.positions)
        if not (self.problem.allows(after) and (pushed_out or self.problem.value(after) > self.problem.value(before))):
            return False
        self.room = (self.problem.budgets - self.problem.loads(after)).tolist()  # Pairs can change a load.
        return True

    def _make_room(self, release: int, teams: list[int], urgency: int, may_postpone: bool) -> bool:
        """Evict less urgent items until the release is within these teams' budgets. Returns whether it is."""
        for team in (team for team in teams if self.room[release][team] < 0):
            untried = set(self._less_urgent(release, team, urgency, release + 1 if may_postpone else self.unplanned))
            while (lacking := -self.room[release][team]) > 0:
                for evicted in sorted(
                    untried & self.members[release, team], key=partial(self._eviction_order, team, lacking)
                ):
                    untried.remove(evicted)
                    # Work that drops out has its own turn later.
                    if self._put_off(evicted, self.unplanned, urgency) or (
                        may_postpone and self._postpone(evicted, urgency)
                    ):
                        break
                else:
                    return False
        return True

    def _eviction_order(self, team: int, lacking: int, item: int) -> tuple[float, ...]:
        """Return a sort key: the least urgent first, then one with no planned dependent, then the best fit."""
        if self.noise:
            return self.urgency[item], self.noise.random()
        cost = self.work[item][team]
        awaited = any(self.positions[each] < self.unplanned for each in self.dependents[item])
        return self.urgency[item], awaited, cost < lacking, abs(cost - lacking), item

    def _put_off(self, item: int, position: int, urgency: int) -> set[int]:
        """Move the item and its dependents to a later position, and return those moved.

        None move if any of them has an earlier deadline, is protected, or has at least this urgency.
        """
        moved, waiting = {item}, [item]
        while waiting:
            each = waiting.pop()
            if self.last[each] < position or self.urgency[each] >= urgency or each in self.protected:
                return set()
            fresh = {own for own in self.dependents[each] if self.positions[own] < position} - moved
            moved |= fresh
            waiting += fresh
        for each in moved:
            self._move(each, position)
        return moved

    def _postpone(self, item: int, urgency: int) -> bool:
        """Try to ship an item that must stay in the plan later, in place of other less urgent work."""
        for release in range(self.positions[item] + 1, self.unplanned):
            since = len(self.steps)
            if not (moved := self._put_off(item, release, urgency)):
                break
            teams = sorted({team for each in moved for team in self.work[each]})
            if self._make_room(release, teams, urgency, may_postpone=False):
                return True
            self.undo(since)
        return False
