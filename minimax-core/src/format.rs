//! Numbers and lists as people read them.

use std::fmt;

/// Shows seven significant digits, or as many as the format's precision asks for.
#[derive(Clone, Copy, Debug)]
pub struct Number(pub f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(7).max(1);
        let rounded: f64 = format!("{:.*e}", digits - 1, self.0).parse().unwrap_or(self.0);
        let plain = rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs());
        // Adding zero turns -0 into 0.
        let text = if plain { format!("{}", rounded + 0.0) } else { format!("{rounded:e}") };
        write!(f, "{text:>0$}", f.width().unwrap_or(0))
    }
}

/// Joins the first `most` items with commas, and counts the rest.
pub(crate) fn list(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let rest = items.len().saturating_sub(most);
    let shown = items.take(most).collect::<Vec<_>>().join(", ");
    if rest == 0 { shown } else { format!("{shown} and {rest} more") }
}

/// An array of this shape. Unless it is shown `in_full`, the middle of a long vector is left out.
pub(crate) fn nested(
    values: &[f64],
    shape: &[usize],
    in_full: bool,
    element: &dyn Fn(&[f64]) -> String,
) -> String {
    let Some((&count, inner)) = shape.split_first() else { return element(values) };
    let stride = values.len().checked_div(count).unwrap_or(0);
    let part = |i: usize| nested(&values[i * stride..][..stride], inner, in_full, element);
    let show = |range: std::ops::Range<usize>| range.map(part).collect::<Vec<_>>().join(", ");
    if count <= 6 || in_full {
        return format!("[{}]", show(0..count));
    }
    format!("[{}, ... {} more ..., {}]", show(0..3), count - 5, show(count - 2..count))
}
