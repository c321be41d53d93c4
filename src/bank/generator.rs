//! Building a bank, a layer of r at a time.

use std::io::Write;
use std::path::Path;

use rayon::prelude::*;

use super::layer::{Index, Layer, MOST_R};
use super::{Bank, Section};
use crate::base::atomic::write_whole;
use crate::base::container::{BANK, Block, Writer};
use crate::base::option::Opt;
use crate::chain::{DEFAULT_TERM_LIMIT, check_term_limit};
use crate::{Error, Result};

/// A request to build a bank.
///
/// ```
/// use tierform::bank::{Bank, Build, Section};
/// use tierform::chain::{Family, Unique};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("small.bank");
/// Build::new([Section::new(Family::Uniform, Unique::Exact, 6)]).save(&path, |_, _| {})?;
/// Bank::open(&path)?.verify(1)?;
/// # Ok::<(), tierform::Error>(())
/// ```
#[non_exhaustive]
pub struct Build<'a> {
    /// What the bank is to serve. It reaches the largest r among them, for every family.
    pub sections: Vec<Section>,
    /// A bank whose formulas are all kept, and not computed again.
    pub base: Option<&'a Bank>,
    /// Refuse a build that is estimated to add more terms than this.
    pub term_limit: u64,
}

impl Build<'_> {
    /// A fresh build of these sections.
    pub fn new(sections: impl IntoIterator<Item = Section>) -> Self {
        Self {
            sections: sections.into_iter().collect(),
            base: None,
            term_limit: DEFAULT_TERM_LIMIT,
        }
    }

    /// Fails at once if the request is too large, with an estimate.
    pub fn check(&self) -> Result<()> {
        if self.sections.iter().any(|section| section.max_r == 0) {
            return Err(Error::request(format!(
                "{} is 0, which holds no formula; give at least 1",
                Opt("max_r")
            )));
        }
        // Layer n stores about n³/12 terms.
        let terms = |r: u32| libm::pow(f64::from(r) + 3.0, 4.0) / 48.0;
        let (max_r, done) = (self.reach(), self.base.map_or(0, Bank::reach));
        let what = format!("a bank to r = {max_r}");
        check_term_limit(&what, terms(max_r) - terms(done), self.term_limit)?;
        if max_r > MOST_R {
            let problem = format!("{what} is too large: r can be {MOST_R} at most");
            return Err(Error::too_large(problem));
        }
        Ok(())
    }

    fn reach(&self) -> u32 {
        self.outcome().first().map_or(0, |section| section.max_r)
    }

    /// Builds into a file, whole or not at all. `progress` hears of each finished layer's r.
    pub fn save(
        &self,
        path: impl AsRef<Path>,
        mut progress: impl FnMut(Section, u32),
    ) -> Result<()> {
        self.save_while(path.as_ref(), |section, r| {
            progress(section, r);
            Ok(())
        })
    }

    /// The same, but an error from `progress` abandons the build.
    pub(crate) fn save_while(
        &self,
        path: &Path,
        progress: impl FnMut(Section, u32) -> Result<()>,
    ) -> Result<()> {
        self.check()?;
        write_whole(path, |out| self.write(out, progress))
    }

    /// The sections that the bank will hold: those of the base, and those asked for.
    pub fn outcome(&self) -> Vec<Section> {
        let held = self.base.map(Bank::sections).unwrap_or_default();
        let all = || held.iter().chain(&self.sections);
        let max_r = all().map(|section| section.max_r).max().unwrap_or(0);
        let mut sections = Vec::new();
        for section in all().map(|&section| Section { max_r, ..section }) {
            sections.extend((!sections.contains(&section)).then_some(section));
        }
        sections
    }

    pub(super) fn write(
        &self,
        out: &mut dyn Write,
        mut progress: impl FnMut(Section, u32) -> Result<()>,
    ) -> Result<()> {
        let (mut writer, mut layers) = (Writer::new(&BANK, out)?, Vec::new());
        if let Some(base) = self.base {
            // A bank of version 1 has no pieces to keep, but one that is damaged is not replaced.
            base.check_checksums()?;
            for &extent in &base.layers {
                layers.push(writer.append(&base.file.block(extent)?)?);
            }
        }
        let sections = self.outcome();
        let missing = Vec::from_iter(layers.len() + 1..=self.reach() as usize);
        for batch in missing.chunks(rayon::current_num_threads()) {
            let blocks = batch.par_iter().map(|&n| Block::of(&Layer::computed(n)));
            for block in blocks.collect::<Vec<_>>() {
                layers.push(writer.append(&block?)?);
                progress(sections[0], layers.len() as u32)?;
            }
        }
        let sections = sections.iter().map(Section::label).collect();
        writer.finish(&Index { sections, layers })
    }
}
