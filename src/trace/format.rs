//! The names of the trace formats.

use crate::base::names::named_enum;

named_enum! {
    /// A trace format. `docs/traces.md` gives each one's grammar.
    pub enum Format as "format" {
        /// `0x1c40a0c0 R`
        Plain = "plain",
        /// Ramulator's CPU trace.
        Ramulator = "ramulator",
        /// Ramulator 2's load-store trace.
        Ramulator2 = "ramulator2",
        /// DRAMSim2 and DRAMsim3.
        Dramsim = "dramsim",
        /// NVMain.
        Nvmain = "nvmain",
        /// USIMM.
        Usimm = "usimm",
        /// Valgrind's Lackey.
        Lackey = "lackey",
        /// Pin's `pinatrace` examples.
        Pin = "pin",
        /// Dinero's `din`, traditional or extended.
        Dinero = "dinero",
        /// ChampSim's binary records, in whichever of its two layouts fits.
        Champsim = "champsim",
        /// ChampSim's 96-byte CloudSuite records, whatever the bytes look like.
        Cloudsuite = "cloudsuite",
        /// The MSR Cambridge block traces.
        Msr = "msr",
        /// DiskSim and MQSim.
        Disksim = "disksim",
        /// Any delimited table.
        Csv = "csv",
        /// gem5's packet trace, binary or decoded, or its `MemCtrl` or `MemoryAccess` debug lines.
        Gem5 = "gem5",
        /// DynamoRIO's memory trace, binary or as its `view` tool prints it.
        Drmemtrace = "drmemtrace",
        /// DRAMSys's `.stl` files.
        Dramsys = "dramsys",
        /// Samples from `perf mem report -D` or `perf script -F event,addr`.
        Perf = "perf",
        /// The Storage Performance Council's block traces.
        Spc = "spc",
        /// Alibaba's block traces.
        Alibaba = "alibaba",
        /// The default output of `blkparse`.
        Blkparse = "blkparse",
    }
}

impl Format {
    /// Whether the format records what a CPU issues, before any cache.
    pub fn is_taken_at_cpu(self) -> bool {
        use Format::{Champsim, Cloudsuite, Dinero, Drmemtrace, Lackey, Pin};
        matches!(
            self,
            Lackey | Pin | Dinero | Champsim | Cloudsuite | Drmemtrace
        )
    }

    /// Whether instruction fetches count as reads unless the options say otherwise.
    pub(super) fn counts_fetches(self) -> bool {
        matches!(self, Self::Dinero | Self::Gem5 | Self::Dramsim | Self::Csv)
    }
}
