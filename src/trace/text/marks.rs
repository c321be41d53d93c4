//! The words that tell reads from writes, looked up without a branch on which it is.

use crate::base::random::GOLDEN;
use crate::trace::record::{Cause, Op, Parsed};

const SLOTS: usize = 256;
/// Setting these bits puts eight letters in lower case.
pub const LOWER_CASE: u64 = u64::from_le_bytes([0x20; 8]);

pub static READ_OR_WRITE: Marks = Marks::new("is not R or W")
    .with(Op::Read, &["r", "read"])
    .with(Op::Write, &["w", "write"]);

/// The words that mean the same in whatever table they stand.
pub static ANY_MARK: Marks = Marks::new(
    "is no known mark; remove its rows if it is no access, or else \
        name all that write with ``write_marks``",
)
.with(Op::Read, &["r", "read", "rd", "l", "ld", "load", "get"])
.with(Op::Write, &["w", "write", "wr", "s", "st", "store", "put"])
.with(Op::Write, &["wb", "writeback"]);

/// A hash table from words, in either case, to what they mean.
#[derive(Clone)]
pub struct Marks {
    /// 0 in a vacant slot.
    keys: [u64; SLOTS],
    ops: [Option<Op>; SLOTS],
    /// The words of one byte again, by that byte.
    letters: [Option<Op>; 256],
    /// What any other word means.
    other: fn(&[u8]) -> Option<Op>,
    /// What is wrong with a word that means nothing.
    problem: &'static str,
}

impl Marks {
    /// Few enough that a search soon meets a vacant slot.
    pub const MAX_WORDS: usize = SLOTS / 2;

    pub const fn new(problem: &'static str) -> Self {
        Self {
            keys: [0; SLOTS],
            ops: [None; SLOTS],
            letters: [None; 256],
            other: |_| None,
            problem,
        }
    }

    pub const fn with(mut self, op: Op, mut words: &[&str]) -> Self {
        while let [word, rest @ ..] = words {
            self.set(word.as_bytes(), Some(op));
            words = rest;
        }
        self
    }

    pub const fn otherwise(self, other: fn(&[u8]) -> Option<Op>) -> Self {
        Self { other, ..self }
    }

    /// `None` refuses the word, whatever other words mean.
    pub const fn set(&mut self, word: &[u8], op: Option<Op>) {
        if word.is_empty() {
            return;
        }
        let key = key(word);
        let slot = self.slot(key);
        (self.keys[slot], self.ops[slot]) = (key, op);
        if let [letter] = word {
            self.letters[letter.to_ascii_lowercase() as usize] = op;
            self.letters[letter.to_ascii_uppercase() as usize] = op;
        }
    }

    #[inline(always)]
    const fn slot(&self, key: u64) -> usize {
        let mut slot = (key.wrapping_mul(GOLDEN) >> 56) as usize;
        while self.keys[slot] != key && self.keys[slot] != 0 {
            slot = (slot + 1) % SLOTS;
        }
        slot
    }

    #[inline(always)]
    pub(super) fn of_letter(&self, letter: u8) -> Option<Op> {
        self.letters[usize::from(letter)]
    }

    /// What the word with this key means, if it is listed.
    #[inline(always)]
    pub(super) fn listed(&self, key: u64) -> Option<Op> {
        self.ops[self.slot(key)]
    }

    pub fn get(&self, word: &[u8]) -> Option<Op> {
        let slot = self.slot(key(word));
        match self.keys[slot] {
            0 => (self.other)(word),
            _ => self.ops[slot],
        }
    }

    pub fn has(&self, word: &[u8]) -> bool {
        self.get(word).is_some()
    }

    pub fn read<'a>(&self, word: &'a [u8]) -> Parsed<'a, Op> {
        let op = self.get(word);
        op.map_or(Cause::Meaning.field(word, self.problem), Ok)
    }
}

/// A word of up to eight bytes is its own key, in lower case. Later bytes are hashed in.
const fn key(word: &[u8]) -> u64 {
    let (mut key, mut at) = (0u64, 0);
    while at < word.len() {
        let letter = (word[at] | LOWER_CASE as u8) as u64;
        key = match at {
            0..8 => key | letter << (8 * at),
            _ => key.wrapping_mul(0x0100_0000_01b3).rotate_left(23) ^ letter,
        };
        at += 1;
    }
    key
}
