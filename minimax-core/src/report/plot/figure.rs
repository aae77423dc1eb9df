//! Drawing lines, levels and marks as SVG.

use super::axis::Axis;
use crate::error::Error;
use plotters::prelude::*;

/// A palette that readers with colour blindness can tell apart (Okabe and Ito 2008).
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const MARK: RGBColor = RGBColor(213, 94, 0);
const GREY: RGBColor = RGBColor(110, 110, 110);
/// A line keeps the extremes of this many stretches of the axis, and up to the second its points
/// are drawn too.
const STRETCHES: f64 = 600.0;
const SPARSE: usize = 60;

pub(super) type Points = Vec<(f64, f64)>;

#[derive(Default)]
pub(super) struct Figure {
    pub title: String,
    /// These two are for the abscissa and the ordinate.
    pub names: [String; 2],
    pub is_logarithmic: [bool; 2],
    /// Each legend entry with its lines, which are in order of abscissa.
    pub series: Vec<(String, Vec<Points>)>,
    pub levels: Vec<f64>,
    pub level_name: &'static str,
    pub marks: Points,
}

/// Keeps only the extremes of each stretch of this width.
fn thin(line: Points, width: f64) -> Points {
    let extremes = |stretch: &[(f64, f64)]| {
        let by_value = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
        let both = [stretch.iter().min_by(by_value), stretch.iter().max_by(by_value)];
        let mut pair: Points = both.into_iter().flatten().copied().collect();
        pair.sort_by(|a, b| a.0.total_cmp(&b.0));
        pair.dedup();
        pair
    };
    line.chunk_by(|a, b| (a.0 / width).floor() == (b.0 / width).floor())
        .flat_map(extremes)
        .collect()
}

impl Figure {
    pub fn draw(&self) -> Result<String, Error> {
        let mut svg = String::new();
        self.draw_into(&mut svg).map_err(|error| {
            Error::invalid_option(format!("the plot could not be drawn: {error}"))
        })?;
        Ok(svg)
    }

    fn axes(&self) -> [Axis; 2] {
        let points = || self.series.iter().flat_map(|series| series.1.iter().flatten());
        let heights = points().map(|point| point.1).chain(self.levels.iter().copied());
        let mut up = Axis::new(heights, self.is_logarithmic[1], 0.06);
        // Head room for the legend.
        let entries = (self.series.len() + self.levels.len().min(1)).min(6);
        up.places.end += (0.06 + 0.07 * entries as f64) * (up.places.end - up.places.start);
        if self.is_logarithmic[1] {
            up.places = up.places.start.floor()..up.places.end.ceil();
        }
        [Axis::new(points().map(|point| point.0), self.is_logarithmic[0], 0.02), up]
    }

    fn draw_into(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let [across, up] = self.axes();
        let area = SVGBackend::with_string(svg, (900, 480)).into_drawing_area();
        area.fill(&WHITE)?;
        let longest_label = up.label(up.places.end.floor() - 0.5).len().max(6) as u32;
        let mut chart = ChartBuilder::on(&area)
            .caption(&self.title, ("sans-serif", 22))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(36 + 8 * longest_label)
            .build_cartesian_2d(across.places.clone(), up.places.clone())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .label_style(("sans-serif", 15))
            .x_desc(&self.names[0])
            .y_desc(&self.names[1])
            .x_label_formatter(&|&place| across.label(place))
            .y_label_formatter(&|&place| up.label(place))
            .draw()?;

        let (left, right) = (across.places.start, across.places.end);
        let placed = |points: &Points| -> Points {
            let places = points.iter().map(|&(x, y)| (across.place(x), up.place(y)));
            places.filter(|(x, y)| across.places.contains(x) && y.is_finite()).collect()
        };
        let swatch = |colour: RGBColor| {
            move |(x, y): (i32, i32)| {
                PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2))
            }
        };
        for ((name, lines), &colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
            let lines: Vec<_> =
                lines.iter().map(|line| thin(placed(line), (right - left) / STRETCHES)).collect();
            let paths =
                lines.iter().map(|line| PathElement::new(line.clone(), colour.stroke_width(2)));
            chart.draw_series(paths)?.label(name).legend(swatch(colour));
            let sparse = lines.iter().filter(|line| line.len() <= SPARSE).flatten();
            chart.draw_series(sparse.map(|&point| Circle::new(point, 3, colour.filled())))?;
        }
        for (k, level) in self.levels.iter().map(|&level| up.place(level)).enumerate() {
            let dashes = DashedLineSeries::new([(left, level), (right, level)], 7, 5, GREY.into());
            let drawn = chart.draw_series(dashes)?;
            if k == 0 {
                drawn.label(self.level_name).legend(swatch(GREY));
            }
        }
        let marks = placed(&self.marks).into_iter();
        chart.draw_series(marks.map(|point| Circle::new(point, 4, MARK.filled())))?;
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperRight)
            .label_font(("sans-serif", 15))
            .background_style(WHITE.mix(0.9))
            .draw()?;
        Ok(area.present()?)
    }
}
