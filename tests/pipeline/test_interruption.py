"""A study that is killed, and resumed as the README says, ends as an undisturbed one does."""

import os
import random
import shutil
import signal
import sys
import time
from base64 import urlsafe_b64encode
from contextlib import suppress

import psutil
import pytest

from tests.helpers import written
from tests.pipeline.workspaces import Space

pytestmark = pytest.mark.xdist_group("pipeline")
JOBS = 14


@pytest.mark.parametrize("point", [0, *(pytest.param(point, marks=pytest.mark.slow) for point in range(1, 20))])
def test_kill_and_resume(finished, tmp_path, point):
    dice, space = random.Random(point), Space(tmp_path)
    to_finish = dice.randrange(1, JOBS - 2)
    with space.start("tiny", python=sys.executable) as process:
        assert any(f"{to_finish} of " in line and "steps" in line for line in process.stdout)
        time.sleep(dice.uniform(0, 0.5))
        os.killpg(process.pid, signal.SIGSTOP)
        for victim in [*psutil.Process(process.pid).children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                victim.kill()
    assert process.returncode == -signal.SIGKILL
    space.run("--unlock")
    # In the slow cases, new interpreters must also give the results that the forks gave.
    space.run("tiny", python=sys.executable if point else None)
    assert space.quality() == finished.quality()
    assert (tmp_path / "results/tiny/tables/claims.csv").read_text() == (
        finished.folder / "results/tiny/tables/claims.csv"
    ).read_text()
    assert (tmp_path / "results/tiny/report.html").read_text().rstrip().endswith("</html>")


@pytest.mark.parametrize("folder", ["instances", "compiled"])
def test_a_kill_between_writing_a_file_and_noting_it(space, folder):
    """Snakemake then redoes that job. It must also go on to the jobs that were still to come."""
    for later in ("tiny", "store/studies", "store/runs", "store/bounds", "store/tuning", "store/trials"):
        shutil.rmtree(space.folder / "results" / later)
    for path in (space.folder / "results/store" / folder).iterdir():
        mark = urlsafe_b64encode(bytes(path.relative_to(space.folder))).decode()
        written(space.folder / ".snakemake/incomplete" / mark, {"external_jobid": None})
    jobs = space.jobs("tiny", "-n")
    assert jobs.keys() & {"instance", "compile"}
    assert (jobs.get("solve"), jobs.get("report")) == (2, 1)
