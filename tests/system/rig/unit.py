"""One of the package's systemd units in a guest."""

from support.program import wait_for
from system.rig.appliance import PATIENCE


class Unit:
    def __init__(self, guest, name):
        self._guest, self.name = guest, name

    def command(self, verb, status=0):
        return self._guest.run(f"systemctl {verb} {self.name}", status=status)

    def show(self, key):
        return self.command(f"show -P {key}").stdout.strip()

    def log(self, options="-o cat"):
        return self._guest.run(f"journalctl --sync; journalctl -q -u {self.name} {options}").stdout

    def forget_log(self):
        self._guest.run("journalctl --sync; journalctl -q --rotate --vacuum-time=1us")

    def await_log(self, text):
        wait_for(lambda: text in self.log(), f"'{text}' in the log of {self.name}", PATIENCE)

    def await_state(self, state):
        wait_for(lambda: self.show("SubState") == state, f"{self.name} to be {state}", PATIENCE)

    def signal(self, name):
        self._guest.run(f"kill -{name} {self.show('MainPID')}")

    def drop_in(self, settings):
        """Adds to [Service], replacing what was added before."""
        folder = f"/run/systemd/system/{self.name}.service.d"
        self._guest.run(f"mkdir -p {folder}")
        self._guest.write(f"{folder}/test.conf", f"[Service]\n{settings}\n")
        self._guest.run("systemctl daemon-reload")
