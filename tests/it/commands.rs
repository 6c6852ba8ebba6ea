//! What holds for every command.

use std::fs;

use tempfile::tempdir;

use crate::support::{golden, refuse};

#[test]
fn a_file_in_the_way_of_the_output_folder_is_refused_before_any_work() {
    let (folder, model) = (tempdir().unwrap(), golden("paper.model.json"));
    fs::write(folder.path().join("taken"), "").unwrap();
    let commands: [&[&str]; 7] = [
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
