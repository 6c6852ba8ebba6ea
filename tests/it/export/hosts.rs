//! The Fortran, C and Python sources, built with warnings as errors and put through the proof.

use std::fs;
use std::path::Path;
use std::process::Command;

use viscogap::Model;

use super::proof::Proof;
use super::{exported, models};
use crate::tools::{compiler, python, run};

const STRICT: &str = "-O2 -Wall -Wextra -Werror -pedantic";

fn prove(name: &str, folder: &Path, host: &dyn Fn(&str) -> String) {
    Proof { name, model: Model::load(folder.join("model.json")).unwrap(), host }.check();
}

/// The count that the material card declares.
fn state_variables(folder: &Path) -> String {
    let card = fs::read_to_string(folder.join("material.inp")).unwrap();
    card.split_once("*DEPVAR").unwrap().1.trim().to_owned()
}

#[test]
fn the_umat_is_the_law() {
    let Some(gfortran) = compiler("gfortran") else { return };
    for (name, model) in models::all() {
        let folder = exported(&model, "abaqus");
        let folder = folder.path();
        run(folder, &gfortran, &format!("{STRICT} -std=f2003 -c umat.f"), "");
        // Some hosts end a job at a floating-point exception.
        let link = "-ffpe-trap=invalid,zero,overflow caller.f90 host.f90 umat.o -o host";
        run(folder, &gfortran, link, "");
        let states = state_variables(folder);
        prove(name, folder, &|input| run(folder, folder.join("host"), &states, input));
    }
}

#[test]
fn the_umat_keeps_its_contract_with_the_host() {
    let Some(gfortran) = compiler("gfortran") else { return };
    let folder = exported(&models::trained(4, &[3, 2], 2), "abaqus");
    let folder = folder.path();
    run(folder, &gfortran, "-fcheck=bounds -finit-real=nan -finit-derived -c umat.f", "");
    run(folder, &gfortran, "-fopenmp caller.f90 contract.f90 umat.o -o contract", "");
    assert_eq!(run(folder, folder.join("contract"), &state_variables(folder), ""), "kept\n");

    let starved = Command::new(folder.join("contract")).arg("12").output().unwrap();
    let message = String::from_utf8(starved.stdout).unwrap();
    assert!(!starved.status.success() && message.contains("needs 13 state variables"), "{message}");
}

#[test]
fn the_header_is_the_law_in_c_and_in_cpp() {
    let (Some(c), Some(cpp)) = (compiler("cc"), compiler("c++")) else { return };
    for (name, model) in models::all() {
        let folder = exported(&model, "c");
        let folder = folder.path();
        let mut builds = vec![(&c, "-std=c99")];
        builds.extend((name == "deep").then_some((&cpp, "-std=c++11 -x c++")));
        for (compiler, language) in builds {
            let flags = format!("{STRICT} -Wshadow -Wconversion {language} host.c -o host -lm");
            run(folder, compiler, &flags, "");
            prove(name, folder, &|input| run(folder, folder.join("host"), "", input));
        }
    }
}

#[test]
fn the_python_module_is_the_law() {
    let Some(python) = python("numpy") else { return };
    for (name, model) in models::all() {
        let folder = exported(&model, "python");
        let host =
            |input: &str| run(folder.path(), &python, "-W error::RuntimeWarning host.py", input);
        prove(name, folder.path(), &host);
    }
}

#[test]
fn the_weight_files_hold_every_number_bit_for_bit() {
    let Some(python) = python("numpy, safetensors") else { return };
    let folder = exported(&models::trained(5, &[3, 2], 1), "weights");
    // Three scales, two energies of 31 numbers, and a dissipation potential of 49.
    assert_eq!(run(folder.path(), &python, "weights.py", "").trim(), "114");
}
