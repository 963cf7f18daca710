"""No result with a fixed name passes for current when it is not."""

import json
import os
import shutil
import time

import pytest

from tests.helpers import shop, srp, written
from tests.pipeline.workspaces import RUNS

pytestmark = pytest.mark.xdist_group("pipeline")


def test_changes_are_seen_without_snakemakes_memory(space):
    def objective():
        return json.loads((space.folder / "results/plans/shop/plan.json").read_text())["objective"]

    written(space.folder / "instances/shop.json", shop())
    assert space.run("plans").rstrip().endswith("Pages:\n  results/plans/shop/plan.html")
    written(space.folder / "instances/shop.json", shop(gift={"value": 5}))
    assert space.jobs("results/plans/shop/plan.html", "--rerun-triggers", "mtime") == {"plan": 1, "plan_page": 1}
    assert objective() == 52

    shutil.rmtree(space.folder / ".snakemake")
    written(space.folder / "instances/shop.json", shop())
    space.study["seeds"] = 3
    every_stage = dict.fromkeys(("plan", "plan_page", "collect", "tables", "report"), 1) | {"solve": 2}
    assert space.jobs("plans", "tiny", "-n") == every_stage
    written(space.folder / "instances/shop.json", shop(gift={"value": 5}))
    space.study["seeds"], space.config["figures"]["width"] = 2, 9
    assert space.jobs("plans", "tiny", "-n") == {"report": 1}
    space.config["figures"].pop("width")
    (space.folder / "results/tiny/tables/claims.csv").unlink()
    assert space.jobs("plans", "tiny", "-n") == {"tables": 1, "report": 1}


def test_a_file_that_turns_bad_loses_its_pages_and_is_named_last(space):
    written(space.folder / "instances/a, b.json", shop())
    space.config["plans"] = {"threads": 64, "files": {"*.json": {"scenarios": {"more": {"budgets": [20, 20]}}}}}
    output = space.run("plans", "--cores", "2", "--printshellcmds")
    assert "--threads=2 " in output and "name=a, b" not in output
    assert (space.folder / "results/plans/a, b/compare.html").exists()
    written(space.folder / "instances/a, b.json", shop(gift={"cost": -1}))
    ending = space.run("plans", status=1).partition("\nFailed: Planning a, b\n")[2]
    assert ending.startswith("  instances/a, b.json: requirements[2]") and len(ending.splitlines()) == 3
    assert not list((space.folder / "results/plans").rglob("*.*"))


def test_a_study_that_fails_keeps_no_old_tables_or_figures(space):
    assert list((space.folder / "results/tiny/figures").iterdir())
    written(space.folder / "broken.py", "def search(problem, run, parameters):\n    raise RuntimeError\n")
    space.study["arms"].append({"solver": "broken.py", "evaluations": 1})
    assert "\n  broken.py: line 2: RuntimeError (on I_20." in space.run("tiny", status=1)
    assert not list((space.folder / "results/tiny").iterdir())


def test_clean_says_first_and_keeps_what_is_used(space):
    def stored():
        return {path for path in (space.folder / "results/store").rglob("*") if path.is_file()}

    assert srp("clean", space.folder).stdout == "Every stored file is in use.\n"
    space.study["grid"]["releases"], space.study["arms"] = [3], space.study["arms"][1:]
    space.run("results/tiny/runs.csv")
    before, told = stored(), srp("clean", "-v", cwd=space.folder).stdout
    assert stored() == before and "Nothing was removed" in told
    srp("clean", "--yes", space.folder)
    removed = {str(path.relative_to(space.folder)) for path in before - stored()}
    assert removed == {line.strip() for line in told.splitlines() if line.startswith("    ")}
    assert not [path for path in stored() if "I_20.4" in str(path) or "tuning" in path.parts]
    assert "Nothing to be done" in space.run("results/tiny/runs.csv")


def test_results_that_are_dated_in_the_future_are_renewed(space):
    """As they are when copied from a machine whose clock is ahead, or unzipped in another time zone."""
    for name in ("same", "shop"):
        written(space.folder / f"instances/{name}.json", shop())
    space.run("plans")
    in_an_hour = time.time() + 3600
    for path in (space.folder / "results").rglob("*.*"):
        os.utime(path, (in_an_hour, in_an_hour))
    written(space.folder / "instances/shop.json", shop(gift={"value": 5}))
    (space.folder / "results/plans/same/plan.html").unlink()
    space.study["seeds"] = 1
    assert space.jobs("plans", RUNS, "--rerun-triggers", "mtime") == {"plan": 1, "plan_page": 2, "collect": 1}
    assert json.loads((space.folder / "results/plans/shop/plan.json").read_text())["objective"] == 52
