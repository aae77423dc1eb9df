//! Numbers and other literals.

use super::syntax::Kind;
use crate::mistake::{Result, refuse};
use proc_macro2::Literal;

pub(crate) const INTEGER_TYPES: [&str; 12] =
    ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"];

pub(super) fn number(literal: Literal) -> Result<Kind> {
    let span = literal.span();
    let (digits, suffix, whole) = match syn::Lit::new(literal.clone()) {
        syn::Lit::Int(int) => (int.base10_digits().to_string(), int.suffix().to_string(), true),
        syn::Lit::Float(float) => {
            (float.base10_digits().to_string(), float.suffix().to_string(), false)
        }
        _ => return Ok(Kind::Literal(literal.into())),
    };
    let real = suffix == "f32" || suffix == "f64";
    let is_imaginary = suffix == "i" || suffix == "j";
    if !(suffix.is_empty() || real || is_imaginary || INTEGER_TYPES.contains(&&*suffix)) {
        refuse!(
            span,
            "there is no operator between `{digits}` and `{suffix}`; to multiply, write `{digits} * {suffix}`"
        );
    }
    match digits.parse::<f64>() {
        Ok(value) if value.is_finite() && is_imaginary => Ok(Kind::Imaginary(value)),
        Ok(value) if value.is_finite() => Ok(Kind::Number { value, whole: whole && !real }),
        _ => refuse!(
            span,
            "`{literal}` is too large for an `f64`; for no bound at all, write `INFINITY`"
        ),
    }
}
