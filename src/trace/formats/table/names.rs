//! What a column's name says about it. Every word that means anything to a table is listed here.
//!
//! Names match as whole words. `io.len`, `ioLen` and `iolen` all have the words `io` and `len`. But
//! `payload` has no `load`, because `pay` is no listed word, and so the name cannot be taken apart.

use std::sync::LazyLock;

use foldhash::HashSet;

/// Names that consist of any of the first words, one of the second, and any of the third. The second
/// are in order of likelihood. Blanks separate the words of a list.
pub struct Aliases(&'static str, &'static str, &'static str);

/// These may start any alias.
const QUALIFIERS: &str = "io req request access mem memory rq bio args";
const PLACES: &str =
    "p phys physical v virt virtual data byte hex effective start logical disk file";
const IDS: &str = "id name no num number index idx uuid serial path";

pub const ADDRESS: &[Aliases] = &[
    Aliases(PLACES, "address addr pa va", "hex start"),
    Aliases(PLACES, "offset", "hex start in bytes"),
    Aliases(PLACES, NUMBERED, "id no num number index idx start"),
];
const NUMBERED: &str = "sector lba slba lbn page vpn pfn ppn lpn";
pub const MARK: &[Aliases] = &[
    Aliases("", MARKS, "type flag"),
    Aliases(
        "is",
        "write read store wr we load rd rwbs direction",
        "flag",
    ),
];
const MARKS: &str = "op operation opcode rw readwrite type mark access cmd command";
pub const SIZE: &[Aliases] = &[
    Aliases(
        "transfer xfer data n nr num",
        "size bytes length len sz",
        SIZE_UNITS,
    ),
    Aliases(
        "n nr num",
        "sectors pages bytecount sectorcount nrsector numsector nsector",
        "",
    ),
];
const SIZE_UNITS: &str = "in bytes kb kib sectors pages";
/// These are sizes only if addresses count sectors.
pub const BLOCK_COUNT: &[Aliases] = &[Aliases("n nr num", "blocks blockcount count", "")];
pub const DEVICE: &[Aliases] = &[
    Aliases("block blk v virtual", DEVICES, IDS),
    Aliases("device dev", "major minor", ""),
];
const DEVICES: &str = "device dev disk drive volume vol lun asu host nsid namespace";
/// These part address spaces only if addresses are virtual.
pub const PROCESS: &[Aliases] = &[Aliases("", "pid process tgid asid", "id no num number")];
/// These do only if addresses are offsets.
pub const FILE: &[Aliases] = &[Aliases("", "file path inode ino fd", IDS)];
/// These do only if addresses are a disk's.
pub const STORAGE: &[Aliases] = &[Aliases("device dev disk", "partition bdev ssd server", IDS)];
/// These say that a row stands for many accesses.
pub const TOTAL: &[Aliases] = &[
    Aliases(
        "n nr num total",
        "reads writes loads stores accesses refs references touches",
        "",
    ),
    Aliases(
        "total read write load store ref touch",
        "count cnt frequency",
        "",
    ),
    Aliases("", "repeat repeats occurrences heat hotness", ""),
];

// One of these words anywhere in a name is enough.
pub const SECTORS: &str = "sector lba slba lbn";
pub const PAGES: &str = "page vpn pfn ppn lpn";
pub const TALLIES: &str = "hit miss misses fault sample freq total";
pub const SIZES: &str = "size sz byte len length sector sect block blk nlb kb kib bs";
pub const ENDS: &str = "end last stop until";
pub const STAGES: &str = "action act event stage phase state status step tracepoint probe";
pub const SPACES: &str = "device dev disk drive volume vol lun host vm guest tenant container";
pub const STORES: &str = "storage unit target spindle pool array shard ssd hdd nvme mount";
const PHYSICAL: &str = "phys physical paddr paddress pa pfn ppn lpn offset";
const READS: &str = "read load rd ld rnw";
const WRITES: &str = "write store wr we st";
const TIMES: &str = "time timestamp datetime walltime runtime tick cycle clock t ts pc ip rip \
    instr instruction";
const TEXTS: &str = "name label note comm comment cmd command proc process task program file path";
/// These show that a column is about something else, as `cache_size` and `disk_util` are.
const ASIDES: &str = "inst icount thread tid cpu core node socket seq lat latency dur duration \
    delay gap wait weight hit miss level line version channel rank bank row col column offset addr \
    address unnamed queue qd qlen depth inflight retry error util type model driver temp prio \
    priority cache pagesize filesize capacity iter iteration loop pass round epoch run free used";

static WORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let aliases = [
        ADDRESS,
        MARK,
        SIZE,
        BLOCK_COUNT,
        DEVICE,
        PROCESS,
        FILE,
        STORAGE,
        TOTAL,
    ];
    let of_aliases = (aliases.into_iter().flatten()).flat_map(|own| [own.0, own.1, own.2]);
    let others = [
        QUALIFIERS,
        TALLIES,
        SIZES,
        ENDS,
        SPACES,
        STORES,
        TEXTS,
        "first src dst",
    ];
    of_aliases
        .chain(others)
        .flat_map(str::split_whitespace)
        .collect()
});

/// No alias is longer, and the time to take a name apart grows quickly with its length.
const LONGEST: usize = 40;

/// A header cell.
pub struct Name {
    /// In lower case, without punctuation or a bracketed remark.
    pub joined: String,
    /// Those of the remark too.
    words: Vec<String>,
}

pub static NONE: Name = Name {
    joined: String::new(),
    words: Vec::new(),
};

/// The known words that some text consists of, if it does.
fn parts<'a>(text: &'a str, is_known: &dyn Fn(&str) -> bool) -> Option<Vec<&'a str>> {
    if text.is_empty() {
        return Some(Vec::new());
    }
    let mut cuts = (1..=text.len()).map(|at| text.split_at(at));
    cuts.find_map(|(first, rest)| {
        let rest = is_known(first).then(|| parts(rest, is_known))??;
        Some([vec![first], rest].concat())
    })
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

impl Name {
    pub fn new(cell: &[u8]) -> Self {
        let (mut spaced, mut last) = (String::new(), b' ');
        for &byte in cell {
            if last.is_ascii_lowercase() && (byte.is_ascii_uppercase() || byte.is_ascii_digit()) {
                spaced.push(' ');
            }
            spaced.push(byte.to_ascii_lowercase().into());
            last = byte;
        }
        let is_gap = |letter: char| !letter.is_ascii_alphanumeric();
        let joined = (spaced.split(['(', '[']).next().unwrap_or_default()).replace(is_gap, "");
        let whole = spaced.split(is_gap).chain([&joined[..]]);
        let words = whole.filter(|word| (1..=LONGEST).contains(&word.len()));
        let words = words.flat_map(|word| {
            let inside = parts(word, &|part| WORDS.contains(part)).unwrap_or_default();
            inside.into_iter().chain([word]).map(str::to_owned)
        });
        let words = words.collect();
        Self { joined, words }
    }

    /// Its place among these aliases, if it is one. A lower place is a likelier name.
    pub fn rank(&self, aliases: &[Aliases]) -> Option<(usize, bool, usize, usize)> {
        let name = Some(&self.joined[..]).filter(|name| name.len() <= LONGEST)?;
        let is_virtual = name.starts_with('v') && !name.starts_with("vpn");
        let mut aliases = aliases.iter().enumerate();
        aliases.find_map(|(place, Aliases(before, stems, after))| {
            let may_start = |word: &str| is_among(word, before) || is_among(word, QUALIFIERS);
            let fits = |(at, stem): (usize, &str)| {
                parts(&name[..at], &may_start).is_some()
                    && parts(&name[at + stem.len()..], &|word| is_among(word, after)).is_some()
            };
            let stem = (stems.split(' ')).position(|stem| name.match_indices(stem).any(fits))?;
            Some((place, is_virtual, stem, name.len()))
        })
    }

    /// Whether one of its words is in a list, or is the plural of one.
    pub fn has(&self, list: &str) -> bool {
        let mut forms = (self.words.iter()).flat_map(|word| [word, word.trim_end_matches('s')]);
        forms.any(|word| is_among(word, list))
    }

    /// Whether a yes in its column means a write, if it names one kind of access.
    pub fn yes_writes(&self) -> Option<bool> {
        Some(self.has(WRITES)).filter(|&writes| writes != self.has(READS))
    }

    /// Whether a column of addresses with this name may be virtual.
    pub fn may_be_virtual(&self) -> bool {
        !self.has(PHYSICAL) && !self.has(SECTORS)
    }

    pub fn is_time_or_instruction(&self) -> bool {
        self.has(TIMES)
    }

    /// Whether its cells are labels, which may well start with `#` or hold a blank.
    pub fn is_label(&self) -> bool {
        self.joined.ends_with("id") || self.is_text() || self.has("tag ref index")
    }

    pub fn is_text(&self) -> bool {
        self.has(TEXTS)
    }

    /// Whether it shows that a column changes the meaning of no row, whatever its cells are.
    pub fn is_aside(&self) -> bool {
        self.has(TIMES) || self.has(ASIDES)
    }
}
