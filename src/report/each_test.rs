//! The part of both reports that sets the law against each test, whatever its kind.

use super::curve_section::CurveSection;
use super::figure::Figure;
use super::html::Html;
use super::sweep_section::SweepSection;
use super::test_figures::TestFigures;
use super::test_section;
use crate::Result;
use crate::calibrate::findings::Findings;
use crate::calibrate::test_fits::TestFit;
use crate::calibrate::validation::Validation;
use crate::material::{Kinematics, Shift};
use crate::units::ModelUnits;

pub(super) struct EachTest<'a> {
    fields: Vec<TestFigures<'a>>,
    curves: CurveSection<'a>,
    sweeps: SweepSection<'a>,
}

impl<'a> EachTest<'a> {
    pub fn of_training(findings: &'a Findings) -> Self {
        let Findings { experiments, shift, units, .. } = findings;
        Self::new(experiments.iter().collect(), shift.as_ref(), units, findings.kinematics())
    }

    pub fn of_validation(Validation { tests, shift, units, .. }: &'a Validation) -> Self {
        // The kinematics only names a baseline, and a validation has none.
        Self::new(
            tests.iter().map(|test| &test.fit).collect(),
            shift.as_ref(),
            units,
            Kinematics::Small,
        )
    }

    fn new(
        fits: Vec<&'a TestFit>,
        shift: Option<&'a Shift>,
        units: &'a ModelUnits,
        kinematics: Kinematics,
    ) -> Self {
        Self {
            fields: TestFigures::of_all(fits.iter().copied(), units).collect(),
            curves: CurveSection::new(fits.iter().copied(), units, kinematics),
            sweeps: SweepSection { fits, shift, units },
        }
    }

    pub fn add(&self, page: &mut Html) -> Result<()> {
        self.sweeps.add(page)?;
        self.curves.add(page)?;
        self.fields.iter().try_for_each(|test| test_section::add(page, test))
    }

    pub fn figures(&self) -> impl Iterator<Item = Figure> {
        let fields = self.fields.iter().flat_map(TestFigures::all);
        let all = fields.chain([self.curves.figure()]).chain(self.sweeps.figures());
        all.filter(|figure| !figure.panels.is_empty())
    }
}
