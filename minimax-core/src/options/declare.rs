/// Declares a method's parameters: a struct with private fields, a setter for each, its default,
/// and the range in which it must lie.
macro_rules! options {
    (
        $(#[$doc:meta])* $name:ident {
            $( $(#[$field_doc:meta])* $field:ident: $type:ty = $default:literal $(, $range:literal if $valid:expr)?; )*
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $name {
            $( pub(crate) $field: $type, )*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $( $field: $default, )* }
            }
        }

        impl $name {
            /// The default parameters.
            pub fn new() -> Self {
                Self::default()
            }

            $(
                $(#[$field_doc])*
                $(#[doc = concat!("It must be ", $range, ".")])?
                #[doc = concat!("The default is ", stringify!($default), ".")]
                #[must_use]
                pub fn $field(self, value: $type) -> Self {
                    Self { $field: value, ..self }
                }
            )*

            pub(crate) fn validate(&self) -> Result<(), String> {
                $($(
                    let valid: fn($type) -> bool = $valid;
                    if !valid(self.$field) {
                        let (name, field, value) = (stringify!($name), stringify!($field), self.$field);
                        return Err(format!("`{name}::{field}` is {value}, and it must be {}", $range));
                    }
                )?)*
                Ok(())
            }
        }
    };
}

pub(super) use options;

pub(super) fn positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

pub(super) fn fraction(value: f64) -> bool {
    value > 0.0 && value < 1.0
}

/// A factor that shrinks a step fast enough for a search to end soon.
pub(super) fn shrinking(value: f64) -> bool {
    value > 0.0 && value <= 0.99
}

pub(super) fn below_half(value: f64) -> bool {
    value > 0.0 && value < 0.5
}
