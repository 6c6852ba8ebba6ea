//! Sizes beyond which input is refused before it is read.

use crate::{Error, Result};

pub(crate) struct Limit {
    pub most: usize,
    what: &'static str,
    remedy: &'static str,
}

const fn of_data(most: usize, what: &'static str) -> Limit {
    Limit {
        most,
        what,
        remedy: "export less: fewer frames, a coarser grid, or only the columns needed",
    }
}

const fn of_deck(most: usize, what: &'static str) -> Limit {
    Limit { most, what, remedy: "write the mesh into one file" }
}

pub(crate) const FILE_BYTES: Limit = of_data(2_000_000_000, "bytes in a file");
pub(crate) const UNPACKED_BYTES: Limit = of_data(500_000_000, "unpacked bytes");
pub(crate) const COLUMNS: Limit = of_data(2000, "columns");
pub(crate) const CELLS: Limit = of_data(50_000_000, "cells");
/// Calamine holds these twice, in 32 bytes each.
pub(crate) const XLS_CELLS: Limit = of_data(8_000_000, "cells in an .xls workbook");
/// `time, x, y, z, u, v, w` of as many rows as there may be.
pub(crate) const PARQUET_CELLS: Limit = of_data(7 * SAMPLES.most, "cells");
pub(crate) const SHEETS: Limit = of_data(2000, "sheets");
pub(crate) const VARIABLES: Limit = of_data(5000, "variables");
pub(crate) const FRAMES: Limit = of_data(100_000, "frames");
pub(crate) const POINTS: Limit = of_data(2_000_000, "points");
pub(crate) const SAMPLES: Limit = of_data(100_000_000, "rows (points times frames)");
pub(crate) const INCLUDE_DEPTH: Limit = of_deck(16, "levels of includes");
pub(crate) const INCLUDES: Limit = of_deck(2000, "includes");
pub(crate) const REPEATED_BYTES: Limit =
    of_deck(20_000_000, "bytes in files that are included again");
pub(crate) const PIECES: Limit = of_deck(10_000, "pieces");

impl Limit {
    pub fn check(&self, count: usize) -> Result<()> {
        if count <= self.most { Ok(()) } else { Err(self.exceeded(count)) }
    }

    pub fn exceeded(&self, count: usize) -> Error {
        let Self { most, what, remedy } = self;
        Error::input(format!("{count} {what} are more than the limit of {most}")).remedy(*remedy)
    }
}
