//! The syntax of an Abaqus input deck: keywords, their parameters and data lines, and includes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::{abbreviations, decode, excerpt, read_bytes};
use crate::experiment::limits;
use crate::formats::paths::beside;
use crate::{Error, Result};

/// A keyword line with the data lines below it.
pub(super) struct Card {
    /// Whole, in lower case and without blanks, as are the parameters' names.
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

/// The files that a job has included so far.
struct Includes<'a> {
    job: &'a Path,
    /// Those that are being read, the innermost last.
    open: Vec<PathBuf>,
    seen: HashSet<PathBuf>,
    count: usize,
    repeated_bytes: usize,
}

pub(super) fn cards(bytes: &[u8], path: &Path) -> Result<Vec<Card>> {
    let mut cards = Vec::new();
    let (open, seen) = (Vec::from_iter(path.canonicalize()), HashSet::new());
    append(
        &mut cards,
        bytes,
        path,
        &mut Includes { job: path, open, seen, count: 0, repeated_bytes: 0 },
    )?;
    Ok(cards)
}

impl Includes<'_> {
    /// Opens the file that `includer` names. Solvers look for it from the job's folder; where it is not
    /// there, it may lie beside the includer.
    fn enter(&mut self, name: &str, includer: &Path) -> Result<(PathBuf, Vec<u8>)> {
        let [of_job, of_includer] = [self.job, includer].map(|file| beside(file, name));
        let path = if !of_job.exists() && of_includer.exists() { of_includer } else { of_job };
        let bytes = read_bytes(&path).map_err(|error| {
            Error::input(format!("an included file fails ({error})"))
                .remedy("keep it with the deck")
        })?;
        let identity = path.canonicalize().unwrap_or(path.clone());
        if self.open.contains(&identity) {
            return Err(Error::input("the files include each other").remedy("remove the circle"));
        }
        self.count += 1;
        self.repeated_bytes += if self.seen.insert(identity.clone()) { 0 } else { bytes.len() };
        limits::INCLUDE_DEPTH.check(self.open.len())?;
        limits::INCLUDES.check(self.count)?;
        limits::REPEATED_BYTES.check(self.repeated_bytes)?;
        self.open.push(identity);
        Ok((path, bytes))
    }
}

fn append(cards: &mut Vec<Card>, bytes: &[u8], path: &Path, includes: &mut Includes) -> Result<()> {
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
        let card = Card::new(line)?;
        let holds_mesh = matches!(card.keyword.as_str(), "include" | "node" | "element");
        let Some(input) = card.parameter("input").filter(|_| holds_mesh) else {
            cards.push(card);
            continue;
        };
        let (included, bytes) =
            includes.enter(input, path).map_err(|error| card.line.locate(error))?;
        if card.keyword != "include" {
            cards.push(card);
        }
        append(cards, &bytes, &included, includes)?;
        includes.open.pop();
    }
    Ok(())
}

fn fold(word: &str) -> String {
    word.to_lowercase().replace([' ', '\t', '*'], "")
}

impl Card {
    fn new(line: Line) -> Result<Self> {
        let fields = line.fields();
        let written = fold(fields[0]);
        let (keyword, known) = abbreviations::keyword(&written);
        let parameter = |field: &&str| {
            let (name, value) = field.split_once('=').unwrap_or((field, ""));
            let name = abbreviations::parameter(&fold(name), known).map(str::to_owned).ok_or_else(
                || {
                    line.error(
                        format!("{} may stand for several parameters", excerpt(name)),
                        "spell it out",
                    )
                },
            )?;
            Ok((name, value.trim().trim_matches('"').to_owned()))
        };
        let parameters = fields.iter().skip(1).map(parameter).collect::<Result<_>>()?;
        Ok(Self { keyword: keyword.to_owned(), parameters, line, data: Vec::new() })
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
        // A set may be called `G`, so a parameter on a line of its own needs three letters.
        let is_flag = |field: &&str| {
            let flags = ["generate", "internal", "unsorted"];
            field.len() >= 3 && flags.iter().any(|flag| flag.starts_with(&fold(field)))
        };
        self.text.ends_with(',')
            && !next.text.starts_with('*')
            && (next.text.contains('=') || next.fields().iter().all(is_flag))
    }
}
