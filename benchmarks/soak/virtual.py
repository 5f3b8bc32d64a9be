"""Thirty days of the hotel robot in virtual time, with failures, edits, restarts and kills.

python benchmarks/soak/virtual.py [DAYS [LIFE...]]

The executive has a process of its own, so that the audit's memory is not taken for its own.
"""

import multiprocessing
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from audit import Audit
from gauges import JOURNAL, MEMORY, REACTION, RELATIVE, RESTART, Gauges
from virtual_hotel import VirtualHotel

# A restart would hide any leak, and a reload one that belongs to the domain or the scheduler.
LIVES = {"restarts": ("reload", "restart", "kill"), "reloads": ("reload",), "undisturbed": ()}
# In days. The journal fills up to its limit in the first two periods, so the third is the measure.
PERIOD, BASELINE = 5, 15


class Auditor(Audit):
    """Starts the hotel's processes one after the other, and hears their news."""

    def __init__(self, journal, days):
        super().__init__()
        self.gauges = Gauges("day", MEMORY, JOURNAL, *RELATIVE, *RELATIVE.values())
        self._journal, self._days, self._next = journal, days, None

    def follow(self, hotel):
        processes = multiprocessing.get_context("spawn")
        while hotel:
            pipe, its_end = processes.Pipe()
            process = processes.Process(target=hotel.live, args=(its_end, self._days))
            process.start()
            its_end.close()
            with pipe, suppress(EOFError):
                while True:
                    for method, *arguments in pipe.recv():
                        getattr(self, method)(*arguments)
                    pipe.send(None)
            process.join()
            hotel, self._next = self._next, None
            if process.exitcode and not hotel:
                sys.exit(f"the executive's process ended with {process.exitcode}")

    def hand_over(self, hotel):
        self._next = hotel

    def take(self, name, value):
        self.gauges.take(name, value)

    def end_day(self, day, listed):
        if day % PERIOD == 0 or day == self._days:
            self.find_lost(self._journal, listed)
            self.gauges.end_period(day)


def soak(life, days):
    """Returns whether each target is met."""
    print(f"\n{days} days, {life}")
    with tempfile.TemporaryDirectory() as folder:
        auditor = Auditor(journal := Path(folder, "journal"), days)
        auditor.follow(VirtualHotel(journal, LIVES[life]))
    measures = [MEMORY, JOURNAL, RELATIVE[REACTION]]
    if "restart" in LIVES[life]:
        measures.append(RELATIVE[RESTART])
    verdicts = [auditor.report(), *(auditor.gauges.is_flat(m, BASELINE, days) for m in measures)]
    return all(verdicts)


def main(days="30", *lives):
    verdicts = [soak(life, int(days)) for life in lives or LIVES]
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
