//! The quadratic subproblem of every SQP method:
//!
//! ```text
//! min z + ½dᵀHd   with terms ≤ z, inequalities ≤ 0, equalities = 0 and a box on d, all linear.
//! ```
//!
//! It is solved by the dual active-set method of Goldfarb and Idnani (1983). One term, the leader,
//! is always active. Its value is `z`, so `z` needs no curvature of its own, and the other terms
//! enter through their difference from it.

mod data;
mod factors;
mod pivot;
#[cfg(test)]
mod tests;

use crate::clock::Deadline;
use crate::linalg::{axpy, dot, zeros};
use data::PIVOT_ROUNDING;
pub(crate) use data::{Data, Failure, Kind, Member, Row};
use factors::Factors;

/// A guessed member with less than this share of its normal outside the others is left to enter by
/// a pivot, which can tell whether it is needed.
const SAFE_GUESS: f64 = 1e-9;
/// No rounding accounts for this share.
const CLEARLY_FREE: f64 = 0.05;

#[derive(Debug)]
pub(crate) struct Qp {
    n: usize,
    factors: Factors,
    pub leader: usize,
    pub active: Vec<Member>,
    /// One for each active member.
    pub multipliers: Vec<f64>,
    pub d: Vec<f64>,
    pub z: f64,
    /// Rows, then faces, that need no pricing: active, or implied by the active ones.
    settled: Vec<bool>,
    implied: Vec<usize>,
    normal: Vec<f64>,
    coordinates: Vec<f64>,
    shift: Vec<f64>,
}

impl Qp {
    pub fn new(n: usize, rows: usize) -> Self {
        Self {
            n,
            factors: Factors::new(n),
            leader: 0,
            active: Vec::with_capacity(n),
            multipliers: Vec::with_capacity(n),
            d: zeros(n),
            z: 0.0,
            settled: Vec::with_capacity(rows + n),
            implied: Vec::with_capacity(rows + n),
            normal: zeros(n),
            coordinates: zeros(n),
            shift: zeros(n),
        }
    }

    /// Starts afresh from a guess at the leader and the other active members.
    pub fn start(
        &mut self,
        hessian: &[f64],
        data: &Data,
        leader: usize,
        guess: &[Member],
    ) -> Result<(), Failure> {
        if !self.factors.reset(hessian) {
            return Err(Failure::Breakdown);
        }
        self.leader = leader;
        self.active.clear();
        self.multipliers.clear();
        let equalities = (0..data.rows.len()).filter(|&k| data.rows[k].kind == Kind::Equal);
        for member in equalities.map(|k| Member::Row(k, 1.0)).chain(guess.iter().copied()) {
            if self.active.len() < self.n && self.constant(data, member).is_finite() {
                self.load_coordinates(data, member);
                if self.is_safe_guess(data, member) {
                    self.activate(member, 0.0);
                }
            }
        }
        Ok(())
    }

    /// Solves from the present active set. Values may have changed and rows been added.
    pub fn solve(&mut self, data: &Data, deadline: Deadline) -> Result<(), Failure> {
        self.resume(data);
        for pivot in 1..200 + 40 * self.n + 2 * data.rows.len() {
            let Some((member, excess)) = self.most_violated(data) else {
                self.refine(data);
                return if self.z.is_finite() { Ok(()) } else { Err(Failure::Breakdown) };
            };
            self.enter(data, member, excess)?;
            if pivot % 16 == 0 && deadline.has_passed() {
                return Err(Failure::OutOfTime);
            }
        }
        Err(Failure::Breakdown)
    }

    pub fn leader_multiplier(&self, data: &Data) -> f64 {
        1.0 - self.term_sum(data, &self.multipliers)
    }

    /// The least change of `d`, in the norm of `H`, that keeps the active members active when each
    /// row `k` is moved by `error(k)`.
    pub fn cancel(&mut self, data: &Data, error: impl Fn(usize) -> f64, change: &mut [f64]) {
        for (shift, &member) in self.shift.iter_mut().zip(&self.active) {
            *shift = match member {
                Member::Face(..) => 0.0,
                Member::Row(k, _) if data.rows[k].kind == Kind::Term => {
                    error(self.leader) - error(k)
                }
                Member::Row(k, sign) => -sign * error(k),
            };
        }
        self.factors.solve_r_transposed(&mut self.shift);
        change.fill(0.0);
        self.factors.add_combination(&self.shift[..self.active.len()], change);
    }

    fn term_sum(&self, data: &Data, weights: &[f64]) -> f64 {
        self.active
            .iter()
            .zip(weights)
            .filter(|(member, _)| kind(data, **member) == Kind::Term)
            .map(|(_, w)| w)
            .sum()
    }

    /// The member's value at `d = 0`, written as a limit `≤ 0`.
    #[inline]
    fn constant(&self, data: &Data, member: Member) -> f64 {
        match member {
            Member::Face(..) => -data.radius,
            Member::Row(k, sign) => match data.rows[k].kind {
                Kind::Term => data.rows[k].value - data.rows[self.leader].value,
                _ => sign * data.rows[k].value,
            },
        }
    }

    fn allowance(&self, data: &Data, member: Member, step: f64) -> f64 {
        match member {
            Member::Face(..) => PIVOT_ROUNDING * step,
            Member::Row(k, _) if data.rows[k].kind == Kind::Term => {
                data.rows[k].allowance(step) + data.rows[self.leader].allowance(step)
            }
            Member::Row(k, _) => data.rows[k].allowance(step),
        }
    }

    fn load_coordinates(&mut self, data: &Data, member: Member) {
        match member {
            Member::Face(j, sign) => self.factors.unit_coordinates(j, sign, &mut self.coordinates),
            Member::Row(k, sign) => {
                let (row, leader) = (&data.rows[k], &data.rows[self.leader]);
                for (normal, entry) in self.normal.iter_mut().zip(data.gradient(row)) {
                    *normal = sign * row.sign * entry;
                }
                if row.kind == Kind::Term {
                    axpy(-leader.sign, data.gradient(leader), &mut self.normal);
                }
                self.factors.coordinates(&self.normal, 0, &mut self.coordinates);
            }
        }
    }

    /// How much of the loaded normal lies outside the span of the active ones.
    fn free_share(&self) -> f64 {
        let (spanned, free) = self.coordinates.split_at(self.active.len());
        let free = dot(free, free);
        if free > 0.0 { (free / (free + dot(spanned, spanned))).sqrt() } else { 0.0 }
    }

    fn is_safe_guess(&mut self, data: &Data, member: Member) -> bool {
        let share = self.free_share();
        share > CLEARLY_FREE || (share > SAFE_GUESS && share > 8.0 * self.blur(data, member))
    }

    /// How much of the loaded normal may be rounding: its own, and that of the members that it is a
    /// combination of. Leaves that combination in `shift`.
    fn blur(&mut self, data: &Data, member: Member) -> f64 {
        let q = self.active.len();
        self.shift[..q].copy_from_slice(&self.coordinates[..q]);
        self.factors.solve_r(&mut self.shift);
        let Member::Row(own, _) = member else { return 0.0 };
        let error = |member: &Member| {
            if let Member::Row(k, _) = member { data.rows[*k].slope_noise } else { 0.0 }
        };
        let inherited: f64 =
            self.active.iter().zip(&self.shift).map(|(other, r)| r.abs() * error(other)).sum();
        (error(&member) + inherited) / data.rows[own].size.max(f64::MIN_POSITIVE)
    }

    fn activate(&mut self, member: Member, multiplier: f64) {
        self.factors.push(&mut self.coordinates);
        self.active.push(member);
        self.multipliers.push(multiplier);
    }

    fn release(&mut self, position: usize) -> Member {
        self.factors.remove(position, &mut self.coordinates);
        self.multipliers.remove(position);
        self.active.remove(position)
    }

    /// Releases the leader in favour of the first other active term, if there is one.
    fn promote(&mut self, data: &Data) -> bool {
        let is_term = |member: &Member| kind(data, *member) == Kind::Term;
        let Some(first) = self.active.iter().position(is_term) else { return false };
        for later in first + 1..self.active.len() {
            if is_term(&self.active[later]) {
                self.factors.subtract(first, later);
            }
        }
        if let Member::Row(row, _) = self.release(first) {
            self.leader = row;
        }
        true
    }

    /// Sets `d` and `z` from the factors alone; updating them would cancel badly when `H` is tiny.
    fn locate(&mut self, data: &Data, with_multipliers: bool) {
        let (q, leader) = (self.active.len(), &data.rows[self.leader]);
        let first = if with_multipliers { 0 } else { q };
        self.factors.coordinates(data.gradient(leader), first, &mut self.coordinates);
        for k in 0..q {
            self.shift[k] = -self.constant(data, self.active[k]);
        }
        self.factors.solve_r_transposed(&mut self.shift);
        for k in q..self.n {
            self.shift[k] = -leader.sign * self.coordinates[k];
        }
        self.d.fill(0.0);
        self.factors.add_combination(&self.shift, &mut self.d);
        self.z = data.at(leader, &self.d);
        if with_multipliers {
            for k in 0..q {
                self.multipliers[k] = -self.shift[k] - leader.sign * self.coordinates[k];
            }
            self.factors.solve_r(&mut self.multipliers);
        }
    }

    /// Makes the active set fit for the dual method to go on from.
    fn resume(&mut self, data: &Data) {
        self.release_negative_multipliers(data);
        self.settled.clear();
        self.settled.resize(self.n + data.rows.len(), false);
        self.implied.clear();
        self.settled[self.n + self.leader] = true;
        for &member in &self.active {
            self.settled[flag(self.n, member)] = true;
        }
    }

    fn release_negative_multipliers(&mut self, data: &Data) {
        loop {
            self.locate(data, true);
            let mut worst = (
                None,
                self.leader_multiplier(data).min(0.0)
                    * data.rows[self.leader].size.max(f64::MIN_POSITIVE),
            );
            for (position, &member) in self.active.iter().enumerate() {
                let size = if let Member::Row(k, _) = member {
                    data.rows[k].size.max(f64::MIN_POSITIVE)
                } else {
                    1.0
                };
                if kind(data, member) != Kind::Equal && self.multipliers[position] * size < worst.1
                {
                    worst = (Some(position), self.multipliers[position] * size);
                }
            }
            match worst {
                (Some(position), _) => _ = self.release(position),
                (None, weight) if weight < 0.0 && self.promote(data) => {}
                _ => return,
            }
        }
    }

    /// One step of iterative refinement on the active rows, and the faces made exact.
    fn refine(&mut self, data: &Data) {
        for k in 0..self.active.len() {
            self.shift[k] = -match self.active[k] {
                member @ Member::Face(j, sign) => sign * self.d[j] + self.constant(data, member),
                Member::Row(row, _) if data.rows[row].kind == Kind::Term => {
                    data.at(&data.rows[row], &self.d) - self.z
                }
                Member::Row(row, sign) => sign * data.at(&data.rows[row], &self.d),
            };
        }
        self.factors.solve_r_transposed(&mut self.shift);
        self.factors.add_combination(&self.shift[..self.active.len()], &mut self.d);
        for &member in &self.active {
            if let Member::Face(j, sign) = member {
                self.d[j] = sign * data.radius;
            }
        }
        self.z = data.at(&data.rows[self.leader], &self.d);
    }
}

#[inline]
fn kind(data: &Data, member: Member) -> Kind {
    match member {
        Member::Row(k, _) => data.rows[k].kind,
        Member::Face(..) => Kind::AtMost,
    }
}

#[inline]
fn flag(n: usize, member: Member) -> usize {
    match member {
        Member::Row(k, _) => n + k,
        Member::Face(j, _) => j,
    }
}
