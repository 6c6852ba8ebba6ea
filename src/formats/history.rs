//! The loss history of a run as a table: `start,stage,evaluation,loss`.

use std::path::Path;

use super::{atomic, csv};
use crate::Result;
use crate::calibrate::findings::StartHistory;

/// Starts count from 0, and evaluations from 1 in each stage.
pub(crate) fn write(path: &Path, starts: &[StartHistory]) -> Result<()> {
    let mut table = csv::Writer::new(["start", "stage", "evaluation", "loss"]);
    for (index, start) in starts.iter().enumerate() {
        for stage in &start.stages {
            for (evaluation, loss) in (1..).zip(&stage.losses) {
                table.number(index);
                table.text(&stage.name);
                table.number(evaluation);
                table.number(format_args!("{loss:e}"));
                table.end_row();
            }
        }
    }
    atomic::write(path, table.finish())
}
