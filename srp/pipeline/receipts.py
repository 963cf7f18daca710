"""Makes Snakemake redo a result with a fixed name when its settings or code change, even without `.snakemake`.

A job ends by writing a receipt: a digest of all that its result was made from, and then any files that must still
exist. The job also has a trigger file as an input. Before Snakemake plans its jobs, the trigger's modification time is
set to now if the receipt is out of date, and otherwise to 1970.
"""

import os
import time
from collections.abc import Mapping
from pathlib import Path

from srp.study.store import STORE

RECEIPTS, _TRIGGERS = f"{STORE}/receipts", ".snakemake/triggers"
_LONG_AGO = 10**6  # Seconds into 1970.
_COARSEST_TICK_SECONDS = 2  # Of a file system's clock.


def receipt(name: str) -> str:
    return f"{RECEIPTS}/{name}.txt"


def trigger(name: str) -> str:
    return f"{_TRIGGERS}/{name}.txt"


def update_triggers(digests: Mapping[str, str]) -> None:
    """Set each trigger's modification time, by whether its receipt has the digest that is wanted now."""
    for name, digest in digests.items():
        path, own = Path(trigger(name)), Path(receipt(name))
        stated, *files = own.read_text(errors="replace").splitlines() or [""] if own.is_file() else [""]
        holds = stated == digest and all(map(os.path.exists, files))
        if not (holds and path.exists() and path.stat().st_mtime == _LONG_AGO):
            path.parent.mkdir(parents=True, exist_ok=True)
            # Snakemake ignores a newer input unless its content has changed too.
            path.write_text(str(time.time_ns()))
            if holds:
                os.utime(path, (_LONG_AGO, _LONG_AGO))
            elif own.exists():
                _keep_older(own, than=path)


def _keep_older(path: Path, than: Path) -> None:
    """Date back a receipt that is not older than its trigger, as a copied one may be.

    The trigger cannot be dated ahead instead, since Snakemake fails a job whose output is older than an input.
    """
    if path.stat().st_mtime >= (date := than.stat().st_mtime):
        os.utime(path, (date - _COARSEST_TICK_SECONDS,) * 2)
