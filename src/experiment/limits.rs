//! Sizes beyond which input is refused before it is read.

use crate::{Error, Result};

pub(crate) struct Limit {
    most: usize,
    what: &'static str,
}

pub(crate) const FILE_BYTES: Limit = Limit { most: 2_000_000_000, what: "bytes in a file" };
pub(crate) const COLUMNS: Limit = Limit { most: 2000, what: "columns" };
pub(crate) const FRAMES: Limit = Limit { most: 100_000, what: "frames" };
pub(crate) const POINTS: Limit = Limit { most: 2_000_000, what: "points" };
pub(crate) const SAMPLES: Limit = Limit { most: 100_000_000, what: "rows (points times frames)" };

impl Limit {
    pub fn check(&self, count: usize) -> Result<()> {
        let Self { most, what } = self;
        if count <= *most {
            return Ok(());
        }
        Err(Error::input(format!("{count} {what} are more than the limit of {most}"))
            .remedy("export less: fewer frames, a coarser grid, or only the columns needed"))
    }
}
