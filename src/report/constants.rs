//! A linear law in engineering terms, as rows of tables.

use crate::material::{Moduli, Prony};
use crate::text::significant;
use crate::units::ModelUnits;

/// A relaxation time this many times longer than the test stands for a dashpot that never moves.
const LOCKED: f64 = 1e6;

pub(crate) struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// The small-strain constants of a law.
pub(crate) struct Constants<'a> {
    pub prony: &'a Prony,
    pub units: &'a ModelUnits,
    /// The length of the longest test, if it is known.
    pub duration: Option<f64>,
}

impl Constants<'_> {
    fn is_locked(&self, time: f64) -> bool {
        let duration = self.duration.filter(|&duration| duration > 0.0);
        time >= duration.map_or(1e100, |duration| LOCKED * duration)
    }

    /// Bulk and shear modulus, with each branch counted in the share given for its relaxation time.
    fn moduli(&self, share: &dyn Fn(f64) -> f64) -> [f64; 2] {
        self.prony.branches.iter().fold([self.prony.bulk, self.prony.shear], |[k, g], branch| {
            [k + branch.bulk * share(branch.bulk_time), g + branch.shear * share(branch.shear_time)]
        })
    }

    /// E, ν, K and G.
    pub fn elastic(&self) -> Table {
        let stress = &self.units.stress;
        let row = |name: &str, [bulk, shear]: [f64; 2]| {
            let moduli = Moduli { bulk, shear };
            let (young, poisson) = (moduli.young(), moduli.poisson());
            let [young, bulk, shear] = [young, bulk, shear].map(|modulus| significant(modulus, 4));
            vec![name.into(), young, significant(poisson, 3), bulk, shear]
        };
        let rows = if self.prony.branches.is_empty() {
            vec![row("Elastic", self.moduli(&|_| 1.0))]
        } else {
            vec![
                row("Instantaneous", self.moduli(&|_| 1.0)),
                row("Long-term", self.moduli(&|time| f64::from(self.is_locked(time)))),
            ]
        };
        let header = vec![
            String::new(),
            format!("Young's modulus E ({stress})"),
            "Poisson's ratio ν".into(),
            format!("Bulk modulus K ({stress})"),
            format!("Shear modulus G ({stress})"),
        ];
        Table { header, rows }
    }

    /// Each branch's moduli, their shares of the instantaneous ones, and its relaxation times.
    pub fn series(&self) -> Table {
        let ModelUnits { stress, time } = self.units;
        let [bulk, shear] = self.moduli(&|_| 1.0);
        let term = |modulus: f64, total: f64, time: f64| {
            let time = match (modulus > 0.0, self.is_locked(time)) {
                (false, _) => "–".into(),
                (true, true) => "locked".into(),
                (true, false) => significant(time, 3),
            };
            [significant(modulus, 4), significant(modulus / total, 3), time]
        };
        let rows = self.prony.branches.iter().enumerate().map(|(index, branch)| {
            let mut row = vec![(index + 1).to_string()];
            row.extend(term(branch.shear, shear, branch.shear_time));
            row.extend(term(branch.bulk, bulk, branch.bulk_time));
            row
        });
        let header = vec![
            "Branch".into(),
            format!("Gᵢ ({stress})"),
            "gᵢ".into(),
            format!("Shear τᵢ ({time})"),
            format!("Kᵢ ({stress})"),
            "kᵢ".into(),
            format!("Bulk τᵢ ({time})"),
        ];
        Table { header, rows: rows.collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::PronyBranch;

    #[test]
    fn a_locked_branch_stays_in_the_long_term_moduli() {
        let branches = vec![
            PronyBranch { bulk: 10.0, shear: 7.0, bulk_time: 0.4, shear_time: 2.0 / 7.0 },
            PronyBranch { bulk: 0.0, shear: 1.0, bulk_time: 3.0, shear_time: 1e30 },
        ];
        let prony = Prony { bulk: 5.0, shear: 2.0, branches };
        let units = ModelUnits { stress: "MPa".into(), time: "s".into() };
        let constants = Constants { prony: &prony, units: &units, duration: Some(10.0) };
        // K = 15 and G = 10 give E = 270/11 and ν = 5/22; K = 5 and G = 3 give 15/2 and 1/4.
        let elastic = constants.elastic().rows;
        assert_eq!(elastic[0], ["Instantaneous", "24.55", "0.227", "15.00", "10.00"]);
        assert_eq!(elastic[1], ["Long-term", "7.500", "0.250", "5.000", "3.000"]);
        let series = constants.series().rows;
        assert_eq!(series[0], ["1", "7.000", "0.700", "0.286", "10.00", "0.667", "0.400"]);
        assert_eq!(series[1], ["2", "1.000", "0.100", "locked", "0", "0", "–"]);
    }
}
