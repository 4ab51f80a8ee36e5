"""Configurations and 8080 programs for the GPIO tests. The 88-PCI is at 100Q."""

import json

from support.program import wait_for
from system.rig.appliance import PATIENCE

BOARDS = """boards = (
  { type = "88-pci"; name = "pci0"; port = "100Q"; irq_a = "vi2"; },
  { type = "88-vi"; }
);
"""
FIRST_WIRE_LINE = BOARDS.count("\n") + 2

_PORTS = """
CTLA    EQU  100Q
DATA    EQU  101Q
CTLB    EQU  102Q
RELAYS  EQU  103Q
VI      EQU  376Q
"""

_SET_UP = """
        MVI  A,0FFH
        OUT  RELAYS     ; side B's direction: all outputs
        MVI  A,4
        OUT  CTLB
        OUT  CTLA
"""

# Each relay is closed while its input is lit.
FOLLOW_INPUTS = f"""{_PORTS}{_SET_UP}
LOOP:   IN   DATA
        CMA
        OUT  RELAYS
        JMP  LOOP
"""

CLOSE_ALL = f"""{_PORTS}{_SET_UP}
        MVI  A,0FFH
        OUT  RELAYS
LOOP:   JMP  LOOP
"""

# Sleeps. Each time CA1 is lit, the handler shows the count on the relays; relay 7 means armed.
COUNT_INTERRUPTS = f"""{_PORTS}
        JMP  START
        ORG  20Q        ; RST 2
        IN   DATA       ; clears the flag
        INR  B
        MOV  A,B
        OUT  RELAYS
        RET
START:  LXI  SP,1000H
{_SET_UP}
        MVI  A,5        ; interrupt on CA1's falling edge
        OUT  CTLA
        MVI  B,80H
        MOV  A,B
        OUT  RELAYS
SLEEP:  MVI  A,300Q     ; admit every level
        OUT  VI
        EI
        HLT
        JMP  SLEEP
"""


def wire(signal, line, chip="rig", **options):
    keys = {"signal": f"pci0.{signal}", "chip": chip, "line": line, **options}
    return "{ " + " ".join(f"{key} = {json.dumps(value)};" for key, value in keys.items()) + " }"


def configuration(*wires, more=""):
    return BOARDS + "gpio = (\n" + ",\n".join(wires) + "\n);\n" + more


def await_levels(chip, expected):
    """Waits until the lines, given as {line: level}, are all at those electrical levels."""
    levels = list(expected.values())
    wait_for(lambda: chip.levels(expected) == levels, f"levels {expected}", PATIENCE)
