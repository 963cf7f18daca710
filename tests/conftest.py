import gc

import pytest

from srp.planner import kernels
from tests.forking import quick_python, use_stand_in
from tests.pipeline.workspaces import Space

gc.set_threshold(200_000)  # As the `srp` command does: most objects stay, so searching for garbage only costs time.


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node):
    """The workers of pytest-xdist share one fork server."""
    node.workerinput["stand_in"] = quick_python()


def pytest_configure(config):
    if hasattr(config, "workerinput"):
        use_stand_in(config.workerinput["stand_in"])


@pytest.fixture(scope="session", autouse=True)
def compiled_planner():
    """Compile the planner first, or the first tests would get the simpler search that runs while it compiles."""
    kernels.compile_now()


@pytest.fixture
def unexplained_refusals(monkeypatch):
    """Skip the search for why no plan exists, which takes longer than the proof and has tests of its own."""
    monkeypatch.setattr("srp.planner.feasibility.find_conflicts", lambda *_: ([], True))


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The tiny study, run once. Tests change copies of it."""
    space = Space(tmp_path_factory.mktemp("study") / "it's a $(touch pwned) café")
    space.run("tiny", "--cores", "2")
    return space


@pytest.fixture
def space(finished, tmp_path):
    return Space(tmp_path / "copy", like=finished.folder)
