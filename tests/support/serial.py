"""Programs and far ends for the serial boards."""

import fcntl
import os
import select
import termios

from support.program import wait_for

# For an 88-SIO at 0. PUT sends C.
ROUTINES = """
    GET: IN 0 ! RRC ! JC GET ! IN 1 ! MOV C,A ! RET
    PUT: IN 0 ! RLC ! JC PUT ! MOV A,C ! OUT 1 ! RET
"""
# Prints ">", then echoes; halts on Ctrl-D.
ECHO = f"""
    LXI SP,1000H ! MVI C,'>' ! CALL PUT
    NEXT: CALL GET ! CPI 4 ! JZ DONE ! CALL PUT ! JMP NEXT
    DONE: HLT
    {ROUTINES}"""
# As BASIC does: after each "R" it is busy (for a second, or after "F" for ever), and meanwhile
# throws away all but Ctrl-C, which prints "!". It prints "-" for each key that it throws away.
SWALLOWER = f"""
    LXI SP,1000H ! IN 1 ! IN 0 ! IN 1 ! MVI C,'>' ! CALL PUT
    NEXT: CALL GET ! CPI 4 ! JZ DONE ! CALL PUT
    MOV A,C ! LXI D,0 ! CPI 'F' ! JZ BUSY ! INX D ! CPI 'R' ! JNZ NEXT
    BUSY: LXI H,-6000
    PASS: MVI B,20
    WORK: DCR B ! JNZ WORK
    IN 0 ! RRC ! JC QUIET
    IN 1 ! MVI C,'!' ! CPI 3 ! JZ BREAK ! MVI C,'-' ! CALL PUT
    QUIET: DAD D ! JNC PASS ! JMP NEXT
    BREAK: CALL PUT ! JMP NEXT
    DONE: HLT
    {ROUTINES}"""


def machine(work, source, settings="", board="88-sio", rest=""):
    """The arguments that run the source with one serial board and an 88-PCI."""
    work.write("test.asm", source)
    work.write(
        "test.conf",
        f'boards = ({{type="{board}"; {settings}}}, {{type="88-pci";}});\n'
        f'program = {{load = ["test.asm"];}};\n{rest}',
    )
    return "-c", "test.conf"


class FarEnd:
    """Collects what arrives on a descriptor."""

    def __init__(self, descriptor):
        self.descriptor, self.seen = descriptor, b""

    def send(self, data):
        while data:
            data = data[os.write(self.descriptor, data) :]

    def has(self, text):
        while text not in self.seen and select.select([self.descriptor], [], [], 0.01)[0]:
            if not (piece := os.read(self.descriptor, 4096)):
                break
            self.seen += piece
        return text in self.seen

    def expect(self, text):
        wait_for(lambda: self.has(text), repr(text[-40:]))


class Terminal(FarEnd):
    """A pty, to be a process's controlling terminal or a serial device."""

    def __init__(self):
        master, self.slave = os.openpty()
        super().__init__(master)
        self.path = os.ttyname(self.slave)
        self.first_modes = self.modes
        self.popen = {
            "stdin": self.slave,
            "stdout": self.slave,
            "start_new_session": True,
            "preexec_fn": lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        }

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self.descriptor)
        os.close(self.slave)

    @property
    def modes(self):
        return termios.tcgetattr(self.slave)

    def wait_until_raw(self):
        wait_for(lambda: not self.modes[3] & termios.ICANON, "raw mode")
