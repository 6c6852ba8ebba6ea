//! Elements that collapse or turn over, and the measured points that make them do so. No law can be solved
//! there at finite strain.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::nearest::Nearest;
use super::surface::MendedPoints;
use super::{FieldRepair, FieldTest, SMALL_STRAIN, Setup};
use crate::Result;
use crate::mesh::QuadraturePoint;
use crate::notice::FieldWarning;
use crate::text::rounded;

/// An element has collapsed if it keeps less than this share of its area. Even a foam keeps more.
const COLLAPSED: f64 = 0.05;
/// If more than this share of the elements collapse, the cause is the unit or a whole frame, and no stray point.
const FEW: f64 = 0.05;
/// Each round takes the outermost points of a patch that has gone astray.
const ROUNDS: usize = 20;
/// The warning names so many points.
const NAMED: usize = 5;

impl FieldTest {
    /// Each element that collapses, with the first frame in which it does.
    fn collapsed_elements(&self) -> Vec<(usize, usize)> {
        let first_frame = |point: &QuadraturePoint| {
            let has_collapsed = |&frame: &usize| {
                let [a, b, c, d] =
                    self.mesh.gradient_at(point, |row| self.displacements[(row, frame)]);
                (1.0 + a) * (1.0 + d) - b * c < COLLAPSED
            };
            Some((point.element, (0..self.times.len()).find(has_collapsed)?))
        };
        self.mesh.quadrature().par_iter().filter_map(first_frame).collect()
    }

    /// Refuses now what training would refuse later. `rising` holds the times of all frames that were measured.
    pub(super) fn refuse_inverted(&mut self, setup: &Setup, rising: &[f64]) -> Result<()> {
        if self.high_strain() <= SMALL_STRAIN {
            return Ok(());
        }
        let name = |time: f64| format!("frame {}", setup.frame_number(rising, time));
        let Err(error) = self.check_elements(name) else { return Ok(()) };
        if setup.repairs.switch(FieldRepair::Strays) != Some(false) {
            return Err(error);
        }
        self.notices.add(FieldWarning::ElementInverted { cause: error.to_string() });
        Ok(())
    }
}

impl MendedPoints {
    /// The test that `meshed` makes of the points, once those that collapse an element are left out.
    pub(super) fn without_strays(
        mut self,
        setup: &Setup,
        rising: &[f64],
        meshed: impl Fn(&Self) -> Result<FieldTest>,
    ) -> Result<FieldTest> {
        let (switch, mut test) = (setup.repairs.switch(FieldRepair::Strays), meshed(&self)?);
        let mut strays = Vec::new();
        for _ in (0..ROUNDS).filter(|_| switch != Some(false)) {
            let collapsed = test.collapsed_elements();
            let are_few = collapsed.len() as f64 <= FEW * test.mesh.quadrature().len() as f64;
            if collapsed.is_empty() || !(are_few || switch == Some(true)) {
                break;
            }
            for (point, frame) in self.culprits(&test, &collapsed) {
                self.complete[point] = false;
                strays.push((frame, point));
            }
            test = meshed(&self)?;
        }
        strays.sort_unstable();
        if let Some(&(first, _)) = strays.first() {
            let place = |&(_, point): &(usize, usize)| {
                format!("({})", self.cloud.points[point].map(rounded).join(", "))
            };
            let places: Vec<_> = strays.iter().take(NAMED).map(place).collect();
            test.notices.add(FieldWarning::StraysLeftOut {
                points: strays.len(),
                frame: setup.frame_number(rising, test.times[first]),
                places: places.join(", "),
            });
        }
        Ok(test)
    }

    /// Of the points at the nodes of each collapsed element, the one that its neighbours explain least. Each
    /// comes with the frame in which that shows.
    fn culprits(&self, test: &FieldTest, collapsed: &[(usize, usize)]) -> BTreeMap<usize, usize> {
        let Self { cloud, neighbours, complete, .. } = self;
        let usable: Vec<_> = (0..complete.len()).filter(|&point| complete[point]).collect();
        let search = Nearest::new(usable.iter().map(|&point| cloud.points[point]));
        let nearest = |&node: &usize| search.within(test.mesh.nodes[node], f64::INFINITY);
        let mut culprits = BTreeMap::new();
        for &(element, frame) in collapsed {
            let points = test.mesh.elements[element].nodes().iter().filter_map(nearest);
            let misses = points.map(|(found, _)| {
                (usable[found], cloud.miss(usable[found], frame, neighbours, complete))
            });
            if let Some((point, _)) = misses.max_by(|a, b| a.1.total_cmp(&b.1)) {
                let first = culprits.entry(point).or_insert(frame);
                *first = frame.min(*first);
            }
        }
        culprits
    }
}
