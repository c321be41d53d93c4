//! What a language asks of its identifiers.

pub struct Vocabulary {
    /// Its way of writing a name.
    pub respelled: fn(&str) -> String,
    /// Whether the language, or the code that we write in it, has a use of its own for a name.
    pub is_reserved: fn(&str) -> bool,
    /// Another name, which a reader will know for this one.
    pub avoided: fn(&str) -> String,
}

impl Vocabulary {
    pub const OPEN: Self = Self {
        respelled: str::to_owned,
        is_reserved: |_| false,
        avoided: |name| format!("{name}_"),
    };
}

/// Whether a name is among some words that blanks divide.
pub fn is_among(words: &str, name: &str) -> bool {
    words.split_whitespace().any(|word| word == name)
}
