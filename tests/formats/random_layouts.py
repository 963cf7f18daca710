"""One seeded backlog, laid out in the many ways that people do."""

import csv
import io
import random
from typing import NamedTuple

HEADERS = {
    "id": ["ID", "#", "Story ID"],
    "title": ["Title", "User Story", "Historia de usuario", "Beschreibung der Anforderung"],
    "cost": ["Estimate", "Effort estimé (en jours)", "Initial estimate", "Työmäärä"],
    "priority": ["Priority", "Priorytet", "Tärkeys"],
    "status": ["Status", "Last state", "Tila"],
    "requires": ["Depends on", "Predecessor ID", "Edellyttää"],
}
PRIORITIES = {"High": 4, "Medium": 3, "Low": 2}
_VERBS, _THINGS = ("Book", "Cancel", "Share", "Print", "Rate"), ("a table", "my order", "the menu", "a voucher")


class Story(NamedTuple):
    id: str
    title: str
    cost: int
    priority: str
    status: str
    requires: str


def random_stories(dice):
    titles = dice.sample([f"{verb} {thing}" for verb in _VERBS for thing in _THINGS], dice.randint(9, 16))
    # The first rows show each scale, so that the cells tell what a column is.
    costs = [8, 3, 13, 2, *(dice.choice([1, 2, 3, 5, 8]) for _ in titles)]
    priorities = [*PRIORITIES, *(dice.choice(list(PRIORITIES)) for _ in titles)]
    stories = []
    for at, title in enumerate(titles):
        status = "Done" if at == 4 or (at > 5 and dice.random() < 0.2) else dice.choice(["To do", "In progress"])
        waits = f"US-{dice.randint(1, min(at, 4))}" if at == 5 or (at and dice.random() < 0.3) else ""
        stories.append(Story(f"US-{at + 1}", title, costs[at], priorities[at], status, waits))
    return stories


def right_reading(stories):
    """By title: the cost, the value, and the title of what it waits for."""
    titles = {each.id: each.title for each in stories}
    return {
        each.title: (each.cost, PRIORITIES[each.priority], titles.get(each.requires))
        for each in stories
        if each.status != "Done"
    }


def laid_out(stories, dice):
    """A file's name and text."""
    fields = ["id", "title", *dice.sample(["cost", "priority", "status", "requires"], 4)]
    header = [dice.choice(HEADERS[field]) for field in fields]
    has_headings, has_subtotals, repeats_header, has_total = (dice.random() < 0.5 for _ in range(4))

    def row(**cells):
        return [str(cells.get(field, "")) for field in fields]

    sections = []
    for number, start in enumerate(range(0, len(stories), 5), 1):
        own = stories[start : start + 5]
        subtotal = [row(title="Subtotal", cost=sum(each.cost for each in own))] if has_subtotals else []
        sections.append((f"Sprint {number}", [*(row(**each._asdict()) for each in own), *subtotal]))
    if dice.random() < 0.25:
        return "backlog.md", _markdown(header, sections)
    rows = [["Café backlog"], [], header] if dice.random() < 0.5 else [header]
    for at, (name, own) in enumerate(sections):
        if has_headings:
            rows.append(row(id=name))
        if repeats_header and at > 0:
            rows.append(header)
        rows += own + [[]] * dice.randint(0, 1)
    if has_total:
        rows.append(row(title="Total", cost=sum(each.cost for each in stories)))
    if dice.random() < 0.3:
        rows += [[], ["Name", "Role", "Hours"], ["Cook", "Kitchen", "30"]]
    text, margin = io.StringIO(), [""] * dice.randint(0, 1)
    csv.writer(text, delimiter=dice.choice(",;\t")).writerows([*margin, *each] if each else [] for each in rows)
    return "backlog.csv", text.getvalue()


def _markdown(header, sections):
    lines = ["# Café backlog", "", "What we plan to build."]
    for name, rows in sections:
        lines += ["", f"## {name}", "", *(f"| {' | '.join(each)} |" for each in (header, ["---"] * len(header), *rows))]
    return "\n".join(lines)


def random_layout(seed):
    dice = random.Random(seed)
    stories = random_stories(dice)
    return stories, *laid_out(stories, dice)
