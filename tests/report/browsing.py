"""A real browser, and plans of three sizes to look at in it."""

import random
import shutil
from contextlib import contextmanager

import pytest

import srp
from srp.questions.assessment import Assessment
from srp.report.plan.page import plan_page
from tests.helpers import backlog, instance_of, written

# The headless shell has the same engine, and opens a page with far less work.
CHROMIUM = shutil.which("chromium-headless-shell") or shutil.which("chromium")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")
HOSTILE = r"=</script><script>document.title='x'</script>" + r' "><img src=x> $\frac{a$ 50% #1 & a_b'


@contextmanager
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


def department(count, teams, releases):
    """Item n is in the epic n // 10, and item 0 has hostile words everywhere."""
    dice, names = random.Random(count), [HOSTILE, *(f"Team {number}" for number in range(1, teams))]
    requirements = [
        {"id": f"SHOP-{number}", "title": f"Story {number} of the café", "group": f"Epic {number // 10}"}
        | {"cost": {dice.choice(names): dice.choice([1, 2, 3, 5, 8])}, "value": dice.randint(1, 9)}
        | {"importance": {dice.choice(["retail", HOSTILE]): 1}, "url": f"https://tracker.example/SHOP-{number}"}
        | {"requires": [f"SHOP-{number - dice.randint(1, 5)}"] if number > 5 and dice.random() < 0.3 else []}
        for number in range(count)
    ]
    requirements[0] |= {"title": HOSTILE + "w" * 200, "group": HOSTILE, "url": "javascript:alert(1)"}
    budgets = [dict.fromkeys(names, round(3 * count / teams / releases))] * releases
    clients = [{"id": name, "weight": 1} for name in ("retail", HOSTILE)]
    return instance_of(backlog(budgets, *requirements, clients=clients, name=HOSTILE))


def page_file(instance, folder):
    plan = srp.solve(instance, time_limit=0.2)
    return plan, written(folder / "plan.html", plan_page(Assessment(instance, plan))).as_uri()
