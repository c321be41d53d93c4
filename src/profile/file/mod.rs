//! Saved profiles. `docs/file-formats.md` specifies them.

mod provenance;

use std::io::Write;
use std::path::Path;

use serde::{Deserialize, Serialize, Serializer};

use super::lists::{at_most, rows_at_most};
use super::miniature::Miniature;
use super::tables::MAX_COUNT;
use super::{Contents, Distances, Phases, Profile, Recording, Tables, Totals};
use crate::base::atomic::write_whole;
use crate::base::container::{Block, Extent, PROFILE, Reader, Storage, Writer};
use crate::memory::ReadWrite;
use crate::trace::dense::PageIds;
use crate::trace::{Input, SampleRate, Sampling};
use crate::{Error, Result};
use provenance::Provenance;

/// The whole index of format 1. A later one ends by saying where the miniature lies.
#[derive(Deserialize)]
struct Stored {
    provenance: Provenance,
    first_touches: ReadWrite<u64>,
    #[serde(deserialize_with = "at_most::<{ PageIds::HIGHEST_LIMIT }, _, _>")]
    histogram: Vec<ReadWrite<u64>>,
    tables: Tables,
}

/// What format 3 has next.
#[derive(Default, Deserialize)]
struct Added {
    /// The reader's, in UTF-8.
    #[serde(deserialize_with = "rows_at_most::<64, 4096, _, _>")]
    warnings: Vec<Vec<u8>>,
    totals: Option<Totals>,
}

/// What format 4 has after that.
#[derive(Default, Deserialize)]
struct Latest {
    /// A profile that was opened from an earlier format and saved again has none.
    phases: Option<Phases>,
    recording: Option<Recording>,
    sampling: Option<SavedSampling>,
}

/// A [`Sampling`], whose sample the tables are of.
#[derive(Serialize, Deserialize)]
struct SavedSampling {
    one_in: u32,
    accesses: ReadWrite<u64>,
    kept_warmup: u64,
}

impl SavedSampling {
    fn of(sampling: Sampling) -> Self {
        Self {
            one_in: sampling.rate.scale(),
            accesses: sampling.accesses,
            kept_warmup: sampling.kept_warmup,
        }
    }

    /// `None` unless a trace with these accesses could have a sample with this histogram.
    fn checked(self, sample: &Distances) -> Option<Sampling> {
        let is_possible =
            |kind| (sample.totals[kind]..MAX_COUNT as u64).contains(&self.accesses[kind]);
        (is_possible(false) && is_possible(true)).then_some(Sampling {
            rate: SampleRate::one_in(self.one_in).ok()?,
            accesses: self.accesses,
            kept_warmup: self.kept_warmup,
        })
    }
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
    fn profile(self, added: Added, latest: Latest) -> Option<Profile> {
        let total = |counts: &ReadWrite<u64>| counts.map(u128::from).total();
        let (pages, reuses) = (self.histogram.len(), self.histogram.iter().map(total).sum());
        let fits = (self.tables).fit(pages as u64, reuses, total(&self.first_touches));
        let agrees = |totals: &Totals| {
            let sum: u128 = totals.iter().map(|counts| total(&counts)).sum();
            (totals.iter().len(), sum) == (pages, reuses)
        };
        let mut reading = self.provenance.reading().ok()?;
        // Release 3 wrote an option's key in braces.
        let text = |bytes| Some(String::from_utf8(bytes).ok()?.replace(['{', '}'], "``"));
        reading.warnings = added
            .warnings
            .into_iter()
            .map(text)
            .collect::<Option<_>>()?;
        let distances = (fits && added.totals.iter().all(agrees))
            .then(|| Distances::new(self.histogram, self.first_touches))?;
        if let Some(sampling) = latest.sampling {
            reading.sampling = Some(sampling.checked(&distances)?);
        }
        let has_sound_phases = latest.phases.iter().all(|phases| phases.fit(&distances));
        has_sound_phases.then_some(Profile {
            reading,
            distances,
            phases: latest.phases,
            tables: self.tables,
            miniature: None,
            totals: added.totals,
            contents: Contents::TABLES,
            recording: latest.recording,
            sampled: None,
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
        let tables = Contents {
            miniature: None,
            ..self.contents
        };
        if tables != Contents::TABLES {
            return Err(Error::request(
                "this profile was read for some policies only; to save one, use Profile::read",
            ));
        }
        let mut file = Writer::new(&PROFILE, out)?;
        let append = |miniature: &Miniature| file.append(&Block::of(&miniature.encode())?);
        let modelled = self.modelled();
        let miniature = modelled.miniature.as_ref().map(append).transpose()?;
        let (provenance, distances) = (Provenance::of(&self.reading), &self.distances);
        let stored = (
            provenance,
            distances.first_touches,
            Histogram(distances),
            &modelled.tables,
        );
        let added = (&self.reading.warnings, &self.totals);
        let sampling = self.reading.sampling.map(SavedSampling::of);
        let latest = (&self.phases, &self.recording, sampling);
        file.finish(&(stored, added, latest, miniature))
    }

    /// The bytes of a profile file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write(&mut bytes).map(|()| bytes)
    }

    /// Opens a saved profile, and checks all of it.
    pub fn load(input: Input) -> Result<Self> {
        Self::decode(input.name().to_owned(), input.profile_bytes()?)
    }

    /// As [`Profile::load`], from the bytes of a profile file.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        Self::decode("the bytes".into(), bytes)
    }

    fn decode(name: String, bytes: Vec<u8>) -> Result<Self> {
        let (file, index) = Reader::locate(&PROFILE, name, Storage::Memory(bytes.into()))?;
        let (mut added, mut latest) = (Added::default(), Latest::default());
        let (stored, mut miniature): (Stored, Option<Extent>);
        miniature = None;
        match file.version {
            1 => stored = file.decode(index)?,
            2 => (stored, miniature) = file.decode(index)?,
            3 => (stored, added, miniature) = file.decode(index)?,
            _ => (stored, added, latest, miniature) = file.decode(index)?,
        }
        let profile = stored.profile(added, latest);
        let mut profile =
            profile.ok_or_else(|| file.damaged("its tables contradict each other"))?;
        if let Some(extent) = miniature {
            let bytes: Vec<u8> = file.decode(extent)?;
            let trace = [
                profile.pages(),
                profile.reading.kept_warmup(),
                profile.accesses(),
            ];
            let miniature = Miniature::decode(&bytes, file.version, trace)
                .ok_or_else(|| file.damaged("its miniature contradicts its tables"))?;
            profile.contents = Contents::all(miniature.budget());
            profile.miniature = Some(miniature);
        }
        Ok(profile.scaled_up())
    }
}
