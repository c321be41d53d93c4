//! The configurations on which the models are judged.

use crate::Result;
use crate::base::names::named_enum;
use crate::explore::{Space, parse_list};
use crate::memory::PolicyKind;

named_enum! {
    /// A set of memories under every built-in policy, with expiration 8. Sizes are DRAM-NVM in
    /// percent of the footprint.
    pub enum Grid as "grid" {
        /// 2-20, 5-10, 10-20, 20-40, 10-90 and 30-70, which include a tiny DRAM and memories that
        /// hold everything; thresholds 1, 4, 16 and 64; `mig` 0.05 and 0.3.
        Wide = "wide",
        /// 5-10, 10-10, 10-20, 20-20, 20-40 and 30-30; thresholds 1, 4, 8 and 16; `mig` 0.05, 0.16
        /// and 0.5.
        Standard = "standard",
    }
}

impl Grid {
    /// A space for each pair of sizes.
    pub fn spaces(self) -> Result<Vec<Space>> {
        let (percents, thresholds, migs) = match self {
            Self::Wide => (
                [(2, 20), (5, 10), (10, 20), (20, 40), (10, 90), (30, 70)],
                "1,4,16,64",
                "0.05,0.3",
            ),
            Self::Standard => (
                [(5, 10), (10, 10), (10, 20), (20, 20), (20, 40), (30, 30)],
                "1,4,8,16",
                "0.05,0.16,0.5",
            ),
        };
        let space = |(dram, nvm)| {
            let share = |percent| parse_list(&format!("{percent}%"));
            let mut space = Space::new(share(dram)?, share(nvm)?);
            space.policies = PolicyKind::ALL.to_vec();
            space.thresholds = parse_list(thresholds)?;
            space.migs = parse_list(migs)?;
            Ok(space)
        };
        percents.into_iter().map(space).collect()
    }
}
