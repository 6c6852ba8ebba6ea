//! Compilers and Python, which tests use where they are installed.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs, thread};

/// `program`, if it runs with `probe`. Otherwise the test is to return: this has said that it is
/// skipped, or has failed it if `VISCOGAP_REQUIRE_TOOLS=1`.
fn find(program: &str, probe: &[&str], what: &str) -> Option<String> {
    if Command::new(program).args(probe).output().is_ok_and(|output| output.status.success()) {
        return Some(program.to_owned());
    }
    let required = env::var("VISCOGAP_REQUIRE_TOOLS").is_ok_and(|value| value == "1");
    assert!(!required, "this test needs {what}");
    let test = thread::current().name().unwrap_or("a test").to_owned();
    // The harness would hide what `eprintln!` writes in a test that passes.
    let notice = format!("SKIPPED {test}: it needs {what}\n");
    std::io::stderr().write_all(notice.as_bytes()).unwrap();
    None
}

pub fn compiler(name: &str) -> Option<String> {
    find(name, &["--version"], name)
}

/// `modules` are separated by commas.
pub fn python(modules: &str) -> Option<String> {
    let program = env::var("VISCOGAP_PYTHON").unwrap_or("python3".into());
    let what = format!("a Python with {modules} (VISCOGAP_PYTHON names it)");
    find(&program, &["-c", &format!("import {modules}")], &what)
}

/// Standard output of a program that must succeed. `arguments` are separated by blanks.
pub fn run(folder: &Path, program: impl AsRef<Path>, arguments: &str, input: &str) -> String {
    fs::write(folder.join("input.txt"), input).unwrap();
    let output = Command::new(program.as_ref())
        .current_dir(folder)
        .args(arguments.split_whitespace())
        .stdin(Stdio::from(fs::File::open(folder.join("input.txt")).unwrap()))
        .output()
        .unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
    assert!(output.status.success(), "{} {arguments}:\n{errors}{out}", program.as_ref().display());
    out
}
