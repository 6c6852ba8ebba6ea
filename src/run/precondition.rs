//! Preconditioning a law, with a warning where that leaves what the tests cover.

use super::{Event, Observer};
use crate::material::CurveMode;
use crate::notice::LawWarning;
use crate::{Model, Result};

pub(crate) fn precondition(virgin: &Model, stretch: f64, observer: Observer) -> Result<Model> {
    /// A stretch that is read off a figure may pass the tested one by this factor.
    const SLACK: f64 = 1.02;
    let (model, value) =
        (virgin.preconditioned(stretch)?, CurveMode::Uniaxial.strain_norm() * stretch.ln().abs());
    if let Some(limit) =
        virgin.range.map(|range| range.max_strain).filter(|limit| value > SLACK * limit)
    {
        let warning =
            LawWarning::OutsideRange { measure: "strain", value, limit, unit: String::new() };
        observer(Event::Notice(&warning.into()));
    }
    Ok(model)
}
