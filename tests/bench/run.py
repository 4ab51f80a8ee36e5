"""Measures the product beside its peers. Arguments name the groups to run; the default is all."""

import importlib
import os
import platform
import re
import sys
import tempfile
from pathlib import Path

from bench.common import Unavailable

GROUPS = ["latency", "cpu", "speed", "modbus", "memory", "scaling", "drift"]


def main(names):
    if not set(names) <= set(GROUPS):
        sys.exit(f"BENCH may name: {' '.join(GROUPS)}")
    model = re.search(r"^(?:model name|Model)\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
    print(f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, ", end="")
    print(f"Linux {platform.release()}, load {os.getloadavg()[0]:.1f}", flush=True)
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            try:
                importlib.import_module(f"bench.{name}").run(Path(folder))
            except Unavailable as reason:
                print(f"{name}: not measured: {reason}")


if __name__ == "__main__":
    main(sys.argv[1:] or GROUPS)
