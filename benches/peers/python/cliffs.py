"""Prints IPOPT's optimum and seconds for a flight or an AC grid whose data it reads as JSON."""

import json
import math
import sys
import time

import casadi as ca


class Program:
    """Unknowns and rows, each with its bounds."""

    def __init__(self) -> None:
        self.unknowns: list[tuple[ca.SX, float, float, float]] = []
        self.rows: list[tuple[ca.SX, float]] = []

    def unknown(self, start: float, lower: float = -math.inf, upper: float = math.inf) -> ca.SX:
        self.unknowns.append((ca.SX.sym("x"), start, lower, upper))
        return self.unknowns[-1][0]

    def zero(self, rows: ca.SX) -> None:
        self.rows += [(row, 0) for row in ca.vertsplit(rows)]

    def at_most(self, left: ca.SX | float, right: ca.SX | float) -> None:
        self.rows.append((left - right, -math.inf))

    def solve(self, objective: ca.SX) -> tuple[float, float]:
        """The optimum, and the least time of three solves."""
        x, start, lower, upper = zip(*self.unknowns, strict=True)
        rows, floors = zip(*self.rows, strict=True)
        problem = {"x": ca.vertcat(*x), "f": objective, "g": ca.vertcat(*rows)}
        options = {"ipopt": {"print_level": 0, "sb": "yes"}, "print_time": False}
        solver, seconds = ca.nlpsol("peer", "ipopt", problem, options), math.inf
        for _ in range(3):
            began = time.perf_counter()
            found = solver(x0=start, lbx=lower, ubx=upper, lbg=floors, ubg=0)
            seconds = min(seconds, time.perf_counter() - began)
        return float(found["f"]), seconds


def flight(way: list[list[float]], points: int) -> tuple[float, float]:
    program, legs = Program(), range(len(way) - 1)
    terms = [[ca.vertcat(*(program.unknown(0) for _ in "xyz")) for _ in range(6)] for _ in legs]
    seconds = [program.unknown(3, 0.1) for _ in legs]

    def rate(order: int, leg: int, share: float) -> ca.SX:
        parts = (
            math.perm(k, order) * share ** (k - order) * terms[leg][k] for k in range(order, 6)
        )
        return sum(parts) / seconds[leg] ** order

    program.zero(ca.vertcat(rate(1, 0, 0), rate(1, legs[-1], 1)))
    for leg in legs:
        for end in (0, 1):
            program.zero(rate(0, leg, end) - ca.DM(way[leg + end]))
        for order, limit in ((1, 3), (2, 2)):
            if leg > 0:
                program.zero(rate(order, leg, 0) - rate(order, leg - 1, 1))
            for k in range(points):
                program.at_most(ca.sumsqr(rate(order, leg, k / (points - 1))), limit**2)
    return program.solve(sum(seconds))


def grid(lines: list[list[int]], lengths: list[float], loads: list[float]) -> tuple[float, float]:
    program = Program()
    volts = [ca.vertcat(program.unknown(110), program.unknown(0)) for _ in loads]
    leaving, peak = [ca.SX.zeros(2) for _ in loads], program.unknown(0)
    for (first, second), length in zip(lines, lengths, strict=True):
        y = 1 / (complex(0.12, 0.39) * length)
        amps = ca.DM([[y.real, -y.imag], [y.imag, y.real]]) @ (volts[first] - volts[second])
        leaving[first], leaving[second] = leaving[first] + amps, leaving[second] - amps
        program.at_most(ca.sumsqr(100 * amps / math.sqrt(3) / 0.6), peak)
    program.zero(volts[0][1])
    for bus, (v, amps, load) in enumerate(zip(volts, leaving, loads, strict=True)):
        power = ca.vertcat(ca.dot(v, amps) + load, v[1] * amps[0] - v[0] * amps[1] + 0.3 * load)
        if bus % 4 == 0:
            power -= ca.vertcat(program.unknown(0, 0, 120), program.unknown(0, -50, 50))
        program.zero(power)
        program.at_most(104.5**2, ca.sumsqr(v))
        program.at_most(ca.sumsqr(v), 115.5**2)
    square, seconds = program.solve(peak)
    return math.sqrt(square), seconds


def main() -> None:
    data = json.load(sys.stdin)
    print(*(flight(*data) if sys.argv[1] == "flight" else grid(*data)))


if __name__ == "__main__":
    main()
