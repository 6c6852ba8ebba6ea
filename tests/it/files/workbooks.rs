//! Workbooks, MATLAB files and Parquet, as other programs wrote them: see `tests/data/tables/make.py`.

use std::io::Write;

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

/// A workbook with a column for each name, number format and list of numbers.
fn workbook(columns: &[(&str, &str, [f64; 3])]) -> Lab {
    let each = |text: &dyn Fn(usize, char) -> String| -> String {
        (0..columns.len()).zip('A'..).map(|(at, letter)| text(at, letter)).collect()
    };
    let names = each(&|at, letter| {
        format!("<c r='{letter}1' t='inlineStr'><is><t>{}</t></is></c>", columns[at].0)
    });
    let rows = [2, 3, 4].map(|row| {
        let cell = |at: usize, letter| {
            format!("<c r='{letter}{row}' s='{}'><v>{}</v></c>", at + 1, columns[at].2[row - 2])
        };
        format!("<row r='{row}'>{}</row>", each(&cell))
    });
    let formats =
        each(&|at, _| format!("<numFmt numFmtId='{}' formatCode='{}'/>", 164 + at, columns[at].1));
    let styles = each(&|at, _| format!("<xf numFmtId='{}'/>", 164 + at));
    let lab = Lab::empty();
    let mut archive = zip::ZipWriter::new(fs::File::create(lab.path().join("a.xlsx")).unwrap());
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id='a' Type='{kinds}/{kind}' Target='{target}'/></Relationships>"
        )
    };
    for (name, text) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml")),
        (
            "xl/workbook.xml",
            format!(
                "<workbook xmlns:r='{kinds}'><sheets><sheet name='Log' r:id='a'/></sheets></workbook>"
            ),
        ),
        (
            "xl/styles.xml",
            format!(
                "<styleSheet><numFmts>{formats}</numFmts><cellXfs><xf numFmtId='0'/>{styles}</cellXfs></styleSheet>"
            ),
        ),
        (
            "xl/worksheets/sheet1.xml",
            format!(
                "<worksheet><sheetData><row r='1'>{names}</row>{}</sheetData></worksheet>",
                rows.concat()
            ),
        ),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap();
    lab
}

#[test]
fn a_number_format_gives_the_unit_that_it_shows() {
    for (format, unit, greatest) in [
        ("0.00_%", None, 2.0),
        ("0.0*%;-0.0%", None, 2.0),
        ("0.0%", Some("%"), 200.0),
        ("0.0\"%\"", Some("%"), 2.0),
        ("0.0\" kN\";[Red]-0.0\" kN\"", Some("kN"), 2.0),
        ("0.0\\ \\k\\N", Some("kN"), 2.0),
        ("#,##0.0,\" kN\"", Some("kN"), 0.002),
        ("General\" N/mm²\"", Some("N/mm²"), 2.0),
        ("0.0\" pieces\"", None, 2.0),
    ] {
        let lab = workbook(&[("Time", "0", [0.0, 1.0, 2.0]), ("Load", format, [0.0, 1.0, 2.0])]);
        assert_eq!(column(&lab.inspect("a.xlsx"), "Load"), (unit, [0.0, greatest]), "{format}");
    }
    workbook(&[("Time", "0", [0.0, 1.0, 2.0]), ("Load [N]", "0\" kN\"", [0.0, 1.0, 2.0])])
        .refuses("a.xlsx", &["two units for it, N and kN"]);
}

#[test]
fn a_column_of_dates_gives_the_times_beside_it_their_days() {
    let dates = ("Date", "yyyy-mm-dd", [46_083.0, 46_084.0, 46_111.0]);
    let facts = workbook(&[
        dates,
        ("Time", "hh:mm:ss", [0.375, 0.25, 0.5]),
        ("Elapsed", "[h]:mm:ss", [0.0, 0.875, 28.125]),
        ("Force [N]", "0", [9.0, 8.0, 7.0]),
    ])
    .inspect("a.xlsx");
    assert_eq!(column(&facts, "Time").1, [0.375, 28.5].map(|days| days * 86_400.0));
    assert_eq!(column(&facts, "Elapsed").1, [0.0, 28.125 * 86_400.0]);
}

#[test]
fn matlab_files_of_level_4_are_read_in_either_byte_order() {
    for big_endian in [false, true] {
        let ordered = |bytes: &[u8]| match big_endian {
            true => bytes.iter().rev().copied().collect(),
            false => bytes.to_vec(),
        };
        let matrix = |name: &str, value: &dyn Fn([f64; 2]) -> f64| {
            let header = [1000 * u32::from(big_endian), 13, 5, 0, name.len() as u32 + 1];
            let mut bytes = header.map(|word| ordered(&word.to_le_bytes())).concat();
            bytes.extend(name.bytes().chain([0]));
            bytes.extend(Bar::points().flat_map(|place| ordered(&value(place).to_le_bytes())));
            bytes
        };
        let (x, y) = (matrix("X", &|[x, _]| x), matrix("Y", &|[_, y]| y));
        let (u, v) = (matrix("U", &|[x, _]| x / 100.0), matrix("V", &|_| 0.0));
        let bytes = [x, y, u, v, matrix("sigma", &|_| 0.01)].concat();
        let lab = Lab::empty();
        fs::write(lab.path().join("a.mat"), &bytes).unwrap();
        let facts = lab.inspect("a.mat");
        assert_eq!([number(&facts["points"]), number(&facts["max_displacement"])], [65.0, 0.24]);
        fs::write(lab.path().join("a.mat"), &bytes[..bytes.len() - 3]).unwrap();
        lab.refuses("a.mat", &["damaged", "ends within a variable"]);
    }
}
