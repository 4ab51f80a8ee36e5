"""A short, seeded run of every fuzzer. `make test-fuzz` builds them first."""

import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("FUZZ_BUILD", ROOT / "build/fuzz"))
TARGETS = sorted(path.stem.removeprefix("fuzz_") for path in ROOT.glob("tests/fuzz/fuzz_*.c"))
INPUTS = 1000


def fuzz(name, corpus, inputs):
    """How many inputs the target took all the way."""
    command = ["tests/fuzz/run", BUILD, name, corpus, "-seed=8800", f"-runs={inputs}", "-reload=0"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr[-6000:]
    return int(re.search(r"accepted_inputs: +(\d+)", done.stderr)[1])


@pytest.mark.parametrize("name", TARGETS)
def test_mutated_inputs_break_nothing_and_some_get_past_every_check(name, tmp_path):
    seeds = len(list((BUILD / "seeds" / name).iterdir()))
    assert fuzz(name, tmp_path / "corpus", INPUTS) > seeds
