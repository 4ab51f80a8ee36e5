#!/usr/bin/env python3
"""Decodes the same worn tapes with altair-pci and minimodem, and prints the bytes each gets right.

Fails if minimodem ever gets more, if a byte is lost to speed alone, or if a wrong result comes with
exit status 0. Needs a built program, sox and minimodem.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from support import tapes  # noqa: E402

PROGRAM = Path(os.environ.get("BUILD_DIR", ROOT / "build")) / "altair-pci"
SPEEDS = (0.90, 0.95, 0.98, 1, 1.02, 1.05, 1.10)
NOISE = (None, 12, 6, 3, 0, -2, -4, -6)


def run_case(audio, data, snr_db, options):
    """Returns both scores, and what is wrong with ours."""
    ours = subprocess.run([PROGRAM, "tape", "decode", audio, "-"], capture_output=True)
    theirs = tapes.minimodem_decode(audio, options.tones, options.stop_bits)
    scores = tapes.right_bytes(data, ours.stdout), tapes.right_bytes(data, theirs)
    if scores[0] < scores[1]:
        return scores, "fewer right bytes than minimodem"
    if ours.stdout != data and ours.returncode == 0:
        return scores, "damage passed off as success"
    if snr_db is None and (ours.stdout != data or ours.returncode != 0):
        return scores, "not perfect without noise"
    return scores, None


def sweep(folder, options):
    data = tapes.random_bytes(options.bytes, options.seed)
    clean = tapes.minimodem_encode(data, folder / "clean.wav", options.tones, options.stop_bits)
    worn = folder / "worn.wav"
    faults = []
    print(f"Right bytes of {len(data)}, altair-pci / minimodem\n")
    print("| Signal to noise |", " | ".join(f"{speed:.0%}" for speed in SPEEDS), "|")
    print("| --- " * (len(SPEEDS) + 1) + "|")
    for snr_db in NOISE:
        label = "No noise" if snr_db is None else f"{snr_db} dB"
        cells = []
        for speed in SPEEDS:
            tapes.wear(clean, worn, snr_db, speed, options.seed)
            (ours, theirs), fault = run_case(worn, data, snr_db, options)
            cells.append(f"{ours} / {theirs}")
            faults += [f"{label} at {speed:.0%}: {fault}"] if fault else []
        print(f"| {label} |", " | ".join(cells), "|", flush=True)
    return faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bytes", type=int, default=1000)
    parser.add_argument("--tones", choices=tapes.TONES, default="mits")
    parser.add_argument("--stop-bits", type=int, choices=(1, 2), default=1)
    parser.add_argument("--seed", type=int, default=1, help="of the data and the noise")
    with tempfile.TemporaryDirectory() as folder:
        faults = sweep(Path(folder), parser.parse_args())
    return "\n".join(faults) or 0


if __name__ == "__main__":
    sys.exit(main())
