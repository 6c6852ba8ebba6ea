//! The syntax of an Abaqus input deck: keywords, their parameters and data lines, and includes.

use std::path::{Path, PathBuf};

use super::{decode, excerpt, read_bytes};
use crate::{Error, Result};

const MAX_INCLUDE_DEPTH: usize = 8;

/// A keyword line with the data lines below it.
pub(super) struct Card {
    /// In lower case and without blanks, as are the parameters' names.
    pub keyword: String,
    parameters: Vec<(String, String)>,
    pub line: Line,
    pub data: Vec<Line>,
}

pub(super) struct Line {
    file: std::rc::Rc<PathBuf>,
    number: usize,
    text: String,
}

pub(super) fn cards(bytes: &[u8], path: &Path) -> Result<Vec<Card>> {
    let mut cards = Vec::new();
    append(&mut cards, bytes, path, 0)?;
    Ok(cards)
}

fn append(cards: &mut Vec<Card>, bytes: &[u8], path: &Path, depth: usize) -> Result<()> {
    let text = decode(bytes).map_err(|error| error.in_file(path))?;
    let file = std::rc::Rc::new(path.to_owned());
    let mut lines = (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, text)| !text.starts_with("**") && text.contains(|c| c != ','))
        .map(|(number, text)| Line { file: file.clone(), number, text: text.to_owned() })
        .peekable();
    while let Some(mut line) = lines.next() {
        if !line.text.starts_with('*') {
            if let Some(card) = cards.last_mut() {
                card.data.push(line);
            }
            continue;
        }
        while let Some(more) = lines.next_if(|next| line.continues_with(next)) {
            line.text += &more.text;
        }
        let card = Card::new(line);
        let holds_mesh = matches!(card.keyword.as_str(), "include" | "node" | "element");
        let Some(input) = card.parameter("input").filter(|_| holds_mesh) else {
            cards.push(card);
            continue;
        };
        if depth == MAX_INCLUDE_DEPTH {
            return Err(card.line.error("the files include each other", "remove the circle"));
        }
        let included = path.with_file_name(input.replace('\\', "/"));
        let bytes = read_bytes(&included).map_err(|error| {
            card.line.error(format!("an included file fails ({error})"), "keep it with the deck")
        })?;
        if card.keyword != "include" {
            cards.push(card);
        }
        append(cards, &bytes, &included, depth + 1)?;
    }
    Ok(())
}

impl Card {
    fn new(line: Line) -> Self {
        let fold = |word: &str| word.to_lowercase().replace([' ', '\t', '*'], "");
        let fields = line.fields();
        let parameters = fields.iter().skip(1).map(|field| {
            let (name, value) = field.split_once('=').unwrap_or((field, ""));
            (fold(name), value.trim().trim_matches('"').to_owned())
        });
        Self { keyword: fold(fields[0]), parameters: parameters.collect(), line, data: Vec::new() }
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        let missing = || self.line.error(format!("the keyword lacks {name}="), "add the parameter");
        self.parameter(name).filter(|value| !value.is_empty()).ok_or_else(missing)
    }
}

impl Line {
    /// Split at commas outside quotes, without the empty fields at the end.
    pub fn fields(&self) -> Vec<&str> {
        let mut quoted = false;
        let is_separator = |c| {
            quoted ^= c == '"';
            c == ',' && !quoted
        };
        self.text.trim_end_matches([',', ' ', '\t']).split(is_separator).map(str::trim).collect()
    }

    /// An empty field is zero, and an exponent may be Fortran's `D`.
    pub fn real(&self, field: &str) -> Result<f64> {
        let number =
            if field.is_empty() { Ok(0.0) } else { field.replace(['d', 'D'], "e").parse() };
        number.map_err(|_| self.not_a(field, "number"))
    }

    pub fn label(&self, field: &str) -> Result<i64> {
        field.parse::<u32>().map(i64::from).map_err(|_| self.not_a(field, "label"))
    }

    pub fn error(&self, cause: impl Into<String>, remedy: &str) -> Error {
        self.locate(Error::input(cause).remedy(remedy))
    }

    pub fn locate(&self, error: Error) -> Error {
        error.in_file(&self.file).at(format!("line {}", self.number))
    }

    fn not_a(&self, field: &str, what: &str) -> Error {
        let remedy = "write numbers with a decimal point and separate them with commas";
        self.error(format!("{} is not a {what}", excerpt(field)), remedy)
    }

    /// Some writers leave a comma at the end of a keyword line although data follows.
    fn continues_with(&self, next: &Self) -> bool {
        let is_parameter = next.text.contains('=')
            || ["generate", "internal", "unsorted"].contains(&next.text.to_lowercase().as_str());
        self.text.ends_with(',') && !next.text.starts_with('*') && is_parameter
    }
}
