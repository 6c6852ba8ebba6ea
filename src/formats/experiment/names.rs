//! What the names of the frames' files tell: their order, their numbers and their rows in a table.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::formats::table::{Column, Table};

/// A key that sorts `frame_2` before `frame_10`.
pub(super) fn natural(path: &Path) -> Vec<(usize, String)> {
    let letters: Vec<_> = path.to_string_lossy().to_lowercase().chars().collect();
    let part = |run: &[char]| match String::from_iter(run) {
        digits if run[0].is_ascii_digit() => {
            let digits = digits.trim_start_matches('0');
            (digits.len(), digits.to_owned())
        }
        word => (0, word),
    };
    letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(part).collect()
}

/// The row of each frame in a table that names the images, as MatchID's `Image.csv` does.
pub(super) fn rows_of_images(table: &Table, files: &[PathBuf]) -> Option<Vec<usize>> {
    fn stem(path: &str) -> String {
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        let is_extension = |part: &str| part.starts_with(char::is_alphabetic) && part.len() <= 4;
        let mut parts: Vec<_> = name.split('.').collect();
        while parts.len() > 1 && parts.last().is_some_and(|part| is_extension(part)) {
            parts.pop();
        }
        parts.join(".").to_lowercase()
    }
    table.columns.iter().find_map(|column| {
        let named = (0..table.rows()).filter_map(|row| Some((stem(column.text(row)?), row)));
        let rows: HashMap<_, _> = named.collect();
        files.iter().map(|file| rows.get(&stem(&file.to_string_lossy())).copied()).collect()
    })
}

/// The row of each frame in a table that numbers the images.
pub(super) fn rows_of_numbers(table: &Table, files: &[PathBuf]) -> Option<Vec<usize>> {
    let counts = |column: &&Column| {
        ["frame", "image", "index", "count"].iter().any(|word| column.heading.key().contains(word))
    };
    let numbers = image_numbers(files)?;
    table.columns.iter().filter(counts).find_map(|column| {
        numbers.iter().map(|&n| column.values.iter().position(|&value| value == n as f64)).collect()
    })
}

/// The one whole number in the names that changes from file to file, if it rises throughout.
pub(super) fn image_numbers(files: &[PathBuf]) -> Option<Vec<usize>> {
    let parts: Vec<_> = files.iter().map(|file| natural(file)).collect();
    let changes = |at: &usize| parts.iter().any(|name| name.get(*at) != parts[0].get(*at));
    let [at] = (0..parts[0].len()).filter(changes).collect::<Vec<_>>()[..] else { return None };
    let number = |name: &Vec<(usize, String)>| format!("0{}", name.get(at)?.1).parse().ok();
    let numbers: Vec<usize> = parts.iter().map(number).collect::<Option<_>>()?;
    numbers.is_sorted_by(|a, b| a < b).then_some(numbers)
}

/// The pattern for names that differ in their numbers: `frame_*.csv`.
pub(super) fn pattern(names: &[String]) -> String {
    let first: Vec<_> = names[0].chars().collect();
    let shared = |letters: &dyn Fn(&str) -> Vec<char>| {
        let first = letters(&names[0]);
        let common =
            |name: &String| letters(name).iter().zip(&first).take_while(|(a, b)| a == b).count();
        names.iter().map(common).min().unwrap_or(0)
    };
    let head = shared(&|name| name.chars().collect());
    if names.len() == 1 {
        return glob::Pattern::escape(&names[0]);
    }
    let shortest = names.iter().map(|name| name.chars().count()).min().unwrap_or(0);
    let tail = shared(&|name| name.chars().rev().collect()).min(shortest - head);
    let (head, tail) =
        (String::from_iter(&first[..head]), String::from_iter(&first[first.len() - tail..]));
    let head = head.trim_end_matches(|c: char| c.is_ascii_digit());
    let tail = tail.trim_start_matches(|c: char| c.is_ascii_digit());
    // `Image*.csv` would catch the list `Image.csv`, and `*.csv` everything.
    let digits_next =
        names.iter().all(|name| name[head.len()..].starts_with(|c: char| c.is_ascii_digit()));
    let middle = if digits_next { "[0-9]*" } else { "*" };
    format!("{}{middle}{}", glob::Pattern::escape(head), glob::Pattern::escape(tail))
}

/// Whether a file is hidden, or is the lock that Excel keeps beside an open workbook.
pub(super) fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.starts_with(b".") || name.starts_with(b"~$")
}
