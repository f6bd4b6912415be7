"""Reports on the real records from weights whose calibration has not seen them."""

import contextlib
import io
import tempfile
from functools import cache
from pathlib import Path

from .. import network
from ..programs import with_weights
from ..scoring import Reports
from . import calibration

FOLDS = 5


@cache
def held_out(corpus: Path, weights: Path) -> Reports:
    pieces, reports = calibration.real_records(corpus), Reports()
    heard, networks = calibration.hear_all(pieces, weights), network.read(weights)
    with tempfile.TemporaryDirectory() as scratch:
        for fold in range(FOLDS):
            rest = [piece for number, piece in enumerate(heard) if number % FOLDS != fold]
            with contextlib.redirect_stdout(io.StringIO()):
                refitted = calibration.boundaries(networks, rest) | calibration.labels(networks, rest)
            network.write(Path(scratch, "fold"), networks | refitted, f"calibrated without fold {fold}")
            reports |= with_weights(pieces[fold::FOLDS], Path(scratch, "fold"))
    return reports
