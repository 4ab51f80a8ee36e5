"""The program's own help, version and handling of a wrong command."""

import re


def test_version(work):
    assert re.fullmatch(r"altair-pci \d+\.\d+\.\d+\n", work.command("--version").stdout)


def test_every_command_has_help_with_examples(work):
    overview = work.command("--help").stdout
    assert "Examples:" in overview
    for name in re.findall(r"^  (\w+)  ", overview, re.M):
        assert f"altair-pci {name} " in work.command(name, "--help").stdout.split("Example")[1]


def test_no_command_is_bad_usage(work):
    result = work.command(status=2)
    assert result.stdout == "" and "Usage:" in result.stderr
