//! Formats that are not read, by name, with the export to choose instead.

use std::path::Path;

use super::table::Table;
use crate::{Error, Result};

struct Format {
    name: &'static str,
    /// The bytes with which such a file starts; empty if only its extension tells it.
    magic: &'static [u8],
    extensions: &'static [&'static str],
    remedy: &'static str,
}

const fn format(
    name: &'static str,
    magic: &'static [u8],
    extensions: &'static [&'static str],
    remedy: &'static str,
) -> Format {
    Format { name, magic, extensions, remedy }
}

const FIELDS: &str = "export each frame as CSV, with the positions and displacements of its points";
const LOG: &str = "export the raw data as CSV or as an Excel workbook";

#[rustfmt::skip]
const FORMATS: [Format; 18] = [
    format("a MATLAB 7.3 file, which is HDF5", b"MATLAB 7.", &[], "save it with `save(…, '-v7')`"),
    format("an HDF5 file, as Istra4D and others write", b"\x89HDF", &["h5", "hdf5", "hdf"],
        "export each frame as CSV or ASCII text, with the coordinates and displacements of its points"),
    format("a damaged MATLAB file", b"", &["mat"], "save it with `save(…, '-v7')`"),
    format("a binary DaVis file", b"", &["vc7", "im7", "imx", "vec", "set"], "export the vectors as CSV or as text"),
    format("a binary VIC-2D or VIC-3D file", b"", &["out", "z2d", "z3d"], "export all data as CSV or as MATLAB files"),
    format("a ZEISS/GOM project", b"", &["aramis", "correlate", "gom", "ginspect", "zinspect", "dap"],
        "export the surface component of each stage as CSV, with ids, coordinates and displacements"),
    format("a binary MatchID file", b"", &["m2inp", "m3inp", "mti2d", "mti3d"], FIELDS),
    format("a binary pyvale file", b"", &["dic2d", "dic3d"], "correlate with `output_binary=False`"),
    format("a LabVIEW TDMS file", b"TDSm", &["tdms"], "save it as .lvm, as CSV or as an Excel workbook"),
    format("a ZwickRoell testXpert series", b"", &["zs2", "zse", "zp2"], LOG),
    format("an Instron Bluehill sample", b"", &["is_tens", "id_tens", "is_comp", "id_comp"], LOG),
    format("a binary DMA file", b"", &["tri", "ngb-dm2"], LOG),
    format("a NumPy file", b"\x93NUMPY", &["npy", "npz"], "write it with `scipy.io.savemat`, or as CSV or Parquet"),
    format("an Abaqus database", b"", &["odb", "cae"], "write the input deck (.inp), and the displacements as a table"),
    format("an Exodus or NetCDF file", b"CDF", &["exo", "e", "nc"], "save it from ParaView as .pvd"),
    format("a workbook in a format that is not read", b"", &["ods", "xlsb", "numbers"], "save it as .xlsx or CSV"),
    format("an image", b"\x89PNG", &["tif", "tiff", "bmp", "png", "jpg", "jpeg"],
        "correlate the images with a DIC program, and export the displacements"),
    format("an archive", b"PK\x03\x04", &["zip", "gz", "7z", "rar", "xz"], "unpack it"),
];

fn by_extension(path: &Path) -> Option<&'static Format> {
    let extension = path.extension()?.to_str()?.to_lowercase();
    FORMATS.iter().find(|format| format.extensions.contains(&extension.as_str()))
}

/// Whether the name is that of measured data in such a format. Images and archives lie in any folder.
pub(super) fn is_data(path: &Path) -> bool {
    by_extension(path).is_some_and(|format| !["an image", "an archive"].contains(&format.name))
}

/// What a file is if its name says that it holds no measurements, so that it need not be opened.
pub(super) fn without_data(path: &Path) -> Option<&'static str> {
    by_extension(path).map(|format| format.name).filter(|_| !is_data(path))
}

/// Refuses a file that starts with these `bytes` unless it is text.
pub(super) fn refuse_binary(path: &Path, bytes: &[u8]) -> Result<()> {
    let opening = &bytes[..bytes.len().min(4096)];
    let control = opening.iter().filter(|&&byte| byte < b'\t').count();
    let marked =
        FORMATS.iter().find(|format| !format.magic.is_empty() && bytes.starts_with(format.magic));
    if control == 0 || (marked.is_none() && (control <= 2 || 100 * control <= opening.len())) {
        return Ok(());
    }
    // Many formats are ZIP archives, so for those the extension knows better.
    let named = marked.filter(|_| !bytes.starts_with(b"PK")).or(by_extension(path)).or(marked);
    Err(match named {
        Some(Format { name, remedy, .. }) => {
            Error::input(format!("this is {name}")).remedy(*remedy)
        }
        None => Error::input("the file is binary, not text").remedy("export the data as CSV"),
    })
}

/// Refuses texts that would pass for a `table` of something else, or for none.
pub(super) fn refuse_text(path: &Path, text: &str, table: Option<&Table>) -> Result<()> {
    let opening = text.trim_start().chars().take(400).collect::<String>().to_lowercase();
    if opening.starts_with('<')
        && ["<html", "<table", "spreadsheet", "excel"].iter().any(|tag| opening.contains(tag))
    {
        return Err(Error::input("this is a table in HTML or XML")
            .remedy("open it, and save it as .xlsx or CSV"));
    }
    if is_named_as_matrix(path)
        && table.is_none_or(|table| table.columns.iter().all(|c| c.heading.is_unnamed()))
    {
        return Err(Error::input("this is a MatchID matrix export, which holds one quantity and no positions")
            .remedy("export each frame as one CSV table, with a row for each point and columns X, Y, U and V"));
    }
    Ok(())
}

/// MatchID names a matrix after its image and its quantity: `bar_0020_0.tiff_U[mm].csv`.
pub(super) fn is_named_as_matrix(path: &Path) -> bool {
    let name = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    [".tif", ".tiff", ".bmp", ".png", ".jpg"].iter().any(|kind| name.contains(&format!("{kind}_")))
        || ["[mm]", "[pixel]", "[pixels]"].iter().any(|unit| name.ends_with(unit))
}
