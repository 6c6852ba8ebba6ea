//! Tests in memory, built and checked from plain arrays.
//!
//! A [`Recording`] is a full-field test as it was measured, whether it came from files or from a
//! program's arrays. [`Recording::build`] aligns, mends, meshes and tares it into a [`FieldTest`]. An
//! [`Experiment`] holds such a test, curves and DMA sweeps.

mod arrays;
mod boundaries;
mod clock;
pub(crate) mod cloud;
mod curve;
mod cut;
mod delay;
mod field_repair;
mod field_test;
mod finite;
mod forces;
mod identity;
pub(crate) mod limits;
mod measures;
pub(crate) mod nearest;
mod nodal;
mod plausibility;
mod points;
mod recording;
mod reference;
mod rig;
mod seams;
mod setup;
mod shift_table;
mod sides;
mod signal;
mod slack;
mod steering;
mod strays;
mod subset;
mod surface;
mod sweep;
mod toe;
mod unseen;

pub use arrays::{Boundary, ExperimentBuilder};
pub(crate) use clock::{CameraClock, CommonSignal};
pub(crate) use curve::*;
pub use field_repair::FieldRepair;
pub(crate) use field_test::{FieldTest, LoadedBoundary};
pub(crate) use finite::SMALL_STRAIN;
pub(crate) use forces::{ForceChannel, ForceLog};
pub(crate) use nodal::NodalMotion;
pub(crate) use points::PointMotion;
pub(crate) use recording::{Motion, Recording};
pub(crate) use reference::Reference;
pub(crate) use rig::{Rig, SeenOutline, Tolerances};
pub(crate) use setup::{BoundarySetup, Selection, Setup, check_substeps};
pub(crate) use shift_table::ShiftTable;
pub use sides::Side;
pub(crate) use signal::Signal;
pub(crate) use steering::{Numbers, Repairs, checked_weight};
pub(crate) use sweep::{
    ISOTHERM, SweepKind, SweepPoint, SweepRepair, SweepTest, least_tan_delta, modulus_at,
    place_master_curves, same_conditions, spikes,
};
pub(crate) use unseen::{Chain, Unseen, strip_work};

use crate::notice::{Notice, Notices};
use crate::units::{Dimension, Units};
use crate::{Error, Result};

/// Tests of one material, checked and mended: a full-field test, curves, DMA sweeps, or any mix.
///
/// It comes from an experiment file ([`load`](Self::load)), from measured points
/// ([`from_points`](Self::from_points)) or from the nodes of a mesh ([`from_mesh`](Self::from_mesh)).
// It holds at least one test, and all are in `units`.
#[derive(Debug, Clone, PartialEq)]
pub struct Experiment {
    pub(crate) name: String,
    pub(crate) units: Units,
    pub(crate) field: Option<FieldTest>,
    pub(crate) curves: Vec<CurveTest>,
    pub(crate) sweeps: Vec<SweepTest>,
    /// Shift factors that the user gives, instead of having them fitted.
    pub(crate) shift_table: Option<ShiftTable>,
    /// Those of all tests. A curve's or a sweep's carry its name.
    pub(crate) notices: Notices,
}

impl From<FieldTest> for Experiment {
    fn from(field: FieldTest) -> Self {
        Self::new(field.name.clone(), field.units.clone(), Some(field), Vec::new(), Vec::new())
    }
}

impl Experiment {
    /// The name under which results list it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What was read and mended, and what looks like a mistake.
    pub fn notices(&self) -> &[Notice] {
        self.notices.all()
    }

    pub(crate) fn new(
        name: String,
        units: Units,
        field: Option<FieldTest>,
        curves: Vec<CurveTest>,
        sweeps: Vec<SweepTest>,
    ) -> Self {
        let mut notices: Notices = field.iter().flat_map(|test| test.notices.clone()).collect();
        let of_curves = curves.iter().map(|test| (&test.name, &test.notices));
        for (name, own) in of_curves.chain(sweeps.iter().map(|test| (&test.name, &test.notices))) {
            notices.add_all(own.all().iter().map(|notice| notice.clone().of_test(name)));
        }
        Self { name, units, field, curves, sweeps, shift_table: None, notices }
    }

    pub(crate) fn with_shift_table(mut self, shift_table: Option<ShiftTable>) -> Self {
        self.notices.add_all(shift_table.iter().flat_map(|table| table.notices.clone()));
        Self { shift_table, ..self }
    }

    /// With a number after its name, if one of `others` has that name.
    pub(crate) fn named_apart_from(self, others: &[Self]) -> Self {
        let is_free = |name: &String| others.iter().all(|other| other.name != *name);
        if is_free(&self.name) {
            return self;
        }
        let Self { name: old, units, mut field, mut curves, mut sweeps, shift_table, .. } = self;
        let name = (2_u64..).map(|number| format!("{old} ({number})")).find(is_free);
        let name = name.expect("the names never end");
        let of_tests = (field.iter_mut().map(|test| &mut test.name))
            .chain(curves.iter_mut().map(|test| &mut test.name))
            .chain(sweeps.iter_mut().map(|test| &mut test.name));
        of_tests.filter(|own| **own == old).for_each(|own| own.clone_from(&name));
        Self::new(name, units, field, curves, sweeps).with_shift_table(shift_table)
    }

    /// For `work` that is defined for a full-field test alone.
    pub(crate) fn only_field(&self, work: &str) -> Result<&FieldTest> {
        let is_alone = self.curves.is_empty() && self.sweeps.is_empty();
        self.field.as_ref().filter(|_| is_alone).ok_or_else(|| {
            Error::input(format!("{work} takes only full-field tests, and no curves or sweeps"))
                .at(format!("experiment {}", self.name))
                .remedy("give a file without [[curve]], [[dma]], [[relaxation]] and [[creep]]")
        })
    }

    /// Whether any test has times or frequencies, and so can show viscosity.
    pub(crate) fn has_times(&self) -> bool {
        self.field.is_some()
            || !self.sweeps.is_empty()
            || self.curves.iter().any(|curve| !curve.is_quasi_static)
    }

    /// Every number of the sweeps and the shift factors that training reads, for the fingerprint.
    fn sweep_words(&self) -> impl Iterator<Item = u64> {
        self.sweeps
            .iter()
            .flat_map(SweepTest::words)
            .chain(self.shift_table.iter().flat_map(ShiftTable::words))
    }

    /// The strain that decides between small and finite kinematics.
    pub(crate) fn high_strain(&self) -> f64 {
        let of_curves = self.curves.iter().map(CurveTest::high_strain);
        self.field.iter().map(FieldTest::high_strain).chain(of_curves).fold(0.0, f64::max)
    }

    /// Each test's name, and the temperatures that it states.
    pub(crate) fn temperatures(&self) -> Vec<(&str, Vec<f64>)> {
        let field = self.field.iter().map(|test| (&*test.name, Vec::from_iter(test.temperature)));
        let curves = self.curves.iter().map(|test| (&*test.name, test.rows.temperatures.clone()));
        let sweeps = (self.sweeps.iter()).map(|test| {
            (&*test.name, test.points().filter_map(|point| point.temperature).collect())
        });
        field.chain(curves).chain(sweeps).collect()
    }

    pub(crate) fn converted(mut self, units: &Units) -> Result<Self> {
        let (from, to) = (self.units.model_units(), units.model_units());
        let stress = Dimension::Stress.factor(&from.stress, &to.stress)?;
        let time = Dimension::Time.factor(&from.time, &to.time)?;
        self.curves.iter_mut().for_each(|curve| curve.rescale(stress, time));
        self.sweeps.iter_mut().for_each(|sweep| sweep.rescale(stress, time));
        let field = self.field.map(|field| field.converted(units)).transpose()?;
        Ok(Self { units: units.clone(), field, ..self })
    }
}
