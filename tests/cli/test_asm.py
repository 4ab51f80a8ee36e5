"""The asm command: its outputs, and period source against its published bytes."""

import os
import re
import resource
import subprocess

import pytest

from support.program import vintage

SOURCE = """\
PORT    EQU     103Q
        ORG     100H
START:  MVI     A,0FFH  ; all on
        OUT     PORT
        JMP     START
        DS      2
TEXT:   DB      'valve'
        END     START
"""
IMAGE = bytes.fromhex("3EFF D343 C30001 0000") + b"valve"


def hex_bytes(path):
    memory = {}
    for record in re.findall(r":([0-9A-F]+)", path.read_text()):
        _, high, low, _, *data, _ = bytes.fromhex(record)
        memory.update(enumerate(data, high * 256 + low))
    return memory


def assemble(work, output, source=SOURCE):
    work.write("a.asm", source)
    work.command("asm", "a.asm", "-o", output)
    return work.folder / output


def names(work):
    return sorted(path.name for path in work.folder.iterdir())


@pytest.mark.parametrize("name", ["DBL", "ALTMON", "LDR8K32"])
def test_period_source_gives_its_published_bytes(work, name):
    result = work.command("asm", vintage(f"{name}.ASM"), "-o", "a.hex")
    assert result.stderr == ""
    assert hex_bytes(work.folder / "a.hex") == hex_bytes(vintage(f"{name}.HEX"))


def test_objcopy_reads_the_hex(work):
    assert assemble(work, "a.hex").read_text().endswith(":00010001FE\n")
    subprocess.run("objcopy -I ihex -O binary a.hex a.bin".split(), cwd=work.folder, check=True)
    assert (work.folder / "a.bin").read_bytes() == IMAGE


def test_an_image_says_where_it_belongs(work):
    work.write("a.asm", SOURCE)
    result = work.command("asm", "a.asm", "-o", "a.BIN", "--output", "a.com")
    assert result.stderr == "a.BIN: warning: starts at 0100h, so load it as a.BIN@0x0100\n"
    assert (work.folder / "a.BIN").read_bytes() == (work.folder / "a.com").read_bytes() == IMAGE


def test_a_com_file_always_starts_at_100h(work):
    assert assemble(work, "a.com", " ORG 102H\n HLT\n").read_bytes() == b"\0\0\x76"
    work.write("low.asm", " HLT\n")
    assert "ORG 100H" in work.command("asm", "low.asm", "-o", "low.com", status=2).stderr


def test_the_octal_listing_can_be_toggled_in(work):
    lines = assemble(work, "a.oct").read_text().splitlines()
    assert lines[0] == "; Start at 001,000"
    assert lines[1] == "001,000 076 377         ; START:  MVI     A,0FFH  ; all on"
    assert lines[3].startswith("001,004 303 000 001 ")


def test_the_full_listing_and_the_symbols(work):
    symbols = "0043 PORT\n0100 START\n0109 TEXT\n"
    assert assemble(work, "a.sym").read_text() == symbols
    listing = assemble(work, "a.lst").read_text()
    assert "0104 C3 00 01        5          JMP     START\n" in listing
    assert "0109 76 61 6C 76     7  TEXT:   DB      'valve'\n010D 65\n" in listing
    assert listing.endswith(symbols)


def test_every_error_is_reported_and_nothing_is_written(work):
    work.write("a.asm", " MVI A,NOPE\n NOP\n MOV A\n JMP\n")
    old = work.write("a.hex", "old")
    result = work.command("asm", "a.asm", "-o", "a.hex", "-o", "a.lst", status=2)
    assert re.findall(r"^a\.asm:(\d+):", result.stderr, re.M) == ["1", "3", "4"]
    assert old.read_text() == "old" and names(work) == ["a.asm", "a.hex"]


def test_no_source_file_is_overwritten(work):
    source = work.write("a.asm", ' INCLUDE "defs.sym"\n NOP\n')
    included = work.write("defs.sym", "X EQU 1\n")
    (work.folder / "link.hex").symlink_to("a.asm")
    for output in ["a.asm", "defs.sym", "link.hex"]:
        work.command("asm", "a.asm", "-o", "good.hex", "-o", output, status=2)
    assert "NOP" in source.read_text() and included.read_text() == "X EQU 1\n"
    assert names(work) == ["a.asm", "defs.sym", "link.hex"]


def test_a_failed_write_leaves_the_old_file(work):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    work.write("a.asm", " DS 1000,1\n")
    old = work.write("a.bin", "old")
    result = work.command("asm", "a.asm", "-o", "a.bin", status=2, preexec_fn=limit_file_size)
    assert "a.bin: cannot write" in result.stderr
    assert old.read_text() == "old" and names(work) == ["a.asm", "a.bin"]


def test_an_output_keeps_its_link_and_its_mode(work):
    real = work.write("real.bin", "old")
    real.chmod(0o640)
    (work.folder / "link.bin").symlink_to("real.bin")
    assert assemble(work, "link.bin", " HLT\n").is_symlink()
    assert real.read_bytes() == b"\x76" and real.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("", "name the source"),
        ("a.asm", "name an output with -o"),
        ("a.asm a.hex", "write -o a.hex"),
        ("a.asm -o a.txt", "must end in .hex"),
        ("b.asm -o a.hex", "b.asm: cannot open"),
        ("a.asm -o no/a.hex", "no/a.hex: cannot write"),
        ("a.asm -o pipe.hex", "not an ordinary file"),
        ("pipe.hex -o a.hex", "is a pipe"),
    ],
)
def test_bad_usage(work, arguments, message):
    work.write("a.asm", SOURCE)
    os.mkfifo(work.folder / "pipe.hex")
    assert message in work.command("asm", *arguments.split(), status=2).stderr
