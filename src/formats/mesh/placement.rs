//! Where an Abaqus instance puts its part.

use super::deck::Line;
use crate::Result;

/// A translation, then a rotation about the axis through two points.
#[derive(Default)]
pub(super) struct Placement {
    shift: [f64; 3],
    /// A point on the axis, its direction and the angle in radians.
    turn: Option<([f64; 3], [f64; 3], f64)>,
}

impl Placement {
    pub fn read(lines: &[Line]) -> Result<Self> {
        let mut placement = Self::default();
        for line in lines {
            let numbers: Result<Vec<_>> = line.fields().into_iter().map(|f| line.real(f)).collect();
            match numbers?[..] {
                [x, y] => placement.shift = [x, y, 0.0],
                [x, y, z] => placement.shift = [x, y, z],
                [ax, ay, az, bx, by, bz, degrees] if [ax, ay, az] != [bx, by, bz] => {
                    let axis = [bx - ax, by - ay, bz - az];
                    let length = axis[0].hypot(axis[1]).hypot(axis[2]);
                    let axis = axis.map(|component| component / length);
                    placement.turn = Some(([ax, ay, az], axis, degrees.to_radians()));
                }
                _ => return Err(line.error("this is no translation or rotation", "correct it")),
            }
        }
        Ok(placement)
    }

    pub fn apply(&self, point: [f64; 3]) -> [f64; 3] {
        let point = [0, 1, 2].map(|i| point[i] + self.shift[i]);
        let Some((origin, axis, angle)) = self.turn else { return point };
        let arm = [0, 1, 2].map(|i| point[i] - origin[i]);
        let along: f64 = (0..3).map(|i| axis[i] * arm[i]).sum();
        let (sin, cos) = angle.sin_cos();
        [0, 1, 2].map(|i| {
            let (j, k) = ((i + 1) % 3, (i + 2) % 3);
            let cross = axis[j] * arm[k] - axis[k] * arm[j];
            origin[i] + arm[i] * cos + cross * sin + axis[i] * along * (1.0 - cos)
        })
    }
}
