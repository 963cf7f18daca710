"""Roadmaps as their manager would judge them, beside plans by value, and what one pin moves."""

import random
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import mean, median

import srp
from benchmarks.exports import RELEASES, Export
from benchmarks.markdown import table

_SIZES, _SEEDS = (60, 400, 2000), (101, 102, 103)
_PINNED_SIZE, _PINS_A_SEED = 90, 6


def _row(size: int, seeds: tuple[int, ...], path: Path) -> list[str]:
    cells = [f"{size:,}"]
    for policy in ("roadmap", "value"):
        objections, finished = [], []
        for export in (Export(size, seed) for seed in seeds):
            plan = srp.solve(srp.load(path, **export.write(path), policy=policy))
            objections.append(export.objections(plan.assignment).total())
            finished.append(export.finished_epics(plan.assignment))
        cells += [f"{mean(objections):.0f}", f"{mean(finished):.1f} of {len(export.epics)}"]
    return cells


def _moves_of_pins(seed: int, path: Path) -> Iterator[int]:
    export, draw = Export(_PINNED_SIZE, seed), random.Random(seed)
    options = export.write(path)
    plan = srp.solve(srp.load(path, **options))
    for story in draw.sample(export.stories, _PINS_A_SEED):
        release = draw.choice([name for name in RELEASES if name != plan.assignment[story.key]])
        with suppress(srp.NoPlanError):
            pinned = srp.solve(srp.load(path, **options, pins={story.key: release}), previous=plan)
            yield sum(pinned.assignment[each.key] != plan.assignment[each.key] for each in export.stories)


def as_judged(options: Namespace) -> Iterator[str]:
    seeds, path = _SEEDS[:1] if options.short else _SEEDS, options.out / "export.csv"
    headers = ["Items", "Objections", "Epics complete", "By value: objections", "By value: epics complete"]
    yield table(headers, [_row(size, seeds, path) for size in (_SIZES[:1] if options.short else _SIZES)])
    moves = [count for seed in seeds for count in _moves_of_pins(seed, path)]
    yield f"\n{len(moves)} pins on {_PINNED_SIZE} items moved {median(moves):g} (median), and at most {max(moves)}."
