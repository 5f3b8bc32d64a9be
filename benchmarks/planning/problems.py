"""The problems of the planning benchmark. The list was fixed before the planner was written.

All but the household are from the International Planning Competitions, by their paths in
https://github.com/aibasel/downward-benchmarks.
"""

COMPETITION = {
    "gripper, 20 balls": "gripper/prob09.pddl",
    "logistics, 8 packages": "logistics00/probLOGISTICS-8-0.pddl",
    "blocks, 10": "blocks/probBLOCKS-10-0.pddl",
    "miconic, 10 passengers": "miconic/s10-0.pddl",
    "depot 3": "depot/p03.pddl",
    "driverlog 8": "driverlog/p08.pddl",
    "rovers 8": "rovers/p08.pddl",
    "satellite 6": "satellite/p06-pfile6.pddl",
    "zenotravel 9": "zenotravel/p09.pddl",
    "visitall, 6 by 6": "visitall-opt11-strips/problem06-full.pddl",
}

# Shown to be shortest by Fast Downward's seq-opt-lmcut, and for the gripper by counting. For
# rovers it is only the best that any of the planners has found.
BEST_KNOWN = {
    "household": 27,
    "gripper, 20 balls": 59,
    "logistics, 8 packages": 31,
    "blocks, 10": 34,
    "miconic, 10 passengers": 33,
    "depot 3": 27,
    "driverlog 8": 22,
    "rovers 8": 26,
    "satellite 6": 20,
    "zenotravel 9": 21,
    "visitall, 6 by 6": 35,
}
