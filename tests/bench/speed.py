"""Flat out, beside SIMH unthrottled. Both run the same bytes, and must be seen to do so."""

import re
import statistics

from bench.common import PROGRAM, Unavailable, assemble, report_ratio, simh_script, timed
from support.program import outside_file

RUNS = 3
CONFIG = """boards = ({type = "88-2sio"; port = 0x10;},
    {type = "pic-8"; intervals = ["10ms", "100ms", "1s"]; clock_irq = "vi7";});"""


def compare(folder, what, image, result):
    bdos = assemble(folder, "bdos")
    boot = int(re.search(r"(\w+) BOOT", bdos.with_suffix(".sym").read_text())[1], 16)
    (folder / "speed.conf").write_text(CONFIG)
    ours = [PROGRAM, "sim", "-c", folder / "speed.conf", "--start", boot]
    ours += ["--load", bdos, "--load", f"{image}@256"]
    simh = simh_script(folder, [(bdos, 0), (image, 0x100)], boot)
    pairs = [(timed(*ours), timed(*simh)) for _ in range(RUNS)]
    for (_, printed), (_, simh_printed) in pairs:
        assert "ERROR" not in printed
        assert re.findall(result, printed) == re.findall(result, simh_printed) != []
    seconds, simh_seconds = (statistics.median(pair[i][0] for pair in pairs) for i in (0, 1))
    report_ratio(f"Flat out, {what}", seconds, simh_seconds, "s", "SIMH", at_most=1 / 3)


def run(folder):
    compare(folder, "mixed workload", assemble(folder, "mixed"), r"(?m)^[a-p]{4}\b")
    exerciser = outside_file("VINTAGE_DIR", "8080EXM.COM")
    if not exerciser:
        raise Unavailable("8080EXM needs 8080EXM.COM in VINTAGE_DIR")
    # SIMH gets other CRCs in every group, so only the groups that were run are compared.
    compare(folder, "8080EXM", exerciser, r"\S.*\.\.  |Tests complete")
