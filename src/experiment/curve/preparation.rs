//! The way from the rows as they were logged to those that training sees, one repair after the other.

use serde::Deserialize;

use super::reset::{Channels, Reset};
use super::zero::Foot;
use super::{
    Approach, Control, CurveTest, LEAST_ROWS, RowUse, Window, course, reset, slack, start,
    thinning, toe, zero,
};
use crate::experiment::Repairs;
use crate::math::statistics::{extent, peak};
use crate::notice::{CurveNote, CurveWarning};
use crate::text::percent;
use crate::units::{Dimension, ModelUnits};
use crate::{Error, Result};

/// A curve with more rows than this is thinned.
const MOST_ROWS: usize = 200;
/// Of the peak stress: a reading at rest above the first may be a preload, and above the second matters.
const PRELOAD: f64 = 0.02;
const LARGE_OFFSET: f64 = 0.05;
/// Unless the user asks for it, no more than this share of the rows is left out as slack.
const MOST_SLACK: f64 = 0.5;
/// Unless the user asks for it, no more than this share of a strain that is no travel is taken for slack.
const MOST_FREE_STRAIN: f64 = 0.25;

/// The switches of a curve's `repairs`, in the order in which they act.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Repair {
    Spikes,
    Reset,
    Zero,
    Sign,
    SlackAtStart,
    Toe,
    Break,
    LateStart,
    Thinning,
    Slack,
    Preload,
    /// No table can name this, so only `repairs = false` turns it off.
    #[serde(skip)]
    Any,
}

/// Where the times of the rows come from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Clock {
    Logged,
    /// They are the strain's path, divided by this rate.
    OfRate(f64),
    /// They only put the rows in order, and are never shown.
    Absent,
}

pub(crate) struct Preparation<'a> {
    /// Whether the strains count from an arbitrary position.
    pub is_travel: bool,
    pub clock: Clock,
    pub repairs: &'a Repairs<Repair>,
    pub window: Window<'a>,
    pub units: &'a ModelUnits,
}

impl Preparation<'_> {
    fn allows(&self, repair: Repair) -> bool {
        self.repairs.allows(repair)
    }

    fn demands(&self, repair: Repair) -> bool {
        self.repairs.switch(repair) == Some(true)
    }

    /// Thinning mends nothing, and a long log would train for hours without it. So `repairs = false` leaves it on.
    fn thins(&self) -> bool {
        self.allows(Repair::Thinning) || !self.allows(Repair::Any)
    }

    /// The time of a row for a notice, with its unit.
    fn time(&self, test: &CurveTest, row: usize) -> (Option<f64>, String) {
        ((self.clock != Clock::Absent).then(|| test.rows.times[row]), self.units.time.clone())
    }
}

fn refuse<T>(cause: &str, remedy: &str) -> Result<T> {
    Err(Error::input(cause).remedy(remedy))
}

impl CurveTest {
    /// Repairs and thins the rows as they were logged, and decides which of them count.
    pub fn prepared(mut self, how: &Preparation) -> Result<Self> {
        self.check_rows()?;
        if extent(self.rows.times.iter().copied()) == 0.0 {
            return match how.clock {
                Clock::Logged => refuse("time stands still", "name the clock with `time`"),
                _ => refuse("the strain never changes, so the test is a hold", "give its `time`"),
            };
        }
        how.window.cut_at_end(&mut self.rows)?;
        self.undo_resets(how);
        let offset = self.set_zero(how)?;
        self.set_sign(how)?;
        self.take_up_slack(how);
        // Release 2 leaves the toe, and thins a long log evenly in the prescribed signal alone.
        let with_toe = self.clone();
        let may_differ = self.take_off_toe(how) || self.rows.len() > MOST_ROWS;
        let own = self.finished(how, offset, true)?;
        // A curve that release 2 refused is in none of its files.
        let released = may_differ.then(|| with_toe.finished(how, offset, false).ok()).flatten();
        let as_released = released.filter(|released| released.rows != own.rows).map(Box::new);
        let keeps_toe = how.allows(Repair::Any) && !how.allows(Repair::Toe);
        Ok(Self { as_released, keeps_toe, ..own })
    }

    /// The repairs that follow those of the start, in which the stress `offset` was subtracted. If the thinning
    /// `follows_answer`, a plastic's elastic line and its knee keep their rows.
    fn finished(mut self, how: &Preparation, offset: f64, follows_answer: bool) -> Result<Self> {
        if zero::is_opposed(&self.rows) {
            return refuse(
                "the first loading has a strain of the other sign than its stress",
                "if a channel was zeroed during the log, leave out the rows before that with `exclude`",
            );
        }
        if let Some(row) = slack::rupture(&self.rows).filter(|_| how.allows(Repair::Break)) {
            let (time, unit) = how.time(&self, row);
            self.notices.add(CurveWarning::BreakLeftOut { time, unit });
            self.rows.keep(0..row);
        }
        self.check_rows()?;
        let is_first_row_early = self.set_approach(how);
        let counts = how.window.select(&mut self.rows, self.control)?;
        self.resolution = course::resolution(&self.rows.times);
        let is_thinned = counts.len() > MOST_ROWS && how.thins();
        self.thin(is_thinned.then_some(follows_answer), &counts);
        if is_first_row_early {
            self.uses[0] = RowUse::Drives;
        }
        self.mark_slack(how, offset);
        self.check_counted_rows()?;
        let megapascals = Dimension::Stress.factor(&how.units.stress, "MPa")?;
        self.notices.add_all(self.implausibilities(megapascals));
        Ok(self)
    }

    fn check_rows(&self) -> Result<()> {
        if self.rows.len() < LEAST_ROWS {
            return Err(Error::input(format!("the curve has only {} rows", self.rows.len()))
                .remedy(format!("at least {LEAST_ROWS} are needed")));
        }
        Ok(())
    }

    /// Training could not weigh a curve in which nothing counts but zeros.
    fn check_counted_rows(&self) -> Result<()> {
        let is_zero = |values: &[f64]| self.counted_rows().all(|row| values[row] == 0.0);
        if is_zero(&self.rows.strains) || is_zero(&self.rows.stresses) {
            return refuse(
                "the strain or the stress is zero in all rows that count",
                "check the columns that the curve names, and its `start`, `end` and `range`",
            );
        }
        Ok(())
    }

    fn undo_resets(&mut self, how: &Preparation) {
        if !how.allows(Repair::Reset) {
            return;
        }
        let is_sure = |own: &Reset| own.channels != Channels::Both || how.demands(Repair::Reset);
        let (resets, doubtful): (Vec<_>, Vec<_>) =
            reset::find(&self.rows, self.control).into_iter().partition(is_sure);
        reset::undo(&mut self.rows, &resets);
        for same in resets.chunk_by(|a, b| a.channels == b.channels) {
            let ((time, unit), count) = (how.time(self, same[0].row), same.len());
            let channel = same[0].channels.name().to_owned();
            self.notices.add(CurveWarning::ChannelReset { channel, time, unit, count });
        }
        if !doubtful.is_empty() {
            let finding = "Strain and force jump to zero together, as if the machine had set them to zero \
                           after a preload";
            self.notices.add(CurveWarning::withheld("reset", finding.to_owned()));
        }
    }

    /// Returns the stress that it subtracted.
    fn set_zero(&mut self, how: &Preparation) -> Result<f64> {
        let Self { rows, notices, control, .. } = self;
        let is_wanted = how.repairs.switch(Repair::Zero);
        let [strain, stress] = match is_wanted
            .unwrap_or_else(|| !start::is_no_offset(rows, *control, how.is_travel))
        {
            true => zero::tare(rows, *control, how.is_travel || is_wanted.is_some()),
            false => [0.0; 2],
        };
        if [strain, stress] != [0.0; 2] {
            notices.add(CurveNote::CurveZeroed { strain, stress, unit: how.units.stress.clone() });
        }
        if peak(&rows.strains) == 0.0 || peak(&rows.stresses) == 0.0 {
            return refuse(
                "the strain or the stress never leaves zero",
                "check the columns that the curve names",
            );
        }
        Ok(stress)
    }

    fn set_sign(&mut self, how: &Preparation) -> Result<()> {
        if !zero::is_reversed(&self.rows) {
            return Ok(());
        }
        if !how.repairs.switch(Repair::Sign).unwrap_or(how.is_travel) {
            return refuse(
                "the stress works against the strain, which no material does",
                "tension must be positive in both columns; `repairs = { sign = true }` reverses the \
                 strain, and `compression_positive = true` the stress",
            );
        }
        self.rows.strains.iter_mut().for_each(|strain| *strain = -*strain);
        self.notices.add(CurveWarning::TravelReversed);
        Ok(())
    }

    fn take_up_slack(&mut self, how: &Preparation) {
        let may_be_slack = self.control == Control::Strain && how.allows(Repair::SlackAtStart);
        if let Some(foot) = Foot::find(&self.rows).filter(|_| may_be_slack) {
            let share = foot.strain.abs() / peak(&self.rows.strains);
            // A strain that was measured on the specimen may be the long toe of a tissue.
            if how.is_travel || share < MOST_FREE_STRAIN || how.demands(Repair::SlackAtStart) {
                foot.count_from(&mut self.rows);
                self.notices.add(CurveWarning::SlackAtStart { strain: foot.strain });
            } else {
                let finding = format!(
                    "The first {} of the strain take no force, as if the specimen were slack",
                    percent(share, 2)
                );
                self.notices.add(CurveWarning::withheld("slack_at_start", finding));
            }
        }
    }

    /// Returns whether there was a toe.
    fn take_off_toe(&mut self, how: &Preparation) -> bool {
        let is_allowed = self.control == Control::Strain && how.allows(Repair::Toe);
        let toe = is_allowed.then(|| toe::compensate(&mut self.rows)).flatten();
        self.notices.add_all(toe.map(|strain| CurveNote::ToeCompensated { strain }));
        toe.is_some()
    }

    /// Returns whether the first row was logged before the specimen answered its load, and so cannot count.
    fn set_approach(&mut self, how: &Preparation) -> bool {
        let Self { rows, control, notices, approach, .. } = self;
        if self.is_quasi_static {
            return false;
        }
        if let Clock::OfRate(rate) = how.clock {
            approach.ramp = rows.strains[0].abs() / rate;
            notices.add_all(course::has_hold(rows).then_some(CurveWarning::HoldWithoutTime));
            return false;
        }
        if start::precedes_answer(rows, *control) {
            return true;
        }
        if start::is_under_load(rows, *control) {
            let is_from_zero = how.repairs.switch(Repair::LateStart);
            let is_from_zero =
                is_from_zero.unwrap_or_else(|| start::is_logged_from_zero(&rows.times));
            *approach = Approach::guessed(rows, *control, is_from_zero);
            if !how.allows(Repair::LateStart) {
                approach.ramp = 0.0;
            }
            let Approach { ramp, wait, doubt } = *approach;
            let unit = how.units.time.clone();
            notices.add(CurveWarning::CurveStartsUnderLoad { ramp, wait, doubt, unit });
        }
        false
    }

    /// `counts` says of each row whether it lies in the user's window.
    /// `follows_answer` is passed on to [`thinning::thin`]; with `None`, the log is not thinned.
    fn thin(&mut self, follows_answer: Option<bool>, counts: &[bool]) {
        let mut kept: Vec<usize> = (0..self.rows.len()).collect();
        if let Some(follows_answer) = follows_answer {
            kept = thinning::thin(&mut self.rows, self.control, counts, follows_answer);
            self.notices.add(CurveNote::CurveThinned { rows: counts.len(), kept: kept.len() });
        }
        let of_row = |&row: &usize| if counts[row] { RowUse::Counts } else { RowUse::Drives };
        self.uses = kept.iter().map(of_row).collect();
    }

    /// The force of a slack specimen is the load cell's true zero, so it also shows whether the
    /// subtracted `offset` was a preload.
    fn mark_slack(&mut self, how: &Preparation, offset: f64) {
        let may_be_slack = self.control == Control::Strain && self.mode.has_lateral();
        let found = Some(slack::find(&self.rows)).filter(|all| may_be_slack && all.share() > 0.0);
        let is_slack = found.as_ref().is_some_and(|found| {
            let is_sure = found.is_clear && found.share() <= MOST_SLACK;
            how.repairs.switch(Repair::Slack).unwrap_or(is_sure)
        });
        self.keeps_slack = found.is_some() && !is_slack;
        if let Some(found) = found.filter(|_| !is_slack && how.allows(Repair::Slack)) {
            let finding = format!(
                "In {} of the rows the force stays near zero while the grips close in, as if the \
                 specimen were slack or buckled",
                percent(found.share(), 2)
            );
            self.notices.add(CurveWarning::withheld("slack", finding));
        }
        self.restore_preload(how, offset, slack::plateau(&self.rows).filter(|_| is_slack));
        if !is_slack {
            return;
        }
        let found = slack::find(&self.rows);
        if let Some(first) = found.rows.iter().position(|&is_slack| is_slack) {
            let (time, unit) = how.time(self, first);
            self.notices.add(CurveWarning::SlackLeftOut { time, unit, share: found.share() });
        }
        let slack_rows = self.uses.iter_mut().zip(found.rows).filter(|(_, is_slack)| *is_slack);
        slack_rows.for_each(|(own, _)| *own = RowUse::Slack);
    }

    /// `plateau` is the stress of the slack specimen, from which `offset` has been subtracted too.
    fn restore_preload(&mut self, how: &Preparation, offset: f64, plateau: Option<f64>) {
        let share = offset.abs() / peak(&self.rows.stresses);
        let is_shown =
            share > PRELOAD && plateau.is_some_and(|at| (at + offset).abs() < 0.25 * offset.abs());
        let is_kept = offset != 0.0 && how.repairs.switch(Repair::Preload).unwrap_or(is_shown);
        if is_kept {
            zero::restore_preload(&mut self.rows, offset);
        }
        let is_open = share > LARGE_OFFSET && plateau.is_none() && how.allows(Repair::Preload);
        if is_kept || is_open {
            self.notices.add(CurveWarning::Preload { share, is_kept });
        }
    }
}
