"""A small controller to operate, and ways to talk to it: ctl, its socket and a terminal."""

import json
import os
import pty
import select
import socket
import struct
import subprocess
from pathlib import Path

import pytest

from support.program import PROGRAM, wait_for

# The relays follow the inputs, the clock counts its ticks, and keys are echoed and summed.
SOURCE = """
        JMP START
        ORG 38H
TICK:   PUSH PSW
        PUSH H
        LHLD TICKS
        INX H
        SHLD TICKS
        MVI A,0D0H
        OUT 376Q
        POP H
        POP PSW
        EI
        RET
        ORG 100H
START:  LXI SP,1000H
        MVI A,0FFH
        OUT 103Q
        MVI A,4
        OUT 102Q
        OUT 100Q
        MVI A,0D0H
        OUT 376Q
        EI
LOOP:   CALL COPY
KEYS:   IN 0
        RRC
        JC LOOP
        IN 1
        OUT 1
        LXI H,SUM
        ADD M
        MOV M,A
        JMP LOOP
COPY:   IN 101Q
        CMA
        LXI H,MASK
        XRA M
DRIVE:  OUT 103Q
        RET
        ORG 200H
TICKS:  DW 0
MASK:   DB 0
SUM:    DB 0
"""

CONFIG = """
boards = (
  { type = "88-pci"; name = "pci0"; },
  { type = "88-vi"; rtc_irq = "vi7"; },
  { type = "88-sio"; port = 0; attach = "none"; },
  { type = "88-acr"; name = "acr0"; port = 6; }
);
program = { load = [ "follow.asm" ]; };
labels = ( { signal = "pci0.relay0"; label = "Café \\"lawn\\""; } );
tags = (
  { name = "mask"; address = "MASK"; writable = true; max = 127; unit = "bits"; },
  { name = "sum"; address = "SUM"; }
);
guard = { interlocks = ( { signals = [ "pci0.relay5", "pci0.relay6" ]; } ); };
"""


@pytest.fixture(autouse=True)
def own_runtime(tmp_path, monkeypatch):
    """Keeps ctl from finding any appliance but the test's own."""
    (tmp_path / "runtime").mkdir(mode=0o700)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path / "runtime"))
    monkeypatch.setenv("ALTAIR_PCI_RUN", str(tmp_path / "services"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("RUNTIME_DIRECTORY", raising=False)
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)


def configure(work, extra="", name="follow.conf"):
    work.write("follow.asm", SOURCE)
    work.write(name, CONFIG + extra)
    return name


def start(work, extra="", *arguments, name="follow.conf", **popen):
    return work.start("-c", configure(work, extra, name), *arguments, **popen)


def ctl(work, *arguments, **options):
    return work.command("ctl", *arguments, **options)


def status(work, *arguments):
    return json.loads(ctl(work, *arguments, "status", "--json").stdout)


def signal(work, name):
    return next(one for one in status(work)["signals"] if one["name"] == name)


def wait_for_level(work, name, level):
    wait_for(lambda: signal(work, name)["level"] == level, f"{name} to be {level}")


def wait_for_cpu(work, state):
    wait_for(lambda: status(work)["cpu"]["state"] == state, f"the 8080 to be {state}")


class Client:
    """The only appliance's control socket."""

    def __init__(self, work, path=None):
        path = path or json.loads(ctl(work, "list", "--json").stdout)[0]["socket"]
        self.path = path
        self.socket = socket.socket(socket.AF_UNIX)
        # With Python's own timeout, a full backlog would fail this instead of delaying it.
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, struct.pack("ll", 20, 0))
        folder = os.open(os.path.dirname(path), os.O_PATH)
        self.socket.connect(f"/proc/self/fd/{folder}/{os.path.basename(path)}")
        os.close(folder)
        self.socket.settimeout(20)
        self._lines = self.socket.makefile("rb")

    def receive(self):
        line = self._lines.readline()
        return json.loads(line) if line else None

    def ask(self, action, **keys):
        self.socket.sendall(json.dumps({"action": action, **keys}).encode() + b"\n")
        return self.receive()

    def do(self, action, **keys):
        reply = self.ask(action, **keys)
        assert reply["ok"], reply
        return reply

    def close(self):
        self._lines.close()
        self.socket.close()


class Terminal:
    """The program on a pseudo-terminal of its own."""

    def __init__(self, work, *arguments):
        self.master, self.slave = pty.openpty()
        self._unread = ""
        self.process = subprocess.Popen(
            ["setsid", "--ctty", PROGRAM, *arguments],
            cwd=work.folder,
            env={**os.environ, "TERM": "vt100"},
            stdin=self.slave,
            stdout=self.slave,
            stderr=self.slave,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.master)
        os.close(self.slave)

    def send(self, keys):
        os.write(self.master, keys.encode())

    def wait_until_reading(self):
        """The prompt is shown a moment before the editor is ready for keys and signals."""
        stat = Path(f"/proc/{self.process.pid}/stat")
        wait_for(lambda: ") S " in stat.read_text(), "it to wait for a key")

    def expect(self, text):
        """Waits for the text, and gives all that was shown up to its end."""
        while text not in self._unread:
            ready = select.select([self.master], [], [], 20)[0]
            assert ready, f"waited for {text!r} after {self._unread!r}"
            self._unread += os.read(self.master, 4096).decode(errors="replace")
        before, _, self._unread = self._unread.partition(text)
        return before + text
