//! Finding the nearest of many points.

/// A k-d tree: the middle of each range splits it, along x and y in turn.
pub(crate) struct Nearest(Vec<([f64; 2], usize)>);

impl Nearest {
    pub fn new(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        fn arrange(points: &mut [([f64; 2], usize)], axis: usize) {
            if points.len() > 1 {
                let (below, _, above) = points.select_nth_unstable_by(points.len() / 2, |a, b| {
                    a.0[axis].total_cmp(&b.0[axis])
                });
                arrange(below, 1 - axis);
                arrange(above, 1 - axis);
            }
        }
        let mut points: Vec<_> = points.into_iter().zip(0..).collect();
        arrange(&mut points, 0);
        Self(points)
    }

    /// The index of the nearest point within `reach`, and its distance.
    pub fn within(&self, position: [f64; 2], reach: f64) -> Option<(usize, f64)> {
        self.find(position, reach, -1.0)
    }

    /// The indices of all points within `reach`.
    pub fn all_within(&self, position: [f64; 2], reach: f64) -> Vec<usize> {
        let (mut found, mut ranges) = (Vec::new(), vec![(&self.0[..], 0)]);
        while let Some((points, axis)) = ranges.pop() {
            let middle = points.len() / 2;
            let Some(&(point, index)) = points.get(middle) else { continue };
            found.extend((crate::mesh::separation(point, position) <= reach).then_some(index));
            let offset = position[axis] - point[axis];
            ranges.extend((offset <= reach).then_some((&points[..middle], 1 - axis)));
            ranges.extend((offset >= -reach).then_some((&points[middle + 1..], 1 - axis)));
        }
        found
    }

    /// The usual distance from a point to the next; zero if all are in one place.
    pub fn spacing(&self) -> f64 {
        let sample = self.0.iter().step_by(self.0.len().div_ceil(1000).max(1));
        let gaps = sample.filter_map(|&(position, _)| self.find(position, f64::INFINITY, 0.0));
        crate::math::statistics::median(gaps.map(|(_, distance)| distance))
    }

    /// Passes over points whose squared distance is not above `beyond`.
    fn find(&self, position: [f64; 2], reach: f64, beyond: f64) -> Option<(usize, f64)> {
        let mut search = Search { position, beyond, least: reach * reach, found: None };
        search.visit(&self.0, 0);
        search.found.map(|index| (index, search.least.sqrt()))
    }
}

struct Search {
    position: [f64; 2],
    beyond: f64,
    least: f64,
    found: Option<usize>,
}

impl Search {
    fn visit(&mut self, points: &[([f64; 2], usize)], axis: usize) {
        let middle = points.len() / 2;
        let Some(&(point, index)) = points.get(middle) else { return };
        let offset = [self.position[0] - point[0], self.position[1] - point[1]];
        let squared = offset[0] * offset[0] + offset[1] * offset[1];
        if squared > self.beyond && squared <= self.least {
            (self.least, self.found) = (squared, Some(index));
        }
        let (below, above) = (&points[..middle], &points[middle + 1..]);
        let (near, far) = if offset[axis] < 0.0 { (below, above) } else { (above, below) };
        self.visit(near, 1 - axis);
        if offset[axis] * offset[axis] < self.least {
            self.visit(far, 1 - axis);
        }
    }
}
