//! One pivot: which member enters, and which leave to make room for it.

use super::{CLEARLY_FREE, Data, Failure, Kind, Member, PIVOT_ROUNDING, Qp, flag, kind};
use crate::linalg::{axpy, dot, max_abs};

/// A normal with less than this share of its length outside the active span depends on them.
const DEPENDENT: f64 = 1e-12;
/// Below this share, half the digits of a pivot are rounding.
const NEARLY_DEPENDENT: f64 = 1e-7;

impl Qp {
    pub(super) fn most_violated(&self, data: &Data) -> Option<(Member, f64)> {
        let (step, leader) = (max_abs(&self.d), &data.rows[self.leader]);
        let (mut best, mut best_score) = (None, 0.0);
        for (j, &d) in self.d.iter().enumerate() {
            let (excess, sign) = (d.abs() - data.radius, d.signum());
            if excess > best_score && excess > PIVOT_ROUNDING * step && !self.settled[j] {
                (best, best_score) = (Some((Member::Face(j, sign), excess)), excess);
            }
        }
        for (k, (row, &settled)) in data.rows.iter().zip(&self.settled[self.n..]).enumerate() {
            if settled {
                continue;
            }
            let value = data.at(row, &self.d);
            let (excess, sign, size) = match row.kind {
                Kind::Term => (value - self.z, 1.0, row.size + leader.size),
                Kind::AtMost => (value, 1.0, row.size),
                Kind::Equal => (value.abs(), value.signum(), row.size),
            };
            let member = Member::Row(k, sign);
            if excess > best_score * size && excess > self.allowance(data, member, step) {
                (best, best_score) = (Some((member, excess)), (excess / size).min(f64::MAX));
            }
        }
        best
    }

    /// Raises the member's multiplier until it holds, releasing whatever reaches zero on the way.
    pub(super) fn enter(
        &mut self,
        data: &Data,
        member: Member,
        mut excess: f64,
    ) -> Result<(), Failure> {
        let own_share = if kind(data, member) == Kind::Term { 1.0 } else { 0.0 };
        let mut raised = 0.0;
        self.load_coordinates(data, member);
        loop {
            let q = self.active.len();
            let blur = self.blur(data, member);
            let free = &self.coordinates[q..];
            let share = self.free_share();
            let rate = if share > DEPENDENT { dot(free, free) } else { 0.0 };
            let full = if rate > 0.0 { excess.max(0.0) / rate } else { f64::INFINITY };
            let doubtful = share < NEARLY_DEPENDENT.max(blur.min(CLEARLY_FREE))
                && self.may_be_rounding(data, member, excess);
            let (blocker, partial) = self.ratio_test(
                data,
                own_share,
                raised,
                if doubtful { NEARLY_DEPENDENT } else { PIVOT_ROUNDING },
            );
            if doubtful && partial.is_infinite() {
                if raised > 0.0 {
                    self.resume(data);
                }
                self.settled[flag(self.n, member)] = true;
                self.implied.push(flag(self.n, member));
                return Ok(());
            }
            let t = full.min(partial);
            if !t.is_finite() {
                return Err(if t.is_nan() { Failure::Breakdown } else { Failure::Inconsistent });
            }
            axpy(-t, &self.shift[..q], &mut self.multipliers);
            raised += t;
            excess -= t * rate;
            if full <= partial {
                self.activate(member, raised);
                break;
            }
            self.implied.drain(..).for_each(|flag| self.settled[flag] = false);
            if let Some(position) = blocker {
                let released = self.release(position);
                self.settled[flag(self.n, released)] = false;
                continue;
            }
            self.settled[self.n + self.leader] = false;
            if self.promote(data) {
                self.load_coordinates(data, member);
            } else if let Member::Row(row, _) = member {
                self.leader = row;
                break;
            }
        }
        self.settled[flag(self.n, member)] = true;
        self.locate(data, false);
        Ok(())
    }

    /// Whether a dependent member's excess may be only the rounding of the members it depends on.
    fn may_be_rounding(&self, data: &Data, member: Member, excess: f64) -> bool {
        let step = max_abs(&self.d);
        let inherited = self
            .active
            .iter()
            .zip(&self.shift)
            .map(|(&m, r)| r.abs() * self.allowance(data, m, step));
        excess <= 1e3 * (self.allowance(data, member, step) + inherited.sum::<f64>())
    }

    /// The first multiplier to reach zero (`None` is the leader's), and the step at which it does.
    /// Rates below `noise` times the largest are taken for zero.
    fn ratio_test(
        &self,
        data: &Data,
        own_share: f64,
        raised: f64,
        noise: f64,
    ) -> (Option<usize>, f64) {
        let least_rate = noise * max_abs(&self.shift[..self.active.len()]);
        let mut first = (None, f64::INFINITY);
        let leader_rate = own_share - self.term_sum(data, &self.shift);
        if leader_rate > least_rate {
            first.1 = (self.leader_multiplier(data) - own_share * raised).max(0.0) / leader_rate;
        }
        for (position, &member) in self.active.iter().enumerate() {
            let (rate, room) = (self.shift[position], self.multipliers[position].max(0.0));
            if rate > least_rate && room < first.1 * rate && kind(data, member) != Kind::Equal {
                first = (Some(position), room / rate);
            }
        }
        first
    }
}
