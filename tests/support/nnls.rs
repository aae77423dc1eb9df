use nalgebra::{DMatrix, DVector};

/// The least residual of `a y = b` with `y ≥ 0`, by the active-set method of Lawson and Hanson (1974).
pub fn nonnegative_least_squares(a: &DMatrix<f64>, b: &DVector<f64>) -> f64 {
    let (mut y, mut free, mut refused) = (DVector::<f64>::zeros(a.ncols()), Vec::new(), Vec::new());
    let fit = |free: &[usize]| {
        let qr = a.select_columns(free).qr();
        let fit = qr.r().solve_upper_triangular(&qr.q().tr_mul(b))?;
        (qr.r().diagonal().abs().min() > 1e-13).then_some(fit)
    };
    for _ in 0..10 * a.ncols() {
        let slopes = a.tr_mul(&(b - a * &y));
        let candidates = (0..a.ncols()).filter(|k| !free.contains(k) && !refused.contains(k));
        let entering = candidates.max_by(|&i, &j| slopes[i].total_cmp(&slopes[j]));
        let Some(entering) = entering.filter(|&k| slopes[k] > 0.0 && free.len() < a.nrows()) else {
            break;
        };
        free.push(entering);
        // A column whose slope is only rounding would enter again and again, in place of the next.
        if !fit(&free).is_some_and(|fit| fit[free.len() - 1] > 0.0) {
            refused.extend(free.pop());
            continue;
        }
        refused.clear();
        while let Some(fit) = (!free.is_empty()).then(|| fit(&free)).flatten() {
            let limits = (0..free.len())
                .filter(|&i| fit[i] <= 0.0)
                .map(|i| (y[free[i]] / (y[free[i]] - fit[i]), i));
            let first = limits.min_by(|a, b| a.0.total_cmp(&b.0));
            let step = first.map_or(1.0, |first| first.0.max(0.0));
            free.iter().zip(&fit).for_each(|(&k, fit)| y[k] += step * (fit - y[k]));
            let Some((_, leaving)) = first else { break };
            y[free.remove(leaving)] = 0.0;
        }
    }
    (b - a * y.map(|y| y.max(0.0))).norm()
}
