//! Truncated and altered files give a sound experiment or a refusal, and never a panic.

use std::fs;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use tempfile::TempDir;

use super::measured::Lab;
use super::{FILES, folder, load_from};
use crate::formats::experiment::{Known, draft};

const SCRAPS: [&str; 20] = [
    "",
    "\n",
    ",",
    ";",
    "\"",
    "-",
    "0",
    "9",
    "e308",
    "e-308",
    "e14",
    "nan",
    "99999999999",
    "\0",
    "é",
    "#",
    " ",
    "[kN]",
    "\ntime,x\n",
    "\t",
];

/// Where to alter a file, how many bytes to drop, and what to put there; `None` cuts it off.
type Alteration = (Index, usize, Option<&'static str>);

fn alterations() -> impl Strategy<Value = Vec<Alteration>> {
    let scrap = prop::option::weighted(0.85, prop::sample::select(&SCRAPS[..]));
    prop::collection::vec((any::<Index>(), 0..4_usize, scrap), 1..4)
}

fn check(folder: &TempDir, name: &str, alterations: &[Alteration]) {
    let path = folder.path().join(name);
    let mut bytes = fs::read(&path).unwrap();
    for (at, dropped, scrap) in alterations {
        let at = at.index(bytes.len() + 1);
        let end = scrap.map_or(bytes.len(), |_| bytes.len().min(at + dropped));
        bytes.splice(at..end, scrap.unwrap_or("").bytes());
    }
    fs::write(&path, bytes).unwrap();
    let drafted = draft(folder.path(), "".as_ref(), Known::default());
    assert!(drafted.map_or_else(|e| e.is_bad_input(), |d| d.text.parse::<toml::Table>().is_ok()));
    match load_from(folder) {
        Err(error) => assert!(error.is_bad_input(), "{error}"),
        Ok(experiment) => {
            let forces = experiment.boundaries.iter().flat_map(|b| b.force.iter().flatten());
            let mut numbers =
                forces.chain(experiment.displacements.values()).chain(&experiment.times);
            assert!(numbers.all(|number| number.is_finite()));
            assert!(experiment.times.is_sorted_by(|a, b| a < b));
            assert_eq!(experiment.mesh.first_flat_element(), None);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn native_tables(file in 0..FILES.len(), alterations in alterations()) {
        check(&folder(&[]), FILES[file].0, &alterations);
    }

    #[test]
    fn frames_and_logs(
        name in prop::sample::select(&["frame_0.csv", "frame_3.csv", "frame_11.csv", "log.csv", "experiment.toml"][..]),
        alterations in alterations(),
    ) {
        check(&Lab::BAR.write(), name, &alterations);
    }

    #[test]
    fn parquet(alterations in alterations()) {
        check(&super::folder_with_parquet(), "forces.parquet", &alterations);
    }
}
