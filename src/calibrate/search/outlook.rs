//! What to expect of further tests and specimens, by the law that was chosen.

use super::Search;
use super::left_out::LeftOut;
use super::linearised::Linearised;
use super::parametrisation::Parametrisation;
use super::scatter::{Scatter, specimen_levels};
use crate::calibrate::findings::SpecimenLevel;
use crate::calibrate::term::{Misfit, Residuals, plain_misfit, tests_of};
use crate::material::Diverged;
use crate::notice::{LawWarning, Notices, SpecimenNote, SpecimenWarning};

#[derive(Default)]
pub(super) struct Outlook {
    /// What the law and the levels leave of the tests, as users are told it.
    pub misfit: Option<Misfit>,
    pub expected_error: Option<f64>,
    pub scatter: Option<Scatter>,
    pub specimens: Vec<SpecimenLevel>,
    pub notices: Notices,
}

impl Outlook {
    /// `at` holds the law's position, and its residuals on all points. A failure costs a warning, and not the law.
    pub fn new(
        search: &Search,
        coordinates: &dyn Parametrisation,
        at: (&[f64], Residuals),
    ) -> Self {
        Self::estimated(search, coordinates, at).unwrap_or_else(|Diverged| {
            let check = "the error to expect and the scatter of its specimens";
            Self {
                notices: Notices::from_iter([LawWarning::CheckFailed { check }]),
                ..Self::default()
            }
        })
    }

    fn estimated(
        Search { terms, reduction, .. }: &Search,
        coordinates: &dyn Parametrisation,
        at: (&[f64], Residuals),
    ) -> Result<Self, Diverged> {
        let fit = Linearised::new((terms, reduction), coordinates, at)?;
        let (LeftOut { error: left_out, expected }, scatter) =
            (LeftOut::new(terms, &fit)?, Scatter::new(terms, &fit)?);
        let (mut notices, count) = (Notices::default(), fit.levels.specimens.len());
        let specimens =
            if fit.misfit.levels.ratio > 0.0 { specimen_levels(&fit) } else { Vec::new() };
        notices.add(SpecimenNote::ErrorExpected {
            error: expected,
            left_out,
            tests: tests_of(terms).len(),
        });
        notices.add(match scatter {
            Some(Scatter { likeliest, .. }) => {
                SpecimenNote::ScatterFound { scatter: likeliest, specimens: count }
            }
            None => SpecimenNote::ScatterUnknown { specimens: count },
        });
        let far = specimens.iter().filter(|specimen| specimen.is_far);
        notices.add_all(far.map(|own| SpecimenWarning::SpecimenFarOff {
            specimen: own.name.clone(),
            factor: own.factor,
        }));
        let levelled = fit.levels.levelled(&fit.residuals, fit.misfit.levels);
        let misfit = plain_misfit(&Vec::from_iter(terms.iter().map(|term| &**term).zip(&levelled)));
        Ok(Self {
            misfit: Some(misfit),
            expected_error: Some(expected),
            scatter,
            specimens,
            notices,
        })
    }
}
