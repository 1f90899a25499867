//! The few shapes that the drawings are made of.

use askama::Template;

use crate::Error;

/// The advance of the drawings' monospaced font, rounded up.
pub(super) const CHARACTER_WIDTH: i32 = 8;

#[derive(Template)]
#[template(path = "drawing.svg", escape = "html")]
pub(super) struct Drawing {
    pub(super) title: String,
    pub(super) width: i32,
    pub(super) height: i32,
    pub(super) figures: Vec<Figure>,
}

/// Shapes and texts that light up together.
#[derive(Default)]
pub(super) struct Figure {
    id: String,
    class: &'static str,
    tooltip: String,
    /// The class and the path data of each.
    paths: Vec<(&'static str, String)>,
    texts: Vec<Text>,
}

struct Text {
    class: &'static str,
    x: i32,
    y: i32,
    text: String,
}

pub(super) type Point = (i32, i32);

impl Drawing {
    pub(super) fn svg(&self) -> Result<String, Error> {
        Ok(self.render()? + "\n")
    }
}

/// Characters beyond the alphabets of Europe may take two columns.
pub(super) fn text_width(text: &str) -> i32 {
    text.chars().map(|character| if character < '\u{2e80}' { CHARACTER_WIDTH } else { 2 * CHARACTER_WIDTH }).sum()
}

fn through(points: &[Point]) -> String {
    format!("M{}", points.iter().map(|(x, y)| format!("{x} {y}")).collect::<Vec<_>>().join("L"))
}

impl Figure {
    pub(super) fn new(id: impl Into<String>, class: &'static str) -> Self {
        Self { id: id.into(), class, ..Self::default() }
    }

    pub(super) fn tooltip(self, tooltip: String) -> Self {
        Self { tooltip, ..self }
    }

    fn path(mut self, class: &'static str, data: String) -> Self {
        self.paths.push((class, data));
        self
    }

    pub(super) fn polygon(self, corners: &[Point]) -> Self {
        self.path("shape", through(corners) + "Z")
    }

    pub(super) fn rectangle(self, (left, top): Point, (right, bottom): Point) -> Self {
        self.polygon(&[(left, top), (right, top), (right, bottom), (left, bottom)])
    }

    /// A circle drawn out wide enough for a name.
    pub(super) fn oval(self, (left, top): Point, (right, bottom): Point) -> Self {
        let radius = (bottom - top) / 2;
        let (from, to, arc) = (left + radius, right - radius, format!("A{radius} {radius} 0 0 1"));
        self.path("shape", format!("M{from} {top}H{to}{arc} {to} {bottom}H{from}{arc} {from} {top}Z"))
    }

    /// Level and upright stretches. The corners are rounded, so that a join does not look like a crossing.
    pub(super) fn line(self, points: &[Point]) -> Self {
        const RADIUS: i32 = 5;
        let near = |(x, y): Point, (to_x, to_y): Point| {
            format!("{} {}", x + (to_x - x).signum() * RADIUS, y + (to_y - y).signum() * RADIUS)
        };
        let corners = points.array_windows().map(|&[from, corner, to]| {
            format!("L{}Q{} {} {}", near(corner, from), corner.0, corner.1, near(corner, to))
        });
        let [Some((x, y)), Some((end_x, end_y))] = [points.first(), points.last()] else { return self };
        let data = format!("M{x} {y}{}L{end_x} {end_y}", corners.collect::<String>());
        self.path("line", data)
    }

    pub(super) fn arrow(self, points: &[Point]) -> Self {
        let &[.., (from_x, from_y), (x, y)] = points else { return self };
        let (along_x, along_y) = ((x - from_x).signum(), (y - from_y).signum());
        let barb = |side: i32| (x - 7 * along_x + side * along_y, y - 7 * along_y + side * along_x);
        self.line(points).path("solid", through(&[(x, y), barb(3), barb(-3)]) + "Z")
    }

    fn circle(self, class: &'static str, (x, y): Point, radius: f32) -> Self {
        let (left, across) = (x as f32 - radius, 2.0 * radius);
        self.path(class, format!("M{left} {y}a{radius} {radius} 0 1 0 {across} 0a{radius} {radius} 0 1 0 -{across} 0"))
    }

    /// Where a wire joins a bus.
    pub(super) fn junction(self, at: Point) -> Self {
        self.circle("solid", at, 2.5)
    }

    /// The book's sign for a button that the controller pushes.
    pub(super) fn button(self, (x, y): Point) -> Self {
        let cross = through(&[(x - 3, y - 3), (x + 3, y + 3)]) + &through(&[(x - 3, y + 3), (x + 3, y - 3)]);
        self.circle("button", (x, y), 4.5).path("cross", cross)
    }

    pub(super) fn text(mut self, class: &'static str, (x, y): Point, text: impl Into<String>) -> Self {
        self.texts.push(Text { class, x, y, text: text.into() });
        self
    }
}
