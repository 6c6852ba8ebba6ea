//! Random specimens, in mm, pulled along x and symmetric about y = 0.

use std::f64::consts::{PI, TAU};

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

pub struct Specimen {
    pub name: &'static str,
    /// The upper edge, from left to right.
    edge: Vec<[f64; 2]>,
    /// The centre and the radius of each.
    holes: Vec<([f64; 2], f64)>,
}

/// A circular arc that leaves `[x, y]` level and has risen by `rise` after `run`.
fn arc([x, y]: [f64; 2], run: f64, rise: f64) -> impl Iterator<Item = [f64; 2]> {
    const CHORDS: u32 = 12;
    let (radius, sweep) = ((run * run + rise * rise) / (2.0 * rise), 2.0 * (rise / run).atan());
    (0..=CHORDS).map(move |chord| {
        let angle = sweep * f64::from(chord) / f64::from(CHORDS);
        [x + radius * angle.sin(), y + radius * (1.0 - angle.cos())]
    })
}

impl Specimen {
    pub fn new(random: &mut ChaCha8Rng) -> Self {
        let (kind, width) = (random.random_range(0..6), random.random_range(20.0..36.0));
        let mut widths = |least: f64, most: f64| width * random.random_range(least..most);
        let top = width / 2.0;
        // The right half of the upper edge.
        let (name, half, holes): (_, Vec<_>, _) = match kind {
            0 => {
                let hole = ([widths(-0.2, 0.2), widths(-0.08, 0.08)], widths(0.1, 0.2));
                ("strip, one hole", vec![[widths(0.9, 1.4), top]], vec![hole])
            }
            1 => {
                let holes = [-1.0, 1.0].map(|side| {
                    ([side * widths(0.28, 0.42), side * widths(0.05, 0.15)], widths(0.09, 0.16))
                });
                ("strip, two holes", vec![[widths(1.0, 1.4), top]], holes.to_vec())
            }
            2 | 3 => {
                let waist = if kind == 2 { widths(0.22, 0.3) } else { widths(0.3, 0.36) };
                let (gauge, shoulder) = (widths(0.5, 0.9), widths(0.45, 0.7));
                let end = [gauge + shoulder + widths(0.25, 0.4), top];
                let half = arc([gauge, waist], shoulder, top - waist).chain([end]).collect();
                match kind {
                    2 => ("dogbone", half, vec![]),
                    _ => {
                        let hole = ([widths(-0.2, 0.2), 0.0], widths(0.08, 0.12));
                        ("dogbone, one hole", half, vec![hole])
                    }
                }
            }
            4 => {
                let (waist, run) = (widths(0.2, 0.32), widths(0.7, 1.1));
                let end = [run + widths(0.25, 0.4), top];
                ("hourglass", arc([0.0, waist], run, top - waist).chain([end]).collect(), vec![])
            }
            _ => {
                let (radius, end) = (widths(0.12, 0.22), [widths(0.9, 1.4), top]);
                let half = arc([0.0, top - radius], radius, radius).chain([end]).collect();
                ("notched strip", half, vec![])
            }
        };
        let left = half.iter().rev().filter(|[x, _]| *x > 0.0).map(|&[x, y]| [-x, y]);
        Self { name, edge: left.chain(half.iter().copied()).collect(), holes }
    }

    /// The narrowest outer width.
    pub fn waist(&self) -> f64 {
        self.edge.iter().map(|[_, y]| 2.0 * y).fold(f64::INFINITY, f64::min)
    }

    /// The travel of a grip over the strain at the waist: `∫ waist / width dx`.
    pub fn gauge_length(&self) -> f64 {
        self.waist() * self.along_edge(|run, _, width| run / width)
    }

    /// The spacing at which the camera sees about so many points, for a margin in spacings.
    pub fn spacing(&self, points: f64, margin: f64) -> f64 {
        let radii = || self.holes.iter().map(|&(_, radius)| radius);
        let area = self.along_edge(|run, _, width| run * width)
            - radii().map(|radius| PI * radius * radius).sum::<f64>();
        let free =
            2.0 * self.along_edge(|run, rise, _| run.hypot(rise)) + TAU * radii().sum::<f64>();
        // points s² = area − lost s, with three spacings lost at each grip.
        let lost = margin * free + 3.0 * 4.0 * self.edge[0][1];
        ((lost * lost + 4.0 * points * area).sqrt() - lost) / (2.0 * points)
    }

    /// The recipe's `[specimen]`.
    pub fn table(&self) -> String {
        let lower = self.edge.iter().map(|&[x, y]| [x, -y]);
        let outline: Vec<_> = lower.chain(self.edge.iter().rev().copied()).collect();
        let mut text = format!("[specimen]\noutline = {outline:.4?}\n");
        for &(centre, radius) in &self.holes {
            let radii = [radius; 2];
            text += &format!("\n[[specimen.hole]]\ncentre = {centre:.2?}\nradii = {radii:.2?}\n");
        }
        text
    }

    /// The sum over the chords of a term of their run, their rise and the width there.
    fn along_edge(&self, term: impl Fn(f64, f64, f64) -> f64) -> f64 {
        let chords = self.edge.iter().zip(&self.edge[1..]);
        chords.map(|(a, b)| term(b[0] - a[0], b[1] - a[1], a[1] + b[1])).sum()
    }
}
