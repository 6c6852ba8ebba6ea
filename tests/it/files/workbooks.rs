//! Workbooks, MATLAB files and Parquet, as other programs wrote them: see `tests/data/tables/make.py`.

use super::*;

/// The samples' specimen of 8 × 2 mm has 12.5 N for each 0.001 of strain.
#[track_caller]
fn assert_is_the_sample(lab: &Lab) {
    let experiment = lab.experiment();
    assert_eq!([&experiment["nodes"], &experiment["frames"]], [20, 21]);
    // Without the rigid motion, the corners are 4 mm and 3 mm from the centre.
    let found = [
        peak_force(&experiment),
        number(&experiment["max_displacement"]),
        number(&experiment["times"][20]),
    ];
    for (found, expected) in found.into_iter().zip([250.0, 0.08_f64.hypot(0.018), 10.0]) {
        assert_close(&[found], &[expected], 1e-9, "force, displacement, time");
    }
}

#[test]
fn a_workbook_of_several_specimens_needs_its_sheet() {
    for file in ["series.xlsx", "series.xls"] {
        let lab =
            Lab::empty().and_sample(file).and_sample("frames.xlsx").and("~$series.xlsx", "lock");
        let facts = lab.inspect(file);
        assert_eq!((&facts["sheet"], &facts["rows"]), (&"Bar 1".into(), &21.into()));
        assert_eq!(column(&facts, "Standard force"), (Some("kN"), [0.0, 0.5]));
        assert!(
            succeed(lab.path(), &["inspect", file, "--sheet=3"])
                .contains("Sheet: Bar 2\nRows: lines 4 to 24")
        );

        let lab = lab.init_with(&[]).edit("experiment.toml", "\nsheet = \"Bar 1\"", "\n#");
        lab.refuses("experiment.toml", &["the sheets `Bar 1`, `Bar 2`", "`sheet`"]);
        let lab = lab.key("forces", "sheet = 'bar 2'");
        assert_is_the_sample(&lab);
        let lab = lab.edit("experiment.toml", "'bar 2'", "3");
        assert_is_the_sample(&lab);
        lab.edit("experiment.toml", "sheet = 3", "sheet = 'Bar 3'")
            .refuses("experiment.toml", &["no sheet `Bar 3`", "`Results`"]);
    }
}

#[test]
fn init_makes_a_test_of_each_sheet() {
    let lab =
        Lab::empty().and_sample("series.xlsx").and_sample("typed.xlsx").init_with(&["--length=50"]);
    let description = lab.text("experiment.toml");
    assert_eq!(
        [description.matches("[[curve]]").count(), description.matches("[[dma]]").count()],
        [3, 1]
    );
    let notes = lab.experiment()["notes"].to_string();
    assert!(
        notes.contains(
            "series.xlsx, sheet `Bar 2`, lines 4 to 24: `Time` in s, `Standard travel` in mm"
        ),
        "{notes}"
    );
    assert!(
        notes.contains("sheet `DMA`, lines 2 to 5: `Frequency` in Hz, `E'` in GPa, `E''` in MPa"),
        "{notes}"
    );
}

#[test]
fn cells_mean_what_they_show() {
    let facts = Lab::empty().and_sample("typed.xlsx").inspect("typed.xlsx");
    assert_eq!(column(&facts, "Time"), (Some("s"), [86_395.0, 86_405.0]));
    assert_eq!(column(&facts, "Lap"), (Some("s"), [0.0, 10.0]));
    assert_eq!(column(&facts, "Strain"), (Some("%"), [0.0, 1.0]));
    assert_eq!(column(&facts, "Stress"), (Some("MPa"), [0.0, 1.125]));
}

#[test]
fn matlab_files_hold_fields_frames_and_logs() {
    let lab = Lab::empty().and_sample("frames.mat").and_sample("log.mat").init_with(&[]);
    assert_is_the_sample(&lab);
    assert_eq!(notice(&lab.experiment(), "variables-passed-over").unwrap()["variables"], "`notes`");

    let facts = lab.and_sample("vic.mat").inspect("vic.mat");
    assert_eq!([&facts["program"], &facts["unit"], &facts["y_axis"]], ["VIC", "mm", "up"]);
    assert_eq!([&facts["points"], &facts["invalid"]], [19, 1]);
    assert_close(&[number(&facts["max_displacement"])], &[0.18_f64.hypot(0.042)], 1e-12, "u");
}

#[test]
fn parquet_holds_numbers_and_times_of_any_type() {
    let facts = Lab::empty().and_sample("types.parquet").inspect("types.parquet");
    for name in
        ["int8", "uint8", "int16", "uint16", "uint32", "uint64", "half", "decimal", "category"]
    {
        assert_eq!(column(&facts, name), (None, [0.0, 20.0]), "{name}");
    }
    for (name, span) in [
        ("duration_ms", [0.0, 10.0]),
        ("of_day", [0.0, 10.0]),
        ("stamp", [86_395.0, 86_405.0]),
        ("zoned", [86_395.0, 86_405.0]),
        ("date", [0.0, 20.0 * 86_400.0]),
    ] {
        assert_eq!(column(&facts, name), (Some("s"), span), "{name}");
    }
    assert_eq!(column(&facts, "flag").1, [0.0, 1.0]);
    assert_eq!(facts["notes"].to_string().matches("holds no numbers").count(), 3);
}
