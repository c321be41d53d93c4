//! What a column's name says about it.

/// The names of one kind of column: a stem, with any number of words before and after it. Each list
/// has blanks between its words, and the likeliest stem first.
pub struct Role {
    before: &'static str,
    stems: &'static str,
    after: &'static str,
}

const fn role(before: &'static str, stems: &'static str, after: &'static str) -> Role {
    Role {
        before,
        stems,
        after,
    }
}

/// These may stand before any stem.
const QUALIFIERS: &str = "io req request access mem memory rq bio args";
const PLACES: &str =
    "p phys physical v virt virtual data byte hex effective start logical disk file";
const IDS: &str = "id name no num number index idx uuid serial path";

pub const ADDRESS: &[Role] = &[
    role(PLACES, "address addr pa va", "hex start"),
    role(PLACES, "offset", "hex start in bytes"),
    role(
        PLACES,
        "sector lba slba lbn page vpn pfn ppn lpn",
        "id no num number index idx start",
    ),
];
pub const MARK: &[Role] = &[
    role(
        "",
        "op operation opcode rw readwrite type mark access cmd command",
        "type flag",
    ),
    role(
        "is",
        "write read store wr we load rd rwbs direction",
        "flag",
    ),
];
pub const SIZE: &[Role] = &[
    role(
        "transfer xfer data n nr num",
        "size bytes length len sz",
        "in bytes kb kib sectors pages",
    ),
    role(
        "n nr num",
        "sectors pages bytecount sectorcount nrsector numsector nsector",
        "",
    ),
];
/// These count whatever the address counts, if that is sectors.
pub const BLOCK_COUNT: &[Role] = &[role("n nr num", "blocks blockcount count", "")];
pub const DEVICE: &[Role] = &[
    role(
        "block blk v virtual",
        "device dev disk drive volume vol lun asu host nsid namespace",
        IDS,
    ),
    role("device dev", "major minor", ""),
];
/// These part address spaces only if addresses are virtual.
pub const PROCESS: &[Role] = &[role("", "pid process tgid asid", "id no num number")];
/// These do only if addresses are offsets.
pub const FILE: &[Role] = &[role("", "file path inode ino fd", IDS)];
/// These do only if addresses are a disk's.
pub const STORAGE: &[Role] = &[role("device dev disk", "partition bdev ssd server", IDS)];

// A name with one of these words may change what a row means. Its cells decide.
pub const SIZE_WORDS: &str = "size sz bytes len length sector sect block blk nlb kb kib bs";
pub const DEVICE_WORDS: &str =
    "device dev disk drive volume vol lun host vm guest tenant container";
pub const STORAGE_WORDS: &str = "storage unit target spindle pool array shard ssd hdd nvme mount";
pub const STAGE_WORDS: &str = "action act event stage phase state status step tracepoint probe";
pub const TOTAL_WORDS: &str = "read write load store access count cnt ref reference touch freq \
    frequency total sample hit miss fault repeat occurrence heat hotness";
/// A word that starts with one of these outweighs those.
const HARMLESS: &str = "time tick cycle clock inst icount thread cpu core node socket seq lat dur \
    delay gap wait weight hit miss level line version value data channel rank bank row col offset \
    addr unnamed queue qd qlen depth inflight retr error util type model driver volt \
    temp prio cache pagesize filesize capacity iter loop pass round epoch run free used avail";

/// A header cell.
pub struct Name {
    /// In lower case, without punctuation or a bracketed remark.
    pub joined: String,
    /// Split at punctuation and before a capital, remark included.
    words: Vec<String>,
}

pub static NONE: Name = Name {
    joined: String::new(),
    words: Vec::new(),
};

fn is_made_of(text: &str, lists: [&str; 2]) -> bool {
    let mut parts = lists.into_iter().flat_map(str::split_whitespace);
    text.is_empty()
        || parts.any(|part| {
            text.strip_prefix(part)
                .is_some_and(|rest| is_made_of(rest, lists))
        })
}

impl Name {
    pub fn new(cell: &[u8]) -> Self {
        let (mut spaced, mut last) = (String::new(), b' ');
        for &byte in cell {
            if byte.is_ascii_uppercase() && last.is_ascii_lowercase() {
                spaced.push(' ');
            }
            spaced.push(byte.to_ascii_lowercase().into());
            last = byte;
        }
        let words = |text: &str| -> Vec<String> {
            let split = text.split(|letter: char| !letter.is_ascii_alphanumeric());
            split
                .filter(|word| !word.is_empty())
                .map(Into::into)
                .collect()
        };
        let joined = words(spaced.split(['(', '[']).next().unwrap_or_default()).concat();
        Self {
            joined,
            words: words(&spaced),
        }
    }

    /// Its place among the names of these roles, if it is one. A lower place is a likelier name.
    pub fn rank(&self, roles: &[Role]) -> Option<(usize, bool, usize, usize)> {
        let name = Some(&self.joined[..]).filter(|name| name.len() <= 40)?;
        let is_virtual = name.starts_with('v') && !name.starts_with("vpn");
        roles.iter().enumerate().find_map(|(place, role)| {
            let fits = |(at, stem): (usize, &str)| {
                is_made_of(&name[..at], [role.before, QUALIFIERS])
                    && is_made_of(&name[at + stem.len()..], [role.after, ""])
            };
            let mut stems = role.stems.split(' ');
            let stem = stems.position(|stem| name.match_indices(stem).any(fits))?;
            Some((place, is_virtual, stem, name.len()))
        })
    }

    /// Whether one of its words, in the singular, starts or ends with one of these. Names are often
    /// run together, as `blksize` is. A short one must be the whole word.
    pub fn has(&self, list: &str) -> bool {
        let is_in = |word: &str, known: &str| {
            word == known || known.len() > 2 && (word.starts_with(known) || word.ends_with(known))
        };
        let forms = self
            .words
            .iter()
            .flat_map(|word| [word, word.trim_end_matches('s')]);
        forms
            .chain([&self.joined[..]])
            .any(|word| list.split(' ').any(|known| is_in(word, known)))
    }

    /// Whether a yes in its column means a write, if it names one kind of access.
    pub fn yes_writes(&self) -> Option<bool> {
        let reads = self.has("read load rd isrd ld rnw") && !self.has("thread");
        Some(!reads).filter(|_| reads != self.has("write store wr iswr we st"))
    }

    /// Whether a column of addresses with this name may be virtual.
    pub fn may_be_virtual(&self) -> bool {
        !self.has("phys paddr pa pfn ppn lpn offset sector lba lbn")
    }

    pub fn is_time_or_instruction(&self) -> bool {
        self.has("time tick cycle clock instr t ts pc ip rip")
    }

    /// Whether its cells are labels, which may well start with `#` or hold a blank.
    pub fn is_label(&self) -> bool {
        self.joined.ends_with("id") || self.is_text() || self.has("tag ref index")
    }

    pub fn is_text(&self) -> bool {
        self.has("name label note comm cmd process task program file path")
    }

    /// Whether it shows that a column changes the meaning of no row, whatever its cells are.
    pub fn is_harmless(&self) -> bool {
        let starts = |word: &String| HARMLESS.split(' ').any(|known| word.starts_with(known));
        self.is_time_or_instruction() || self.words.iter().chain([&self.joined]).any(starts)
    }
}
