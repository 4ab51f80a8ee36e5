"""A Debian virtual machine that stays up and runs shell scripts for the tests.

It has no network but its own loopback, and every change to its disk is thrown away. Its processor
is emulated, so test logic in it, not speed.
"""

import os
import select
import shlex
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from system.rig.appliance import Appliance
from system.rig.chip import Chip
from system.rig.roots import HERE, build_program, rig_folder

BOOT_TIMEOUT = 600


@dataclass
class Result:
    returncode: int
    stdout: str
    stderr: str


class Guest:
    def __init__(self, release, folder, systemd=False, counted_time=False):
        self.release = release
        self.share = folder / "share"  # /share in the guest
        self.share.mkdir()
        self._console = folder / "console.log"
        self._received = b""
        self._requests = 0
        self._chips = []
        self._appliances = []
        command = self._qemu_command(folder, systemd)
        if counted_time:
            command += ["-icount", "shift=0,sleep=off"]
        self._qemu = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def _qemu_command(self, folder, systemd):
        rig = rig_folder()
        scripts = subprocess.run(
            ["cpio", "--quiet", "-o", "-H", "newc"],
            input=b"boot.sh\nagent.sh\n",
            cwd=HERE,
            capture_output=True,
            check=True,
        )
        (folder / "initrd").write_bytes((rig / "initrd").read_bytes() + scripts.stdout)
        kernel = "console=ttyS0 quiet panic=-1 mitigations=off no_timer_check cryptomgr.notests"
        return [
            *("setpriv", "--pdeathsig", "KILL", "qemu-system-x86_64", "-accel", "tcg"),
            *("-m", "768", "-nodefaults", "-display", "none", "-no-reboot"),
            *("-kernel", rig / "vmlinuz", "-initrd", folder / "initrd"),
            *("-append", kernel + (" with_systemd" if systemd else "")),
            *("-serial", f"file:{self._console}"),
            *("-chardev", "stdio,id=agent,signal=off", "-device", "virtio-serial"),
            *("-device", "virtserialport,chardev=agent"),
            *("-drive", f"file={rig}/disk{self.release}.img,format=raw,if=virtio,snapshot=on"),
            *("-virtfs", f"local,path={self.share},mount_tag=share,security_model=none"),
        ]

    def __enter__(self):
        try:
            self._await_reply(0, "the guest to boot", BOOT_TIMEOUT)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._qemu.kill()
        self._qemu.communicate()

    def _next_reply(self, what, deadline):
        while self._received.count(b"\0") < 4:
            patience = max(0, deadline - time.monotonic())
            ready = select.select([self._qemu.stdout], [], [], patience)[0]
            data = os.read(self._qemu.stdout.fileno(), 65536) if ready else b""
            assert data, f"gave up waiting for {what}\n{self._console.read_text(errors='replace')}"
            self._received += data
        *fields, self._received = self._received.split(b"\0", 4)
        number, status, stdout, stderr = (field.decode(errors="replace") for field in fields)
        return int(number), Result(int(status), stdout, stderr)

    def _await_reply(self, wanted, what, timeout):
        deadline = time.monotonic() + timeout
        while True:
            number, result = self._next_reply(what, deadline)
            if number == wanted:
                return result

    def run(self, script, status=0, timeout=180):
        """Runs a bash script as root in /root, under `set -e`. `status=None` accepts any status."""
        self._requests += 1
        self._qemu.stdin.write(f"{self._requests}\0{script}\0".encode())
        self._qemu.stdin.flush()
        result = self._await_reply(self._requests, script, timeout)
        assert status in (None, result.returncode), f"{script}\n{result.stdout}{result.stderr}"
        return result

    def succeeds(self, script):
        return self.run(script, status=None).returncode == 0

    def read(self, path):
        return self.run(f"IFS= read -rd '' text <{path} || true; printf %s \"$text\"").stdout

    def write(self, path, text):
        self.run(f"printf %s {shlex.quote(text)} >{path}")

    def copy_in(self, source):
        """Makes a file of the host visible in the guest, and returns its path there."""
        shutil.copy(source, self.share)
        return f"/share/{Path(source).name}"

    def add_chip(self, label="rig", lines=32):
        self._chips.append(Chip(self, f"chip{self._requests}", label, lines))
        return self._chips[-1]

    def remove_chips(self):
        while self._chips:
            self._chips.pop().remove()

    def install_program(self):
        self.run(f"install {self.copy_in(build_program(self.release))} /usr/local/bin")

    def prepare(self, configuration, program):
        """Writes a configuration and 8080 source into a new folder, ready to be launched."""
        folder = f"/tmp/appliance{self._requests}"
        self._appliances.append(Appliance(self, folder, configuration, program))
        return self._appliances[-1]

    def start(self, configuration, program):
        appliance = self.prepare(configuration, program)
        appliance.launch()
        appliance.wait_until_running()
        return appliance

    def kill_appliances(self):
        while self._appliances:
            self._appliances.pop().kill()
