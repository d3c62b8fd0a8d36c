//! An analysis as SVG.

use bellows::internal::{Analysis, Curve};

use super::report::Figures;

/// The edges of the plot: left and right, bottom and top.
const X: [f64; 2] = [70.0, 760.0];
const Y: [f64; 2] = [540.0, 50.0];
const COLOURS: [&str; 2] = ["#1f5fa8", "#b5533c"];

struct Axis {
    /// Where the ticks are, the first and last at the edges, with their labels.
    ticks: Vec<(f64, String)>,
    edges: [f64; 2],
}

impl Axis {
    /// With ticks at multiples of `step`, around all the values.
    fn around(values: impl Iterator<Item = f64>, step: f64, edges: [f64; 2], label: impl Fn(f64) -> String) -> Self {
        let (low, high) = values.map(|it| (it, it)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 0.0));
        let step = step * ((high - low) / step / 16.0).ceil().max(1.0);
        let steps = (low / step).floor() as i32..=(high / step + 0.999).floor().max((low / step).floor() + 1.0) as i32;
        Self { ticks: steps.map(|count| f64::from(count) * step).map(|at| (at, label(at))).collect(), edges }
    }

    fn place(&self, value: f64) -> f64 {
        let (first, last) = (self.ticks[0].0, self.ticks[self.ticks.len() - 1].0);
        self.edges[0] + (value - first) / (last - first) * (self.edges[1] - self.edges[0])
    }
}

fn text(x: f64, y: f64, anchor: &str, colour: &str, content: &str) -> String {
    format!("<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}' fill='{colour}'>{content}</text>\n")
}

fn dot(x: f64, y: f64, colour: &str) -> String {
    format!("<circle cx='{x:.1}' cy='{y:.1}' r='3.5' fill='{colour}'/>\n")
}

fn frame([across, up]: [&Axis; 2], titles: [&str; 2], legend: &[&str], content: &str) -> String {
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' width='880' height='600' font-family='sans-serif' font-size='12'>\n",
    );
    svg += "<rect width='880' height='600' fill='white'/>\n";
    for (x, label) in across.ticks.iter().map(|(at, label)| (across.place(*at), label)) {
        svg += &(format!("<path d='M{x:.1} {}V{}' stroke='#ddd'/>\n", Y[0], Y[1])
            + &text(x, Y[0] + 18.0, "middle", "black", label));
    }
    for (y, label) in up.ticks.iter().map(|(at, label)| (up.place(*at), label)) {
        svg += &(format!("<path d='M{} {y:.1}H{}' stroke='#ddd'/>\n", X[0], X[1])
            + &text(X[0] - 8.0, y + 4.0, "end", "black", label));
    }
    svg += &(text((X[0] + X[1]) / 2.0, Y[0] + 42.0, "middle", "black", titles[0])
        + &text(X[0] - 40.0, Y[1] - 20.0, "start", "black", titles[1]));
    for ((name, colour), x) in legend.iter().zip(COLOURS).zip([X[1] - 170.0, X[1] - 80.0]) {
        svg += &(dot(x, Y[1] - 24.0, colour) + &text(x + 8.0, Y[1] - 20.0, "start", colour, name));
    }
    svg + content + "</svg>\n"
}

fn curves(curves: &[Curve]) -> String {
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let across = Axis::around(points().map(|it| it.0), 0.25, X, |at| at.to_string());
    let (up, mut content) = (Axis::around(points().map(|it| it.1), 2.0, Y, |at| at.to_string()), String::new());
    for (curve, colour) in curves.iter().zip(COLOURS) {
        let places = curve.points.iter().map(|&(rate, psnr)| (across.place(rate), up.place(psnr)));
        let line: String = places.clone().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        content += &format!("<polyline points='{line}' fill='none' stroke='{colour}'/>\n");
        content.extend(places.map(|(x, y)| dot(x, y, colour)));
    }
    frame(
        [&across, &up],
        ["bits a pixel", "PSNR in dB"],
        &curves.iter().map(|curve| curve.name).collect::<Vec<_>>(),
        &content,
    )
}

fn scatter(analysis: &Analysis) -> String {
    let point = |row| Figures::of(row, analysis);
    let points: Vec<_> = analysis.rows.iter().map(point).map(|it| (it.speeds[0].max(1e-3).log10(), it.bits)).collect();
    let across = Axis::around(points.iter().map(|it| it.0), 1.0, X, |at| 10f64.powf(at).to_string());
    let up = Axis::around(points.iter().map(|it| it.1), 0.5, Y, |at| at.to_string());
    let (mut content, mut labels) = (String::new(), Vec::<[f64; 3]>::new());
    for (row, (x, y)) in
        analysis.rows.iter().zip(points.iter().map(|&(speed, bits)| (across.place(speed), up.place(bits))))
    {
        // A label moves up until it covers no other, and a line then leads to it.
        let (colour, end, mut height) =
            (COLOURS[usize::from(row.recipe.is_none())], x + 14.0 + 7.0 * row.name.len() as f64, y);
        while labels.iter().any(|&[from, to, other]| from < end && x < to && (other - height).abs() < 12.0) {
            height -= 2.0;
        }
        labels.push([x, end, height]);
        content +=
            &format!("<path d='M{x:.1} {y:.1}L{:.1} {height:.1}' stroke='{colour}' stroke-width='0.5'/>\n", x + 8.0);
        content += &(dot(x, y, colour) + &text(x + 9.0, height + 4.0, "start", colour, row.name));
    }
    let unit = if analysis.picture.is_some() { "size in bits a pixel" } else { "size in bits a byte" };
    frame([&across, &up], ["encoding speed in MB/s", unit], &["formats", "yardsticks"], &content)
}

pub fn draw(analysis: &Analysis) -> String {
    analysis
        .picture
        .as_ref()
        .filter(|picture| !picture.curves.is_empty())
        .map_or_else(|| scatter(analysis), |picture| curves(&picture.curves))
}
