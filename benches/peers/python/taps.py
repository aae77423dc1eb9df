"""Times HiGHS on a fixed-point low-pass filter: taps.py COUNT SCALE STOP GAP SECONDS.

It prints the objective and the seconds.
"""

import sys
import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

PASS = 0.9
POINTS = (60, 120)


def main() -> None:
    count = int(sys.argv[1])
    scale, stop, gap, seconds = (float(word) for word in sys.argv[2:6])
    grid = np.r_[np.linspace(0, PASS, POINTS[0]), np.linspace(stop, np.pi, POINTS[1])]
    # In units of one step, so that HiGHS's absolute tolerances mean little.
    gains = np.cos(np.outer(grid, np.arange(count)))
    target = np.where(grid <= PASS, scale, 0.0)
    level = np.ones((len(grid), 1))
    rows = [
        LinearConstraint(np.c_[gains, -level], ub=target),
        LinearConstraint(np.c_[gains, level], lb=target),
    ]
    is_level = np.r_[np.zeros(count), 1]
    began = time.perf_counter()
    result = milp(
        is_level,
        constraints=rows,
        integrality=1 - is_level,
        bounds=Bounds(-scale, scale),
        options={"mip_rel_gap": gap, "time_limit": seconds},
    )
    print(result.fun / scale, time.perf_counter() - began)


if __name__ == "__main__":
    main()
