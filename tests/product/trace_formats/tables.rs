//! Tables in any layout.

use proptest::prelude::*;
use tierform::trace::{Radix, TraceOptions, Unit};

use super::writers::Request;
use super::{pieces, read, read_all, shown, streams, with};
use crate::support::{Scratch, seeded};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Column {
    Address,
    Mark,
    Size,
    Time,
    Instruction,
    Core,
    Note,
}

#[derive(Clone, Debug)]
struct Layout {
    columns: Vec<Column>,
    separator: &'static str,
    /// None, the usual names, or names that say nothing.
    header: Option<bool>,
    radix: &'static str,
    marks: (&'static str, &'static str),
}

fn layouts() -> impl Strategy<Value = Layout> {
    use Column::{Address, Core, Instruction, Mark, Note, Size, Time};
    let others = prop::sample::subsequence(vec![Size, Time, Instruction, Core, Note], 0..=3);
    (
        others
            .prop_map(|others| [others, vec![Address, Mark]].concat())
            .prop_shuffle(),
        prop::sample::select(&[",", ", ", ";", "\t", " ", "|"][..]),
        any::<Option<bool>>(),
        prop::sample::select(&["0x", "hex", "decimal"][..]),
        prop::sample::select(
            &[
                ("R", "W"),
                ("r", "w"),
                ("read", "write"),
                ("L", "S"),
                ("LD", "ST"),
                ("0", "1"),
            ][..],
        ),
    )
        .prop_map(|(columns, separator, header, radix, marks)| Layout {
            columns,
            separator,
            header,
            radix,
            marks,
        })
}

impl Layout {
    fn write(&self, requests: &[Request]) -> String {
        let line = |cell: &dyn Fn(Column) -> String| {
            let cells: Vec<String> = self.columns.iter().copied().map(cell).collect();
            cells.join(self.separator) + "\n"
        };
        let name = |column: Column, is_usual: bool| match column {
            _ if !is_usual => format!("{column:?}").chars().rev().collect(),
            Column::Mark if self.marks.0 == "0" => "is_write".to_owned(),
            Column::Instruction => "pc".to_owned(),
            _ => format!("{column:?}"),
        };
        let header = self
            .header
            .map(|is_usual| line(&|column| name(column, is_usual)));
        let rows = requests.iter().zip(0u64..).map(|(request, row)| {
            line(&|column| match (column, self.radix) {
                (Column::Address, "0x") => format!("{:#x}", request.address),
                (Column::Address, "hex") => format!("{:x}", request.address),
                (Column::Address, _) => request.address.to_string(),
                (Column::Mark, _) => request.pick(self.marks.0, self.marks.1).to_owned(),
                (Column::Size, _) => request.size.to_string(),
                (Column::Time, _) => (100 + 7 * row).to_string(),
                (Column::Instruction, _) => format!("{:#x}", 0x40_1000 + row % 5 * 7),
                (Column::Core, _) => (row * row % 7 % 4).to_string(),
                (Column::Note, _) => ["main", "job#2", "x"][row as usize % 3].to_owned(),
            })
        });
        header.into_iter().chain(rows).collect()
    }

    fn options(&self) -> TraceOptions {
        let number = |wanted| {
            let at = self.columns.iter().position(|&column| column == wanted);
            Some(at.map_or("none".to_owned(), |at| (at + 1).to_string()))
        };
        with(|options| {
            let columns = &mut options.columns;
            (columns.address, columns.op, columns.size) = (
                number(Column::Address),
                number(Column::Mark),
                number(Column::Size),
            );
            columns.radix = Some(if self.radix == "decimal" {
                Radix::Decimal
            } else {
                Radix::Hex
            });
            columns.write_marks = vec![self.marks.1.to_owned()];
        })
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    /// A few addresses that are all digits could be in either radix, so the streams are long.
    #[test]
    fn a_table_in_any_layout_is_read_rightly_or_refused(layout in layouts(), mut requests in streams(40..70)) {
        if !layout.columns.contains(&Column::Size) {
            requests.iter_mut().for_each(|request| request.size = 1);
        }
        let (text, expected) = (layout.write(&requests), pieces(&requests));
        let start = &text[..text.len().min(200)];
        let told = read(text.as_bytes(), &layout.options());
        prop_assert!(told.as_ref() == Ok(&expected), "{:?}\n{}", told.err(), start);
        let pages = |accesses: &[(u64, bool)]| accesses.iter().map(|(address, w)| (address >> 12, *w)).collect::<Vec<_>>();
        match read_all(&[text.as_bytes()], &TraceOptions::default()) {
            Ok((found, reading)) => {
                let found: Vec<_> = found.iter().map(|access| (access.address, access.is_write)).collect();
                prop_assert!(pages(&found) == pages(&expected), "misread as {:?}:\n{}", reading.format, start);
            }
            Err(refusal) => prop_assert!(layout.header != Some(true) && refusal.contains("address_column"), "{}\n{}", refusal, start),
        }
    }
}

#[test]
fn columns_are_known_by_their_usual_names_and_cells_are_split_as_csv() {
    for (table, expected) in [
        (
            "ver,op,size,lbn\n1,2A,512,16\n1,0x28,1024,7",
            "2000! e00 1000",
        ),
        (
            "LUN,Hostname,Offset,wr\n0,a,64,1\n0,b,64,0\n1,a,64,0\n0,A,64,0",
            "40! 40@1 40@2 40",
        ),
        ("pid,vaddr,is_load\n4,0x40,true\n5,0x40,False", "40 40!@1"),
        ("pid,paddr,op\n4,0x40,R\n5,0x40,W", "40 40!"),
        ("lba,blocks,rwbs\n7,2,WS", "e00! 1000!"),
        ("offset,Size (KB),type\n0,8,Read", "0 1000"),
        ("vpn,offset,op\n3,4095,W", "3000!"),
        ("type,rw,addr\ndata,W,0x40", "40!"),
        ("\top\taddress\n0\tW\t4096.0\n\tR\t64", "1000! 40"),
        ("# time address op\n5 4096 W\n9 64 R", "1000! 40"),
        ("# op,pc,addr\nW,0x4010,0x40\nR,0x4014,0x80", "40! 80"),
        ("\"Address\n(hex)\",op\n40,W", "40!"),
        ("tag,addr,op\n#a,0x40,W\n# 2,0x80,R\nb #c,0xc0,R", "40! c0"),
        ("time,addr,op\n#1,0x40,W\n2,0x80,R", "80"),
        (
            "addr,op,disk\n64,R,a #1\n64,R,a #2\n64,R,a #1 ",
            "40 40@1 40",
        ),
        (
            "addr,op,note\n0x40,W,\"says \"\"no\"\",\n0x80,R,and ends\"\n0xc0,R, \"a, b\"",
            "40! c0",
        ),
        (
            "addr,op,note\n0x40,W,\"stray\n0x80,R,5\" disk\n0xc0,R,\"open",
            "40! 80 c0",
        ),
        ("store 0x40\nload 0x80", "40! 80"),
        ("startSector,nrSector,io.type\n7,2,Write", "e00! 1000!"),
        ("drive,offset,op\n0,64,R\n1,64,W", "40 40!@1"),
        ("where,offset,op\nsda,64,R\nnvme0n1,64,W", "40 40!@1"),
        ("paddr,vaddr,op\n0,0x7040,R\n0x1080,0x7080,W", "7040 7080!"),
        ("paddr,vaddr,op\n0x0,0x7000,R\n0x1080,0x8080,W", "0 1080!"),
        (
            "op,lba,bytes\nWFS,1,512\nDS,2,512\nFF,,0\ntrim,3,512\nRA,4,512",
            "200! 800",
        ),
        (
            "op comm pid addr\nW Worker 1 70 0x40\nR sh 71 0x80\nR pool #2 70 0xc0",
            "40! 80@1 c0",
        ),
        (
            "pc op addr note\n0x10 W 0x40; a,b\n0x14 R 0x80; c",
            "40! 80",
        ),
        (
            "lba,queue_depth,disk_util,phase,op\n1,32,7,load,R\n1,64,9,run,W",
            "200 200!",
        ),
        ("addr,end_addr,end_ts,op\n0xfc0,0x1000,9000,R", "fc0"),
        ("vpn,op,hits\n1,R,3\n1,W,4", "1000 1000!"),
        (
            "addr,inst_count,value_size,op\n0x40,70,8,R\n0x80,3,4,W",
            "40 80!",
        ),
    ] {
        assert_eq!(
            shown(&[table], &TraceOptions::default()),
            expected,
            "{table}"
        );
    }
    let colons = with(|options| options.columns.separator = ":".parse().ok());
    assert_eq!(shown(&["note:addr:op\na,b;c:0x40:W"], &colons), "40!");
}

#[test]
fn a_table_that_could_be_read_two_ways_is_refused_with_the_option_that_settles_it() {
    for (table, option) in [
        ("lba,len,op\n800,8,R", "size_unit"),
        ("addr,op\n0x40,R\n4096,W", "radix"),
        ("offset,size,op\n808,8,R\n1600,16,W", "address_unit"),
        ("pc,is_write\n0x4010,1", "no known column"),
        ("vpn,len,op\n8,2,R", "size_unit"),
        ("vpn,n_loads\n8,3\n9,1", "a row for each access"),
        ("addr,op,count\n0x40,R,3\n0x80,W,2", "a row for each access"),
        ("lba,event,op\n8,issue,R\n8,complete,R", "rows of one stage"),
        ("addr,op\n00001000,R", "radix"),
        ("no,addr,op\n#1,0x40,R", "quote its first cell"),
    ] {
        assert!(
            shown(&[table], &TraceOptions::default()).contains(option),
            "{table}"
        );
    }
    let in_sectors = with(|options| options.columns.size_unit = Some(Unit::Sector));
    assert_eq!(shown(&["lba,len,op\n7,2,R"], &in_sectors), "e00 1000");
}

/// What `profile` warns of, apart from a lack of writes.
fn warnings(table: &str, options: &str) -> Vec<String> {
    let scratch = Scratch::new();
    scratch.write("table", table);
    let [_, said] = scratch.outputs(&format!("profile table {options}"), 0);
    let is_telling = |line: &&str| line.starts_with("warning") && !line.contains("no write marks");
    said.lines().filter(is_telling).map(Into::into).collect()
}

#[test]
fn a_word_inside_another_means_nothing() {
    let names = "workload payload account default refresh ghost stddev volatile thread_count \
        inst_count cache_size disk_util load_latency trend";
    for name in names.split(' ') {
        let table = format!("address,op,{name}\n0x40,R,7\n0x80,W,3\n0x40,R,5\n");
        assert_eq!(warnings(&table, ""), [""; 0], "{name}");
    }
}

#[test]
fn an_unread_column_that_may_matter_gets_one_warning_with_its_option() {
    for (table, name, option) in [
        ("addr,dirty\n0x40,0\n0x80,1", "dirty", "--op-column 2"),
        ("addr,op,extent\n0x40,R,8192", "extent", "--size-column 3"),
        ("addr,op,blksize\n0x40,R,8", "blksize", "--size-column 3"),
        ("lba,blk_cnt,op\n8,16,R", "blk_cnt", "--size-column 2"),
        (
            "offset,srcDev,op\n0,1,R\n0,2,W",
            "srcDev",
            "--device-column 2",
        ),
        (
            "disk,offset,op,tenant\n0,64,R,a",
            "tenant",
            "--device-column 1,4",
        ),
        ("addr,end_addr,op\na000,c000,R", "end_addr", "--size-column"),
        ("vpn,op,hits\n8,R,3\n8,W,2", "hits", "--address-column"),
        ("addr,op,count\n0x40,R,1", "count", "--address-column"),
        ("lba,op,action\n8,R,Q", "action", "--address-column"),
        (
            "lba,what,op\n8,issue,R\n8,complete,R",
            "what",
            "--address-column",
        ),
    ] {
        let said = warnings(table, "");
        let is_named = said.len() == 1 && said[0].contains(&format!("`{name}`"));
        assert!(is_named && said[0].contains(option), "{table}: {said:?}");
    }
}

#[test]
fn an_option_wins_over_a_name() {
    for (table, options, count) in [
        (
            "addr,op,count\n0x40,R,3\n0x80,W,2",
            "--address-column addr",
            1,
        ),
        ("lba,event,op\n8,issue,R\n8,complete,R", "--op-column op", 1),
        ("addr,op,extent\n0x40,R,8192", "--size-column none", 0),
        ("addr,op,len\n0x40,R,8", "--device-column len", 0),
        ("addr,type\n0x40,8", "--size-column type", 0),
        ("paddr,vaddr,op\n0x0,0x7040,R", "--address-column paddr", 0),
    ] {
        assert_eq!(warnings(table, options).len(), count, "{table}");
    }
}

#[test]
fn a_row_that_shows_more_than_the_sample_did_is_refused() {
    for (header, early, late) in [
        ("paddr,op,vaddr", "0x40,R,0x7040", "0x0,R,0x7080"),
        ("1,R,0x40", "1,R,0x40", "1,R,0x40,W,0x80"),
    ] {
        let table = format!("{header}\n{}", format!("{early}\n").repeat(1100));
        let options =
            with(|options| options.columns.address = header.starts_with('1').then(|| "3".into()));
        assert!(read(table.as_bytes(), &options).is_ok(), "{header}");
        let refusal = shown(&[&(table + late)], &options);
        assert!(refusal.starts_with("trace, line 1102"), "{refusal:.200}");
    }
}

#[test]
fn lackeys_marks_without_sizes_read_as_lackeys() {
    let fetches = with(|options| options.fetches = Some(true));
    for text in [
        "==7== Lackey\nI  0000a000\nI  0000a004\n L 0000b000\n S 0000c000\n M 0000d000",
        "op,address\nI,a000\nI,a004\nL,b000\nS,c000\nM,d000",
        "address,kind,core\na000,I,0\na004,I,1\nb000,L,0\nc000,S,1\nd000,M,0",
        "0xa000 I\n0xa004 I\n0xb000 L\n0xc000 S\n0xd000 M",
    ] {
        let data = "b000 c000! d000 d000!";
        assert_eq!(shown(&[text], &TraceOptions::default()), data, "{text}");
        assert_eq!(shown(&[text], &fetches), format!("a000 a004 {data}"));
        assert!(warnings(text, "")[0].contains("--cache"), "{text}");
    }
}

#[test]
fn following_the_advice_reads_what_was_written() {
    let scratch = Scratch::new();
    let requests = (0..30u64).map(|n| (n, 9000 + n * n % 17 * 8, 8 << (n % 3), n % 4 == 1));
    let plain = requests
        .clone()
        .map(|(_, at, count, writes)| format!("{at},{count},{writes}\n"));
    scratch.write(
        "known",
        format!("sector,sectors,is_write\n{}", String::from_iter(plain)),
    );
    let expected = scratch.text("profile known --head 999");
    type Row = fn((u64, u64, u64, bool)) -> String;
    let tables: [(&str, Row); 4] = [
        (
            "unit.id,stamp,where,many,kind\n",
            |(n, at, count, writes)| {
                format!(
                    "8388624,{},{at},{count},{}\n",
                    70_000 + n,
                    if writes { "W" } else { "R" }
                )
            },
        ),
        ("start,xfer_cnt_blk,was_read\n", |(_, at, count, writes)| {
            format!("{at},{count},{}\n", u8::from(!writes))
        }),
        ("Offset,Size,IOType\n", |(_, at, count, writes)| {
            format!("{at},{count},{}\n", if writes { "Write" } else { "Read" })
        }),
        ("", |(n, at, count, writes)| {
            format!("{n},0,{at},{count},{}\n", u8::from(!writes))
        }),
    ];
    for (header, row) in tables {
        scratch.write(
            "odd",
            header.to_owned() + &String::from_iter(requests.clone().map(row)),
        );
        let [_, refusal] = scratch.outputs("profile odd", 1);
        assert!(
            refusal.contains("a read of 4096 bytes at 0x465000"),
            "{refusal}"
        );
        let advised = refusal
            .split(", pass ")
            .nth(1)
            .unwrap()
            .lines()
            .next()
            .unwrap();
        assert_eq!(
            scratch.text(&format!("profile odd --head 999 {advised}")),
            expected,
            "{refusal}"
        );
    }
}

#[test]
fn write_marks_that_miss_the_writes_are_refused() {
    let marks = |marks: &str| {
        with(|options| options.columns.write_marks = marks.split(',').map(Into::into).collect())
    };
    assert_eq!(shown(&["addr,op\n64,R\n128,R"], &marks("W")), "40 80");
    assert_eq!(shown(&["addr,op\n64,S\n128,E"], &marks("e")), "40 80!");
    assert_eq!(shown(&["lba,op\n1,R\n2,D\n3,W"], &marks("W")), "200 600!");
    for (table, given) in [
        ("addr,op\n64,in\n128,out", "ot"),
        ("addr,op\n64,W\n128,Store", "W,Stor"),
    ] {
        assert!(
            shown(&[table], &marks(given)).contains("the marks in the table are"),
            "{table}"
        );
    }
}

#[test]
fn the_files_of_a_trace_share_a_radix_and_a_layout() {
    let (digits, letters, options) = (
        "op,addr\nR,1000\n",
        "op,addr\nW,a000\n",
        TraceOptions::default(),
    );
    assert_eq!(shown(&[letters, digits], &options), "a000! 1000");
    assert_eq!(shown(&[digits, letters], &options), "1000 a000!");
    assert_eq!(
        shown(&["t,op,addr\n1,R,64\n", "2,W,128\n"], &options),
        "40 80!"
    );
    let many: String = (0..50).map(|line| format!("R,{}\n", line * 64)).collect();
    let many = format!("op,addr\n{many}");
    for files in [[letters, &many], [&many, letters]] {
        assert!(shown(&files, &options).contains("a trace has one radix"));
    }
    assert!(shown(&["7 4096\n", "0 a000\n"], &options).contains("a trace has one format"));
}
