//! The width of mathematics, without running TeX.

use std::iter::Peekable;
use std::str::Chars;

use crate::base::typeset;

/// The width of a letter in a subscript or a power, against its usual width.
const SCRIPT: f64 = 0.81;
/// The brace of a `cases` block and the gap between its columns, in points.
pub const CASES: f64 = 22.0;
/// The indent of a continued line, in points.
pub const QUAD: f64 = 10.0;

/// The width in points in Computer Modern at 10 points, erring a little on the wide side.
pub fn width(math: &str) -> f64 {
    let (letters, is_upright) = (math.chars().peekable(), false);
    Measurer {
        letters,
        is_upright,
    }
    .group()
}

/// With the space that mathematics puts around it.
fn letter_width(letter: char, is_upright: bool) -> f64 {
    match letter {
        ' ' | '\n' => 0.0,
        '+' | '-' => 12.3,
        '=' | '<' => 13.4,
        ',' => 4.7,
        _ => typeset::letter_width(letter, is_upright),
    }
}

struct Measurer<'a> {
    letters: Peekable<Chars<'a>>,
    is_upright: bool,
}

impl Measurer<'_> {
    /// Up to the closing brace.
    fn group(&mut self) -> f64 {
        let mut total = 0.0;
        while self.letters.peek().is_some_and(|letter| *letter != '}') {
            total += self.item();
        }
        self.letters.next();
        total
    }

    fn skips(&mut self, text: &str) -> bool {
        let is_next = self.letters.clone().take(text.len()).eq(text.chars());
        is_next && self.letters.nth(text.len() - 1).is_some()
    }

    /// The rows of a `cases` block, which have one or two columns.
    fn cases(&mut self) -> f64 {
        let (mut cell, mut column, mut columns) = (0.0, 0, [0.0f64; 2]);
        self.skips("{cases}");
        while self.letters.peek().is_some() && !self.skips("\\end{cases}") {
            if self.skips("&") {
                (cell, column) = (0.0, 1);
            } else if self.skips("\\\\[1ex]") || self.skips("\\\\") {
                (cell, column) = (0.0, 0);
            } else {
                cell += self.item();
                columns[column] = columns[column].max(cell);
            }
        }
        CASES + columns.iter().sum::<f64>()
    }

    /// A letter, a command with its arguments, or a group.
    fn item(&mut self) -> f64 {
        match self.letters.next().unwrap_or(' ') {
            // Braces take the space from around a sign.
            '{' if self.skips("+}") => 7.8,
            '{' => self.group(),
            '^' => 0.6 + SCRIPT * self.item(),
            '_' => {
                let below = self.item();
                let above = self.letters.next_if_eq(&'^').map_or(0.0, |_| self.item());
                0.6 + SCRIPT * below.max(above)
            }
            '\\' => self.command(),
            // Its subscript tucks in under the bowl.
            'P' if self.letters.peek() == Some(&'_') => 6.5,
            letter => letter_width(letter, self.is_upright),
        }
    }

    fn command(&mut self) -> f64 {
        let letters = std::iter::from_fn(|| self.letters.next_if(char::is_ascii_alphabetic));
        match letters.collect::<String>().as_str() {
            "" if self.letters.next() == Some(',') => 1.7,
            "" => 5.0,
            // Its limit stands under it, with a thin space beside them.
            "sum" if self.skips("_") => (SCRIPT * self.item()).max(14.5) + 1.7,
            "varphi" | "theta" => 6.0,
            "frac" => self.item().max(self.item()) + 3.3,
            "binom" => self.item().max(self.item()) + 15.0,
            "mathrm" | "text" | "textup" => {
                let was_upright = std::mem::replace(&mut self.is_upright, true);
                let width = self.item();
                self.is_upright = was_upright;
                width
            }
            "mathit" | "displaystyle" => 0.0,
            "bigl" | "bigr" | "big" => 0.7,
            "Bigl" | "Bigr" | "Big" => 2.1,
            "begin" => self.cases(),
            "ln" | "times" | "approx" | "le" | "cdots" => 13.4,
            "quad" | "sqrt" => QUAD,
            "min" | "max" | "exp" | "qquad" => 21.0,
            _ => 9.0,
        }
    }
}
