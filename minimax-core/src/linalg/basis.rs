use super::{dot, norm, reflect_rows, set_diagonal, zeros};

/// An orthonormal basis whose first `rank` vectors span the normals given so far.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    n: usize,
    pub rank: usize,
    /// One basis vector to a row.
    pub vectors: Vec<f64>,
    coordinates: Vec<f64>,
    work: Vec<f64>,
}

impl Basis {
    pub fn new(n: usize) -> Self {
        let mut basis =
            Self { n, rank: 0, vectors: zeros(n * n), coordinates: zeros(n), work: zeros(n) };
        basis.clear();
        basis
    }

    pub fn clear(&mut self) {
        self.rank = 0;
        self.vectors.resize(self.n * self.n, 0.0);
        set_diagonal(&mut self.vectors, self.n, 1.0);
    }

    /// Leaves a coordinate out of a basis that has just been cleared. They go from the last to the first.
    pub fn leave_out(&mut self, coordinate: usize) {
        self.vectors.drain(coordinate * self.n..(coordinate + 1) * self.n);
    }

    /// Takes in `normal` if more than `least` of its length lies outside the span, and then
    /// returns that length.
    pub fn extend(&mut self, normal: &[f64], least: f64) -> Option<f64> {
        let rest = &mut self.vectors[self.rank * self.n..];
        let coordinates = &mut self.coordinates[..rest.len() / self.n];
        for (coordinate, vector) in coordinates.iter_mut().zip(rest.chunks_exact(self.n)) {
            *coordinate = dot(vector, normal);
        }
        let length = Some(norm(coordinates)).filter(|&length| length > least)?;
        reflect_rows(rest, coordinates, &mut self.work);
        self.rank += 1;
        Some(length)
    }

    /// The vectors orthogonal to every normal.
    pub fn null_space(&self) -> &[f64] {
        &self.vectors[self.rank * self.n..]
    }
}
