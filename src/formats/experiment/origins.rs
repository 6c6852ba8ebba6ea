//! Displacements from exports that hold only positions: each point's position less its first.

use std::collections::HashMap;
use std::path::PathBuf;

use crate::formats::dic::{Field, Point};
use crate::notice::ReadingNote;
use crate::{Error, Result};

pub(super) struct Origins {
    /// Where each point lies in the first frame.
    positions: HashMap<i64, [f64; 3]>,
    /// The most points that a frame has and the first lacks.
    left_out: usize,
}

/// Points without ids go by their rows, of which none may then be left out.
fn ids(field: &Field) -> Result<Vec<i64>> {
    match field.points.iter().map(|point| point.id).collect() {
        Some(ids) => Ok(ids),
        None if field.invalid == 0 => Ok((0..).take(field.points.len()).collect()),
        None => Err(unmatched("points are lost, and have no whole number as `id`")),
    }
}

fn unmatched(cause: &str) -> Error {
    Error::input(format!("the frames hold positions only, but {cause}"))
        .remedy("export the displacements too, or an id that stays with each point")
}

pub(super) fn mixed() -> Error {
    Error::input("only some of the frames hold displacements").remedy("export all alike")
}

impl Origins {
    /// Those of the first of some frames, which all get their displacements; `None` if they have them.
    pub fn of(frames: &mut [Field]) -> Result<Option<Self>> {
        let Some(first) = frames.first().filter(|first| !first.has_displacements) else {
            return Ok(None);
        };
        let positions: HashMap<_, _> =
            ids(first)?.into_iter().zip(first.points.iter().map(|p| p.position)).collect();
        if positions.len() < first.points.len() {
            return Err(unmatched("two points have one id"));
        }
        let mut origins = Self { positions, left_out: 0 };
        frames.iter_mut().try_for_each(|frame| origins.apply(frame))?;
        if frames.iter().all(|frame| frame.max_displacement() == 0.0) {
            return Err(Error::input(
                "the frames hold no displacements, and their positions do not change",
            )
            .remedy(
                "name the columns in [displacements]: `columns = { x = …, y = …, u = …, v = … }`",
            ));
        }
        Ok(Some(origins))
    }

    /// Gives a frame its displacements, and the positions of the first.
    pub fn apply(&mut self, field: &mut Field) -> Result<()> {
        let (ids, count) = (ids(field)?, field.points.len());
        if field.has_displacements {
            return Err(mixed());
        }
        if field.points.iter().any(|point| point.id.is_none()) && count != self.positions.len() {
            return Err(unmatched("their number changes, and they have no `id`"));
        }
        let moved = |(id, point): (i64, &Point)| {
            let origin = self.positions.get(&id)?;
            Some(Point {
                position: *origin,
                displacement: [0, 1, 2].map(|i| point.position[i] - origin[i]),
                ..*point
            })
        };
        field.points = ids.into_iter().zip(&field.points).filter_map(moved).collect();
        field.deformed = false;
        self.left_out = self.left_out.max(count - field.points.len());
        Ok(())
    }

    /// Refuses frames of which the first by name is not the earliest.
    pub fn finish(self, stamps: &[Option<f64>], files: &[PathBuf]) -> Result<ReadingNote> {
        match stamps.iter().position(|&stamp| stamp.is_some() && stamp < stamps[0]) {
            None => Ok(ReadingNote::DisplacementsFromPositions { left_out: self.left_out }),
            Some(earlier) => Err(unmatched("this one is earlier than the first by name")
                .in_file(&files[earlier])
                .remedy("rename the files so that the unloaded frame comes first")),
        }
    }
}
