"""`safe` and reload against a real kernel's lines, on both releases."""

import pytest

from support.program import wait_for
from system.rig.appliance import PATIENCE
from system.wiring import CLOSE_ALL, await_levels, configuration, wire

RELAYS = (wire("relay0", 0, active_low=True), wire("relay1", 1))
CLOSED = {0: 0, 1: 1}


def levels_written(chip):
    return {line: set(levels) for line, levels in chip.writes().items()}


def last_writes(chip):
    return {line: levels[-1] for line, levels in chip.writes().items()}


def safe(guest, appliance, status=0):
    return guest.run(f"altair-pci safe -c {appliance.folder}/test.conf", status=status).stderr


@pytest.mark.parametrize(
    "edit, written",
    [
        ("gpio = ( oops", {0: 1, 1: 0}),
        (None, {0: 1, 1: 0}),
        (configuration(wire("relay0", 0, chip="gpiochip0"), wire("relay1", 2)), {0: 1, 1: 0, 2: 0}),
    ],
    ids=["broken", "deleted", "rewired"],
)
def test_safe_drives_the_lines_that_were_held_whatever_the_file_now_says(guest, edit, written):
    chip = guest.add_chip()
    appliance = guest.start(configuration(*RELAYS), CLOSE_ALL)
    await_levels(chip, CLOSED)
    appliance.stop("KILL")
    guest.run(f"rm {appliance.folder}/test.*")
    if edit:
        guest.write(f"{appliance.folder}/test.conf", edit.replace("gpiochip0", chip.name))
    chip.record_writes()
    safe(guest, appliance)
    assert levels_written(chip) == {line: {level} for line, level in written.items()}


def test_safe_drives_what_it_can_when_a_chip_is_gone(guest):
    chip, other = guest.add_chip(), guest.add_chip("other")
    appliance = guest.start(configuration(wire("relay2", 0, chip="other"), *RELAYS), CLOSE_ALL)
    appliance.stop("KILL")
    other.remove()
    chip.record_writes()
    assert "only 2 of 3" in safe(guest, appliance, status=1)
    assert last_writes(chip) == {0: 1, 1: 0}


def test_neither_safe_nor_a_reload_onto_a_busy_line_disturbs_a_running_machine(guest):
    chip = guest.add_chip()
    guest.start(configuration(wire("relay0", 5)), CLOSE_ALL)
    appliance = guest.start(configuration(*RELAYS), CLOSE_ALL)
    await_levels(chip, {**CLOSED, 5: 1})
    chip.record_writes()
    assert "another altair-pci holds it" in safe(guest, appliance, status=1)
    guest.write(f"{appliance.folder}/test.conf", configuration(*RELAYS, wire("relay2", 5)))
    appliance.signal("USR1")
    wait_for(lambda: "not reloaded" in appliance.stderr, "the refusal", PATIENCE)
    assert "is busy" in appliance.stderr and chip.writes() == {}

    guest.write(f"{appliance.folder}/test.conf", configuration(RELAYS[0], wire("relay1", 6)))
    appliance.signal("USR1")
    await_levels(chip, {6: 1})
    assert last_writes(chip) == {0: 0, 1: 0, 6: 1}
