"""What can be said about a valid plan: how good it is, and what it leaves out."""

from dataclasses import dataclass, replace
from functools import cached_property

from srp.forecast.outlook import Forecast, forecast_of
from srp.model.instance import Instance
from srp.model.notices import doubts, warning
from srp.model.numbers import Exact, exact, magnitude, plain, plain_not_below, readable
from srp.model.plan import Plan, objective_and_bound, positions_of, relative_gap
from srp.model.scoring import objective, violations
from srp.planner.bound import bracket
from srp.planner.priority import fill_by_priority
from srp.questions.cautions import Caution, caution_for
from srp.questions.reasons import reasons_left_out
from srp.search.problem import Problem

_SECONDS_FOR_A_BOUND = 3
# A smaller gap is shown as this one, since further digits would mean nothing to a manager.
_LEAST_GAP_ON_A_ROADMAP = 0.001


@dataclass
class Assessment:
    """A valid plan with its value, bound, forecast and warnings. `bound` is proven for this instance, or None."""

    instance: Instance
    plan: Plan
    bound: int | float | None = None

    def __post_init__(self) -> None:
        self.positions = positions_of(self.instance, self.plan.assignment)
        self.value = objective(self.instance, self.positions)
        # A freeze or an edit can delay started or due work, and no bound applies to such a plan.
        self.keeps_promises = self.instance.policy != "roadmap" or not violations(self.instance, self.positions)
        if self.bound is None and self.keeps_promises:
            self.bound = stated_bound(self.instance, self.plan, self.value)

    def with_bound(self) -> "Assessment":
        """This assessment with a bound, which is computed if the plan came without one."""
        if self.bound is not None or not self.keeps_promises:
            return self
        bound = bracket(self.instance, _SECONDS_FOR_A_BOUND, self.positions).bound
        judged = Assessment(self.instance, self.plan, plain(bound) if bound == self.value else plain_not_below(bound))
        judged.forecast = self.forecast
        return judged

    @cached_property
    def forecast(self) -> Forecast | None:
        return forecast_of(self.instance, self.positions)

    @property
    def optimal(self) -> bool:
        if self.bound is None:
            return False
        # A file holds floats, which can round a proven optimum up, or two close values together.
        return exact(self.bound) <= self.value or (self.plan.status == "optimal" and self.bound == plain(self.value))

    @property
    def restated_plan(self) -> Plan:
        """The plan with its objective, bound and digest computed again, if it or the backlog was edited."""
        if (self.plan.objective, self.plan.instance_digest) == (plain(self.value), self.instance.digest):
            return self.plan
        scored = objective_and_bound(self.value, None if self.bound is None else exact(self.bound))
        return replace(self.plan, **scored, instance_digest=self.instance.digest, moves=None, previous=None)

    @property
    def steady(self) -> bool:
        """Whether the plan was made to stay close to a previous one. Editing it or the backlog makes this false."""
        return self.restated_plan.previous is not None

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.instance)

    @cached_property
    def reasons(self) -> dict[str, str]:
        """Why each left-out item is left out, by id."""
        return reasons_left_out(self.problem, self.positions, self.optimal, self.steady)

    @cached_property
    def by_priority(self) -> Exact | None:
        """The value from filling the releases in order of score, or None if that breaks a rule."""
        positions = fill_by_priority(self.problem)
        return self.problem.value(positions) * self.problem.unit if self.problem.allows(positions) else None

    @property
    def quality(self) -> str:
        """A statement of how good the plan is proven to be."""
        if self.instance.is_roadmap:
            return self._quality_of_a_roadmap()
        value = f"This plan has a value of {readable(self.value)}."
        if self.bound is None:
            return f"{value} Its solver does not prove how good that is; the solver auto does."
        if self.optimal:
            return f"{value} It is proven to be the best possible: no plan that keeps the rules has a higher value."
        gap = share_rounded_up(relative_gap(float(self.value), self.bound))
        proof = f"It is proven that no plan has a value above {readable(self.bound)}"
        return f"{value} {proof}, so it is within {gap} of the best possible."

    def _quality_of_a_roadmap(self) -> str:
        """The statement for a roadmap. Its bound holds among plans with the same deadlines for started and due work."""
        if not self.keeps_promises:
            return "Started or due work ships later than it could, so nothing is proven about this plan."
        if self.bound is None:
            return "Its solver proves nothing about how good this plan is; the solver auto does."
        gap = share_rounded_up(max(relative_gap(float(self.value), self.bound), _LEAST_GAP_ON_A_ROADMAP))
        rank = "the best" if self.optimal else f"within {gap} of the best"
        if self.instance.policy != "roadmap":
            return f"This plan is proven to be {rank} at shipping value early, of all plans that keep the rules."
        goal = f"shipping {'urgent work' if self.instance.by_urgency else 'value'} early"
        goal += " and completing epics" if self.instance.epics else ""
        rivals = "all plans that meet the same deadlines for started and due work"
        return f"This plan is proven to be {rank} at {goal}, of {rivals}."

    @cached_property
    def warnings(self) -> list[str]:
        """All warnings, which are shown beside any claim of optimality."""
        return [*self.doubts, *self.cautions]

    @cached_property
    def caution(self) -> Caution | None:
        return caution_for(self.instance, self.positions, self.steady)

    @property
    def cautions(self) -> list[str]:
        """The warning, if any, that started, due or urgent work waits behind other work."""
        return [warning(f"{self.caution.cause} {self.caution.advice}")] if self.caution else []

    @cached_property
    def doubts(self) -> list[str]:
        """The warnings about how the file was read."""
        return doubts(self.instance.notes)

    @property
    def gain(self) -> str:
        """A comparison of the plan's value with that of planning by priority, in words."""
        method = "Filling the releases in order of priority, highest score first,"
        if self.by_priority is None:
            return f"{method} would miss a deadline or a fixed release. This plan keeps them all."
        difference = self.value - self.by_priority
        if not difference:
            return f"{method} gives the same value."
        share = f" ({float(magnitude(difference) / self.by_priority):.1%})" if self.by_priority > 0 else ""
        change = f"{readable(magnitude(difference))}{share} {'more' if difference > 0 else 'less'}"
        return f"{method} gives a value of {readable(self.by_priority)}. This plan has {change}."


def stated_bound(instance: Instance, plan: Plan, reached: Exact) -> int | float | None:
    """The bound that the plan states, or None if it no longer holds.

    Editing the instance voids it; editing the plan does not.
    """
    holds = plan.instance_digest == instance.digest and plan.bound is not None and plan.bound >= plain(reached)
    return plan.bound if holds else None


def share_rounded_up(share: float) -> str:
    """A share as a percentage, rounded up so that "within 1.5%" stays true."""
    steps = 10**4 if share >= 0.001 else 10**6
    return f"{-(-share * steps // 1) / steps * 100:.6g}%"
