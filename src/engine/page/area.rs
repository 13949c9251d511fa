//! Places on the paper.

use crate::layout::model::item::Sp;
use serde::{Deserialize, Serialize};

/// A rectangle on a physical page as a viewer shows it, in fractions of the paper from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Area {
    pub page: u32,
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

/// How TeX's coordinates come to lie on the page that a reader sees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub page: u32,
    pub paper_width: Sp,
    pub paper_height: Sp,
    /// The PDF's transformation, as on a landscape page.
    pub matrix: [f64; 6],
    /// Degrees clockwise by which a viewer turns the page.
    pub rotation: i64,
}

/// A rectangle in TeX's coordinates, which count from the paper's bottom left corner.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub view: View,
    pub left: Sp,
    pub right: Sp,
    pub top: Sp,
    pub bottom: Sp,
}

impl Spot {
    /// Grows to take in a later line of the same column.
    pub fn extend(&mut self, line: Self) {
        if line.view == self.view && line.top <= self.top && line.left < self.right && line.right > self.left {
            (self.left, self.right, self.bottom) = (self.left.min(line.left), self.right.max(line.right), line.bottom);
        }
    }

    pub fn area(&self) -> Area {
        let Self { view, left, right, top, bottom } = *self;
        let corners = [(left, top), (right, top), (left, bottom), (right, bottom)].map(|(x, y)| view.place(x, y));
        let edge = |axis: usize, pick: fn(f64, f64) -> f64| {
            (corners.iter().map(|corner| corner[axis]).fold(corners[0][axis], pick) * 1e4).round() / 1e4
        };
        let (left, right, top, bottom) = (edge(0, f64::min), edge(0, f64::max), edge(1, f64::min), edge(1, f64::max));
        Area { page: view.page, left, top, right, bottom }
    }
}

impl View {
    /// How far across and down the page a point is seen.
    fn place(&self, x: Sp, y: Sp) -> [f64; 2] {
        let ([a, b, c, d, e, f], x, y) = (self.matrix, x as f64, y as f64);
        let across = (a * x + c * y + e) / self.paper_width.max(1) as f64;
        let down = 1.0 - (b * x + d * y + f) / self.paper_height.max(1) as f64;
        match self.rotation.rem_euclid(360) {
            90 => [1.0 - down, across],
            180 => [1.0 - across, 1.0 - down],
            270 => [down, 1.0 - across],
            _ => [across, down],
        }
    }
}
