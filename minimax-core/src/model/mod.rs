//! What a problem is, as the solver sees it.

pub(crate) mod block;
pub(crate) mod choices;
pub(crate) mod cones;
pub(crate) mod curvature;
pub(crate) mod derivatives;
pub(crate) mod discretisation;
pub(crate) mod functions;
pub(crate) mod instance;
pub(crate) mod layout;
pub(crate) mod profile;
pub(crate) mod program;
pub(crate) mod purpose;
pub(crate) mod sampling;
pub(crate) mod squares;
pub(crate) mod steps;
pub(crate) mod vars;
