"""Reads a second, beside a plain libmodbus server."""

import statistics

from bench.common import BUILD, PROGRAMS, SECONDS, appliance, background, report_ratio, timed
from bench.common import wait_for_port
from support.program import free_port

RUNS = 9


def rate(port, clients):
    return float(timed(BUILD / "tests/bench/modbus_load", port, clients, SECONDS / 20)[1])


def run(folder):
    ours, plain = free_port(), free_port()
    with appliance(folder, f'modbus = {{ listen = "{ours}"; }};', "--load", PROGRAMS / "clock.asm"):
        with background(BUILD / "tests/bench/modbus_plain", plain):
            wait_for_port(plain)
            for clients, target in (1, 1), (16, 1.5):
                pairs = [(rate(ours, clients), rate(plain, clients)) for _ in range(RUNS)]
                medians = map(statistics.median, zip(*pairs))
                what = f"Modbus reads, {clients} client{'s' * (clients > 1)}"
                report_ratio(what, *medians, "/s", "libmodbus", at_least=target)
