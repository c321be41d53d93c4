//! Tables in any layout.

use proptest::prelude::*;
use tierform::trace::{Radix, TraceOptions, Unit};

use super::writers::Request;
use super::{pieces, read, read_all, streams, with};
use crate::support::seeded;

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

/// Each access as `address` or `address!` for a write, with `@device` if that is not 0.
fn shown(files: &[&str], options: &TraceOptions) -> String {
    let files: Vec<&[u8]> = files.iter().map(|file| file.as_bytes()).collect();
    let show = |access: &tierform::trace::Access| {
        let device = if access.device > 0 {
            format!("@{}", access.device)
        } else {
            String::new()
        };
        format!(
            "{:x}{}{device}",
            access.address,
            if access.is_write { "!" } else { "" }
        )
    };
    match read_all(&files, options) {
        Ok((accesses, _)) => accesses.iter().map(show).collect::<Vec<_>>().join(" "),
        Err(refusal) => refusal,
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
        ("addr,dirty\n0x40,0\n0x80,1", "op_column"),
        ("addr,op,extent\n0x40,R,8192", "size_column"),
        ("addr,op\n0x40,R\n4096,W", "radix"),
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

#[test]
fn write_marks_that_miss_the_writes_are_refused() {
    let marks = |marks: &str| {
        with(|options| options.columns.write_marks = marks.split(',').map(Into::into).collect())
    };
    assert_eq!(shown(&["addr,op\n64,R\n128,R"], &marks("W")), "40 80");
    assert_eq!(shown(&["addr,op\n64,S\n128,E"], &marks("e")), "40 80!");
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
