//! Block matrices. A list of lists of matrices stays that until it is used as one matrix.

use super::{Scalar, Shape, Value, invalid};
use crate::graph::expr::Expr;
use minimax_core::Error;

/// The heights of the rows of blocks and the widths of their columns, each with the block that set it.
type Sizes = [Vec<Option<(usize, [usize; 2])>>; 2];

impl Value {
    #[inline]
    pub(crate) fn has_blocks(&self) -> bool {
        let Self::Ragged(rows, _) = self else { return false };
        rows.iter().any(|row| matches!(row, Self::Ragged(..)))
            && rows.iter().all(|row| !matches!(row, Self::Scalar(_)))
    }

    /// Itself, or the one matrix that its blocks make.
    pub(crate) fn assembled(&self, text: &str) -> Result<Self, Error> {
        if !self.has_blocks() {
            return Ok(self.clone());
        }
        let row = |row: Self| row.items(text)?.map(|block| block.assembled(text)).collect();
        Self::of_blocks(&self.items(text)?.map(row).collect::<Result<Vec<_>, _>>()?, text)
    }

    pub(crate) fn of_blocks(rows: &[Vec<Self>], text: &str) -> Result<Self, Error> {
        let [heights, widths] = sizes(rows, text)?;
        let mut elements = Vec::new();
        for (blocks, &height) in rows.iter().zip(&heights) {
            for (i, (block, &width)) in
                (0..height).flat_map(|i| blocks.iter().zip(&widths).map(move |one| (i, one)))
            {
                elements.extend((0..width).map(|j| block.element(i * width + j)));
            }
        }
        Ok(Self::array(Shape::Matrix(heights.iter().sum(), widths.iter().sum()), elements))
    }
}

/// A 0 takes any size. A vector stands upright, unless the blocks beside it leave room only for it to lie.
fn sizes(rows: &[Vec<Value>], text: &str) -> Result<[Vec<usize>; 2], Error> {
    if let Some(k) = rows.iter().position(|row| row.len() != rows[0].len()) {
        return Err(invalid!(
            "the block matrix in `{text}` has {} blocks in its row 0 and {} in its row {k}; write `0` for a block of zeros",
            rows[0].len(),
            rows[k].len()
        ));
    }
    let mut sizes: Sizes = [vec![None; rows.len()], vec![None; rows[0].len()]];
    let mut places: Vec<[usize; 2]> =
        (0..rows.len()).flat_map(|i| (0..rows[0].len()).map(move |j| [i, j])).collect();
    places.sort_by_key(|&[i, j]| matches!(&rows[i][j], Value::Array(array) if matches!(array.shape, Shape::Vector(_))));
    for place @ [i, j] in places {
        let known = [0, 1].map(|way| sizes[way][place[way]].map(|size| size.0));
        let own: [usize; 2] = match &rows[i][j] {
            Value::Scalar(scalar) if Scalar::parts(*scalar).all(Expr::is_zero) => continue,
            Value::Scalar(_) => [1, 1],
            Value::Array(array) => match (array.shape, known) {
                (Shape::Vector(count), [Some(1), _]) => [1, count],
                (Shape::Vector(count), [None, Some(width)]) if width == count => [1, count],
                (shape, _) => shape.sizes().into(),
            },
            ragged => return Err(invalid!("in `{text}` the block [{i}][{j}] is {ragged}")),
        };
        for way in 0..2 {
            let (size, [a, b]) = *sizes[way][place[way]].get_or_insert((own[way], place));
            if size != own[way] {
                return Err(invalid!(
                    "the blocks in `{text}` do not fit: [{i}][{j}] is {}, and [{a}][{b}] in the same {} is {}; \
                     a number is a block of size one, so write `c * eye(n)` for a larger one",
                    rows[i][j],
                    ["row", "column"][way],
                    rows[a][b]
                ));
            }
        }
    }
    // With zeros alone in a row or a column, its block on the diagonal is square.
    let size = |way: usize, k: usize| {
        sizes[way][k].or(*sizes[1 - way].get(k).unwrap_or(&None)).map_or(1, |size| size.0)
    };
    Ok([0, 1].map(|way| (0..sizes[way].len()).map(|k| size(way, k)).collect()))
}
