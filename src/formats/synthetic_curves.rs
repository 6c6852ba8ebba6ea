//! The logs of the made-up elastomer, as a lab's machines would write them.

use std::path::{Path, PathBuf};

use super::synthetic::EXPERIMENT;
use super::{atomic, csv};
use crate::Result;
use crate::fem::elastomer::{Elastomer, STRIP, TRAINING, Tension, UNSEEN};

const OPENING: &str = "version = 1\n\n[units]\nlength = \"mm\"\nforce = \"N\"\ntime = \"s\"\n";

/// Returns the path of the experiment file, which exists only once the folder is complete. One more
/// test, to validate on, goes into the subfolder `unseen`.
pub(crate) fn write(folder: &Path, mut elastomer: Elastomer) -> Result<PathBuf> {
    let unseen = folder.join("unseen");
    let table = curve(&unseen, &mut elastomer, &UNSEEN)?;
    atomic::write(&unseen.join(EXPERIMENT), OPENING.to_owned() + &table)?;
    let mut text = OPENING.to_owned();
    for test in &TRAINING {
        text += &curve(folder, &mut elastomer, test)?;
    }
    let header = "temperature [°C],frequency [Hz],storage [MPa],loss [MPa]";
    atomic::write(&folder.join("dma.csv"), csv::numbers(header, elastomer.sweeps().into_iter()))?;
    atomic::write(&folder.join(EXPERIMENT), text + "\n[[dma]]\nfile = \"dma.csv\"\n")?;
    Ok(folder.join(EXPERIMENT))
}

/// Writes a log, and returns its table for the experiment file.
fn curve(folder: &Path, elastomer: &mut Elastomer, test: &Tension) -> Result<String> {
    let (Tension { name, temperature, .. }, [length, width, thickness]) = (test, STRIP);
    let mut log = format!(
        "Length,{length},mm\nWidth,{width},mm\nThickness,{thickness},mm\nTemperature,{temperature},°C\n\n\
         Time,Travel,Force\ns,mm,N\n"
    );
    for [time, travel, force] in elastomer.log(test)? {
        log += &format!("{time:.2},{travel:.4},{force:.4}\n");
    }
    atomic::write(&folder.join(format!("{name}.csv")), log)?;
    Ok(format!(
        "\n[[curve]]\nfile = \"{name}.csv\"\ntravel = \"Travel\"\nlength = {length:?}\nforce = \"Force\"\n\
         area = {:?}\ntemperature = {temperature:?}\n",
        width * thickness
    ))
}
