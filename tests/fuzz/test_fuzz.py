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


def accepted_by(*command):
    """How many inputs the fuzzer took all the way."""
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr[-6000:]
    return int(re.search(r"accepted_inputs: +(\d+)", done.stderr)[1])


@pytest.mark.parametrize("name", TARGETS)
def test_mutated_inputs_break_nothing_and_some_get_past_every_check(name, tmp_path):
    options = ["-seed=8800", f"-runs={INPUTS}", "-reload=0"]
    seeds = len(list((BUILD / "seeds" / name).iterdir()))
    assert accepted_by("tests/fuzz/run", BUILD, name, tmp_path / "corpus", *options) > seeds


@pytest.mark.parametrize(
    "name, text", [("config", 'program = {{ load = "{}"; }};'), ("assembler", ' INCLUDE "{}"')]
)
def test_a_fuzzed_path_reaches_only_the_files_in_memory(name, text, tmp_path):
    outside, fuzzed = tmp_path / "outside.asm", tmp_path / "fuzzed"
    outside.write_text(" HLT\n")
    for path, is_reached in ("follow.asm", True), (outside, False):
        fuzzed.write_text(text.format(path))
        assert bool(accepted_by(BUILD / f"fuzz_{name}", fuzzed)) == is_reached
