"""A stand-in for the `python` command that starts quickly, since srp and its libraries are already imported.

Most of a short command or Snakemake job is spent importing srp, numba or Snakemake. A server imports them once,
and forks for each `python -m MODULE`. The fork takes the caller's arguments, folder, environment and streams.
Its `sys.executable` is the stand-in, so the jobs that Snakemake starts are forked too.

Use `sys.executable` where the process is the point of a test: signals, children, `sitecustomize`, what is
imported, or the order of a set (all forks hash strings alike).
"""

import atexit
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
# Taken now, since the test that happens to start the server may have changed it.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


_stand_in: str | None = None


def quick_python() -> str:
    """The path of the stand-in. The first call starts the server, unless another process shares its own."""
    return _stand_in or use_stand_in(_start_server())


def use_stand_in(path: str) -> str:
    global _stand_in
    _stand_in = path
    return path


def _start_server() -> str:
    """Start the server, which ends with this process, and return the path of its stand-in.

    As in a virtual environment, `srp` and `snakemake` are in the same folder, so a test can put it on PATH.
    """
    if sys.platform != "linux":  # Elsewhere, system libraries may not survive a fork.
        return sys.executable
    folder = Path(tempfile.mkdtemp(prefix="srp-forks-"))
    address, program = folder / "socket", folder / "python"
    client = shlex.join([sys.executable, "-I", "-S", str(HERE / "client.py"), str(address)])
    for name, arguments in {"python": "", "srp": "-P -m srp", "snakemake": "-P -m snakemake"}.items():
        (folder / name).write_text(f'#!/bin/sh\nexec {client} {arguments} "$@"\n')
        (folder / name).chmod(0o700)
    command = [sys.executable, "-P", HERE / "server.py", address, program]
    server = subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    atexit.register(server.communicate)
    assert server.stdout.readline() == b"ready\n", "The fork server did not start."
    return str(program)
