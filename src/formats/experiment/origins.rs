//! Displacements from exports that hold only positions: each point's position less its first.

use std::collections::HashMap;

use crate::formats::dic::{Field, Point};
use crate::{Error, Result};

/// Where each point lies in the first frame.
pub(super) struct Origins(HashMap<i64, [f64; 3]>);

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

impl Origins {
    pub fn new(first: &Field) -> Result<Self> {
        let origins: HashMap<_, _> =
            ids(first)?.into_iter().zip(first.points.iter().map(|p| p.position)).collect();
        match origins.len() == first.points.len() {
            true => Ok(Self(origins)),
            false => Err(unmatched("two points have one id")),
        }
    }

    /// Gives a frame its displacements. Returns how many points it loses, since the first frame lacks them.
    pub fn apply(&self, field: &mut Field) -> Result<usize> {
        let (ids, count) = (ids(field)?, field.points.len());
        if field.points.iter().any(|point| point.id.is_none()) && count != self.0.len() {
            return Err(unmatched("their number changes, and they have no `id`"));
        }
        let moved = |(id, point): (i64, &Point)| {
            let origin = self.0.get(&id)?;
            Some(Point {
                position: *origin,
                displacement: [0, 1, 2].map(|i| point.position[i] - origin[i]),
                ..*point
            })
        };
        field.points = ids.into_iter().zip(&field.points).filter_map(moved).collect();
        field.deformed = false;
        Ok(count - field.points.len())
    }
}
