//! Texts that hold several steps, as DMA and rheometers write them. Steps that make one test are
//! joined, and each test is a table with a name, like a sheet of a workbook.

mod blocks;
mod conditions;
mod join;

use blocks::Block;
pub(crate) use conditions::Purpose;
use join::{Rule, Test};

use super::choice::SheetKey;
use super::layout::Layout;
use super::{Column, DecimalMark, Fits, Table, listed, rows};
use crate::Result;
use crate::notice::{Notices, ReadingNote, ReadingWarning};

/// Which tests of a text are asked for.
#[derive(Clone, Copy)]
pub(super) enum Wanted<'a> {
    Each,
    /// The one that fits best, with all steps that can be part of it.
    One,
    /// A test, or a single step.
    Named(&'a SheetKey),
}

/// A text, cut into its steps.
pub(super) struct Steps {
    steps: Vec<Test>,
    is_marked: bool,
    separator: u8,
    /// About steps that could not be read.
    failures: Notices,
}

pub(super) fn are_marked(text: &str) -> bool {
    blocks::is_marked(text)
}

impl Steps {
    /// `empty` has the file and the sheet. `None` if no step has rows.
    pub fn read(empty: &Table, text: &str, decimal: Option<DecimalMark>) -> Option<Self> {
        let separator = Layout::find(text, 0..usize::MAX, empty.separator(text)).ok()?.separator;
        let blocks = blocks::split(text, separator);
        let (mut steps, mut failures) = (Vec::new(), Notices::default());
        for block in &blocks {
            // A short step may not show by itself what its commas mean.
            let read = step(empty, block, separator, decimal).or_else(|_| {
                let decimal = decimal.or_else(|| blocks::decimal_mark(&blocks, separator));
                step(empty, block, separator, decimal)
            });
            match read {
                Ok(step) => steps.push(step),
                Err(error) => failures.add(ReadingWarning::StepNotRead {
                    file: empty.file_name(),
                    step: block.title.clone(),
                    cause: error.to_string(),
                }),
            }
        }
        (!steps.is_empty()).then(|| Self {
            steps,
            is_marked: are_marked(text),
            separator,
            failures,
        })
    }

    pub fn are_marked(&self) -> bool {
        self.is_marked
    }

    pub fn count(&self) -> usize {
        self.steps.len()
    }

    /// For a text without marks: whether its blocks are tests of their own. Otherwise they are one
    /// log with a repeated header, beside blocks of results such as peak values.
    pub fn are_several_tests(&self, fits: Fits) -> bool {
        let tests = self.tests(false);
        let fitting: Vec<_> = tests.iter().filter(|test| fits(&test.table)).collect();
        let has_like = |(at, test): (usize, &&Test)| {
            fitting[..at].iter().any(|other| other.table.has_the_columns_of(&test.table))
        };
        let has_sweep = fitting.iter().any(|test| test.table.is_oscillatory());
        self.failures.all().is_empty()
            && fitting.iter().map(|test| test.titles.len()).sum::<usize>() > 1
            && (has_sweep || fitting.iter().enumerate().any(has_like))
    }

    /// At least one table.
    pub fn tables(&self, wanted: Wanted, fits: Fits) -> Result<Vec<Table>> {
        let tests = self.tests(matches!(wanted, Wanted::One));
        let mut tables = self.named(tests);
        match wanted {
            Wanted::Each => Ok(tables.into_iter().map(|(_, table)| table).collect()),
            Wanted::One => Ok(vec![best(tables, fits)]),
            Wanted::Named(key) => {
                let names = |tables: &[(String, Table)]| -> Vec<String> {
                    tables.iter().map(|(name, _)| name.clone()).collect()
                };
                let at = key.among(&names(&tables)).or_else(|error| {
                    tables = self.named(self.finished(self.steps.clone()));
                    key.among(&names(&tables)).map_err(|_| error)
                })?;
                Ok(vec![tables.swap_remove(at).1])
            }
        }
    }

    fn tests(&self, is_one_test: bool) -> Vec<Test> {
        let rule = Rule { is_marked: self.is_marked, is_one_test };
        self.finished(join::tests(self.steps.clone(), rule))
    }

    fn finished(&self, mut tests: Vec<Test>) -> Vec<Test> {
        tests.iter_mut().for_each(|test| test.table.finish(self.separator));
        tests
    }

    /// Each table with a name of its own, which is its `sheet` if there are several.
    fn named(&self, tests: Vec<Test>) -> Vec<(String, Table)> {
        let titles: Vec<_> = tests.iter().map(Test::name).collect();
        let numbered = |(at, title): (usize, &String)| {
            let count = |titles: &[String]| titles.iter().filter(|other| *other == title).count();
            match count(&titles) {
                1 => title.clone(),
                _ => format!("{title} ({})", count(&titles[..=at])),
            }
        };
        let names: Vec<_> = titles.iter().enumerate().map(numbered).collect();
        let with_name = |(Test { mut table, .. }, name): (Test, &String)| {
            table.notices.add_all(self.failures.clone());
            if names.len() > 1 {
                let within = table.sheet.map_or(String::new(), |sheet| sheet + SheetKey::THEN_STEP);
                (table.sheet, table.sheet_count) = (Some(within + name), names.len());
                let others = listed(names.iter().filter(|other| *other != name));
                let (file, sheet) = (table.file_name(), name.clone());
                table.notices.add(ReadingNote::SheetChosen { file, sheet, others });
            }
            (name.clone(), table)
        };
        tests.into_iter().zip(&names).map(with_name).collect()
    }
}

fn step(empty: &Table, block: &Block, separator: u8, decimal: Option<DecimalMark>) -> Result<Test> {
    let layout = Layout::find(block.text, 0..usize::MAX, Some(separator))?;
    let layout = Layout { lines_above: block.lines_above, ..layout };
    let mut table = empty.clone();
    table.preamble = block.preamble.iter().copied().map(str::to_owned).collect();
    table.columns = layout.headings.iter().map(Column::empty).collect();
    rows::read(block.text, &layout, decimal, None, &mut table)?;
    table.read_purpose(&block.title);
    table.read_conditions(&block.title, &block.preamble[block.preamble.len() - block.own_lines..]);
    Ok(Test { titles: vec![block.title.clone()], table: table.with_rows()? })
}

/// The longest measurement that fits, with a warning if another fits too.
fn best(mut tables: Vec<(String, Table)>, fits: Fits) -> Table {
    let ranks: Vec<_> = (tables.iter())
        .map(|(_, table)| ((fits(table), table.purpose == Purpose::Measurement), table.rows()))
        .collect();
    let at = (0..tables.len()).rev().max_by_key(|&at| ranks[at]).unwrap_or(0);
    let is_rival = |&other: &usize| other != at && ranks[other].0 == ranks[at].0 && ranks[at].0.0;
    let others = listed((0..tables.len()).filter(is_rival).map(|other| &tables[other].0));
    let (step, mut table) = tables.swap_remove(at);
    if !others.is_empty() {
        table.notices.add(ReadingWarning::StepGuessed { file: table.file_name(), step, others });
    }
    table
}
