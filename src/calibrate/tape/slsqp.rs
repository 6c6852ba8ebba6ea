//! basin's SLSQP, with the weights bounded below by zero.

use std::cell::RefCell;

use basin::{
    BoxBounds, ConstraintDescription, ConstraintSet, Constraints, CostFunction, Executor, Gradient,
    SelectedFirstOrderState, Slsqp,
};

use super::Descent;

/// SLSQP's first step is the gradient. A weight that training has made tiny can have a slope of
/// 1e9, from which no line search recovers, so variables are scaled to this slope at most.
const STEEPEST: f64 = 10.0;
/// Further factors on that scaling, tried in turn where even that first step overshoots and finds nothing lower.
const RETRIES: [f64; 3] = [1.0, 30.0, 1000.0];

pub(super) fn descend(descent: &mut Descent) {
    let lower: Vec<f64> = descent.best.roles().iter().map(|role| role.lower_bound()).collect();
    // A breakdown of the quasi-Newton matrix is followed by a fresh one for as long as that helps.
    let mut failures = 0;
    while !descent.is_over() && failures < RETRIES.len() {
        let position = descent.position();
        descent.move_to(&position);
        let Some(slope) = descent.slope() else { return };
        let before = descent.loss;
        let scaling: Vec<f64> = slope
            .gradient
            .iter()
            .map(|g| RETRIES[failures] * (g.abs() / STEEPEST).max(1.0))
            .collect();
        let start: Vec<f64> = position.iter().zip(&scaling).map(|(x, s)| x * s).collect();
        let iterations = descent.budget.steps as u64;
        let problem = Problem { lower: &lower, scaling, state: RefCell::new((descent, None)) };
        let solver = Slsqp::new().with_absolute_accuracy_tolerance(1e-9);
        // However it ends, the descent holds the best point.
        let _ = Executor::new(problem, solver, SelectedFirstOrderState::new(start))
            .max_iter(iterations)
            .run();
        if descent.loss >= before {
            failures += 1;
        } else if descent.loss >= 0.999 * before {
            return;
        } else {
            failures = 0;
        }
    }
}

/// A point with its cost and gradient; basin asks for the two apart.
type Latest = (Vec<f64>, f64, Vec<f64>);

struct Problem<'a, 'b> {
    lower: &'a Vec<f64>,
    scaling: Vec<f64>,
    state: RefCell<(&'a mut Descent<'b>, Option<Latest>)>,
}

/// The budget is spent, or the run interrupted.
#[derive(Debug)]
struct Over;

impl Problem<'_, '_> {
    fn at(&self, point: &[f64]) -> Result<(f64, Vec<f64>), Over> {
        let (descent, latest) = &mut *self.state.borrow_mut();
        if let Some((_, cost, gradient)) = latest.as_ref().filter(|latest| latest.0 == point) {
            return Ok((*cost, gradient.clone()));
        }
        if descent.is_over() {
            return Err(Over);
        }
        // Round-off may leave a weight just below its bound.
        let inside: Vec<f64> =
            (0..point.len()).map(|k| point[k].max(self.lower[k]) / self.scaling[k]).collect();
        descent.move_to(&inside);
        let (cost, gradient) = match descent.slope() {
            Some(slope) => (
                slope.log_loss,
                slope.gradient.iter().zip(&self.scaling).map(|(g, s)| g / s).collect(),
            ),
            None => (f64::NAN, vec![f64::NAN; point.len()]),
        };
        *latest = Some((point.to_vec(), cost, gradient.clone()));
        Ok((cost, gradient))
    }
}

impl CostFunction for Problem<'_, '_> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Over;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, Over> {
        self.at(point).map(|(cost, _)| cost)
    }
}

impl Gradient for Problem<'_, '_> {
    type Gradient = Vec<f64>;

    fn gradient(&self, point: &Vec<f64>) -> Result<Vec<f64>, Over> {
        self.at(point).map(|(_, gradient)| gradient)
    }
}

impl Constraints for Problem<'_, '_> {
    type Set = ConstraintSet<BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(self.lower), None))
    }
}
