//! Files of any length in the formats whose readers are measured.

use std::fs::{self, File};
use std::io::{Result, Write};
use std::path::{Path, PathBuf};

use flate2::{Compression, write::ZlibEncoder};
use zip::write::SimpleFileOptions;

/// Writes so many rows into a folder, and gives the file to read.
type Writer = fn(&Path, usize) -> Result<PathBuf>;

/// Each format with a usual number of rows, or of elements.
pub const ALL: [(&str, usize, Writer); 6] = [
    ("xlsx", 50_000, workbook),
    ("mat", 50_000, matlab),
    ("lvm", 50_000, labview),
    ("dates", 50_000, dated),
    ("inp", 20_000, deck),
    ("pvtu", 20_000, pieces),
];
const NAMES: [&str; 4] = ["time", "force", "travel", "temperature"];

fn readings(row: usize) -> [f64; 4] {
    let time = row as f64 / 100.0;
    [time, 500.0 * time.sin(), time.sin(), 23.0 + time.cos()]
        .map(|value| (1e6 * value).round() / 1e6)
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|row| line(row) + "\n").collect()
}

fn written(folder: &Path, name: &str, contents: impl AsRef<[u8]>) -> Result<PathBuf> {
    fs::write(folder.join(name), contents).map(|()| folder.join(name))
}

fn workbook(folder: &Path, rows: usize) -> Result<PathBuf> {
    let names = NAMES.map(|name| format!("<c t='inlineStr'><is><t>{name}</t></is></c>")).concat();
    let row = |row| {
        format!(
            "<row>{}</row>",
            readings(row).map(|value| format!("<c><v>{value}</v></c>")).concat()
        )
    };
    let link = |kind, target| {
        format!(
            "<Relationships><Relationship Id='a' Target='{target}' Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}'/></Relationships>"
        )
    };
    let mut archive = zip::ZipWriter::new(File::create(folder.join("log.xlsx"))?);
    for (name, xml) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/log.xml")),
        (
            "xl/workbook.xml",
            "<workbook xmlns:r='r'><sheets><sheet name='log' r:id='a'/></sheets></workbook>".into(),
        ),
        (
            "xl/worksheets/log.xml",
            format!(
                "<worksheet><sheetData><row>{names}</row>{}</sheetData></worksheet>",
                lines(rows, row)
            ),
        ),
    ] {
        archive.start_file(name, SimpleFileOptions::default())?;
        archive.write_all(xml.as_bytes())?;
    }
    archive.finish()?;
    Ok(folder.join("log.xlsx"))
}

fn matlab(folder: &Path, rows: usize) -> Result<PathBuf> {
    let element = |kind: u32, data: &[u8]| {
        [&kind.to_le_bytes(), &(data.len() as u32).to_le_bytes(), data].concat()
    };
    let mut file = [format!("{:124}", "MATLAB 5.0 MAT-file").as_bytes(), b"\0\x01IM"].concat();
    for (column, name) in NAMES.iter().enumerate() {
        let values: Vec<_> =
            (0..rows).flat_map(|row| readings(row)[column].to_le_bytes()).collect();
        let mut parts = [
            element(6, &[6_u32, 0].map(u32::to_le_bytes).concat()),
            element(5, &[rows as u32, 1].map(u32::to_le_bytes).concat()),
            element(1, name.as_bytes()),
            element(9, &values),
        ];
        parts.iter_mut().for_each(|part| part.resize(part.len().next_multiple_of(8), 0));
        let mut packer = ZlibEncoder::new(Vec::new(), Compression::default());
        packer.write_all(&element(14, &parts.concat()))?;
        file.extend(element(15, &packer.finish()?));
    }
    written(folder, "log.mat", file)
}

fn labview(folder: &Path, rows: usize) -> Result<PathBuf> {
    let header = "LabVIEW Measurement\t\nX_Columns\tNo\n***End_of_Header***\nChannels\t3\n\
                  Delta_X\t0.01\t0.01\t0.01\n***End_of_Header***\nX_Value\tforce\ttravel\ttemperature\n";
    let line = |row| readings(row)[1..].iter().map(|value| format!("\t{value}")).collect();
    written(folder, "log.lvm", header.to_owned() + &lines(rows, line))
}

fn dated(folder: &Path, rows: usize) -> Result<PathBuf> {
    let line = |row: usize| {
        let [day, hour, minute] = [1 + row / 86_400, row / 3600 % 24, row / 60 % 60];
        format!("2026-03-{day:02} {hour}:{minute:02}:{:02},{}", row % 60, readings(row)[1])
    };
    written(folder, "log.csv", "time,force\n".to_owned() + &lines(rows, line))
}

/// The nodes of a row of squares are numbered in pairs, from the left.
fn corners(square: usize) -> [usize; 4] {
    [0, 2, 3, 1].map(|corner| 2 * square + corner)
}

/// An included file for every thousand elements.
fn deck(folder: &Path, elements: usize) -> Result<PathBuf> {
    for part in 0..elements / 1000 {
        let element = |at| {
            let square = 1000 * part + at;
            format!(
                "{},{}",
                square + 1,
                corners(square).map(|node| (node + 1).to_string()).join(",")
            )
        };
        written(
            folder,
            &format!("{part}.inp"),
            "*Element, type=CPS4\n".to_owned() + &lines(1000, element),
        )?;
    }
    let nodes = lines(2 * elements + 2, |node| format!("{},{},{}", node + 1, node / 2, node % 2));
    let includes = lines(elements / 1000, |part| format!("*Include, input={part}.inp"));
    written(folder, "job.inp", format!("*Node\n{nodes}{includes}"))
}

/// A piece for every thousand elements.
fn pieces(folder: &Path, elements: usize) -> Result<PathBuf> {
    let array = |name: &str, line: &dyn Fn(usize) -> String| {
        format!("<DataArray Name='{name}'>{}</DataArray>", lines(1000, line))
    };
    let cells =
        array("connectivity", &|square| corners(square).map(|node| node.to_string()).join(" "))
            + &array("offsets", &|square| (4 * square + 4).to_string())
            + &array("types", &|_| "9".into());
    for part in 0..elements / 1000 {
        let points = lines(2002, |node| format!("{} {} 0", 1000 * part + node / 2, node % 2));
        let piece = format!(
            "<VTKFile type='UnstructuredGrid'><Piece NumberOfPoints='2002' NumberOfCells='1000'><Points>\
             <DataArray NumberOfComponents='3'>{points}</DataArray></Points><Cells>{cells}</Cells></Piece></VTKFile>"
        );
        written(folder, &format!("{part}.vtu"), piece)?;
    }
    let list = lines(elements / 1000, |part| format!("<Piece Source='{part}.vtu'/>"));
    written(folder, "grid.pvtu", format!("<VTKFile type='PUnstructuredGrid'>{list}</VTKFile>"))
}
