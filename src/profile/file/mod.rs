//! Saved profiles. `docs/file-formats.md` specifies them.

pub(super) mod lists;
mod provenance;

use std::io::Write;
use std::path::Path;

use serde::{Deserialize, Serialize, Serializer};

use super::miniature::Miniature;
use super::{Contents, Distances, Profile, Tables};
use crate::base::atomic::write_whole;
use crate::base::container::{Block, Extent, PROFILE, Reader, Storage, Writer};
use crate::memory::ReadWrite;
use crate::trace::Input;
use crate::trace::dense::PageIds;
use crate::{Error, Result};
use lists::at_most;
use provenance::Provenance;

/// The whole index of format 1. That of format 2 goes on to say where the miniature lies.
#[derive(Deserialize)]
struct Stored {
    provenance: Provenance,
    first_touches: ReadWrite<u64>,
    #[serde(deserialize_with = "at_most::<{ PageIds::HIGHEST_LIMIT }, _, _>")]
    histogram: Vec<ReadWrite<u64>>,
    tables: Tables,
}

/// Writes the histogram of u without a copy of it.
struct Histogram<'a>(&'a Distances);

impl Serialize for Histogram<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        to.collect_seq(self.0.histogram())
    }
}

impl Stored {
    /// `None` if the parts contradict each other.
    fn profile(self) -> Option<Profile> {
        let total = |counts: &ReadWrite<u64>| counts.map(u128::from).total();
        let (pages, reuses) = (self.histogram.len(), self.histogram.iter().map(total).sum());
        let fits = (self.tables).fit(pages as u64, reuses, total(&self.first_touches));
        let reading = self.provenance.reading().ok()?;
        fits.then(|| Profile {
            reading,
            distances: Distances::new(self.histogram, self.first_touches),
            tables: self.tables,
            miniature: None,
            contents: Contents::TABLES,
        })
    }
}

impl Profile {
    /// Writes the profile to a file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path, |out| self.write(out))
    }

    /// Writes the bytes of a profile file.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        if !(self.contents.pairs && self.contents.runs && self.contents.writes) {
            return Err(Error::request(
                "this profile was read for some policies only; to save one, use Profile::read",
            ));
        }
        let mut file = Writer::new(&PROFILE, out)?;
        let append = |miniature: &Miniature| file.append(&Block::of(&miniature.encode())?);
        let miniature = self.miniature.as_ref().map(append).transpose()?;
        let (provenance, distances) = (Provenance::of(&self.reading), &self.distances);
        let stored = (
            provenance,
            distances.first_touches,
            Histogram(distances),
            &self.tables,
        );
        file.finish(&(stored, miniature))
    }

    /// Opens a saved profile, and checks all of it.
    pub fn load(input: Input) -> Result<Self> {
        let name = input.name().to_owned();
        let bytes = Storage::Memory(input.profile_bytes()?.into());
        let (file, index) = Reader::locate(&PROFILE, name, bytes)?;
        let (stored, miniature): (Stored, Option<Extent>) = match file.version {
            1 => (file.decode(index)?, None),
            _ => file.decode(index)?,
        };
        let profile = stored.profile();
        let mut profile =
            profile.ok_or_else(|| file.damaged("its tables contradict each other"))?;
        if let Some(extent) = miniature {
            let (bytes, warmup): (Vec<u8>, _) = (file.decode(extent)?, profile.reading.warmup);
            let miniature = Miniature::decode(&bytes, profile.pages(), warmup, profile.accesses())
                .ok_or_else(|| file.damaged("its miniature contradicts its tables"))?;
            profile.contents = Contents::all(miniature.budget());
            profile.miniature = Some(miniature);
        }
        Ok(profile)
    }
}
