//! The values of a model's `pub let`s at one design.

use crate::model::block::Block;
use crate::model::vars::{Reader, Vars};

#[derive(Clone, Debug, Default)]
pub(crate) struct Published {
    pub blocks: Vec<Block>,
    pub values: Vec<f64>,
}

impl Published {
    /// The user's struct, with these unknowns before them.
    pub fn beside<V: Vars>(&self, x: &[f64], blocks: &[Block]) -> V {
        V::read(&mut Reader {
            x,
            blocks: blocks.iter(),
            values: &self.values,
            published: self.blocks.iter(),
        })
    }
}
