//! The loss history of a run as a table: `start,stage,evaluation,loss`.

use std::path::Path;

use super::atomic;
use crate::Result;
use crate::calibrate::findings::StartHistory;

/// Starts count from 0, and evaluations from 1 in each stage.
pub(crate) fn write(path: &Path, starts: &[StartHistory]) -> Result<()> {
    let mut table = String::from("start,stage,evaluation,loss\n");
    for (index, start) in starts.iter().enumerate() {
        for stage in &start.stages {
            let name = stage.name.replace('"', "\"\"");
            for (evaluation, loss) in (1..).zip(&stage.losses) {
                table += &format!("{index},\"{name}\",{evaluation},{loss:e}\n");
            }
        }
    }
    atomic::write(path, table)
}
