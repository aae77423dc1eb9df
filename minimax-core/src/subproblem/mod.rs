//! The local models of a problem at an iterate: a QP with a convex Hessian, the equalities of an
//! active set, and the sparse system of the optimality conditions.

mod active_set;
mod convexify;
mod hessian_model;
mod kkt;
mod quadratic;
mod quasi_newton;
mod rows;

pub(crate) use active_set::ActiveSet;
pub(crate) use convexify::Convexifier;
pub(crate) use hessian_model::HessianModel;
pub(crate) use kkt::Kkt;
pub(crate) use quadratic::{Scope, Subproblem};
pub(crate) use quasi_newton::Damping;
