//! The report of a validation, and its figures.

use super::each_test::EachTest;
use super::figure::Figure;
use super::html::Html;
use super::wording::listed;
use crate::Result;
use crate::calibrate::validation::{ValidatedTest, Validation};
use crate::material::CalibratedRange;
use crate::text::{format_r_squared, percent, significant};

pub(super) fn figures(validation: &Validation) -> Vec<Figure> {
    EachTest::of_validation(validation).figures().collect()
}

pub(super) fn render(validation: &Validation) -> Result<String> {
    let names: Vec<_> = validation.tests.iter().map(ValidatedTest::name).collect();
    let mut page = Html::new(&format!("Validation on {}", listed(&names)));
    page.warnings(&validation.notices.warning_texts());

    page.element("h2", "How well the law predicts");
    let row = |test: &ValidatedTest| {
        let r_squared = format_r_squared(test.r_squared().unwrap_or(f64::NAN));
        vec![test.name().to_owned(), percent(test.error(), 3), r_squared, percent(test.misfit, 2)]
    };
    let rows: Vec<_> = validation.tests.iter().map(row).collect();
    page.table(&["Test", "Error", "R²", "Misfit beyond noise"], &rows);
    page.element(
        "p",
        "The error is the relative L2 error of the force that the law gives at the measured displacements, \
         of a curve's stress at the measured strain, or of the moduli of DMA. It includes the test's \
         noise. The misfit leaves out what is random from frame to frame, and in a full-field test \
         also counts the balance inside the specimen. Nothing was fitted.",
    );
    page.list(&validation.notices.note_texts());

    ranges(&mut page, validation);
    EachTest::of_validation(validation).add(&mut page)?;
    Ok(page.finish())
}

fn ranges(page: &mut Html, validation: &Validation) {
    let time = &validation.units.time;
    let row = |name: &str, range: &CalibratedRange, outside: Option<f64>| {
        let [least, most] = range.area_strain.map(|strain| significant(100.0 * strain, 3));
        vec![
            name.to_owned(),
            significant(100.0 * range.max_strain, 3),
            format!("{least} to {most}"),
            significant(range.max_strain_rate, 3),
            significant(range.time[1], 3),
            outside.map_or(String::new(), |share| percent(share, 2)),
        ]
    };
    let calibrated = validation.calibrated_range.iter().map(|range| row("Calibrated", range, None));
    let tested =
        validation.tests.iter().map(|test| row(test.name(), &test.range, test.share_outside));
    let (rate, duration) = (format!("Strain rate (1/{time})"), format!("Duration ({time})"));
    page.element("h2", "The tests against the calibrated range");
    page.table(
        &["", "Strain (%)", "Change of area (%)", &rate, &duration, "Outside"],
        &calibrated.chain(tested).collect::<Vec<_>>(),
    );
    page.element(
        "p",
        "Strain and rate are the largest norms of the in-plane tensor at any point. The last column \
         is the share of the specimen's area, averaged over the frames, that passes the calibrated \
         range by more than a twentieth. There the law extrapolates.",
    );
}
