"""Profiles, the terminal, and a workspace of the first release."""

import os
import pty
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest
from snakemake.cli import parse_args

from srp.pipeline.blocks import missing_blocks
from srp.pipeline.workspace import Workspace
from srp.study.store import Block
from tests.forking import quick_python
from tests.helpers import ROOT, written
from tests.pipeline.workspaces import Space


def test_a_first_release_workspace_runs_and_shows_one_line_of_progress(tmp_path):
    folder = shutil.copytree(ROOT / "tests/fixtures/v1", tmp_path / "old")
    written(folder / "instances/bad.json", "{")
    ours, theirs = pty.openpty()
    command, shown = [quick_python(), "-m", "snakemake", "plans"], b""
    with subprocess.Popen(
        command, cwd=folder, stderr=theirs, env=os.environ | {"TERM": "xterm", "PYTHONPATH": str(ROOT)}
    ):
        os.close(theirs)
        with suppress(OSError):  # That is how a terminal ends.
            while more := os.read(ours, 4096):
                shown += more
    progress, _, ending = shown.decode().partition("Pages:")
    assert "Planning  " in progress and "%" in progress and "Finished job" not in progress and "Error" not in progress
    assert "Job stats" not in progress and "Snakemake version" not in progress
    assert ending.split()[:5] == [
        "results/plans/example/plan.html",
        "Failed:",
        "Planning",
        "bad",
        "instances/bad.json:",
    ]
    dry = subprocess.run([*command[:-1], "-n"], cwd=folder, capture_output=True, text=True, check=True)
    assert "results/paper/report.html" in dry.stdout


@pytest.mark.parametrize(
    ("arguments", "wait", "has_cores"), [([], 5, True), (["--profile", "profiles/slurm"], 60, False)]
)
def test_the_default_profile_leaves_a_cluster_alone(monkeypatch, arguments, wait, has_cores):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(sys, "argv", ["snakemake", *arguments, "--executor", "local"])
    settings = parse_args(sys.argv[1:])[1]
    assert (settings.latency_wait, bool(settings.cores), settings.keep_going) == (wait, has_cores, True)


def test_blocks_hold_what_is_missing_and_what_the_same_studies_want(tmp_path, monkeypatch):
    space = Space(tmp_path)
    space.study |= {
        "seeds": [1, 2, 3, 4, 9],
        "arms": [{"solver": "ga"}, {"solver": "sa"}, {"solver": "aco", "time_limit": 1}],
    }
    space.config["studies"]["few"] = space.study | {"seeds": 2, "arms": [{"solver": "ga"}]}
    monkeypatch.chdir(written(tmp_path / "config.yaml", space.config).parent)
    workspace = Workspace(".", {})
    ga, race, sa = sorted(workspace.batches)
    stored = [Block((race, "gone"), 1, 4)]
    assert sorted(missing_blocks("any", stored, list(workspace.studies.values()), workspace.batches, 2)) == [
        ((ga,), 1, 2),
        ((ga, sa), 3, 4),
        ((ga, sa), 9, 9),
        ((race,), 9, 9),
        ((sa,), 1, 2),
    ]
