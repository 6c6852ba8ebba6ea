//! Finding a dialect's columns in a table.

use serde::Deserialize;

use super::Unit;
use super::dialect::{DIALECTS, Dialect, Implied, Lost, PLAIN, POSITIONS_ONLY};
use crate::Result;
use crate::formats::table::{Column, ColumnKey, Table, key};
use crate::math::dot;
use crate::math::statistics::{centred, median, peak};
use crate::units::{Dimension, is_pixels};

/// The user's names for the columns of a program that has no dialect.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mapping {
    x: ColumnKey,
    y: ColumnKey,
    z: Option<ColumnKey>,
    /// Without them, the positions move with the specimen.
    u: Option<ColumnKey>,
    v: Option<ColumnKey>,
    w: Option<ColumnKey>,
    /// Positive where a point was measured.
    valid: Option<ColumnKey>,
}

impl Mapping {
    pub fn fits(&self, table: &Table) -> bool {
        table.has([&*self.x, &*self.y].into_iter().chain(self.u.as_deref()))
    }
}

/// The columns of x, y and perhaps z, each with what converts it to `unit`.
pub(super) struct Vector<'a> {
    components: Vec<(&'a Column, f64)>,
    pub unit: Unit,
}

pub(super) struct Columns<'a> {
    pub dialect: &'static Dialect,
    pub position: Vector<'a>,
    /// It has no components where a file holds positions only.
    pub displacement: Vector<'a>,
    pub deformed: bool,
    /// The same points in the image, where `position` is in lengths.
    pixels: Option<[&'a Column; 2]>,
    valid: Option<&'a Column>,
}

/// The column with this key. A group before the name, as in `ext.Time`, does not count.
pub(super) fn named<'a>(table: &'a Table, wanted: &str) -> Option<&'a Column> {
    all_named(table, wanted).into_iter().next()
}

/// Lengths come before pixels, and `X` before `x`, which VIC uses for just that.
fn all_named<'a>(table: &'a Table, wanted: &str) -> Vec<&'a Column> {
    let last_part = |column: &Column| column.heading.name.rsplit(['.', ':']).next().map(key);
    let fits = |c: &&Column| c.heading.key() == wanted || last_part(c).is_some_and(|k| k == wanted);
    let mut found: Vec<_> = table.columns.iter().filter(fits).collect();
    found.sort_by_key(|column| {
        let lower_case = column.heading.name.starts_with(char::is_lowercase);
        (in_pixels(column), column.heading.key() != wanted, lower_case)
    });
    found
}

fn in_pixels(column: &Column) -> bool {
    column.heading.unit.as_deref().is_some_and(is_pixels)
}

impl<'a> Vector<'a> {
    fn new(table: &Table, columns: &[&'a Column], implied: Implied) -> Result<Self> {
        columns.iter().try_for_each(|column| table.check_unit(column))?;
        let unit = match (columns[0].heading.unit.as_deref(), implied) {
            (Some(unit), _) if is_pixels(unit) => Unit::Pixels,
            (Some(unit), _) => Unit::Stated(
                Dimension::Length
                    .symbol(unit)
                    .map_err(|error| table.locate_column(error, columns[0]))?,
            ),
            (None, Implied::Pixels) => Unit::Pixels,
            (None, Implied::Nothing) => Unit::Unknown,
            (None, _) => Unit::Usual("mm"),
        };
        let component = |&column: &&'a Column| match unit {
            Unit::Stated(unit) => Ok((column, table.factor(column, Dimension::Length, unit)?)),
            _ => Ok((column, 1.0)),
        };
        Ok(Self { components: columns.iter().map(component).collect::<Result<_>>()?, unit })
    }

    pub fn columns(&self) -> impl Iterator<Item = &'a Column> {
        self.components.iter().map(|&(column, _)| column)
    }

    pub fn at(&self, row: usize) -> [f64; 3] {
        let value = |&(column, factor): &(&Column, f64)| column.values[row] * factor;
        [0, 1, 2].map(|axis| self.components.get(axis).map_or(0.0, value))
    }
}

/// One way to read a vector from a table.
struct Candidate<'a> {
    pattern: &'static str,
    columns: Vec<&'a Column>,
    implied: Implied,
}

impl Candidate<'_> {
    fn in_pixels(&self) -> bool {
        let unnamed = self.columns[0].heading.unit.is_none();
        in_pixels(self.columns[0]) || (unnamed && self.implied == Implied::Pixels)
    }

    fn is_whole(&self) -> bool {
        let mut values = self.columns.iter().flat_map(|column| &column.values);
        self.columns.len() == 2 && values.all(|value| value.is_nan() || value.fract() == 0.0)
    }

    /// Uncalibrated programs write zeros for lengths.
    fn is_empty(&self) -> bool {
        self.columns.iter().all(|column| peak(&column.values) == 0.0)
    }
}

fn candidates<'a>(table: &'a Table, patterns: &[(&'static str, Implied)]) -> Vec<Candidate<'a>> {
    let mut found = Vec::new();
    for &(pattern, implied) in patterns {
        let names = match pattern.contains('#') {
            true => ["x", "y", "z"].map(|axis| pattern.replace('#', axis)).to_vec(),
            false => pattern.split(' ').map(str::to_owned).collect(),
        };
        let mut depth = names.get(2).and_then(|name| named(table, name));
        for (x, y) in all_named(table, &names[0]).into_iter().zip(all_named(table, &names[1])) {
            let z = depth.take().filter(|z| z.values.iter().any(|value| !value.is_nan()));
            let columns = [x, y].into_iter().chain(z).collect();
            found.push(Candidate { pattern, columns, implied });
        }
    }
    found
}

impl<'a> Columns<'a> {
    /// `None` if the table is no displacement field.
    pub fn detect(table: &'a Table) -> Option<Result<Self>> {
        let is_signed = |dialect: &&Dialect| {
            let shows = |sign: &&str| {
                named(table, sign).is_some()
                    || table.columns.iter().any(|c| c.heading.text == *sign)
            };
            dialect.signs.is_empty() || dialect.signs.iter().any(shows)
        };
        let found =
            DIALECTS.iter().filter(is_signed).find_map(|dialect| Self::of_dialect(table, dialect));
        found.or_else(|| {
            let mut positions = candidates(table, POSITIONS_ONLY.positions).into_iter();
            let position = positions.next().filter(|_| is_signed(&&POSITIONS_ONLY))?;
            Some(
                Vector::new(table, &position.columns, position.implied)
                    .map(|found| Self::of_positions(found, None)),
            )
        })
    }

    fn of_positions(position: Vector<'a>, valid: Option<&'a Column>) -> Self {
        let displacement = Vector { components: Vec::new(), unit: position.unit };
        Self {
            dialect: &POSITIONS_ONLY,
            position,
            displacement,
            deformed: true,
            pixels: None,
            valid,
        }
    }

    pub fn has_displacements(&self) -> bool {
        !self.displacement.components.is_empty()
    }

    fn of_dialect(table: &'a Table, dialect: &'static Dialect) -> Option<Result<Self>> {
        let mut positions = candidates(table, dialect.positions);
        let mut displacements = candidates(table, dialect.displacements);
        let calibrated = !positions.first()?.is_empty();
        if !calibrated && positions.len() > 1 && displacements.len() > 1 {
            positions.remove(0);
            displacements.remove(0);
        }
        let whole = positions.iter().all(Candidate::is_whole);
        for candidate in positions.iter_mut().chain(&mut displacements) {
            if whole && candidate.implied == Implied::ByPositions {
                candidate.implied = Implied::Pixels;
            }
        }
        let mut displacement = displacements.into_iter().min_by_key(Candidate::in_pixels)?;
        // Only a calibrated stereo rig measures a third component.
        if displacement.columns.len() == 3 && displacement.implied == Implied::Pixels {
            displacement.implied = Implied::Millimetres;
            let spatial = positions.iter_mut().filter(|position| position.columns.len() == 3);
            spatial.for_each(|position| position.implied = Implied::Millimetres);
        }
        let unlike = |position: &Candidate| position.in_pixels() != displacement.in_pixels();
        let position =
            positions.remove((0..positions.len()).min_by_key(|&at| unlike(&positions[at]))?);
        let in_image = positions
            .iter()
            .find(|other| !position.in_pixels() && (other.in_pixels() || other.is_whole()));
        let pixels = in_image.map(|other| [other.columns[0], other.columns[1]]);
        let deformed = dialect.deformed.contains(&position.pattern) && !position.in_pixels();
        let vector = |found: &Candidate<'a>| Vector::new(table, &found.columns, found.implied);
        Some(vector(&position).and_then(|position| {
            let displacement = vector(&displacement)?;
            Ok(Self { dialect, position, displacement, deformed, pixels, valid: None })
        }))
    }

    pub fn mapped(table: &'a Table, mapping: &Mapping) -> Result<Self> {
        let Mapping { x, y, z, u, v, w, valid } = mapping;
        let vector = |x: &ColumnKey, y: &ColumnKey, z: &Option<ColumnKey>| {
            let columns = [x, y].into_iter().chain(z).map(|name| table.column(name));
            Vector::new(table, &columns.collect::<Result<Vec<_>>>()?, Implied::Nothing)
        };
        let (position, valid) =
            (vector(x, y, z)?, valid.as_ref().map(|name| table.column(name)).transpose()?);
        match (u, v, w) {
            (Some(u), Some(v), _) => Ok(Self {
                dialect: &PLAIN,
                position,
                displacement: vector(u, v, w)?,
                deformed: false,
                pixels: None,
                valid,
            }),
            (None, None, None) => Ok(Self::of_positions(position, valid)),
            _ => Err(crate::Error::of_key(
                "displacements.columns",
                "needs both `u` and `v`, or neither",
            )),
        }
    }

    /// Whether y points down when x points right. Pixels do, so lengths do if they are no mirror
    /// image of them. The program's habit decides only where the file has no pixels.
    pub fn is_y_down(&self, rows: &[usize]) -> bool {
        let Some(pixels) = self.pixels else { return self.dialect.y_down };
        let is_seen = |&row: &usize| pixels.iter().all(|axis| !axis.values[row].is_nan());
        let rows = || rows.iter().copied().filter(is_seen);
        let [x, y] = [0, 1].map(|axis| centred(rows().map(|row| self.position.at(row)[axis])));
        let [across, down] = pixels.map(|axis| centred(rows().map(|row| axis.values[row])));
        let determinant = dot(&x, &across) * dot(&y, &down) - dot(&x, &down) * dot(&y, &across);
        let size: f64 =
            [&x, &y, &across, &down].iter().map(|values| dot(values, values).sqrt()).product();
        if determinant.abs() > 1e-3 * size { determinant > 0.0 } else { self.dialect.y_down }
    }

    /// For each row, whether its point was measured.
    pub fn validity(&self, table: &Table) -> Vec<bool> {
        /// Subsets that correlate worse have usually locked on to the wrong place.
        const GOOD_MATCH: f64 = 0.9;
        let rows = 0..table.rows();
        let numbers = |row| self.position.at(row).into_iter().chain(self.displacement.at(row));
        // Some programs write the largest float for "no value".
        let mut valid: Vec<_> = rows.clone().map(|r| numbers(r).all(|x| x.abs() < 1e15)).collect();
        let mut strike = |lost: &dyn Fn(usize) -> bool| {
            valid.iter_mut().enumerate().for_each(|(row, valid)| *valid &= !lost(row));
        };
        // Others write a row of nines.
        strike(&|row| {
            let [u, v, _] = self.displacement.at(row);
            u == v && [999.0, 9999.0, 99_999.0, 999_999.0].contains(&u.abs())
        });
        let blank = |row| numbers(row).all(|x| x == 0.0);
        if rows.clone().filter(|&row| blank(row)).count() > 1 {
            strike(&blank);
        }
        if let Some(column) = self.valid {
            strike(&|row| column.values[row].is_nan() || column.values[row] <= 0.0);
        }
        for &mark in self.dialect.lost {
            let values = |name| named(table, name).map(|column| &column.values);
            match mark {
                Lost::MinusOne(name) => values(name).iter().for_each(|v| strike(&|r| v[r] == -1.0)),
                Lost::Zero(name) => named(table, name).iter().for_each(|flags| {
                    let is_false = |row| {
                        flags.text(row).is_some_and(|text| text.eq_ignore_ascii_case("false"))
                    };
                    strike(&|row| flags.values[row] == 0.0 || is_false(row));
                }),
                Lost::Uncorrelated(name) => values(name).iter().for_each(|values| {
                    let usual = median(values.iter().copied().filter(|&value| value > 0.0));
                    let least = (usual - 0.05).clamp(0.0, GOOD_MATCH);
                    strike(&|row| values[row].is_nan() || values[row] < least);
                }),
                Lost::Motionless => {
                    let moves = |row: &usize| !self.displacement.at(*row)[..2].contains(&0.0);
                    if 10 * rows.clone().filter(moves).count() > rows.len() {
                        strike(&|row| self.displacement.at(row) == [0.0; 3]);
                    }
                }
            }
        }
        valid
    }
}
