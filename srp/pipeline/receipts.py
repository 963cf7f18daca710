"""Makes Snakemake redo a result with a fixed name when its settings or code change, even without `.snakemake`.

A job ends by writing a receipt: a digest of all that its result was made from, and then any files that must still
exist. The job also has a trigger file as an input. Before Snakemake plans its jobs, the trigger's modification time is
set to now if the receipt is out of date, and otherwise to 1970.
"""

import os
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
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
    _date_back_results(Path(receipt(name)) for name in digests)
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


def _date_back_results(receipts: Iterable[Path]) -> None:
    """Date back the results that are dated in the future, as those copied from another machine may be.

    Snakemake would not see that a trigger is newer, and would fail each job whose output is older than an input.
    Receipts are written last, so the other results need a look only if one of those is dated ahead.
    """
    clock = Path(_TRIGGERS, ".clock")  # A shared file system has a clock of its own.
    clock.parent.mkdir(parents=True, exist_ok=True)
    clock.touch()
    now = clock.stat().st_mtime
    if any(each.exists() and each.stat().st_mtime >= now for each in receipts):
        for path in Path(STORE).parent.rglob("*"):
            with suppress(OSError):  # It is another user's, or a link to nothing.
                if path.stat().st_mtime > (date := now - _COARSEST_TICK_SECONDS):
                    os.utime(path, (date, date))
