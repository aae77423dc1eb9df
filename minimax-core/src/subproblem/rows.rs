//! Which of the model's rows the QP needs.
//!
//! On a fine grid the QP starts with few rows. One pass over the model then gives every row's
//! slope along the step, and the worst of those that the step breaks are brought in. So the answer
//! is that of the QP with all rows, at the cost of few gradients.

use super::quadratic::Subproblem;
use crate::iterate::{Iterate, VALUE_ROUNDING};
use crate::linalg::max_abs;
use crate::qp::{Kind, Row};

impl Subproblem {
    /// Makes one of the model's rows part of the QP. An equality that may be broken counts twice.
    fn bring_in(&mut self, at: &mut Iterate, row: usize) {
        if self.position[row] != 0 {
            return;
        }
        self.position[row] = self.rows.len() as u32 + 1;
        let slot = at.load(row);
        let (kind, signs): (Kind, &[f64]) = match at.shape.is_equality(row) {
            _ if at.shape.is_term(row) => (Kind::Term, &[1.0]),
            true if self.relaxation == 0.0 => (Kind::Equal, &[1.0]),
            both => (Kind::AtMost, if both { &[1.0, -1.0] } else { &[1.0] }),
        };
        let (loaded, noise) = (&at.jacobian.slots[slot], at.rounding_in(row, slot));
        let (size, slope_noise) = (loaded.size, VALUE_ROUNDING * loaded.gross_size);
        for &sign in signs {
            let value = self.constant(at.shape, row, sign);
            // The rounding error is a bound, and the usual error is a fraction of it.
            self.rows.push(Row { kind, slot, sign, value, size, noise: 0.25 * noise, slope_noise });
            self.origin.push(row);
        }
    }

    /// On a very fine grid the next peak will lie near this one, and some gradients around it cost
    /// far less than the passes over the model that they save.
    pub(super) fn bring_in_peak(&mut self, at: &mut Iterate, row: usize) {
        const AROUND: usize = 8;
        let (rows, distances) =
            (self.position.len(), self.origin.iter().map(|&other| other.abs_diff(row)));
        if rows > 1000 * self.d.len() {
            // An even stride stays on one side of an `abs`.
            let stride = (distances.filter(|&distance| distance % 2 == 0).min().unwrap_or(0)
                / (AROUND + 1))
                & !1;
            for offset in (1..=AROUND).map(|k| k * stride) {
                let sides = [
                    row.checked_sub(offset),
                    row.checked_add(offset).filter(|&other| other < rows),
                ];
                sides.into_iter().flatten().for_each(|other| self.bring_in(at, other));
            }
        }
        self.bring_in(at, row);
    }

    /// Chooses the rows to start from, the leader first.
    pub(super) fn seed(&mut self, at: &mut Iterate, working_set: Option<&[usize]>) {
        let shape = at.shape;
        self.origin.drain(..).for_each(|row| self.position[row] = 0);
        self.rows.clear();
        let leader = self.active.first().map(|first| first.0).filter(|&row| shape.is_term(row));
        self.bring_in(at, leader.unwrap_or(at.point.leader));
        for k in 0..self.active.len() {
            self.bring_in(at, self.active[k].0);
        }
        for row in shape.equality_rows().chain([at.point.leader]).chain(at.point.most_violated) {
            self.bring_in(at, row);
        }
        match working_set {
            Some(rows) => rows
                .iter()
                .copied()
                .chain(shape.bound_rows())
                .for_each(|row| self.bring_in(at, row)),
            None if !at.is_lazy => {
                (0..shape.rows_and_bounds()).for_each(|row| self.bring_in(at, row))
            }
            // With nothing known, an even sample keeps the first step from running to the box.
            None if self.active.is_empty() => {
                let stride = (shape.rows() / (4 * shape.unknowns)) | 1;
                (0..shape.rows()).step_by(stride).for_each(|row| self.bring_in(at, row));
            }
            None => {}
        }
    }

    /// Lists the worst rows that the step breaks, each worse than its neighbours on the grid.
    pub(super) fn find_broken_rows(&mut self, at: &mut Iterate) -> bool {
        let (shape, term_level) = (at.shape, self.level + self.qp.z);
        at.slopes(&self.qp.d, &mut self.slopes);
        let noise = self.rows[self.qp.leader].allowance(max_abs(&self.qp.d));
        let (excess, constants) = (&mut self.slopes, &self.constants);
        for (excess, constant) in excess[..shape.terms].iter_mut().zip(constants) {
            *excess += constant - term_level - noise;
        }
        for row in shape.constraints() {
            excess[row] = shape.excess(row, constants[row] + excess[row]) - self.relaxation;
        }
        shape.bound_rows().for_each(|row| excess[row] += constants[row]);
        self.origin.iter().for_each(|&row| excess[row] = f64::NEG_INFINITY);

        let most = 2 * shape.unknowns + 8;
        let keep_worst = |broken: &mut Vec<(f64, usize)>| {
            if broken.len() > most {
                broken.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
                broken.truncate(most);
            }
        };
        self.broken.clear();
        // Most stretches of a grid have no broken row, and this test of one vectorises.
        let has_any = |(_, stretch): &(usize, &[f64])| {
            stretch.iter().fold(false, |any, &amount| any | (amount > 0.0))
        };
        for row in excess
            .chunks(32)
            .enumerate()
            .filter(has_any)
            .flat_map(|(k, stretch)| 32 * k..32 * k + stretch.len())
        {
            let amount = excess[row];
            // Two places each way, because the two signs of an `abs` alternate.
            let beats = |other: usize| excess.get(other).is_some_and(|&other| other > amount);
            let is_beaten = || {
                beats(row + 2)
                    || beats(row.wrapping_sub(2))
                    || beats(row + 1)
                    || beats(row.wrapping_sub(1))
            };
            if amount > 0.0 && (shape.is_bound(row) || !is_beaten()) {
                if self.broken.len() >= 4 * most {
                    keep_worst(&mut self.broken);
                }
                self.broken.push((amount, row));
            }
        }
        keep_worst(&mut self.broken);
        !self.broken.is_empty()
    }
}
