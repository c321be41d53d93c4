//! Enums that users spell out, and the error for a name that is not one of them.

/// Says that `given` is no known `kind`, and suggests the nearest of `known`.
pub(crate) fn unknown(kind: &str, given: &str, known: &[&str]) -> String {
    let lower = given.to_lowercase();
    // The first measure catches a slip in a short name, and the second a name cut short.
    let likeness = |name: &str| match strsim::osa_distance(&lower, name) {
        0 | 1 => 1.0,
        _ => strsim::jaro_winkler(&lower, name),
    };
    let nearest = known
        .iter()
        .rev()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .filter(|name| likeness(name) > 0.75)
        .map(|name| format!("did you mean `{name}`? "));
    if known.is_empty() {
        return format!("unknown {kind} `{given}`: there are none");
    }
    format!(
        "unknown {kind} `{given}`: {}(choose from {})",
        nearest.unwrap_or_default(),
        known.join(", ")
    )
}

/// Declares a public enum with `ALL`, `name`, `Display` and `FromStr`.
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        pub enum $type:ident as $kind:literal {
            $($(#[$variant_meta:meta])* $variant:ident = $name:literal,)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $type {
            /// Every value, in the order of declaration.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The name used on the command line and in results.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                let found = Self::ALL.iter().find(|v| v.name().eq_ignore_ascii_case(text.trim()));
                found.copied().ok_or_else(|| {
                    $crate::Error::Malformed($crate::base::names::unknown($kind, text, &[$($name),+]))
                })
            }
        }
    };
}

pub(crate) use named_enum;
