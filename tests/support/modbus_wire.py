"""Modbus TCP on a bare socket, and an appliance to aim it at."""

import socket
import struct

from support.program import free_port, wait_for

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, NO_SUCH_UNIT = 1, 2, 3, 11

# Makes side B of the 88-PCI at 100Q drive the relays, and leaves side A as inputs.
RELAYS_AS_OUTPUTS = """
        MVI A,0FFH
        OUT 103Q
        MVI A,4
        OUT 102Q
        OUT 100Q
"""


def closing(relays):
    """A program that closes these relays and then waits."""
    return f"{RELAYS_AS_OUTPUTS} MVI A,{relays}\n OUT 103Q\n EI\n HLT\n"


def frame(pdu, unit=1, transaction=7):
    return struct.pack(">HHHB", transaction, 0, len(pdu) + 1, unit) + pdu


def pdu(function, *words):
    return struct.pack(f">B{len(words)}H", function, *words)


def coils_pdu(address, levels):
    bits = sum(level << n for n, level in enumerate(levels))
    data = bits.to_bytes((len(levels) + 7) // 8, "little")
    return pdu(15, address, len(levels)) + bytes([len(data)]) + data


def registers_pdu(address, values, head=b"\x10"):
    count = len(values)
    return head + struct.pack(f">HHB{count}H", address, count, 2 * count, *values)


def refusal(function, code):
    return bytes([function | 0x80, code])


class Wire:
    def __init__(self, port, source=None, host="127.0.0.1"):
        self.socket = socket.create_connection((host, port), 20, source and (source, 0))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.send = self.socket.sendall
        self.close = self.socket.close

    def _exactly(self, count):
        data = b""
        while len(data) < count:
            more = self.socket.recv(count - len(data))
            assert more, "the server closed the connection"
            data += more
        return data

    def receive(self):
        """The next reply's transaction id, unit id and PDU."""
        transaction, protocol, length, unit = struct.unpack(">HHHB", self._exactly(7))
        assert protocol == 0
        return transaction, unit, self._exactly(length - 1)

    def is_closed(self):
        """Waits for the server's next move, and says whether that was to close."""
        try:
            return self.socket.recv(1) == b""
        except ConnectionResetError:
            return True

    def ask(self, request, unit=1):
        self.send(frame(request, unit))
        transaction, replying_unit, reply = self.receive()
        assert (transaction, replying_unit) == (7, unit)
        return reply

    def _read(self, function, address, count, size):
        reply = self.ask(pdu(function, address, count))
        assert reply[:2] == bytes([function, size]) and len(reply) == size + 2, reply
        return reply[2:]

    def coils(self, address, count=1, function=1):
        bits = int.from_bytes(self._read(function, address, count, (count + 7) // 8), "little")
        return [bits >> n & 1 for n in range(count)]

    def inputs(self, address, count=1):
        return self.coils(address, count, function=2)

    def registers(self, address, count=1, function=3):
        return list(struct.unpack(f">{count}H", self._read(function, address, count, 2 * count)))

    def number(self, address, count=2):
        return int.from_bytes(self._read(4, address, count, 2 * count), "big")

    def write(self, request):
        echoed = 7 if request[0] == 22 else 5
        assert self.ask(request) == request[:echoed]

    def write_coil(self, address, level):
        self.write(pdu(5, address, 0xFF00 if level else 0))


class Served:
    """`run` with a Modbus listener on a free loopback port."""

    def __init__(
        self, work, modbus="", rest="", program=None, arguments=(), host="127.0.0.1", **popen
    ):
        self.port = free_port()
        work.write("program.asm", program or closing(0))
        work.write(
            "machine.conf",
            f'program = {{ load = [ "program.asm" ]; }};\n{rest}\n'
            f'modbus = {{ listen = "{host}:{self.port}"; {modbus} }};\n',
        )
        self.appliance = work.start("-c", "machine.conf", *arguments, **popen)
        wire = self.connect(host="::1" if host == "[::1]" else "127.0.0.1")
        wait_for(lambda: wire.number(4, 4) > 1000, "the program to get going")
        wire.socket.shutdown(socket.SHUT_WR)
        assert wire.is_closed()
        wire.close()

    def connect(self, **options):
        return Wire(self.port, **options)
