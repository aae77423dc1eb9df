//! What a problem is, as the solver sees it.

pub(crate) mod derivatives;
pub(crate) mod evaluator;
pub(crate) mod instance;
pub(crate) mod layout;
pub(crate) mod limits;
pub(crate) mod problem;
pub(crate) mod vars;
