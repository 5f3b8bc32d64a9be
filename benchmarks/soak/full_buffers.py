"""Sends the node more tasks than it remembers, to tell a leak from buffers that fill.

python benchmarks/soak/full_buffers.py [TASKS]

Each task has a text and a request id of its own, and sends a goal. There is no restart.
"""

import sys
import tempfile
from contextlib import closing
from pathlib import Path

from gauges import JOURNAL, MEMORY, Gauges, journal_megabytes, private_megabytes

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "node"))

from run import ros_on_this_machine
from subjects import ROOT, Executive

REPORTS, TASKS_PER_RELOAD = 12, 100


def main(tasks):
    gauges, period = Gauges("task", MEMORY, JOURNAL), tasks // REPORTS
    with ros_on_this_machine(), tempfile.TemporaryDirectory() as folder:
        journal = Path(folder, "journal")
        with closing(Executive(ROOT, journal=journal)) as node:
            node.serve_work()
            for number in range(1, REPORTS * period + 1):
                node.add(f"test n < {number}; work")
                node.wait(lambda number=number: node.goals_done == number)
                if number % TASKS_PER_RELOAD == 0:
                    node.reload()
                gauges.take(MEMORY, private_megabytes(node.process.pid))
                gauges.take(JOURNAL, journal_megabytes(journal))
                if number % period == 0:
                    gauges.end_period(number)
    return int(not gauges.is_flat(MEMORY, REPORTS // 3 * period, REPORTS * period))


if __name__ == "__main__":
    sys.exit(main(int((sys.argv[1:] or [60_000])[0])))
