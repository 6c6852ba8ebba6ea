//! What holds for every command.

use std::fs;

use tempfile::tempdir;

use crate::support::{golden, refuse, viscogap};

#[test]
fn a_file_in_the_way_of_the_output_folder_is_refused_before_any_work() {
    let (folder, model) = (tempdir().unwrap(), golden("paper.model.json"));
    fs::write(folder.path().join("taken"), "").unwrap();
    let commands: [&[&str]; 8] = [
        &["validate", &model, "experiment.toml"],
        &["train"],
        &["generate", "coupon"],
        &["simulate", "coupon"],
        &["reproduce"],
        &["export", &model, "--format", "c"],
        &["inspect", &model],
        &["plot", "."],
    ];
    for command in commands {
        for out in ["taken", "taken/below"] {
            let arguments = [command, &["--out", out]].concat();
            refuse(folder.path(), &arguments, &["--out", "taken is a file"]);
        }
    }
}

/// As after `viscogap … 2>&1 | head -1`.
#[test]
fn a_reader_that_has_left_changes_no_exit_status() {
    let folder = tempdir().unwrap();
    for (recipe, status) in [("coupon", 0), ("missing.toml", 2)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = viscogap(folder.path(), &["generate", recipe]);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(status), "{recipe}");
    }
}
