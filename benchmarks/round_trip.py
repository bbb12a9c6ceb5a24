"""Time forward and inverse together beside the first release, and store the figures for the book.

    pip install ".[benchmarks]"
    python benchmarks/round_trip.py

It needs a clone with its history, from which it unpacks that release. Each job runs in a process of its own,
on the release and on this library by turns. Times are the least CPU time of several runs on one thread.
"""

from __future__ import annotations

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from _timing import DATA, PERIOD, SEED, TABLE_II, machine
from forward import symbol

import pnft_core as pnft
from pnft_core import link

COMMAND = "python benchmarks/round_trip.py"
RELEASE = "49f362c"
ROUNDS = 4  # so that a slow spell of the machine does not fall on one side alone
ROOT = Path(__file__).resolve().parents[1]

# Only calls that both libraries offer. It prints the seconds, the genus and the error at z = 0.
JOB = """
import sys, time, warnings
import numpy as np
import pnft_core as pnft

warnings.simplefilter("ignore")
job = np.load(sys.argv[1])
samples, period, shift, steps = job["samples"], float(job["period"]), float(job["shift"]), sys.argv[2]
threshold = float(job["threshold"]) or None
t, times, back = np.arange(samples.size) * period / samples.size, [], samples
while sum(times) < 1.5 and len(times) < 50:
    start = time.process_time()
    s = pnft.forward_pnft(samples, period, shift, threshold=threshold)
    if steps == "phases":
        back = pnft.inverse_pnft(s.main, s.phases)(t)
    elif steps == "lax":
        s.lax
    elif steps == "inverse":
        back = s.inverse()(t)
    times.append(time.process_time() - start)
back = back * np.exp(1j * np.angle(np.vdot(back, samples)))
print(min(times), s.genus, abs(back - samples).max() / abs(samples).max())
"""


def noisy_window() -> np.ndarray:
    """32 carriers of 16-QAM in 6 ns at −6 dBm, after 1050 km and a 16 GHz receiver."""
    frame, rng = link.Frame(period=np.pi, period_ns=6, samples=96, prefix=1 / 6), np.random.default_rng(SEED)
    level = np.sqrt(10**-0.6 / frame.units(link.Fiber()).power_mw / 32)
    scheme = link.OFDM(carriers=32, qam=16, level=level, frame=frame)
    train = scheme.modulate(rng.integers(2, size=(8, scheme.bits_per_symbol)))
    *_, received = link.propagate(train, frame, spans=14, seed=rng)
    return received.windows()[0]


def run(library: Path, job: Path, steps: str | None) -> list[float]:
    if steps is None:
        return [np.nan] * 3
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
    command, environment = [sys.executable, "-c", JOB, str(job), steps], os.environ | threads
    done = subprocess.run(command, cwd=library, env=environment, capture_output=True, text=True, check=True)
    return [float(word) for word in done.stdout.split()]


def main() -> None:
    table_ii = pnft.inverse_pnft(pnft.make_periodic(TABLE_II, PERIOD, phase_shift=np.pi), [0.3, 1, 2])
    small = {"samples": table_ii(np.arange(64) * PERIOD / 64), "period": PERIOD, "shift": np.pi}
    window = {"samples": noisy_window(), "shift": np.pi, "threshold": 1e-6}
    jobs: dict[str, tuple[dict, str | None, str]] = {  # the signal; the release's steps, if it can; ours
        "forward, genus 3": (small, "forward", "forward"),
        "forward, 8-carrier OFDM": ({"samples": symbol(8)}, "forward", "forward"),
        "forward and `s.lax`, genus 3": (small, "lax", "lax"),
        "there and back by `s.phases`, genus 3": (small, "phases", "phases"),
        "there and back, genus 3": (small, "phases", "inverse"),
        "there and back, 8-carrier OFDM": ({"samples": symbol(8)}, "phases", "inverse"),
        "there and back, a noisy window": (window, "phases", "inverse"),
        "there and back, 256-carrier OFDM": ({"samples": symbol(256)}, None, "inverse"),
    }
    rows = []
    defaults: dict = {"period": np.pi, "shift": 0, "threshold": 0}
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "pnft_core"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
            tar.extractall(folder)
        for work, (signal, *both) in jobs.items():
            sides, job = list(zip((Path(folder), ROOT), both, strict=True)), Path(folder, "job.npz")
            np.savez(job, **defaults | signal)
            rounds = [[run(library, job, steps) for library, steps in sides] for _ in range(ROUNDS)]
            row = np.min(rounds, axis=0).ravel()
            print(f"{work:40}", *(f"{value:9.3g}" for value in row), flush=True)
            rows.append(row)
    names = ["release_seconds", "release_genus", "release_error", "seconds", "genus", "error"]
    table: dict = dict(zip(names, np.transpose(rows), strict=True))
    about: dict = {"release": RELEASE, "command": COMMAND, "seed": SEED, "machine": machine()}
    np.savez(DATA / "round_trip.npz", work=list(jobs), **table, **about)


if __name__ == "__main__":
    main()
