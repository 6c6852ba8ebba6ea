//! A test as it was measured, and the way from there to an experiment.

use super::{FieldTest, ForceLog, NodalMotion, PointMotion, SMALL_STRAIN, Setup};
use crate::Result;
use crate::notice::{FieldNote, Notices};

/// All numbers are in the units of `setup`, which has passed its check.
pub(crate) struct Recording {
    pub setup: Setup,
    pub motion: Motion,
    pub forces: ForceLog,
    /// Those of reading it.
    pub notices: Notices,
}

#[derive(Debug, Clone)]
pub(crate) enum Motion {
    Nodal(NodalMotion),
    Points(PointMotion),
}

impl Recording {
    pub fn build(self) -> Result<FieldTest> {
        let Self { setup, motion, forces, mut notices } = self;
        let mut experiment = match motion {
            Motion::Nodal(motion) => motion.build(&setup, &forces, &mut notices)?,
            Motion::Points(motion) => motion.build(&setup, &forces, &mut notices)?,
        };
        forces.check_loaded(&mut experiment)?;
        experiment.measure_strip();
        let strain = experiment.high_strain();
        let implausible = experiment.implausibilities(strain);
        notices.add_all(experiment.notices);
        notices.add_all(implausible);
        notices.add_all(
            (strain > SMALL_STRAIN)
                .then_some(FieldNote::StrainsFinite { strain, limit: SMALL_STRAIN }),
        );
        Ok(FieldTest { notices, ..experiment })
    }
}
