"""Signals on a real kernel's GPIO lines."""

import re

import pytest

from support.program import wait_for
from system.rig.appliance import PATIENCE
from system.wiring import (
    CLOSE_ALL,
    COUNT_INTERRUPTS,
    FOLLOW_INPUTS,
    await_levels,
    configuration,
    wire,
)

COUNTER = (wire("ca1", 8), wire("relay0", 0), wire("relay1", 1), wire("relay7", 7))


def mbpoll(guest, table, count):
    text = guest.run(f"mbpoll -1 -0 -o 10 -p 1502 -t {table} -r 0 -c {count} 127.0.0.1").stdout
    return [int(value) for value in re.findall(r"^\[\d+\]:\s+(\d+)", text, re.M)]


def await_modbus(guest, table, expected):
    wait_for(lambda: mbpoll(guest, table, len(expected)) == expected, f"{expected}", PATIENCE)


def test_an_edge_interrupts_the_8080_whose_handler_closes_a_relay_that_modbus_shows(guest):
    chip = guest.add_chip()
    modbus = 'modbus = { listen = "127.0.0.1:1502"; };'
    appliance = guest.start(configuration(*COUNTER, wire("in2", 9), more=modbus), COUNT_INTERRUPTS)
    await_levels(chip, {7: 1, 0: 0})
    await_modbus(guest, 0, [0, 0, 0, 0, 0, 0, 0, 1])

    chip.pull(9, 1)
    chip.pull(8, 1)
    await_levels(chip, {0: 1})
    await_modbus(guest, 0, [1, 0, 0, 0, 0, 0, 0, 1])
    await_modbus(guest, 1, [0, 0, 1, 0, 0, 0, 0, 0])
    assert appliance.stop() == 0


def test_polarity_of_inputs_and_outputs(guest):
    chip = guest.add_chip()
    wires = [wire(f"in{n}", 8 + n, active_low=bool(n & 1)) for n in range(4)]
    wires += [wire(f"relay{n}", n, active_low=bool(n & 2)) for n in range(4)]
    guest.start(configuration(*wires), FOLLOW_INPUTS)
    await_levels(chip, {0: 0, 1: 1, 2: 1, 3: 0})
    for line in range(8, 12):
        chip.pull(line, 1)
    await_levels(chip, {0: 1, 1: 0, 2: 0, 3: 1})


def test_bias_is_set_for_each_line_or_left_alone(guest):
    chip = guest.add_chip()
    chip.pull(9, 1)
    chip.pull(10, 1)
    inputs = wire("in0", 8, bias="pull-up"), wire("in1", 9, bias="pull-down"), wire("in2", 10)
    relays = (wire(f"relay{n}", n) for n in range(3))
    unbiased = wire("in3", 11, bias="none")
    appliance = guest.start(configuration(*inputs, unbiased, *relays), FOLLOW_INPUTS)
    await_levels(chip, {0: 1, 1: 0, 2: 1})
    assert re.search(r"line +11:.*bias.disabled", guest.run("gpioinfo").stdout)
    assert appliance.stop() == 0
    assert appliance.changes("in1") == []


def test_an_input_that_is_active_at_the_start_is_no_edge(guest):
    chip = guest.add_chip()
    chip.pull(8, 1)
    appliance = guest.start(configuration(*COUNTER), COUNT_INTERRUPTS)
    await_levels(chip, {7: 1})
    chip.pull(8, 0, 1)
    await_levels(chip, {0: 1, 1: 0})
    assert appliance.stop() == 0
    assert appliance.changes("relay1") == []


def test_debounce_ignores_chatter_and_delays_a_lasting_level(guest):
    chip = guest.add_chip()
    inputs = wire("in0", 8, debounce="1s"), wire("in1", 9, debounce="1min")
    relays = wire("relay0", 0), wire("relay1", 1)
    appliance = guest.start(configuration(*inputs, *relays), FOLLOW_INPUTS)
    chip.pull(9, 1, 0, 1, 0)
    before = float(guest.read("/proc/uptime").split()[0])
    chip.pull(8, 1, 0, 1, 0, 1)
    await_levels(chip, {0: 1})
    assert float(guest.read("/proc/uptime").split()[0]) - before >= 0.99
    assert appliance.stop() == 0
    assert appliance.changes("in0") == [1]
    assert appliance.changes("in1") == []


def test_a_short_pulse_on_ca1_interrupts_once(guest):
    chip = guest.add_chip()
    appliance = guest.start(configuration(*COUNTER), COUNT_INTERRUPTS)
    await_levels(chip, {7: 1})
    chip.pull(8, 1, 0)
    await_levels(chip, {0: 1, 1: 0})
    appliance.while_stopped(chip.pull_script(8, 1, 0))
    await_levels(chip, {0: 0, 1: 1})
    assert appliance.stop() == 0
    assert appliance.changes("ca1") == [1, 0, 1, 0]


@pytest.mark.parametrize("edges", [15, 16, 17, 601])
def test_a_burst_that_may_overflow_the_kernels_queue_ends_at_the_true_level(guest, edges):
    chip = guest.add_chip()
    wires = wire("in0", 8), wire("in1", 9), wire("relay0", 0), wire("relay1", 1)
    appliance = guest.start(configuration(*wires), FOLLOW_INPUTS)
    burst = [(n + 1) % 2 for n in range(edges)]
    appliance.while_stopped(chip.pull_script(8, *burst) + chip.pull_script(9, 1))
    await_levels(chip, {0: burst[-1], 1: 1})
    assert appliance.stop() == 0
    seen = appliance.changes("in0")
    assert seen == burst[: len(seen)] and seen[-1] == burst[-1]
    assert len(seen) >= min(edges, 16) - 1


def test_chips_by_label_name_path_and_link(guest):
    first, second = guest.add_chip("first"), guest.add_chip("an expander", 8)
    guest.run(f"ln -sf {second.path} /tmp/relays")
    wires = wire("in0", 0, "first"), wire("relay0", 0, "/tmp/relays")
    wires += wire("in1", 1, "an expander"), wire("relay1", 1, first.name)
    wires += wire("in2", 2, second.name), wire("relay2", 2, first.path)
    guest.start(configuration(*wires), FOLLOW_INPUTS)
    first.pull(0, 1)
    await_levels(second, {0: 1})
    second.pull(2, 1)
    await_levels(first, {1: 0, 2: 1})
    second.pull(1, 1)
    await_levels(first, {1: 1, 2: 1})


@pytest.mark.parametrize("label", ["pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1"])
def test_pi_is_the_header_whatever_its_number(guest, label):
    other, header = guest.add_chip("raspberrypi-exp-gpio"), guest.add_chip(label, 54)
    guest.start(configuration(wire("relay0", 27, "pi")), CLOSE_ALL)
    await_levels(header, {27: 1})
    assert other.level(27) == 0


def test_an_open_relay_is_never_driven_closed(guest):
    chip = guest.add_chip()
    chip.record_writes()
    wires = wire("relay0", 0), wire("relay1", 1, active_low=True)
    wires += wire("in2", 8), wire("relay2", 2)
    appliance = guest.start(configuration(*wires), FOLLOW_INPUTS)
    chip.pull(8, 1)
    await_levels(chip, {2: 1})
    assert appliance.stop() == 0
    writes = chip.writes()
    assert (set(writes[0]), set(writes[1])) == ({0}, {1})


@pytest.mark.parametrize("signal", ["TERM", "INT"])
def test_a_signal_opens_the_relays_and_exits_0(guest, signal):
    chip = guest.add_chip()
    wires = wire("relay0", 0), wire("relay1", 1, active_low=True)
    appliance = guest.start(configuration(*wires), CLOSE_ALL)
    await_levels(chip, {0: 1, 1: 0})
    chip.record_writes()
    assert appliance.stop(signal) == 0
    writes = chip.writes()
    assert (writes[0][-1], writes[1][-1]) == (0, 1)
    assert "altair-pci" not in guest.run("gpioinfo").stdout


def test_sim_and_check_touch_no_line(guest):
    chip = guest.add_chip()
    folder = guest.prepare(configuration(wire("relay0", 0)), CLOSE_ALL).folder
    chip.record_writes()
    guest.run(f"cd {folder}; altair-pci check -c test.conf")
    sim = guest.run(f"cd {folder}; altair-pci sim -c test.conf --load test.asm --for 1s --trace -")
    assert "pci0.relay0 1" in sim.stdout
    assert chip.writes() == {}
