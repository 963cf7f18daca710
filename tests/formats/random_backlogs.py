"""Seeded backlogs of epics, stories and sub-tasks: their right reading, and how each tracker would export them."""

import csv
import io
import json
import random
from dataclasses import dataclass, field
from urllib.parse import quote

PRIORITIES = {"High": 4, "Medium": 3, "Low": 2}


@dataclass(eq=False)
class Issue:
    number: int
    depth: int  # 0 for an epic, 1 for a story and 2 for a sub-task
    parent: "Issue | None"
    hours: int | None
    priority: str
    done: bool
    waits: list = field(default_factory=list)

    @property
    def title(self):
        return f"Café {self.number}, part (b)"

    @property
    def line(self):
        return [self, *(self.parent.line if self.parent else [])]


def random_issues(seed):
    """In the order of a tree. A sub-task has no estimate, so that a tracker without types can tell it from a story."""
    dice, issues = random.Random(seed), []

    def add(depth, parent, hours, done):
        issues.append(Issue(len(issues) + 1, depth, parent, hours, dice.choice(list(PRIORITIES)), done))
        return issues[-1]

    for _ in range(dice.randint(2, 4)):
        epic = add(0, None, dice.choice([None, 40]), False) if dice.random() < 0.6 else None
        for _ in range(dice.randint(1, 3)):
            story = add(1, epic, dice.randint(1, 9), len(issues) > 1 and dice.random() < 0.25)
            for _ in range(dice.choice([0, 0, 2])):
                add(2, story, None, story.done or dice.random() < 0.3)
    for _ in range(dice.randint(0, 6)):
        one, other = dice.sample(issues, 2)
        if not {*one.line} & {*other.line} and other not in one.waits:
            one.waits.append(other)
    return issues


def right_reading(issues):
    """By title: cost, value, group, and all that the story waits for, however indirectly."""
    stories = [issue for issue in issues if issue.depth == 1 and not issue.done]

    def work_of(issue):
        return [] if issue.done else [story for story in stories if issue in story.line or story is issue.parent]

    direct = {story: set() for story in stories}
    for issue in issues:
        for story in work_of(issue):
            direct[story] |= {needed for other in issue.waits for needed in work_of(other)}
    for middle in stories:
        for story in stories:
            if middle in direct[story]:
                direct[story] |= direct[middle]
    return {
        story.title: (
            story.hours,
            PRIORITIES[story.priority],
            story.parent.title if story.parent else "",
            sorted(other.title for other in direct[story]),
        )
        for story in stories
    }


def _csv(rows, delimiter=","):
    """Rows are lists of (header, cell), so that a header can repeat."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [[header for header, _ in rows[0]], *([cell for _, cell in row] for row in rows)]
    )
    return "backlog.csv", text.getvalue()


def _jira(headers, types, statuses):
    def write(issues):
        key, summary, number, kind, status, priority, estimate, parent, inward = headers.split("|")
        return _csv(
            [
                [
                    (key, f"P-{each.number}"),
                    (summary, each.title),
                    (number, 10000 + each.number),
                    (kind, types.split("|")[each.depth]),
                    (status, statuses.split("|")[each.done]),
                    (priority, each.priority),
                    (estimate, each.hours and each.hours * 3600),
                    (parent, each.parent and 10000 + each.parent.number),
                    *(
                        (f"{inward} (Blocks)", f"P-{each.waits[at].number}" if each.waits[at:] else "")
                        for at in range(6)
                    ),
                ]
                for each in issues[::-1]
            ]
        )

    return write


def _jira_json(issues):
    blocks = {"name": "Blockiert", "inward": "is blocked by", "outward": "blocks"}
    entries = [
        {
            "key": f"P-{each.number}",
            "fields": {
                "summary": each.title,
                "issuetype": {"name": "Vorgang", "subtask": each.depth == 2, "hierarchyLevel": 1 - each.depth},
                "status": {"name": "Irgendwo", "statusCategory": {"key": "done" if each.done else "new"}},
                "priority": {"name": each.priority},
                "customfield_10016": each.hours,
                "parent": each.parent and {"key": f"P-{each.parent.number}"},
                "issuelinks": [{"type": blocks, "inwardIssue": {"key": f"P-{other.number}"}} for other in each.waits],
            },
        }
        for each in issues
    ]
    return "backlog.json", json.dumps(
        {"issues": entries, "isLast": True, "names": {"customfield_10016": "Story Points"}}
    )


def _url(issue):
    return f"https://github.example/o/r/issues/{issue.number}"


def _github_json(issues):
    def node(issue):
        return {"number": issue.number, "url": _url(issue), "state": "CLOSED" if issue.done else "OPEN"}

    entries = [
        node(each)
        | {"title": each.title, "estimate": each.hours, "priority": each.priority}
        | {"parent": each.parent and node(each.parent), "blockedBy": {"nodes": list(map(node, each.waits))}}
        for each in issues
    ]
    return "backlog.json", json.dumps(entries)


def _table(columns, delimiter=","):
    return lambda issues: _csv([[(name, cell(each)) for name, cell in columns.items()] for each in issues], delimiter)


def _page(issue):
    return f"{issue.title} (Tasks%20{'0' * 32}/{quote(issue.title, safe='(),')}%20{issue.number:032x}.md)"


def _waits(spell, separator=", "):
    return lambda issue: separator.join(map(spell, issue.waits))


def _parent(spell):
    return lambda issue: issue.parent and spell(issue.parent)


def _state(still_open, done):
    return lambda issue: done if issue.done else still_open


def _number(issue):
    return str(issue.number)


def _title(issue):
    return issue.title


def _hours(issue):
    return issue.hours


def _priority(issue):
    return issue.priority


WRITERS = {
    "jira-en": _jira(
        "Issue key|Summary|Issue id|Issue Type|Status|Priority|Original Estimate|Parent|Inward issue link",
        "Epic|Story|Sub-task",
        "To Do|Done",
    ),
    "jira-es": _jira(
        "Clave de incidencia|Resumen|ID de la incidencia|Tipo de Incidencia|Estado|Prioridad|Estimación original"
        "|Principal|Enlace a la incidencia interna",
        "Epic|Historia|Subtarea",
        "En curso|Finalizada",
    ),
    "jira-de": _jira(
        "Vorgangsschlüssel|Zusammenfassung|Vorgangs-ID|Vorgangstyp|Status|Priorität|Ursprüngliche Schätzung"
        "|Übergeordnet|Eingehende Vorgangsverknüpfung",
        "Epic|Aufgabe|Unteraufgabe",
        "Zu erledigen|Fertig",
    ),
    "jira-fr": _jira(
        "Clé de ticket|Résumé|ID de ticket|Type de ticket|État|Priorité|Estimation originale|Parent"
        "|Lien du ticket entrant",
        "Epic|Tâche|Sous-tâche",
        "À faire|Terminé(e)",
    ),
    "jira-pt": _jira(
        "Chave da item|Resumo|ID da item|Tipo de item|Status|Prioridade|Estimativa original|Pai|Link de item interno",
        "Épico|História|Subtarefa",
        "Tarefas pendentes|Concluído",
    ),
    "jira-json": _jira_json,
    "github-json": _github_json,
    "github": _table(
        {"Title": _title, "URL": _url, "Assignees": _state("", ""), "Status": _state("Todo", "Done")}
        | {
            "Priority": _priority,
            "Size": lambda each: each.hours and "XL",
            "Estimate": _hours,
            "Parent issue": _parent(_url),
        }
        | {"Blocked by": _waits(_url)},
        "\t",
    ),
    "linear": _table(
        {"ID": lambda each: f"E-{each.number}", "Title": _title, "Estimate": _hours, "Priority": _priority}
        | {"Cycle Number": _state(1, 2), "Completed": _state("", "2026-01-05T10:00:00Z")}
        | {"Parent issue": _parent(lambda each: f"E-{each.number}"), "Blocked by": _waits(lambda it: f"E-{it.number}")}
    ),
    "azure-devops": _table(
        {"ID": _number, "Work Item Type": lambda each: ("Feature", "User Story", "Task")[each.depth]}
        | {f"Title {n}": lambda each, n=n: each.title * (len(each.line) == n) for n in (1, 2, 3)}
        | {"State": _state("Active", "Removed"), "Story Points": _hours, "Predecessors": _waits(_number, ";")}
        | {"Priority": lambda each: 6 - PRIORITIES[each.priority]}
    ),
    "gitlab": _table(
        {"ID": lambda each: 900 + each.number, "IID": _number, "Title": _title, "State": _state("Open", "Closed")}
        | {"Type": lambda each: ("Epic", "Issue", "Task")[each.depth], "Priority": _priority, "URL": _url}
        | {"Parent ID": _parent(lambda each: 900 + each.number), "Parent IID": _parent(_number)}
        | {"Time Estimate": lambda each: f"{each.hours - 1}h 60m" if each.hours else "", "Blocked by": _waits(_url)}
    ),
    "asana": _table(
        {"Task ID": lambda each: 10**15 + each.number, "Completed At": _state("", "2026-01-05"), "Name": _title}
        | {"Parent task": _parent(_title), "Blocked By (Dependencies)": _waits(_title), "Priority": _priority}
        | {"Estimated time": lambda each: each.hours and f"{each.hours}:00"}
    ),
    "clickup": _table(
        {"Task ID": lambda each: f"86a{each.number}", "Task Name": _title, "Task Content": _state("null", "null")}
        | {"Status": _state("to do", "complete"), "Priority": lambda each: 6 - PRIORITIES[each.priority]}
        | {"Parent ID": lambda each: f"86a{each.parent.number}" if each.parent else "null"}
        | {"Time Estimated": lambda each: each.hours and each.hours * 3_600_000}
        | {"Waiting on": lambda each: f"[{', '.join(f'86a{other.number}' for other in each.waits)}]"}
    ),
    "redmine": _table(
        {"#": _number, "Tracker": _state("Feature", "Feature"), "Subject": _title, "Status": _state("New", "Closed")}
        # A parent's time would come on top of its children's.
        | {"Priority": _priority, "Estimated time": lambda each: f"{each.hours},00" if each.depth == 1 else ""}
        | {"Parent task": _parent(lambda each: f"Feature #{each.number}: {each.title}")}
        | {"Related issues": _waits(lambda each: f"Related to #1, Follows (2 days) #{each.number}")},
        ";",
    ),
    "notion": _table(
        {"Name": _title, "Status": _state("Not started", "Done"), "Priority": _priority, "Estimate": _hours}
        | {"Parent item": _parent(_page), "Blocked by": _waits(_page)}
    ),
    "ms-project": _table(
        {
            "ID": _number,
            "Task Name": _title,
            "Outline Level": lambda each: len(each.line),
            "Summary": _state("No", "No"),
        }
        | {"Work": lambda each: f"{each.hours or 0} hrs", "% Complete": _state("25%", "100%")}
        | {"Priority": lambda each: PRIORITIES[each.priority]}
        | {"Predecessors": _waits(lambda each: f"{each.number}{'FS+1 day' if each.number % 2 else ''}", ",")}
    ),
}
