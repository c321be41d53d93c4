//! The program's processes, as the tool's events tell of them.

use std::process::ExitStatus;

use foldhash::HashMap;

use super::events::Event;
use super::frames::{AddressSpace, Frames};
use crate::memory::PageSize;
use crate::trace::Access;

#[derive(Default)]
struct Process {
    program: String,
    memory: AddressSpace,
}

/// Reasons to doubt a recording, in the order in which they arose.
#[derive(Default)]
pub struct Doubts {
    pub warnings: Vec<String>,
    /// Whether some of the work that a native run does was not recorded.
    pub is_partial: bool,
}

impl Doubts {
    /// A script can meet the same fault in thousands of programs.
    const MOST: usize = 16;

    pub fn warn(&mut self, warning: String) {
        if self.warnings.len() < Self::MOST && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn leave_out(&mut self, warning: String) {
        self.is_partial = true;
        self.warn(warning);
    }
}

pub struct Family {
    frames: Frames,
    records_children: bool,
    /// By their ids. A process stays until it says that it ends, or its parent has waited for it.
    processes: HashMap<u32, Process>,
    /// By the numbers of their forks. A parent may go on before its child first speaks.
    unborn: HashMap<u64, Process>,
    /// The process that was started for the program.
    first: Option<u32>,
    children_left_out: u64,
    doubts: Doubts,
    /// What has reached memory, by frame, since it was last taken from here.
    pub accesses: Vec<Access>,
    /// Likewise.
    pub notes: Vec<String>,
}

impl Family {
    pub fn new(page_size: PageSize, records_children: bool) -> Self {
        Self {
            frames: Frames::new(page_size),
            records_children,
            processes: HashMap::default(),
            unborn: HashMap::default(),
            first: None,
            children_left_out: 0,
            doubts: Doubts::default(),
            accesses: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn take(&mut self, id: u32, event: Event) {
        self.first.get_or_insert(id);
        let frames = &mut self.frames;
        let Process { program, memory } = self.processes.entry(id).or_default();
        match event {
            Event::Accesses(lines) => {
                let reach = |(line, what)| memory.access(frames, line, what);
                self.accesses.extend(lines.iter().filter_map(reach));
            }
            Event::Started(name) => {
                *program = name;
                std::mem::take(memory).end(frames);
            }
            Event::Forking(_) if !self.records_children => self.children_left_out += 1,
            Event::Forking(fork) => {
                let (program, memory) = (program.clone(), memory.fork(frames));
                self.unborn.insert(fork, Process { program, memory });
            }
            Event::Born(fork) => {
                self.end(id);
                self.processes
                    .extend(self.unborn.remove(&fork).map(|child| (id, child)));
            }
            Event::Ended => drop(self.end(id)),
            Event::Reaped { child, has_exited } => self.reap(child, has_exited),
            Event::Mapped(range, backing) => memory.map(frames, range, backing),
            Event::Grown(range) => memory.grow(range),
            Event::Moved(from, to) => memory.remap(frames, from, to),
            Event::Unmapped(range) => memory.unmap(frames, range),
            Event::Released(range) => memory.release(frames, &range),
            Event::Note(note) => self.notes.push(note),
            Event::Warning(warning) => self.doubts.warn(warning),
            Event::LeftOut(warning) => self.doubts.leave_out(warning),
        }
    }

    /// Frees a process's frames and gives its program's name, unless it has ended already.
    fn end(&mut self, id: u32) -> Option<String> {
        let process = self.processes.remove(&id)?;
        process.memory.end(&mut self.frames);
        Some(process.program)
    }

    /// The tool sees every exit, so a process that exited unseen was no longer running it.
    fn reap(&mut self, id: u32, has_exited: bool) {
        if let Some(program) = self.end(id).filter(|_| has_exited) {
            self.doubts.leave_out(format!(
                "the recording of {program} breaks off, because Valgrind failed or could not follow \
                 an exec; see what it printed, or name the program that does the work"
            ));
        }
    }

    /// `status` is `None` if tierform ended the program, and its children with it.
    pub fn finish(
        mut self,
        status: Option<ExitStatus>,
        is_running: impl Fn(u32) -> bool,
    ) -> Doubts {
        if let Some((first, status)) = self.first.zip(status) {
            self.reap(first, status.code().is_some());
            let running = self.processes.iter().filter(|(id, _)| is_running(**id));
            // A daemon's parent may be gone before the daemon has spoken.
            let running = running
                .map(|(_, process)| process)
                .chain(self.unborn.values());
            if let Some(program) = running.map(|process| &process.program).min() {
                self.doubts.warn(format!(
                    "a process of {program} outlived the program, and the rest of its run was not \
                     recorded; if it does the work, keep it in the foreground or wait for it"
                ));
            }
        }
        if self.children_left_out > 0 {
            self.doubts.leave_out(format!(
                "the program started {} other process(es), which record --no-children left out",
                self.children_left_out
            ));
        }
        self.doubts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The warnings for process 1, which forks process 2, and then these events.
    fn warnings(events: Vec<(u32, Event)>) -> String {
        let mut family = Family::new(PageSize::default(), true);
        let start = [(1, Event::Started("app".into())), (1, Event::Forking(7))];
        for (id, event) in start.into_iter().chain(events) {
            family.take(id, event);
        }
        let doubts = family.finish(Some(ExitStatus::default()), |id| id == 2);
        doubts.warnings.join("\n")
    }

    #[test]
    fn a_process_that_is_not_seen_to_its_end_gets_a_warning() {
        let (born, ended) = (|| (2, Event::Born(7)), |id| (id, Event::Ended));
        let reaped = |has_exited| {
            (
                1,
                Event::Reaped {
                    child: 2,
                    has_exited,
                },
            )
        };
        assert_eq!(warnings(vec![born(), ended(2), reaped(true), ended(1)]), "");
        assert_eq!(
            warnings(vec![born(), reaped(false), ended(1)]),
            "",
            "it was killed"
        );
        assert!(warnings(vec![born(), reaped(true), ended(1)]).contains("app breaks off"));
        assert!(warnings(vec![born(), ended(2)]).contains("app breaks off"));
        assert!(warnings(vec![born(), ended(1)]).contains("outlived"));
        assert!(warnings(vec![ended(1)]).contains("outlived"));
    }
}
