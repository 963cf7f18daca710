"""Which jobs the real Snakemake runs after each kind of change."""

import json
import shutil

import pytest

import srp
from tests.helpers import ROOT, shop, written
from tests.pipeline.workspaces import RUNS, Space

pytestmark = pytest.mark.xdist_group("pipeline")
AFTERWARDS = {"collect": 1, "tables": 1, "report": 1}


def test_no_change_runs_nothing(finished):
    assert "Nothing to be done" in finished.run("tiny")
    row = finished.rows()[-1]
    assert (row["seed"], json.loads(row["parameters"])["population"], row["srp_version"]) == ("2", 10, srp.__version__)
    assert row["instance_digest"] == srp.load(next(finished.folder.glob("results/store/instances/I_20.4.*"))).digest
    assert not list(finished.folder.parent.rglob("pwned"))


def test_tuning_feeds_the_runs_unless_it_is_off(space):
    choice = json.loads(next(space.folder.glob("results/store/tuning/*")).read_text())["chosen"]
    assert json.loads(space.rows()[0]["parameters"])["temperature"] == choice["temperature"] != 50
    assert space.jobs(RUNS, "--config", "tuning={enabled: false}") == {"solve": 2, "collect": 1}
    assert json.loads(space.rows()[0]["parameters"])["temperature"] == 50

    space.config["solvers"]["sa"]["tune"] = {"temperature": {"low": 1, "high": 10}}
    space.config["tuning"] |= {"trials": 3, "training": {"grid": space.study["grid"] | {"releases": [5]}}}
    assert space.jobs(RUNS) == {"instance": 1, "_tune_ranges": 1, "solve": 2, "collect": 1}
    assert 1 < json.loads(space.rows()[0]["parameters"])["temperature"] < 10


def test_seeds_come_and_go_and_blocks_and_cores_change_nothing(space, finished):
    space.study["seeds"] = 3
    assert space.jobs(RUNS) == {"solve": 2, "collect": 1}
    assert [row for row in space.rows() if row["seed"] != "3"] == finished.rows()
    in_blocks = space.quality()

    space.study["seeds"], space.study["grid"]["releases"], space.config["seeds_per_job"] = [2, 3], [4, 3], 1
    assert space.jobs(RUNS) == {"collect": 1}
    assert {row["seed"] for row in space.rows()} == {"2", "3"}
    shutil.rmtree(space.folder / "results/store/runs")
    assert space.jobs(RUNS, "--cores", "1") == {"solve": 4, "collect": 1}
    assert sorted(space.quality()) == sorted(row for row in in_blocks if row[2] != "1")


def test_a_removed_instance_leaves_the_tables(space):
    space.study["grid"]["releases"] = [3]
    space.run("tiny")
    assert not [path for path in (space.folder / "results/tiny").rglob("*.*") if "I_20.4" in path.read_text()]


def test_settings_rerun_only_what_they_touch(space):
    space.config["figures"]["width"] = 8
    assert space.jobs("tiny", "-n") == {"report": 1}
    space.config["statistics"] = {"confidence": 99}
    assert space.jobs("tiny", "-n") == {"tables": 1, "report": 1}
    space.config["solvers"]["ga"]["parameters"]["population"] = 12
    assert space.jobs("tiny", "-n") == {"solve": 2, **AFTERWARDS}


def test_a_new_study_is_a_target_and_shares_results(space):
    shutil.copy(ROOT / "examples/random_order.py", space.folder)
    arms = [
        {"name": "renamed", "solver": "ga", "evaluations": 200},
        {"solver": "random_order.py", "time_of": "renamed"},
    ]
    space.config["studies"]["other"] = space.study | {"arms": arms}
    assert space.jobs("other") == {"compile": 1, "solve": 2, "other": 1, **AFTERWARDS}
    assert all(
        float(row["time_limit"]) > 0 < int(row["evaluations"])
        for row in space.rows("other")
        if row["arm"] == "random_order"
    )
    assert "random_order" in (space.folder / "results/other/report.html").read_text()
    with (space.folder / "random_order.py").open("a") as file:
        file.write("# edited\n")
    assert space.jobs("other", "tiny", "-n") == {"compile": 1, "solve": 2, "other": 1, **AFTERWARDS}


def test_edited_source_reruns_its_solvers_past_the_compiled_cache(space, finished):
    def edit(name, old, new):
        path = space.source / "srp/solvers" / name
        path.write_text(path.read_text().replace(old, new))

    space.use_own_source()
    space.study["arms"].pop(0)
    assert space.jobs(RUNS) == {"collect": 1}
    edit("sa.py", "draws: int = 100", "draws: int = 99")
    assert space.jobs(RUNS, "-n") == {}
    space.study["arms"] = [{"solver": "random", "evaluations": 200}]  # It is compiled twice, and is the quickest.
    space.config["plans"] = {"solver": "random", "evaluations": 1}
    written(space.folder / "instances/shop.json", shop())
    plan = "results/plans/shop/plan.json"
    targets = (RUNS, plan, "--cores", "1")  # Two jobs at once would each compile.
    space.run(*targets)
    assert json.loads((space.folder / plan).read_text())["objective"] > 0
    edit("kernels/moves.py", "if loses and not", "if True or not")  # In another file than the kernel that uses it.
    assert space.jobs(*targets) == {"compile": 1, "solve": 2, "collect": 1, "plan": 1}
    assert json.loads((space.folder / plan).read_text())["objective"] == 0


def test_each_file_is_planned_on_its_own(space):
    names = ["my backlog v1.2", 'café "l\'été"', "$(touch pwned)", "-x;`touch pwned`", "{braces}"]
    for name in names:
        written(space.folder / f"instances/{name}.json", shop())
    names[-1] = "(braces)"
    written(space.folder / "instances/broken.csv", "id,cost,value\na,five,1\n")
    space.config["plans"] = {"files": {"*.csv": {"budgets": [5]}}}
    assert "instances/broken.csv: row 2, column B (cost)" in space.run("plans", status=1)
    assert all(
        (space.folder / f"results/plans/{name}/plan.{kind}").exists()
        for name in names
        for kind in ("json", "csv", "html")
    )
    assert not list(space.folder.rglob("pwned"))

    written(space.folder / "instances/broken.csv", "id,cost,value\na,5,1\n")
    written(space.folder / f"instances/{names[0]}.json", shop(gift={"value": 5}))
    assert space.jobs("plans") == {"plan": 2, "plan_page": 2}
    assert json.loads((space.folder / f"results/plans/{names[0]}/plan.json").read_text())["objective"] == 52


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seedz": 3}, "config.yaml: studies.tiny: unknown key 'seedz'; did you mean 'seeds'?"),
        (
            {"arms": [{"solver": "ga", "parameters": {"mutation": 7}}]},
            "studies.tiny.arms[0].parameters: mutation must be",
        ),
        ({"files": [{"path": "data/*.rp"}]}, "studies.tiny.files[0].path: no file matches 'data/*.rp'"),
        ({"best_known": {"I_20.3.2.20.8": 1}}, "did you mean 'I_20.3.2.20.80'?"),
        ({"files": [{"path": "due.json"}]}, "due.json: the solver sa cannot honour 'latest'"),
    ],
)
def test_a_bad_config_is_refused_before_any_job(tmp_path, change, message):
    space = Space(tmp_path)
    written(tmp_path / "due.json", shop(gift={"latest": "Q2"}))
    space.study.update(change)
    output = space.run("tiny", status=2)
    assert message in output and "Traceback" not in output
    assert not (tmp_path / "results").exists()
