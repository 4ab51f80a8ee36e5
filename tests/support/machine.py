"""Runs a few lines of 8080 source under `sim`, and reads the trace and the dumps."""

import re
from dataclasses import dataclass

# Section A inputs and section B outputs, both data registers selected: 78 states.
PCI_SETUP = """
    MVI A,0FFH ! OUT 103Q
    MVI A,4 ! OUT 100Q ! OUT 102Q
    LXI SP,1000H ! NOP ! NOP ! NOP ! NOP ! NOP ! NOP
"""
SETUP_STATES = 78
IDLE = "\nIDLE: JMP IDLE\n"


@dataclass
class Outcome:
    changes: list  # (state, signal, level)
    memory: list
    stderr: str

    def of(self, signal):
        return [(at, level) for at, name, level in self.changes if name == signal]


def parse_trace(text):
    found = re.findall(r"^(\d+)T (\S+) (\d+)$", text, re.M)
    return [(int(at), name, int(level)) for at, name, level in found]


def sim(work, *arguments, config=None, scenario=None, status=0):
    if config is not None:
        arguments += ("-c", work.write("test.conf", config).name)
    if scenario is not None:
        arguments += ("--scenario", work.write("test.scenario", scenario).name)
    result = work.command("sim", "--trace", "-", *arguments, status=status)
    dumps = re.findall(r"^[0-9A-F]{4}((?: [0-9A-F]{2})+)$", result.stdout, re.M)
    return Outcome(parse_trace(result.stdout), list(bytes.fromhex("".join(dumps))), result.stderr)


def sim_source(work, source, *arguments, **options):
    return sim(work, "--load", work.write("test.asm", source).name, *arguments, **options)


def recorder(controller_port, rearm):
    """Source that notes each RST's number from 2000h up, then writes `rearm` to the controller."""
    vectors = "".join(f" ORG {n * 8}\n MVI M,{n + 0x10}\n JMP NOTED\n" for n in range(8))
    rewrite = "" if rearm is None else f" MVI A,{rearm}\n OUT {controller_port}\n"
    start = "START: LXI SP,1000H\n LXI H,2000H\n"
    return f"{vectors} ORG 100H\nNOTED: INX H\n{rewrite} EI\n RET\n{start}"


def restarts(outcome):
    return [byte - 0x10 for byte in outcome.memory if byte]
