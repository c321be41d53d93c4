//! The width of mathematics, without running TeX.

use std::iter::Peekable;
use std::str::Chars;

/// The width of a letter in a subscript or a power, against its usual width.
const SCRIPT: f64 = 0.83;
/// The brace of a `cases` block and the gap between its columns, in points.
pub const CASES: f64 = 22.0;

/// The width in points at a 10-point size, erring on the wide side.
pub fn width(math: &str) -> f64 {
    Ruler(math.chars().peekable()).group()
}

struct Ruler<'a>(Peekable<Chars<'a>>);

impl Ruler<'_> {
    /// Up to the closing brace.
    fn group(&mut self) -> f64 {
        let mut total = 0.0;
        while self.0.peek().is_some_and(|letter| *letter != '}') {
            total += self.item();
        }
        self.0.next();
        total
    }

    fn skips(&mut self, text: &str) -> bool {
        let is_next = self.0.clone().take(text.len()).eq(text.chars());
        is_next && self.0.nth(text.len() - 1).is_some()
    }

    /// The rows of a `cases` block, which have one or two columns.
    fn cases(&mut self) -> f64 {
        let (mut cell, mut column, mut columns) = (0.0, 0, [0.0f64; 2]);
        self.skips("{cases}");
        while self.0.peek().is_some() && !self.skips("\\end{cases}") {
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
        match self.0.next().unwrap_or(' ') {
            '{' => self.group(),
            '^' => 0.6 + SCRIPT * self.item(),
            '_' => {
                let below = self.item();
                let above = self.0.next_if_eq(&'^').map_or(0.0, |_| self.item());
                0.6 + SCRIPT * below.max(above)
            }
            '\\' => self.command(),
            ' ' | '\n' => 0.0,
            '+' | '-' | '=' | '<' => 13.4,
            'i' | 'l' | 't' | '(' | ')' | '[' | ']' | '.' => 3.9,
            'b' | 'c' | 'e' | 's' => 4.7,
            'a' | 'd' | 'g' | 'o' | 'p' | 'q' | 'r' | 'v' => 5.3,
            'P' if self.0.peek() == Some(&'_') => 6.5,
            'P' => 7.9,
            'M' | 'W' => 10.9,
            'm' | 'w' | 'A'..='Z' => 8.8,
            '0'..='9' => 5.0,
            _ => 5.8,
        }
    }

    fn command(&mut self) -> f64 {
        let letters = std::iter::from_fn(|| self.0.next_if(char::is_ascii_alphabetic));
        match letters.collect::<String>().as_str() {
            "" if self.0.next() == Some(',') => 1.7,
            "" => 5.0,
            "frac" => self.item().max(self.item()) + 3.3,
            "binom" => self.item().max(self.item()) + 15.0,
            "mathrm" | "mathit" | "text" | "textup" | "displaystyle" => 0.0,
            "bigl" | "bigr" | "big" => 0.7,
            "Bigl" | "Bigr" | "Big" => 2.1,
            "begin" => self.cases(),
            "quad" => 10.0,
            "ln" | "times" | "approx" | "le" | "cdots" => 14.0,
            "min" | "max" | "exp" | "qquad" => 21.0,
            _ => 9.0,
        }
    }
}
