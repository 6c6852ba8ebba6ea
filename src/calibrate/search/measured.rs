//! The tests before any correction for the flaws of their rigs, from which a law of another form can begin.

use std::sync::Arc;

use crate::Result;
use crate::calibrate::data_terms;
use crate::calibrate::term::DataTerm;
use crate::experiment::Experiment;
use crate::material::Kinematics;

#[derive(Clone)]
pub(in crate::calibrate) struct Measured<'a> {
    pub terms: Vec<Arc<dyn DataTerm + 'a>>,
    pub kinematics: Kinematics,
    /// The tests, if a law that yields needs finite strain for them where other laws do not.
    pub beyond_small_yield: Option<&'a [Experiment]>,
}

impl Measured<'_> {
    /// These tests at finite strain, if a law that yields needs that for them; otherwise they are unchanged.
    pub(super) fn in_kinematics_of_yield(&self) -> Result<Self> {
        let Some(experiments) = self.beyond_small_yield else { return Ok(self.clone()) };
        let kinematics = Kinematics::Finite;
        Ok(Self {
            terms: data_terms(experiments, kinematics)?,
            kinematics,
            beyond_small_yield: None,
        })
    }
}
