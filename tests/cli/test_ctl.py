"""ctl's commands, against a running appliance."""

import json
import subprocess
import termios

import pytest

from support.ctl import own_runtime  # noqa: F401
from support.ctl import Client, Terminal, ctl, signal, start, status, wait_for_level
from support.program import PROGRAM, wait_for


def test_status_shows_what_is_asked_what_is_driven_and_why(work):
    start(work)
    ctl(work, "input", "pci0.in0", "1")
    wait_for_level(work, "pci0.relay0", 1)
    ctl(work, "override", 'café "LAWN"', "off", "1h")
    relay = signal(work, "pci0.relay0")
    assert (relay["asked"], relay["level"], relay["reason"]) == (1, 0, "override")
    assert (relay["rises"], relay["gpio"], relay["label"]) == (1, False, 'Café "lawn"')
    assert relay["override"]["level"] == 0 and 3500 < relay["override"]["left_s"] <= 3600
    row = next(line for line in ctl(work, "status").stdout.splitlines() if "relay0" in line)
    assert "override; program asks 1; forced to 0 for " in row
    ctl(work, "release", "pci0.relay0")
    assert signal(work, "pci0.relay0")["level"] == 1


def test_an_override_ends_by_itself(work):
    start(work)
    ctl(work, "override", "pci0.relay1", "1", "50ms")
    wait_for_level(work, "pci0.relay1", 0)
    assert signal(work, "pci0.relay1")["on_time_s"] == pytest.approx(0.05)


def test_guards_bind_on_overrides_and_releasing_all_pulses_nothing(work):
    start(work)
    ctl(work, "override", "pci0.relay5", "1", "1h")
    assert (
        "keeps pci0.relay6 at 0: interlock" in ctl(work, "override", "pci0.relay6", 1, "1h").stderr
    )
    assert [alarm["kind"] for alarm in status(work)["alarms"]] == ["interlock"]
    ctl(work, "release", "all")
    assert signal(work, "pci0.relay5")["level"] == 0
    assert signal(work, "pci0.relay6")["rises"] == 0


def test_a_tag_is_written_read_and_logged(work):
    appliance = start(work)
    ctl(work, "tag", "MASK", "10Q")
    wait_for_level(work, "pci0.relay3", 1)
    assert ctl(work, "tag", "mask").stdout == "8\n"
    assert "8 bits  writable, 0 to 127" in ctl(work, "tags").stdout
    wait_for(lambda: "ctl: set_tag MASK 10Q" in appliance.stderr, "the log")


def test_bad_commands_change_nothing(work):
    appliance = start(work, "", "--trace", "run.trace")
    work.write("bad.hex", ":0100000000FE\n")
    work.write("high.asm", " ORG 800H\n DB 1\n")
    for arguments, message in [
        ("override pci0.relay0 1 25h", "at most 24h"),
        ("override pci0.relay0 1 0s", "more than 0s"),
        ("override pci0.relay0 2 1s", "from 0 to 1"),
        ("override pci0.relay0 1", "write: ctl override SIGNAL LEVEL TIME"),
        ("override pci0.in0 1 1s", "is an input"),
        ("override pci0.rely0 1 1s", "did you mean 'pci0.relay0'"),
        ("input pci0.relay0 1", "is an output"),
        ("tag sum 1", "read-only"),
        ("tag mask 128", "from 0 to 127"),
        ("tag mask 010", "010"),
        ("override Café_lawn 1 1s", "did you mean 'Café \"lawn\"'"),
        ("tag musk", "did you mean 'mask'"),
        ("watch pci0.relay9", "did you mean"),
        ("stop --json", "takes no --json"),
        ("stat", "did you mean"),
        ("load bad.hex", "bad.hex:1:"),
        ("load high.asm", "put nothing at 0x0000"),
        ("cassette play none.wav", "none.wav: cannot open"),
        ("cassette record follow.asm --force", "would be lost"),
        ("console --line acr0", "no serial line"),
        ("export x.rec", "recorder is off"),
    ]:
        assert message in ctl(work, *arguments.split(), status=2).stderr
    assert appliance.stop() == 0
    assert (work.folder / "run.trace").read_text() == ""


def test_stop_run_and_reset(work):
    start(work)
    ctl(work, "input", "pci0.in1", "on")
    wait_for_level(work, "pci0.relay1", 1)
    assert "pci0.relay1 stays closed" in ctl(work, "stop").stderr
    assert [alarm["kind"] for alarm in status(work)["alarms"]] == ["stopped"]
    ctl(work, "reset")
    assert (status(work)["cpu"]["pc"], signal(work, "pci0.relay1")["level"]) == (0, 0)
    ctl(work, "run")
    wait_for_level(work, "pci0.relay1", 1)


def test_load_starts_a_program_and_gives_the_monitor_its_symbols(work):
    start(work)
    work.write("fill.bin", bytes([0xF7]) * 0x10000)
    source = " ORG 800H\nGO: MVI A,255\n OUT 103Q\n MVI A,4\n OUT 102Q\n MVI A,80H\n OUT 103Q\n"
    work.write("new.asm", source + "DONE: JMP DONE\n END GO\n")
    ctl(work, "load", "fill.bin", "new.asm")
    wait_for_level(work, "pci0.relay7", 1)
    work.write("data.bin", b"AB")
    ctl(work, "load", "--no-reset", "data.bin@0xFFFE")
    shown = ctl(work, "monitor", stdin="r\nx 0xFFFD 3\n").stdout
    assert "JMP DONE" in shown and "FFFDH  F7 41 42" in shown
    assert signal(work, "pci0.relay7")["rises"] == 1


def test_watch_follows_the_named_signals_until_the_appliance_stops(work):
    appliance = start(work)
    command = [PROGRAM, "ctl", "watch", "--json", "pci0.relay2", "mask"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as watch:
        assert b"Watching" in watch.stderr.readline()
        ctl(work, "input", "pci0.in0", "1")
        ctl(work, "tag", "mask", "4")
        news = {one["news"]: one for one in (json.loads(watch.stdout.readline()) for _ in "ab")}
        appliance.stop()
        assert watch.stdout.read() == b""
    assert watch.returncode == 0
    assert (news["signal"]["signal"], news["signal"]["level"]) == ("pci0.relay2", 1)
    assert (news["tag"]["tag"], news["tag"]["value"]) == ("mask", 4)


def test_console_from_a_pipe(work):
    start(work)
    assert ctl(work, "console", stdin="one\r\ntwo\n").stdout == "one\rtwo\r"
    assert ctl(work, "tag", "sum").stdout == f"{sum(b'onetwo' + bytes([13, 13])) % 256}\n"


def test_console_from_a_pipe_says_why_it_waits_for_a_program_that_is_not_reading(work):
    start(work)
    ctl(work, "stop")
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(["timeout", "30", PROGRAM, "ctl", "console"], **pipes) as console:
        console.stdin.write(b"late\n")
        console.stdin.close()
        assert b"waiting for the program to read" in console.stderr.readline()
        ctl(work, "run")
        assert console.stdout.read() == b"late\r" and console.wait() == 0


def test_console_on_a_terminal_shows_recent_output_and_restores_the_terminal(work):
    start(work)
    Client(work).do("type", bytes=list(b"earlier"))
    with Terminal(work, "ctl", "console") as terminal:
        terminal.expect("earlier")
        terminal.send("\x03x")
        terminal.expect("\x03x")
        terminal.send("\x1d")
        assert terminal.process.wait(20) == 0
        assert termios.tcgetattr(terminal.slave)[3] & termios.ECHO


def test_a_cassette_is_recorded_rewound_and_played(work):
    source = """
        MVI A,42
        OUT 7
READ:   IN 6
        RRC
        JC READ
        IN 7
        STA 100H
        JMP READ
    """
    start(work, "", "--speed", "10")
    work.write("tape.asm", source)

    def deck():
        return json.loads(ctl(work, "cassette", "--json").stdout)[0]

    assert "recording" in ctl(work, "cassette", "record", "tape.wav").stdout
    ctl(work, "load", "tape.asm")
    wait_for(lambda: deck()["recorded"] == 1, "the byte to be recorded")
    ctl(work, "cassette", "rewind")
    client = Client(work)
    wait_for(lambda: client.do("examine", address=0x100)["bytes"] == [42], "it to be read back")
    assert "no tape" in ctl(work, "cassette", "eject").stdout
    ctl(work, "cassette", "record", "tape.wav", status=2)
    assert "playing" in ctl(work, "cassette", "play", "tape.wav").stdout
