//! What every request shares: its threads, its observer and its diagnostics.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::declare::{OptionInfo, Request};
use super::observer::{Answer, Diagnostic, Level, Observer, Progress};
use crate::bank::Bank;
use crate::base::escape;
use crate::base::option::Opt;
use crate::output::{self, Output};
use crate::{Cancel, Error, Result, Spelling};

const MOST_THREADS: u64 = 1024;
/// That of a main thread, whose work a pool's thread takes over.
const STACK_BYTES: usize = 8 << 20;

/// A request under way.
pub(super) struct Study<'a> {
    observer: &'a dyn Observer,
    options: Vec<OptionInfo>,
    diagnostics: Mutex<Vec<Diagnostic>>,
    pub cancel: Cancel,
    /// The bank that evaluations were given.
    pub bank: OnceLock<Arc<Bank>>,
}

/// Checks how the request's options combine, and does its work on the threads that it asks for.
pub(super) fn run<T: Send>(
    request: &impl Request,
    observer: &dyn Observer,
    work: impl FnOnce(&Study) -> Result<T> + Send,
) -> Result<Answer<T>> {
    let study = Study {
        observer,
        options: request.options(),
        diagnostics: Mutex::default(),
        cancel: observer.cancel(),
        bank: OnceLock::new(),
    };
    let value = study
        .check_options()
        .and_then(|()| match request.threads() {
            Some(threads) => pool(threads)?.install(|| work(&study)),
            None => work(&study),
        });
    // Work that was cut short may have failed in any way, or have dropped a part in silence.
    study.cancel.check()?;
    let value = value.map_err(|error| error.spelled(observer.spelling()))?;
    if let Some(why) = study.bank.get().and_then(|bank| bank.why_idle()) {
        study.note(why);
    }
    let diagnostics = study.diagnostics.into_inner();
    Ok(Answer {
        value,
        diagnostics: diagnostics.unwrap_or_else(PoisonError::into_inner),
    })
}

pub(super) fn pool(threads: u64) -> Result<rayon::ThreadPool> {
    let refusal = |why: &dyn Display| Error::request(why).about(Opt("threads"));
    if !(1..=MOST_THREADS).contains(&threads) {
        return Err(refusal(&format_args!("give from 1 to {MOST_THREADS}")));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads as usize);
    let pool = pool.stack_size(STACK_BYTES).build();
    pool.map_err(|error| refusal(&error))
}

impl Study<'_> {
    pub fn is_given(&self, key: &str) -> bool {
        let option = self.options.iter().find(|option| option.key == key);
        debug_assert!(option.is_some(), "the request has no {key}");
        option.is_some_and(|option| option.is_given)
    }

    fn check_options(&self) -> Result<()> {
        for option in &self.options {
            let own = Opt(option.key);
            let missing = option.needs.filter(|key| !self.is_given(key));
            let rival = (option.excludes.split_whitespace()).find(|key| self.is_given(key));
            let problem = match (option.is_given, missing.map(Opt), rival.map(Opt)) {
                (false, ..) if option.is_required => format!("give {own}"),
                (true, Some(missing), _) => format!("{own} needs {missing}"),
                (true, _, Some(rival)) => format!("{own} cannot be used with {rival}; keep one"),
                _ => continue,
            };
            return Err(Error::Request(problem));
        }
        Ok(())
    }

    pub fn spelling(&self) -> Spelling {
        self.observer.spelling()
    }

    pub fn say(&self, level: Level, message: impl Display) {
        let message = escape::message(&self.spelling().apply(&message.to_string()));
        let diagnostic = Diagnostic { level, message };
        self.observer.diagnostic(&diagnostic);
        let all = self.diagnostics.lock();
        all.unwrap_or_else(PoisonError::into_inner).push(diagnostic);
    }

    pub fn note(&self, message: impl Display) {
        self.say(Level::Note, message);
    }

    pub fn warn(&self, message: impl Display) {
        self.say(Level::Warning, message);
    }

    /// Warns of those among `keys`, which blanks separate, that were given: they have no effect
    /// `when`.
    pub fn ignore(&self, keys: &str, when: impl Display) {
        let given = keys.split_whitespace().filter(|key| self.is_given(key));
        let given: Vec<String> = given.map(|key| Opt(key).to_string()).collect();
        match &given[..] {
            [] => {}
            [only] => self.warn(format_args!("{only} has no effect {when}")),
            [some @ .., last] => {
                let some = some.join(", ");
                self.warn(format_args!("{some} and {last} have no effect {when}"));
            }
        }
    }

    /// Applies the rule for outputs. Call it once, before any work, with every file that is read.
    pub fn guard(&self, inputs: &[PathBuf], outputs: &[Output], force: bool) -> Result<()> {
        output::check(inputs, outputs, force)?;
        self.observer.will_write(outputs, force)
    }

    /// Starts a task of so many steps. It ends when it is dropped.
    pub fn task(&self, name: &str, total: Option<u64>) -> Task<'_> {
        let mut task = Task {
            observer: self.observer,
            name: escape::one_line(name),
            done: 0,
            total,
        };
        task.reach(0);
        task
    }

    /// Does some work of unknown length as a task.
    pub fn busy<T>(&self, name: &str, work: impl FnOnce() -> T) -> T {
        let _task = self.task(name, None);
        work()
    }
}

pub(super) struct Task<'a> {
    observer: &'a dyn Observer,
    name: String,
    done: u64,
    total: Option<u64>,
}

impl Task<'_> {
    pub fn step(&mut self) {
        self.reach(self.done + 1);
    }

    pub fn reach(&mut self, done: u64) {
        self.done = done;
        let (task, total) = (&self.name, self.total);
        self.observer.progress(Some(Progress { task, done, total }));
    }
}

impl Drop for Task<'_> {
    fn drop(&mut self) {
        self.observer.progress(None);
    }
}
