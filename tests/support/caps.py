"""Runs a command under caps on its memory and its processor time."""

import functools
import subprocess

from support.program import PROGRAM, assert_no_sanitizer_report

MEMORY = 128 << 20
CPU_SECONDS = 5


@functools.cache
def is_sanitized():
    return b"san_" in PROGRAM.read_bytes()


def capped(work, *arguments, stdin=b""):
    """The result, whatever its status. Passing a cap kills the command, and fails the test."""
    # A sanitizer reserves terabytes, and is many times slower.
    caps = (
        [f"--cpu={10 * CPU_SECONDS}"]
        if is_sanitized()
        else [f"--cpu={CPU_SECONDS}", f"--data={MEMORY}"]
    )
    result = subprocess.run(
        ["prlimit", *caps, PROGRAM, *map(str, arguments)],
        cwd=work.folder,
        input=stdin,
        capture_output=True,
        timeout=120,
    )
    result.stdout, result.stderr = result.stdout.decode(), result.stderr.decode()
    assert_no_sanitizer_report(result.stderr)
    assert result.returncode >= 0 and "out of memory" not in result.stderr, result.stderr
    return result
