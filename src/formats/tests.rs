//! Cut, corrupted and oversized files of each format give a result or a refusal, and never a panic.

use std::fs;
use std::io::{Cursor, Read, Write};
use std::path::Path;

use flate2::{Compression, write::ZlibEncoder};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::detect::{self, Kind};
use super::{dic, log, mesh, pvd};
use crate::Result;

const TEXTS: [&str; 13] = [
    "Geometry,Film\n[step]\nSweep (-10 °C)\nFrequency,E',E\"\nHz,MPa,MPa\n1,9,1\n2,10,1\n[step]\nSweep (5 °C)\n\
     Gap,Frequency,E',E\"\nmm,Hz,MPa,MPa\n1,1,8,1\n1,2,9,1\n[step]\nMaster curve (5 °C)\nFrequency,Temperature,E'\n1,5,8\n2,6,9\n",
    "[Step]\nStep name\tCreep\nNumber of points\t2\nVariables\tStep time\tStress\tStrain\nUnits\ts\tMPa\t%\nData point\t1\t1\t1\n\
     Data point\t2\t1\t2\n[Step]\nStep name\tRecovery\nVariables\tStep time\tStress\tStrain\nUnits\ts\tMPa\t%\nData point\t1\t0\t1\n",
    "Test:\tA\nResult:\tB\nInterval and data points:\t1\t2\nInterval data:\tTime\tStrain\tStress\n\t\t\tPeak\n\t[s]\t[%]\t[Pa]\n\
     \t0,5\t1\t2\n\t1\t2\t3\nInterval and data points:\t2\t1\nInterval data:\tTime\tStrain\tStress\n\t[s]\t[%]\t[Pa]\n\t2\t2\t2,5\n",
    "Nsig\t2\nSig1\tTime (min)\nSig2\tForce (N)\nStartOfData\n0\t1\n-1\t0\n1\t2\n",
    "T = 20 °C\nf/Hz\tE'(1 Hz)/MPa\tloss modulus\n1  2  3\n2  3  4\nT = 300 K\nf/Hz\tE'(1 Hz)/MPa\tloss modulus\n1  2  3\n",
    "LabVIEW Measurement\t\nX_Columns\tNo\n***End_of_Header***\nChannels\t2\nTime\t10:00:00\nY_Unit_Label\tN\tmm\n\
     X0\t0\t0\nDelta_X\t0.1\t0.2\n***End_of_Header***\nX_Value\tForce\tTravel\n\t1\t2\n\t3\t4\n\
     Channels\t2\nTime\t10:00:01\nY_Unit_Label\tN\tmm\nX0\t0\t0\nDelta_X\t0.1\t0.2\n***End_of_Header***\n\t5\t6\n",
    "#DaVis 8.4.0 2D-vector 16 2 2 \"position\" \"mm\" \"position\" \"mm\" \"displacement\" \"mm\"\n\
     1\t1\t0\t-0\n2\t1\t0.2\t0.1\n1\t2\t0.1\t0.2\n2\t2\t0.2\t0.2\n",
    "Units: lbF\nTravel unit: in\nDate,Time,Load,Load\n3/4/2026,11:59:59 PM,1,2\n3/5/2026,12:00:00 AM,2,3\n#3/5/2026,12:00:01,2,3\n",
    "time,force\n0,0\n0,1\n0,2\n1,3\n1,4\n1,5\n2,6\n2,7\n2,8\n3,9\n\nPeak,Valley\n1,2\ntime,force\n4,9\nMean,4\n",
    "# current_stage_relative_date : 2.5\n# ID; x_undef [mm]; y_undef [mm]; u [mm]; v [mm]\n1; 0; 0; 0; 0\n2; 1; 0; 2; 0\n3; 2; 0; 2.1; 0\n",
    "subset_x,subset_y,disp_u,disp_v,converged,stereo_x_mm,stereo_y_mm,stereo_disp_u_mm,stereo_disp_v_mm\n\
     1,1,0.1,0,True,0.5,0.5,0.1,0\n2,1,0.1,0,1,1.5,0.5,0.1,0\n1,2,0.1,0,1,0.5,1.5,0.1,0\n",
    "# Units: length:mm\nid;x;y;z\n1;0;0;0\n2;1;0;0\n3;0;1;0\n",
    "<VTKFile type='PUnstructuredGrid'><Piece Source='piece.vtu'/><Piece Source='piece.vtu'/></VTKFile>",
];

fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)).unwrap()
}

/// Reads a file as `inspect` does.
fn read(folder: &Path, bytes: &[u8]) -> Result<()> {
    let path = folder.join("file");
    fs::write(&path, bytes).unwrap();
    match detect::kind(&path)? {
        Kind::Mesh => mesh::read(&path).map(drop),
        Kind::Series => pvd::read(&path).map(drop),
        _ => detect::tables(&path, None)?.iter().try_for_each(|table| match dic::is_field(table) {
            true => dic::last_frame(table).map(drop),
            false => log::summarise(table).map(drop),
        }),
    }
}

fn altered(original: &[u8], random: &mut ChaCha8Rng) -> Vec<u8> {
    const SCRAPS: [&[u8]; 12] = [
        b"\n",
        b"\t",
        b",",
        b":",
        b"-",
        b"#",
        b"\"",
        b"0",
        b"e308",
        b"99999999",
        b"\xFF\xFF\xFF\x7F",
        "é".as_bytes(),
    ];
    let mut bytes = original.to_vec();
    for _ in 0..random.random_range(1..4) {
        let at = random.random_range(0..=bytes.len());
        let scrap = SCRAPS[random.random_range(0..SCRAPS.len())];
        let end = |length: usize| bytes.len().min(at + length);
        match random.random_range(0..8) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(at..end(random.random_range(1..20)))),
            2 | 3 => drop(bytes.splice(at..at, scrap.iter().copied())),
            4 | 5 => drop(bytes.splice(at..end(scrap.len()), scrap.iter().copied())),
            _ => drop(bytes.splice(at..end(1), [random.random()])),
        }
    }
    bytes
}

/// A workbook whose parts have passed through `change`, with checksums that fit.
fn repacked(workbook: &[u8], mut change: impl FnMut(&str, Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let (mut old, mut new) =
        (ZipArchive::new(Cursor::new(workbook)).unwrap(), ZipWriter::new(Cursor::new(Vec::new())));
    for index in 0..old.len() {
        let (mut part, mut bytes) = (old.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut bytes).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        new.start_file(
            &name,
            SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
        )
        .unwrap();
        new.write_all(&change(&name, bytes)).unwrap();
    }
    new.finish().unwrap().into_inner()
}

#[test]
fn cut_and_corrupted_files_are_read_or_refused() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), ChaCha8Rng::seed_from_u64(1));
    fs::write(folder.path().join("piece.vtu"), sample("meshes/strip-ascii.vtu")).unwrap();
    let check =
        |bytes: &[u8]| read(folder.path(), bytes).err().is_none_or(|error| error.is_bad_input());
    let files = ["series.xlsx", "series.xls", "vic.mat", "log.mat", "frames.mat", "types.parquet"];
    let files = files.map(|name| (sample(&format!("tables/{name}")), 100));
    let level_4 = ["time\0", "load\0"].map(|name| {
        let (header, values) = ([0_u32, 2, 1, 0, 5], [1.0_f64, 2.0]);
        [header.map(u32::to_le_bytes).concat(), name.into(), values.map(f64::to_le_bytes).concat()]
            .concat()
    });
    let texts = TEXTS.map(|text| text.as_bytes().to_vec()).into_iter().chain([level_4.concat()]);
    for (original, count) in texts.map(|bytes| (bytes, 400)).chain(files) {
        read(folder.path(), &original).unwrap();
        assert!((0..count).all(|_| check(&altered(&original, &mut random))));
    }
    let workbook = sample("tables/typed.xlsx");
    for part in ["sheet1.xml", "sharedStrings.xml", "styles.xml", "workbook.xml"].repeat(30) {
        assert!(check(&repacked(&workbook, |name, bytes| if name.ends_with(part) {
            altered(&bytes, &mut random)
        } else {
            bytes
        })));
    }
}

#[test]
fn files_beyond_the_limits_are_refused_before_they_are_unpacked() {
    let folder = tempfile::tempdir().unwrap();
    let refuses = |bytes: &[u8], words: &str| {
        let error = read(folder.path(), bytes).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(words), "{error}");
    };
    let workbook = sample("tables/typed.xlsx");
    let with = |part: &str, from: &str, to: &str| {
        repacked(&workbook, |name, bytes| match name.ends_with(part) {
            true => String::from_utf8(bytes).unwrap().replacen(from, to, 1).into_bytes(),
            false => bytes,
        })
    };
    refuses(&with("sheet1.xml", "\"E24\"", "\"XFD24\""), "16384 columns are more than the limit");
    let far: String = (30..30_000)
        .map(|row| format!("<row r=\"{row}\"><c r=\"BXA{row}\"><v>1</v></c></row>"))
        .collect();
    refuses(
        &with("sheet1.xml", "</sheetData>", &(far + "</sheetData>")),
        "cells are more than the limit",
    );
    let sheets: String =
        (0..2000).map(|at| format!("<sheet name=\"{at}\" sheetId=\"9\" r:id=\"rId1\"/>")).collect();
    refuses(
        &with("xl/workbook.xml", "</sheets>", &(sheets + "</sheets>")),
        "2002 sheets are more than the limit",
    );

    // The directory at the end of an archive gives the unpacked size of a part 24 bytes into its entry.
    for (size, words) in
        [(3_000_000_000_u32, "unpacked bytes are more than the limit"), (10, "damaged")]
    {
        let mut bytes = workbook.clone();
        let entry = memchr::memmem::find(&bytes, b"PK\x01\x02").unwrap();
        bytes[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
        refuses(&bytes, words);
    }

    let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(&[14_u32, 3_000_000_000].map(u32::to_le_bytes).concat()).unwrap();
    let packed = packer.finish().unwrap();
    let tag = [15, packed.len() as u32].map(u32::to_le_bytes).concat();
    refuses(
        &[&sample("tables/log.mat")[..128], &tag, &packed].concat(),
        "unpacked bytes are more than the limit",
    );
}

#[test]
fn a_damaged_sheet_among_frames_is_an_error_and_no_gap() {
    let damaged =
        repacked(&sample("tables/frames.xlsx"), |name, bytes| match name.ends_with("sheet7.xml") {
            true => String::from_utf8(bytes).unwrap().replace("\"D21\"", "\"F21\"").into_bytes(),
            false => bytes,
        });
    let error = read(tempfile::tempdir().unwrap().path(), &damaged).unwrap_err().to_string();
    assert!(error.contains("sheet `Frame 6`"), "{error}");
}

#[test]
fn no_flipped_bit_in_a_compressed_matlab_variable_changes_a_number() {
    const HEADER_AND_TAG: usize = 136;
    let (folder, original) = (tempfile::tempdir().unwrap(), sample("tables/vic.mat"));
    let numbers = |bytes: &[u8]| {
        let path = folder.path().join("a.mat");
        fs::write(&path, bytes).unwrap();
        let tables = detect::tables(&path, None).ok()?;
        Some(Vec::from_iter(tables[0].columns.iter().map(|column| column.values.clone())))
    };
    let sound = numbers(&original).unwrap();
    let packed = u32::from_le_bytes(original[132..HEADER_AND_TAG].try_into().unwrap()) as usize;
    for bit in 0..8 * packed {
        let mut bytes = original.clone();
        bytes[HEADER_AND_TAG + bit / 8] ^= 1 << (bit % 8);
        assert!(numbers(&bytes).is_none_or(|found| found == sound), "bit {bit}");
    }
}
