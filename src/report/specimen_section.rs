//! What the report says of the specimens: their scatter, and the level of each.

use super::html::Html;
use crate::calibrate::findings::{BOUNDING_FILES, Findings, SpecimenLevel};
use crate::text::{percent, significant};

pub(super) fn add(page: &mut Html, findings: &Findings) {
    let Some((scatter, [soft, stiff])) = findings.scatter.zip(findings.bounding_factors()) else {
        return;
    };
    page.element("h2", "The specimens");
    let text = format!(
        "Their stresses scatter with a standard deviation of {}, and the law is that of the mean specimen. About 95 % of \
         specimens lie between {} and {}, whose stresses are {} and {} times the law's.",
        percent(scatter, 2),
        BOUNDING_FILES[0],
        BOUNDING_FILES[1],
        significant(soft, 3),
        significant(stiff, 3)
    );
    page.element("p", &text);
    let row = |SpecimenLevel { name, tests, factor, is_far }: &SpecimenLevel| {
        let remark = if *is_far { "far from the rest" } else { "" };
        vec![name.clone(), tests.join(", "), format!("{factor:.3}"), remark.into()]
    };
    let rows = Vec::from_iter(findings.specimens.iter().map(row));
    if !rows.is_empty() {
        page.table(&["Specimen", "Tests", "Stress over the law's", ""], &rows);
    }
}
