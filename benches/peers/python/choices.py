"""Prints HiGHS's optimum and seconds for a bottleneck problem that it reads as JSON."""

import json
import sys
import time

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp


def main() -> None:
    """With no depots it is an assignment. A price adds to the objective and has a budget."""
    times, depots, prices, budget = json.load(sys.stdin)
    n = len(times)
    ones, price = np.ones((1, n)), np.ravel(prices)
    per_row, per_column = sp.kron(sp.eye(n), ones), sp.kron(ones, sp.eye(n))

    def rows(choices: sp.spmatrix, opened: sp.spmatrix | None, level: float) -> sp.spmatrix:
        count = choices.shape[0]
        opened = sp.csr_matrix((count, n)) if opened is None else opened
        return sp.hstack([choices, opened, np.full((count, 1), level)])

    constraints = [
        LinearConstraint(rows(per_row @ sp.diags(np.ravel(times)), None, -1), ub=0),
        LinearConstraint(rows(per_row, None, 0), 1, 1),
    ]
    if depots:
        count = rows(sp.csr_matrix((1, n * n)), sp.csr_matrix(ones), 0)
        constraints.append(LinearConstraint(count, depots, depots))
        constraints.append(LinearConstraint(rows(sp.eye(n * n), -per_column.T, 0), ub=0))
    else:
        constraints.append(LinearConstraint(rows(per_column, None, 0), 1, 1))
    if price.any():
        constraints.append(LinearConstraint(rows(sp.csr_matrix(price), None, 0), ub=budget))
    whole = np.r_[np.ones(n * n + n), 0]
    began = time.perf_counter()
    found = milp(
        np.r_[price, np.zeros(n), 1],
        constraints=constraints,
        integrality=whole,
        bounds=Bounds(0, np.where(whole, 1, np.inf)),
        options={"mip_rel_gap": 1e-6},
    )
    print(found.fun, time.perf_counter() - began)


if __name__ == "__main__":
    main()
