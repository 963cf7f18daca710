"""Builders and runners that the tests share."""

import json
import os
import runpy
import subprocess
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path

import pytest

from srp.formats.instance_file import check_shape, from_document
from srp.model.scoring import objective, violations
from tests.forking import quick_python

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public data is not here")
SOLVERS = ("auto", "exact", "aco", "acs", "ga", "sa", "greedy", "random", "hill-climbing")


def shop(**changes):
    """Solvable by hand: catalog and search fill Q1, for (6 × 2 − 1) + (19 × 2 − 2) = 47, and gift adds 4 in Q2."""
    document = {
        "format_version": 1,
        "name": "shop",
        "releases": [{"id": "Q1", "budget": 13}, {"id": "Q2", "budget": 10}],
        "clients": [{"id": "retail", "weight": 3}, {"id": "partners", "weight": 1}],
        "requirements": [
            {"id": "catalog", "cost": 5, "risk": 1, "importance": {"retail": 2}},
            {"id": "search", "cost": 8, "risk": 2, "importance": {"retail": 5, "partners": 4}, "requires": ["catalog"]},
            {"id": "gift", "title": "Gift cards", "cost": 7, "value": 4},
        ],
    }
    for entry in document["requirements"]:
        entry.update(changes.pop(entry["id"], {}))
    return document | changes


def backlog(budgets, *requirements, **more):
    releases = [{"id": f"R{number}", "budget": budget} for number, budget in enumerate(budgets, 1)]
    return {"format_version": 1, "releases": releases, "requirements": list(requirements), **more}


def instance_of(document):
    document = json.loads(json.dumps(document), parse_float=Decimal)
    check_shape(document, Path("test.json"))
    return from_document(document, Path("test.json"), [])


def written(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    text = content if isinstance(content, str | bytes) else json.dumps(content)
    path.unlink(missing_ok=True)  # On ext4, writing over a file waits for the disk.
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return path


def all_plans(instance):
    return product(range(instance.unplanned + 1), repeat=len(instance.requirements))


def optimum_by_enumeration(instance):
    return max(
        (objective(instance, plan) for plan in all_plans(instance) if not violations(instance, plan)), default=None
    )


def srp(*arguments, cwd=None):
    command = [quick_python(), "-m", "srp", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, check=False)


@cache
def _independent_scorer():
    return runpy.run_path(str(SHARED / "tools/score_plan.py"))["score"]


def independent_score(document, assignment):
    return _independent_scorer()(json.loads(json.dumps(document), parse_float=Fraction), assignment)
