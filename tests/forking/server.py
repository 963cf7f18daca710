"""Imports srp and its libraries, and forks for each client until its input closes. Usage: server.py SOCKET STAND_IN"""

import atexit
import gc
import importlib
import importlib.machinery
import marshal
import os
import runpy
import select
import shutil
import signal
import socket
import sys
import tempfile
import threading
import time
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

LIBRARIES = (
    *("highspy", "jsonschema", "psutil", "yaml", "matplotlib.backends.backend_svg", "rich.table", "scipy.optimize"),
    *("snakemake.cli", "snakemake.utils", "snakemake.executors.local", "smart_open", "yte"),
)
SECONDS_FOR_A_REQUEST = 30  # The server waits for nothing else meanwhile.
ROOT = Path(__file__).parents[2]
READ_AT_THE_START = ("PYTHON", "NUMBA_", "MPL", "LANG", "LC_ALL", "HOME", "XDG_")


def start_settings(environment: dict[str, str]) -> dict[str, str]:
    """The variables that Python and the libraries read only once, so that a fork cannot change them."""
    return {
        name: value
        for name, value in environment.items()
        if name.startswith(READ_AT_THE_START) and name != "PYTHONPATH"
    }


def preload() -> None:
    """Do once what most commands begin with, and what depends on none of their files."""
    for library in LIBRARIES:
        importlib.import_module(library)
    sys.modules["snakemake.cli"].get_argument_parser()  # It looks for plugins.
    sys.path.insert(0, str(ROOT))
    from srp.fingerprint import code_digest
    from srp.formats.schema import validate

    for path in sorted(ROOT.glob("srp/**/[!_]*.py")):
        with suppress(Exception):  # A fork that needs the module will show the error.
            importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    code_digest("srp.cli.main")
    for kind in ("config", "instance", "plan"):
        with suppress(Exception):  # The document is refused, but the schema stays compiled.
            validate({}, kind, Path())
    sys.path.remove(str(ROOT))


def serve(address: str, stand_in: str) -> None:
    listener = socket.create_server(address, family=socket.AF_UNIX)
    print("ready", flush=True)  # Clients can queue up from now on.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # A fork has no threads but its own.
    gc.disable()
    preload()
    gc.freeze()
    gc.enable()
    sys.executable = stand_in
    clients: dict[int, socket.socket] = {}  # By the process id of their fork.
    endings, wakeup = socket.socketpair()  # A byte arrives here when a fork ends.
    wakeup.setblocking(False)
    signal.set_wakeup_fd(wakeup.fileno())
    signal.signal(signal.SIGCHLD, lambda *_: None)
    with listener:
        while sys.stdin not in (ready := select.select([listener, endings, sys.stdin, *clients.values()], [], [])[0]):
            for fork in [fork for fork, client in clients.items() if client in ready]:  # The client has gone.
                os.kill(fork, signal.SIGKILL)
                clients.pop(fork).close()
            if endings in ready:
                endings.recv(4096)
                send_statuses(clients)
            if listener in ready:
                client = listener.accept()[0]
                if fork := start_fork(client, [listener, endings, wakeup, *clients.values()]):
                    clients[fork] = client
    for fork in clients:
        os.kill(fork, signal.SIGKILL)
    shutil.rmtree(Path(address).parent)


def send_statuses(clients: dict[int, socket.socket]) -> None:
    """Send each client whose fork has ended its exit status."""
    with suppress(ChildProcessError):
        while (ended := os.waitpid(-1, os.WNOHANG))[0]:
            if client := clients.pop(ended[0], None):
                with client, suppress(OSError):
                    client.sendall(str(os.waitstatus_to_exitcode(ended[1])).encode())


def start_fork(client: socket.socket, own_sockets: list[socket.socket]) -> int | None:
    """Run a client's command in a fork, and return its process id. If that cannot be done, dismiss the client."""
    streams: list[int] = []
    try:
        with suppress(EOFError, OSError):  # A client may be killed at any moment.
            client.settimeout(SECONDS_FOR_A_REQUEST)
            streams = socket.recv_fds(client, 1, 3)[1]
            with client.makefile("rb") as request:
                arguments, folder, environment = marshal.load(request)
            is_module = arguments[:1] == ["-m"] or arguments[:2] == ["-P", "-m"]
            if is_module and start_settings(environment) == start_settings(dict(os.environ)):
                return os.fork() or become_command(arguments, folder, environment, streams, [client, *own_sockets])
            client.sendall(b"cannot fork")
        return client.close()
    finally:
        for stream in streams:
            os.close(stream)


def become_command(
    arguments: list[str], folder: str, environment: dict[str, str], streams: list[int], sockets: list[socket.socket]
) -> NoReturn:
    """In a fork, drop what is the server's, take on the client's streams, and run its command."""
    status = 1
    try:
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for each in sockets:
            each.close()
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
            os.close(stream)
        enter(folder, environment, imports_from_folder=arguments[0] != "-P")
        status = run_module(*arguments[arguments.index("-m") + 1 :])
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)


def enter(folder: str, environment: dict[str, str], imports_from_folder: bool) -> None:
    """Take on a client's folder and environment, as a new interpreter would have."""
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    time.tzset()
    tempfile.tempdir = None
    places = [folder] if imports_from_folder else []
    places += filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
    sys.path[:0] = [str(Path(place).absolute()) for place in places]
    found = importlib.machinery.PathFinder.find_spec("srp")
    if found and found.origin != sys.modules["srp"].__file__:  # The client asks for another copy of srp.
        for name in [name for name in sys.modules if name.partition(".")[0] == "srp"]:
            del sys.modules[name]


def run_module(module: str, *arguments: str) -> int:
    """Run a module as `python -m` does, with the steps of Python's exit but for freeing memory. Return its status."""
    sys.argv[1:], status = arguments, 0
    warnings.filterwarnings("ignore", ".* found in sys.modules", RuntimeWarning, "runpy")
    try:
        runpy.run_module(module, run_name="__main__", alter_sys=True)
    except SystemExit as ending:
        status = ending.code or 0
        if not isinstance(status, int):
            print(status, file=sys.stderr)
            status = 1
    except BaseException:
        traceback.print_exc()
        status = 1
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):  # Snakemake leaves one, which would hold up each run for a second.
            thread.cancel()
    threading._shutdown()
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    return status


if __name__ == "__main__":
    serve(*sys.argv[1:])
