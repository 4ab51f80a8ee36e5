"""An `altair-pci run` in the background of a guest."""

from support.program import wait_for

PATIENCE = 60


class Appliance:
    def __init__(self, guest, folder, configuration, program):
        self._guest, self.folder = guest, folder
        guest.run(f"mkdir -m 777 {folder}")
        guest.write(f"{folder}/test.conf", configuration)
        guest.write(f"{folder}/test.asm", program)
        self._pid = None

    def launch(self, options="", prefix=""):
        # A shell starts its background jobs with SIGINT ignored, which env undoes.
        self._guest.run(
            f"""cd {self.folder}; : >stderr; mkfifo pid
            (set +e
             env --default-signal {prefix} altair-pci run -c test.conf --load test.asm \\
                 --trace trace {options} >stdout 2>stderr &
             echo $! >pid; wait $!; echo $? >status) &>/dev/null &"""
        )
        self._pid = int(self._guest.read(f"{self.folder}/pid"))

    @property
    def stderr(self):
        return self._guest.read(f"{self.folder}/stderr")

    def has_ended(self):
        return self._guest.succeeds(f"[ -s {self.folder}/status ]")

    def wait_until_running(self):
        wait_for(lambda: "running at" in self.stderr or self.has_ended(), "start", PATIENCE)
        assert "running at" in self.stderr, self.stderr

    def signal(self, name):
        self._guest.run(f"kill -{name} {self._pid}")

    def while_stopped(self, script):
        """Runs a script while the appliance cannot, so that edges pile up in the kernel."""
        self.signal("STOP")
        state = f"/proc/{self._pid}/status"
        wait_for(lambda: "T (stopped)" in self._guest.read(state), "the stop", PATIENCE)
        self._guest.run(script)
        self.signal("CONT")

    def wait(self):
        wait_for(self.has_ended, "the end", PATIENCE)
        return int(self._guest.read(f"{self.folder}/status"))

    def stop(self, signal="TERM"):
        self.signal(signal)
        return self.wait()

    def kill(self):
        if self._pid and not self.has_ended():
            self.stop("KILL")

    def changes(self, signal):
        """The levels that the trace shows for one signal of pci0. Complete once it has ended."""
        lines = (line.split() for line in self._guest.read(f"{self.folder}/trace").splitlines())
        return [int(words[2]) for words in lines if words[1:2] == [f"pci0.{signal}"]]
