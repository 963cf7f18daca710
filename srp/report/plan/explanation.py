"""An `Explanation` in words: why work is not earlier, what would have to give way, and the flag that moves it."""

import shlex
from collections.abc import Iterable, Iterator

from srp.model.conflict_text import predicate
from srp.model.instance import Epic, Instance
from srp.model.labels import capped, dated, for_team, load_text, release_at, release_label, title_of
from srp.model.moves import Move, moves_between
from srp.model.notices import counted
from srp.model.numbers import Exact, exact, magnitude, readable
from srp.model.plan import Plan, assignment_of, positions_of
from srp.model.rules import listed
from srp.model.scoring import objective
from srp.questions.obstacles import Obstacles, Occupancy, WorkKind
from srp.questions.what_if import Explanation, Grant, ValueEffect
from srp.report.plan.chance_changes import chance_groups
from srp.report.plan.changes import in_display_order
from srp.report.plan.prospect_text import chances_by_release, prospect_lines
from srp.report.plan.shifts import shift_groups, shift_lines

_MOST_NAMES, _MOST_MOVES_LISTED = 8, 20
_KINDS_OF_WORK: dict[WorkKind, str] = {
    "own": "this epic",
    "started": "started work",
    "due": "work with a due date",
    "pinned": "pinned work",
    "higher": "work with a higher score",
    "needed": "prerequisites of other work",
    "equal": "work with the same score",
    "lower": "work with a lower score",
}
_BY_URGENCY: dict[WorkKind, str] = {
    "higher": "more urgent work",
    "equal": "equally urgent work",
    "lower": "less urgent work",
}
_BY_VALUE: dict[WorkKind, str] = {
    "higher": "more valuable work",
    "equal": "equally valuable work",
    "lower": "less valuable work",
}


def explanation(answer: Explanation) -> list[str]:
    """The lines of the answer for a terminal, which end with the flag to type."""
    if (grant := answer.grant) is None:
        return answer_lines(answer)
    name = answer.wish.work.id
    flag = f"--pin {shlex.quote(f'{name}={grant.release}')}" if grant.release else f"--force-in {shlex.quote(name)}"
    return [*answer_lines(answer), "", f"To make this change, plan again from this plan with: {flag}"]


def answer_lines(answer: Explanation) -> list[str]:
    """The lines of the answer: where the work is, why it is not where it is wanted, and what would make it likely."""
    lines = [*_where_it_is(answer), *_why_not(answer)]
    if answer.prospect:
        work = answer.wish.work
        is_planned = answer.wish.now < answer.instance.unplanned and not (isinstance(work, Epic) and work.left_out)
        lines += [""] if answer.obstacles else []
        lines += prospect_lines(answer.instance, answer.prospect, is_planned)
    return lines


def _why_not(answer: Explanation) -> list[str]:
    lines: list[str] = []
    if answer.obstacles is None:
        return lines
    if answer.freeze:
        lines.append(f"The plan was made with a freeze up to {answer.freeze}, which holds here too.")
    lines += ["", f"Why it is not {_wanted_place(answer)}:", *_indented(_reasons(answer, answer.obstacles)), ""]
    if (grant := answer.grant) is None:
        proven = answer.refusal is not None and answer.refusal.proven
        verdict = "This is proven." if proven else "This is not proven."
        return [*lines, f"Suppose that it must be {_wanted_place(answer)}.", *str(answer.refusal).splitlines(), verdict]
    lines += _giving_way(answer, grant)
    if grant.outlook:
        lines.append(f"Its own chance is then {chances_by_release(answer.instance, grant.outlook)}.")
        lines += shift_lines(chance_groups(grant.chances, _MOST_NAMES))
    if grant.value_effect:
        lines += ["", *_value_lines(answer, grant, grant.value_effect)]
    if grant.anyway:
        lead = f"Even without this change, planning again would make {counted(len(grant.anyway), 'move')}:"
        lines += ["", lead, *_move_lines(answer.instance, grant.anyway, _MOST_MOVES_LISTED)]
    return lines


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def _place(instance: Instance, position: int) -> str:
    return f"in {release_at(instance, position)}" if position < instance.unplanned else "left out"


def _where_it_is(answer: Explanation) -> list[str]:
    instance, wish, work = answer.instance, answer.wish, answer.wish.work
    state = _place(instance, wish.now)
    if not wish.is_open:
        state = f"already {state}{', the first release' if wish.last < 0 else ''}"
    if not isinstance(work, Epic):
        return [f"{work.label} is {state}."]
    if work.left_out:
        reasons = {each.id: f"{each.label}: {each.reason}" for each in instance.omitted}
        return [
            f"The epic {work.label} cannot be complete in any plan, since some of it cannot be planned:",
            *_indented(capped([reasons.get(name, name) for name in work.left_out], _MOST_NAMES)),
            f"What follows is about its other items. The last of them is {state}.",
        ]
    if wish.now == instance.unplanned:
        return [f"The epic {work.label} is not complete in any release."]
    lead = "complete in " if wish.is_open else "planned to be complete in "
    return [f"The epic {work.label} is {state.replace('in ', lead, 1)}."]


def _wanted_place(answer: Explanation) -> str:
    """Where the work is wanted, as in "in 4.1 or earlier"."""
    wish, release = answer.wish, release_at(answer.instance, answer.wish.last)
    if isinstance(wish.work, Epic):
        return "complete" if wish.anywhere else f"complete by {release}"
    return (
        "planned" if wish.anywhere else f"in {release}" if wish.exact or not wish.last else f"in {release} or earlier"
    )


def _reasons(answer: Explanation, obstacles: Obstacles) -> Iterator[str]:
    instance, wish = answer.instance, answer.wish

    def placed(indices: list[int]) -> list[str]:
        lines = [f"{instance.requirements[at].label} is {_place(instance, answer.positions[at])}" for at in indices]
        return _indented(capped(lines, _MOST_NAMES))

    held = [f"{title_of(instance, rule.requirement)} {predicate(instance, [rule])}." for rule in obstacles.held_by]
    yield from capped(held, _MOST_NAMES)
    if isinstance(wish.work, Epic):
        yield f"It still lacks {len(obstacles.behind):,} of its {counted(len(wish.items), 'open item')}:"
        yield from placed(obstacles.behind)
    if obstacles.awaited:
        yield "It waits for other work:"
        yield from placed(obstacles.awaited)
    if wish.exact and wish.last > wish.now:
        yield "The plan has room for it earlier."
    elif obstacles.has_room:
        if not held:
            yield _why_despite_room(answer)
    else:
        needs = listed([f"{readable(amount)}{for_team(team)}" for team, amount in obstacles.need.items()])
        several = len(obstacles.behind) + len(obstacles.awaited) > 1
        yield f"{'Together these need' if several else 'It needs'} {needs}, which is more than is free in a release:"
        yield from _indented(_occupancy_line(instance, each) for each in obstacles.occupancy)


def _why_despite_room(answer: Explanation) -> str:
    instance = answer.instance
    if not any(instance.scores[index] for index in answer.wish.items):
        return "There is room, but the file gives it no value."
    if (
        answer.grant
        and answer.grant.value_effect
        and _value(instance, answer.grant.plan) <= objective(instance, answer.positions)
    ):
        return "There is room, but it would not raise the plan's value."
    if answer.steady:
        return "There is room, but the plan was made to stay close to the previous one."
    return "There is room for it."


def _occupancy_line(instance: Instance, occupancy: Occupancy) -> str:
    words = _KINDS_OF_WORK | (_BY_URGENCY if instance.by_urgency else _BY_VALUE if instance.is_roadmap else {})
    release, team, free, taken = occupancy
    budget = load_text(instance, release.budget.get(team, 0))
    room = f"{dated(release)} has {load_text(instance, free)} of {budget} free{for_team(team)}"
    shares = [f"{words[kind]} ({readable(amount)})" for kind, amount in taken.items()]
    return f"{room}. The rest goes to {listed(shares)}." if shares else f"{room}."


def _move_lines(instance: Instance, moves: Iterable[Move], most: int | None = None) -> list[str]:
    def line(move: Move) -> str:
        each = instance.requirement(move.requirement)
        source, target = (name and release_label(instance, name) for name in move[1:])
        way = f"moves from {source} to {target}" if source and target else f"comes into {target}"
        priority = f", {each.tracking.priority}," if instance.is_roadmap and each.tracking.priority else ""
        return f"{each.label}{priority} {way if target else f'drops out of {source}'}"

    return _indented(capped([line(move) for move in in_display_order(instance, moves)], most))


def _giving_way(answer: Explanation, grant: Grant) -> list[str]:
    instance = answer.instance
    position = {name: at for at, name in enumerate([*instance.release_index, None])}
    giving_way = [
        move
        for move in grant.moves
        if position[move.target] > position[move.source] and move.requirement != answer.wish.work.id
    ]
    if not grant.moves:
        return ["Nothing has to give way for it."]
    fewest = "the fewest that can do it" if grant.fewest_proven else "the fewest found"
    lines = [f"To have it {_wanted_place(answer)} takes {counted(len(grant.moves), 'move')}, {fewest}."]
    lines += (
        ["This would have to give way:", *_move_lines(instance, giving_way)]
        if giving_way
        else ["Nothing has to give way."]
    )
    lines += [
        "In exchange:" if giving_way else "What moves:",
        *_move_lines(instance, (m for m in grant.moves if m not in giving_way)),
    ]
    lines += shift_lines(shift_groups(grant.shifts))
    if instance.is_roadmap and not (grant.shifts.later or grant.shifts.missed):
        lines.append("No epic comes later, and no further due date is missed.")
    return lines


def _value(instance: Instance, plan: Plan) -> Exact:
    return objective(instance, positions_of(instance, plan.assignment))


def _against(new: Exact, old: Exact) -> str:
    if new == old:
        return f"{readable(new)}, the same as now"
    change = f"{readable(magnitude(new - old))} {'less' if new < old else 'more'}"
    return f"{readable(new)} instead of {readable(old)}: {change}"


def _value_lines(answer: Explanation, grant: Grant, effect: ValueEffect) -> list[str]:
    instance, best = answer.instance, effect.best
    old, new = objective(instance, answer.positions), _value(instance, best)
    gains_anyway = effect.without_wish > old

    def moves(plan: Plan) -> list[str]:
        made = moves_between(assignment_of(instance, answer.positions), plan.assignment)
        return _move_lines(instance, made, _MOST_MOVES_LISTED)

    if new == _value(instance, grant.plan):
        lines = [f"That is the best plan found with this change. Its value is {_against(new, old)}."]
    else:
        count = counted(best.moves or 0, "move")
        lines = [
            f"The plan's value is then {_against(_value(instance, grant.plan), old)}.",
            f"The best plan found with this change takes {count}. Its value is {_against(new, old)}.",
            *([] if gains_anyway else moves(best)),
        ]
        if not effect.fewest_proven:
            lines.append("No plan with that value and fewer moves was found, but one may exist.")
    if best.status == "optimal":
        lines.append("This is proven: with this change, no plan has a higher value.")
    else:
        least = old - exact(best.bound) if best.bound is not None else 0
        known = f"The value falls by at least {readable(least)}." if least > 0 else "There may be no loss at all."
        lines.append(f"This is not proven: the time ran out. {known}")
    if gains_anyway:
        loss = readable(effect.without_wish - new) if effect.without_wish > new else "nothing"
        why = ": it was made to stay close to the previous one" if answer.steady else ""
        lines += [
            "",
            f"Even without this change, the plan that you have is not the best{why}.",
            f"Planning afresh gives a value of {readable(effect.without_wish)}. "
            f"Against that, this change loses {loss}.",
        ]
    if effect.break_even:
        count, value = counted(effect.break_even.moves or 0, "move"), readable(effect.break_even.objective or 0)
        lines += [
            f"To make this change and lose no value takes {count}, and gives a value of {value}:",
            *moves(effect.break_even),
        ]
    return lines
