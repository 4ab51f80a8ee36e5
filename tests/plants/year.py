"""Runs both programs for a year on each of several seeds, checks every rule, prints the figures."""

import resource
import sys
import tempfile
from pathlib import Path

from support.plants import ETC, PLANTS, RULES, figures, traced, tuned_timer
from support.program import Workspace

DAYS = 365


def processor_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_year(work, name, seed):
    """The summary, the columns that every table ends with, and what went wrong."""
    began = processor_seconds()
    options = ["--plant", PLANTS[name], "--seed", seed]
    result, timeline = traced(work, ETC / f"{name}.conf", DAYS, *options)
    seconds = processor_seconds() - began
    faults = [f"{rule} at {times} s" for rule, times in RULES[name].check(timeline).items()]
    faults += [line for line in result.stderr.splitlines() if "guard" in line]
    summary = figures(result.stderr)
    return (
        summary,
        [f"{summary['Relay operations'][0]:,.0f}", len(faults), f"{seconds:.0f}"],
        faults,
    )


def lawn(work, seed):
    summary, ending, faults = run_year(work, "sprinkler", seed)
    minutes, timer = tuned_timer(work, DAYS, seed, summary["Hours dry"][2:])
    mains, ditch, rival = (
        summary["Mains water"][0],
        summary["Ditch water"][0],
        timer["Mains water"][0],
    )
    faults += ["the lawn left its band"] * (summary["Hours dry"][0] > 0)
    faults += ["the timer used less"] * (mains >= rival)
    volumes = [f"{litres / 1000:.0f}" for litres in (mains, ditch, rival)]
    lowest = f"{min(summary['Lowest moisture']):.1f}%"
    settings = ", ".join(map(str, minutes))
    return [f"{summary['Hours dry'][0]:g}", lowest, *volumes, settings, *ending], faults


def sun(work, seed):
    summary, ending, faults = run_year(work, "solar-tracker", seed)
    on_target = summary["On target"][0]
    faults += ["the aim fell short"] * (on_target < 95)
    faults += ["a motor stalled"] * (summary["Wear"][0] > 0)
    columns = [f"{summary['Clear sky'][0]:,.0f}", f"{on_target}%", summary["Pointing error"][0]]
    return [*columns, f"{summary['Sunlight caught'][0]}%", *ending], faults


HEADINGS = {
    lawn: ["Hours dry", "Lowest moisture", "Mains, m³", "Ditch, m³", "Timer, m³", "Timer, min"],
    sun: ["Clear hours", "Within 2°", "Median error, °", "Sunlight caught"],
}


def print_row(columns):
    print("| " + " | ".join(map(str, columns)) + " |", flush=True)


def main(seeds):
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        for trial, headings in HEADINGS.items():
            headings = ["Seed", *headings, "Relay operations", "Rules broken", "CPU, s"]
            print_row(headings)
            print_row(["---"] * len(headings))
            for seed in seeds:
                columns, faults = trial(Workspace(Path(folder)), seed)
                print_row([seed, *columns])
                for fault in faults:
                    print(f"seed {seed}: {fault}", file=sys.stderr)
                failed |= bool(faults)
            print()
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
