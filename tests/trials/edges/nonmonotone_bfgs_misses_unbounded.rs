// Both terms fall without end as `x` grows, so the verdict is `Unbounded`, as under the default.
use minimax::prelude::*;

fn main() {
    let problem = minimax! { var x, y; minimize max(3 * (y - 3)^2 - 5 * x, 4 * y^2 - 3 * x) };
    assert_eq!(problem.solve().unwrap_err().kind(), ErrorKind::Unbounded);
    let error = Solver::new().method(Method::NonmonotoneSqp).hessian(Hessian::Bfgs).solve(&problem).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unbounded, "{error}");
}
