//! A graph's choices, for the solver to hold them on their pieces.

use super::Graph;
use super::choice::{Placed, Rule};
use super::expr::Expr;
use minimax_core::support::{Choices, Number, Piece, SparseGradient, Wall};
use minimax_core::{Error, Functions};
use rustc_hash::FxHashMap;

/// Pieces meet if they agree to this share of their parts, since standards print their constants to five digits.
const JUMP: f64 = 1e-5;
/// Beside a wall, pieces that meet differ by its distance times their slopes, or for a cube root by three times that.
const BESIDE: f64 = 4.0;

impl Graph<'_> {
    fn arguments_of(&self, placed: &Placed) -> Vec<f64> {
        self.arguments(placed.first.node)
    }

    /// Which unknowns and nodes some formulas depend on at the evaluated point, and which of the `tied` walls.
    fn reached(&self, from: &[Expr], tied: &dyn Fn(Wall) -> bool) -> (Vec<bool>, Vec<Wall>) {
        let (mut reached, mut walls, mut results) =
            (vec![false; self.values.len()], Vec::new(), FxHashMap::default());
        from.iter()
            .filter(|expr| !expr.is_constant())
            .for_each(|expr| reached[expr.node as usize] = true);
        for (number, placed) in self.choices.iter().enumerate() {
            let count = super::Routine::results(&*placed.choice);
            results.extend(
                (0..count).map(|result| (placed.first.node as usize + result, (number, result))),
            );
        }
        for (k, node) in self.edges.nodes.iter().enumerate().rev() {
            let id = self.edges.unknowns + k;
            match results.get(&id) {
                _ if !reached[id] => {}
                None => self.edges.for_each(node, |child, _| reached[child] = true),
                Some(&(choice, result)) => {
                    let (placed, slots) = (&self.choices[choice], self.edges.slots(node));
                    let (piece, wall) =
                        (placed.choice.piece(&self.arguments_of(placed)), |number| Wall {
                            choice,
                            number,
                        });
                    let [arguments, own] =
                        placed
                            .choice
                            .rule
                            .depends(&piece, (result, slots.len()), &|number| tied(wall(number)));
                    arguments.into_iter().for_each(|k| reached[slots[k] as usize] = true);
                    walls.extend(own.into_iter().map(wall));
                }
            }
        }
        walls.sort_unstable();
        walls.dedup();
        (reached, walls)
    }

    /// A piece that is not taken may have no slopes, and 0 times those must be 0.
    pub(super) fn silence_other_pieces(&mut self) {
        if self.choices.is_empty() || self.edges.weights.iter().all(|weight| weight.is_finite()) {
            return;
        }
        let (reached, _) = self.reached(&self.rows, &|_| false);
        let super::Edges { nodes, weights, unknowns, .. } = &mut self.edges;
        for (node, _) in nodes.iter().zip(&reached[*unknowns..]).filter(|one| !one.1) {
            let own = &mut weights[node.first_weight as usize..][..node.count as usize];
            own.iter_mut().filter(|weight| !weight.is_finite()).for_each(|weight| *weight = 0.0);
        }
    }

    /// The value and the gradient of a formula at the prepared point `x`.
    pub(crate) fn tangent(&mut self, x: &[f64], expr: Expr) -> (f64, Vec<(u32, f64)>) {
        self.evaluate(x);
        let (mut scratch, mut slopes) = (SparseGradient::new(self.edges.unknowns), Vec::new());
        self.walker.add_gradient(
            &self.edges,
            expr.node as usize,
            expr.scale,
            &mut scratch.collector(),
        );
        scratch.drain_into(&mut slopes);
        (expr.value(&self.values), slopes)
    }

    /// Fails if two pieces differ at the prepared point `x`, where their test is all but 0.
    pub(crate) fn expect_meeting(
        &mut self,
        x: &[f64],
        formulas: [Expr; 3],
        text: &str,
    ) -> Result<(), Error> {
        let [test, then, otherwise] = formulas.map(|expr| self.tangent(x, expr));
        let length = |slopes: &[(u32, f64)]| slopes.iter().map(|slope| slope.1.abs()).sum::<f64>();
        let parts = |(value, slopes): &(f64, Vec<(u32, f64)>)| {
            value.abs()
                + slopes.iter().map(|&(j, slope)| (slope * x[j as usize]).abs()).sum::<f64>()
        };
        let distance = if test.0 == 0.0 { 0.0 } else { test.0.abs() / length(&test.1) };
        let allowed = JUMP * (parts(&then) + parts(&otherwise))
            + BESIDE * distance * (length(&then.1) + length(&otherwise.1));
        if (then.0 - otherwise.0).abs() > allowed {
            return Err(Error::invalid_model(format!(
                "`{text}` jumps from {} to {} where its condition changes, and an `if` on unknowns must have pieces that meet; \
                 for a jump, make the choice a whole unknown from 0 to 1",
                Number(then.0),
                Number(otherwise.0)
            )));
        }
        Ok(())
    }
}

impl Choices for Graph<'_> {
    fn standing(&mut self, x: &[f64]) -> Piece {
        self.evaluate(x);
        let has_value = |placed: &Placed| {
            placed
                .limits
                .iter()
                .chain([&placed.first])
                .all(|expr| expr.value(&self.values).is_finite())
        };
        let all = self.choices.iter().enumerate().filter(|one| has_value(one.1));
        all.map(|(number, placed)| {
            (number, placed.choice.rule.standing(&self.arguments_of(placed)))
        })
        .collect()
    }

    fn hold(&mut self, piece: &Piece) -> Vec<Wall> {
        let (mut walls, mut rows) = (Vec::new(), Vec::new());
        for (choice, placed) in self.choices.iter().enumerate() {
            let own = piece.get(&choice);
            placed.choice.held.replace(own.cloned());
            for (number, row) in own.into_iter().flat_map(|own| placed.walls(own)) {
                walls.push(Wall { choice, number });
                rows.push(row);
            }
        }
        let first = self.first_equality - std::mem::replace(&mut self.walls, walls.len());
        self.rows.splice(first..self.first_equality, rows);
        (self.first_equality, self.is_evaluated) = (first + walls.len(), false);
        walls
    }

    fn cross(&self, piece: &mut Piece, wall: Wall) {
        let rule = &self.choices[wall.choice].choice.rule;
        piece.entry(wall.choice).and_modify(|own| rule.cross(own, wall.number));
    }

    fn bearing(&self, rows: &[usize], tied: &dyn Fn(Wall) -> bool) -> Vec<Wall> {
        let is_held = |wall: Wall| self.choices[wall.choice].choice.held.borrow().is_some();
        let rows: Vec<Expr> = rows.iter().map(|&row| self.rows[row]).collect();
        self.reached(&rows, &|wall| is_held(wall) && tied(wall)).1
    }

    fn expect_no_jump(&mut self, x: &[f64], choice: usize) -> Result<(), Error> {
        let placed = &self.choices[choice];
        let (Rule::Branch(Some(text)), &[test, then, otherwise]) =
            (&placed.choice.rule, self.children(placed.first.node))
        else {
            return Ok(());
        };
        let text = *text;
        self.prepare(x);
        self.expect_meeting(x, [test, then, otherwise].map(Expr::of_node), text)
    }
}
