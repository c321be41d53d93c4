//! Sizes that can be answered for, but are probably not what was meant.

use super::Space;
use crate::memory::Size;
use crate::model::Workload;

/// A memory of fewer pages earns a warning.
const FEW_PAGES: u64 = 10;

impl Space {
    /// Reasons to doubt the sizes on this workload.
    pub fn warnings(&self, workload: &Workload) -> Vec<String> {
        let profile = workload.profile();
        let (footprint, page_size) = (profile.pages(), profile.reading().page_size);
        let is_slip = |&(size, pages): &(Size, u64)| {
            // Whoever counts pages on a small trace means it.
            let is_meant = size == pages.into() && footprint < 100 * FEW_PAGES;
            (1..FEW_PAGES).contains(&pages) && size.total().is_none() && !is_meant
        };
        let warning = |(tier, sizes): (&str, &Vec<Size>)| {
            let pages = |&size: &Size| Some((size, size.pages(footprint, page_size).ok()?));
            let (size, pages) = sizes.iter().filter_map(pages).find(is_slip)?;
            Some(format!(
                "{}: {tier} of {size} comes to only {pages} page(s) of {page_size}, and a page \
                 more or less may change the result; check the size and its unit",
                workload.name()
            ))
        };
        let tiers = [("a DRAM", &self.dram), ("an NVM", &self.nvm)];
        let of_sizes = tiers.into_iter().filter_map(warning);
        of_sizes.chain(self.unused_victims(workload)).collect()
    }

    /// A memory of one tier is LRU, though its record names a policy that evicts otherwise.
    fn unused_victims(&self, workload: &Workload) -> Option<String> {
        let scheme = self
            .schemes()
            .into_iter()
            .find(|own| !own.evicts_by_lru())?;
        let evicts_alone = |(dram, nvm, policy)| {
            let memory = workload.memory(dram, nvm, policy);
            memory.is_ok_and(|own| {
                own.is_baseline() && own.total_pages() < workload.profile().pages()
            })
        };
        self.memories().any(evicts_alone).then(|| {
            format!(
                "with 0 pages of DRAM or of NVM, memory is one LRU queue whatever the policy, so \
                 those counts are LRU's and not {scheme}'s; give each at least 1 page to keep its \
                 choice of victims"
            )
        })
    }
}
