"""python -m benchmarks [--short] [PART ...]. Run nothing else meanwhile."""

import argparse
import subprocess
import sys
from pathlib import Path

from benchmarks import (
    ablation,
    best_known,
    board,
    calibration,
    first_second,
    first_use,
    forecasts,
    fronts,
    page,
    pipeline,
    planner,
    published,
    reading,
    real_shapes,
    replanning,
    roadmaps,
    solvers,
)

PARTS = {
    "planner": planner.against_peers,
    "shapes": real_shapes.against_peers,
    "first-second": first_second.against_a_minute,
    "small-with-rules": first_second.small_with_rules,
    "ablation": ablation.one_part_off,
    "largest": real_shapes.largest,
    "replanning": replanning.against_highs,
    "roadmaps": roadmaps.as_judged,
    "first-use": first_use.ratio,
    "best-known": best_known.renew,
    "rules": planner.with_rules,
    "scaling": planner.scaling,
    "optima": published.optima,
    "fronts": fronts.against_nsga2,
    "solvers": solvers.speed,
    "reading": reading.speed,
    "page": page.speed,
    "board": board.drags,
    "pipeline": pipeline.speed,
    "forecasts": forecasts.cost,
    "calibration": calibration.backtest,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
parser.add_argument("--short", action="store_true", help="a few cases of each part")
parser.add_argument("--out", type=Path, default=Path("results/benchmarks"), help="for tables, figures and the race log")
parser.add_argument("--data", type=Path, help="a folder with the public data, as docs/benchmarks.md lists it")
parser.add_argument("--backlogs", type=int, nargs="+", metavar="SEED", help="the generator seeds for the part shapes")
parser.add_argument("--only", help=argparse.SUPPRESS)
options = parser.parse_args()
if unknown := set(options.parts) - PARTS.keys():
    parser.error(f"unknown part: {', '.join(unknown)}")
options.out.mkdir(parents=True, exist_ok=True)
if options.only:
    text = "\n".join([f"## {options.only}", *PARTS[options.only](options), ""])
    (options.out / f"{options.only}.md").write_text(text)
    print(text, flush=True)
else:
    # Each part has its own process. On Linux, one part's peak memory would pass on to later parts and their children.
    for part in options.parts or PARTS:
        if status := subprocess.call([sys.executable, "-m", "benchmarks", "--only", part, *sys.argv[1:]]):
            sys.exit(status)
