use crate::bind::{Walk, serve};
use minimax_core::support::{Work, reading};
use minimax_core::{Binding, Error, Instance, Problem, Solution, Vars};
use std::marker::PhantomData;

/// The problem that an inline `minimax!` gives. It borrows the data that the model names.
pub struct Inline<'a, V, F> {
    model: F,
    borrows: PhantomData<fn(&'a ()) -> &'a ()>,
    vars: PhantomData<fn() -> V>,
}

impl<'a, V: Vars, F: Fn(&mut dyn FnMut(Walk<'_, 'a>))> Inline<'a, V, F> {
    /// Wraps a model's generated code.
    pub fn new(model: F) -> Self {
        Self { model, borrows: PhantomData, vars: PhantomData }
    }

    /// Solves with the default method and options, as [`Problem::solve`] does.
    ///
    /// # Errors
    /// Whenever no point was found at which the optimality conditions hold.
    pub fn solve(&self) -> Result<Solution<V>, Error> {
        Problem::solve(self)
    }
}

impl<'a, V: Vars, F: Fn(&mut dyn FnMut(Walk<'_, 'a>))> Problem for Inline<'a, V, F> {
    type Vars = V;

    fn bind(&self, binding: &Binding) -> Result<Instance<'_>, Error> {
        reading(self, |bind| bind(binding))
    }

    fn __keep_data<'p>(&'p self, work: Work<'_, 'p>) {
        serve(&self.model, work);
    }
}

impl<V, F: Clone> Clone for Inline<'_, V, F> {
    fn clone(&self) -> Self {
        Self { model: self.model.clone(), borrows: PhantomData, vars: PhantomData }
    }
}

impl<V, F: Copy> Copy for Inline<'_, V, F> {}

impl<V, F> std::fmt::Debug for Inline<'_, V, F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Inline").finish_non_exhaustive()
    }
}
