"""Measures Rhythmoscope on labelled music, and trains its networks. docs/lab.md tells more."""

import argparse
import json
import subprocess
import sys
from pathlib import Path

from . import accuracy, peers
from .scoring import SCORERS
from .training.train import GROUPS, Run, train


def parser() -> argparse.ArgumentParser:
    lab = argparse.ArgumentParser(prog="lab", description=__doc__)
    commands = lab.add_subparsers(dest="command", required=True)
    tables = commands.add_parser("accuracy", help="Print the docs' accuracy tables.")
    score = commands.add_parser("score", help="Print a set's figures as JSON. Further flags go to `analyze`.")
    fit = commands.add_parser("train", help="Train the networks, and write their weights.")
    for command in (tables, score, fit):
        command.add_argument("corpus", type=Path, help="the folder that holds the sets")
    tables.add_argument("--only", nargs="+", choices=accuracy.NAMES, default=accuracy.NAMES)
    score.add_argument("set", choices=SCORERS)
    score.add_argument("--weights", type=Path, help="a file from `train`, in place of the shipped weights")
    score.add_argument("--halves", action="store_true", help="cross-validate weights from `train --halves`")
    fit.add_argument("harmonix", type=Path, help="the folder `dataset` of the Harmonix Set")
    fit.add_argument("weights", type=Path, help="the safetensors file to write")
    fit.add_argument("--seed", type=int, default=0)
    fit.add_argument("--size", type=float, default=1.0, help="the share of the clips and steps; 1 is full")
    fit.add_argument(
        "--halves", action="store_true", help="also write weights without each half of the clips"
    )
    fit.add_argument("--only", nargs="+", choices=GROUPS, default=GROUPS, help="the rest stay as shipped")
    fit.add_argument("--records", type=Path, help="a folder that keeps the studio's records for another run")
    commands.add_parser("time-segments", help=peers.time_segments.__doc__).add_argument("folder", type=Path)
    commands.add_parser("time-wavelet", help=peers.time_wavelet.__doc__)
    return lab


def main() -> None:
    args, flags = parser().parse_known_args()
    if flags and (args.command != "score" or args.weights):
        parser().error(f"unrecognized arguments: {' '.join(flags)}")
    if args.command == "score" and args.halves and not args.weights:
        parser().error("--halves needs --weights")
    try:
        if args.command == "accuracy":
            sys.exit(0 if all([accuracy.show(args.corpus, name) for name in args.only]) else 1)
        elif args.command == "score":
            print(
                json.dumps(
                    accuracy.score(args.corpus / args.set, *flags, weights=args.weights, halves=args.halves)
                )
            )
        elif args.command == "train":
            run = Run(args.only, args.seed, args.size, args.halves, args.records)
            train(args.corpus, args.harmonix, args.weights, run)
        elif args.command == "time-segments":
            peers.time_segments(args.folder)
        else:
            peers.time_wavelet()
    except subprocess.CalledProcessError as error:
        said = error.stderr.decode() if isinstance(error.stderr, bytes) else error.stderr
        sys.exit(f"error: {error.cmd[0]} failed: {said.strip()}")
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
