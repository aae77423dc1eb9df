//! Drawing lines, levels and marks as SVG.

use super::axis::{Axis, extremes};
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
/// The picture without its legend, which is below it in lines of this height, so that it hides nothing.
const SIZE: (u32, u32) = (900, 480);
const LINE: u32 = 22;
/// A letter of the legend is at most about this wide. Longer titles, names and entries are cut to these many.
const LETTER: u32 = 9;
const LONGEST: [usize; 3] = [66, 44, 88];
/// No more turns of a loop than this are named on an axis.
const MOST_TICKS: usize = 12;
/// Decibels are drawn down to this far below the lowest limit, or below the top, since a null has no bottom.
const DEPTHS: [f64; 2] = [40.0, 140.0];

pub(super) type Points = Vec<(f64, f64)>;

#[derive(Default)]
pub(super) struct Figure {
    pub title: String,
    /// These two are for the abscissa and the ordinate.
    pub names: [String; 2],
    pub is_logarithmic: [bool; 2],
    /// Each legend entry with its lines, which are in order of abscissa.
    pub series: Vec<(String, Vec<Points>)>,
    /// The numbers of those that are drawn as points alone.
    pub scattered: Vec<usize>,
    /// Each with the stretch that it covers, unless that is the whole axis.
    pub levels: Vec<(f64, Option<(f64, f64)>)>,
    pub level_name: &'static str,
    pub marks: Points,
    /// If the abscissa counts the turns of a loop over text: that of each.
    pub ticks: std::collections::BTreeMap<i64, String>,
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

/// Text that fits, without the control characters that XML cannot hold. The back end escapes the rest.
fn shortened(text: &str, most: usize) -> String {
    let letters = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    match letters.clone().count() > most {
        true => letters.take(most - 1).chain(['…']).collect(),
        false => letters.collect(),
    }
}

impl Figure {
    pub fn draw(&self) -> Result<String, Error> {
        let mut svg = String::new();
        self.draw_into(&mut svg).map_err(|error| {
            Error::invalid_option(format!("the plot could not be drawn: {error}"))
        })?;
        Ok(svg)
    }

    pub fn turn_into_decibels(&mut self) {
        let points = self
            .series
            .iter_mut()
            .flat_map(|series| series.1.iter_mut().flatten())
            .chain(&mut self.marks);
        let heights = points
            .map(|point| &mut point.1)
            .chain(self.levels.iter_mut().map(|level| &mut level.0));
        heights.for_each(|height| *height = 20.0 * height.abs().log10());
        self.names[1] = "dB".into();
        let lowest =
            extremes(self.levels.iter().map(|level| level.0).filter(|level| level.is_finite()));
        let top = extremes(self.points().map(|point| point.1)).map_or(0.0, |both| both.1);
        let floor = lowest.map_or(top - DEPTHS[1], |both| both.0.min(top) - DEPTHS[0]);
        let points = self.series.iter_mut().flat_map(|series| series.1.iter_mut().flatten());
        points.filter(|point| point.1 < floor).for_each(|point| point.1 = floor);
    }

    fn points(&self) -> impl Iterator<Item = &(f64, f64)> {
        self.series.iter().flat_map(|series| series.1.iter().flatten())
    }

    fn axes(&self) -> [Axis; 2] {
        let heights =
            self.points().map(|point| point.1).chain(self.levels.iter().map(|level| level.0));
        let mut up = Axis::new(heights, self.is_logarithmic[1], 0.06);
        if self.is_logarithmic[1] {
            up.places = up.places.start.floor()..up.places.end.ceil();
        }
        [Axis::new(self.points().map(|point| point.0), self.is_logarithmic[0], 0.02), up]
    }

    /// Each entry's text, colour and place, in lines that fit.
    fn legend(&self) -> Vec<(String, RGBColor, (i32, i32))> {
        let series =
            self.series.iter().map(|series| &series.0[..]).zip(COLOURS.into_iter().cycle());
        let (mut left, mut top) = (LINE, SIZE.1);
        let place = |(name, colour): (&str, RGBColor)| {
            let text = shortened(name, LONGEST[2]);
            let width = 2 * LINE + LETTER * text.chars().count() as u32;
            if left > LINE && left + width > SIZE.0 {
                (left, top) = (LINE, top + LINE);
            }
            left += width;
            (text, colour, ((left - width) as i32, top as i32))
        };
        series
            .chain((!self.levels.is_empty()).then_some((self.level_name, GREY)))
            .map(place)
            .collect()
    }

    fn draw_into(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let ([across, up], legend) = (self.axes(), self.legend());
        let height = legend.last().map_or(SIZE.1, |entry| entry.2.1 as u32 + LINE);
        let whole = SVGBackend::with_string(svg, (SIZE.0, height)).into_drawing_area();
        whole.fill(&WHITE)?;
        for (text, colour, (x, y)) in legend {
            whole.draw(&PathElement::new([(x, y + 6), (x + 18, y + 6)], colour.stroke_width(2)))?;
            whole.draw(&Text::new(text, (x + 24, y), ("sans-serif", 15)))?;
        }
        let area = whole.split_vertically(SIZE.1).0;
        let longest_label = up.label(up.places.end.floor() - 0.5).len().max(6) as u32;
        let mut chart = ChartBuilder::on(&area)
            .caption(shortened(&self.title, LONGEST[0]), ("sans-serif", 22))
            .margin(14)
            .margin_right(36)
            .x_label_area_size(44)
            .y_label_area_size(36 + 8 * longest_label)
            .build_cartesian_2d(across.places.clone(), up.places.clone())?;
        let room = (SIZE.0 / LETTER) as usize * 3 / 4 / self.ticks.len().clamp(1, MOST_TICKS);
        let tick = |&place: &f64| match across.value(place) {
            _ if self.ticks.is_empty() => across.label(place),
            turn if (turn - turn.round()).abs() > 1e-6 => String::new(),
            turn => self
                .ticks
                .get(&(turn.round() as i64))
                .map_or(String::new(), |text| shortened(text, room)),
        };
        let ticks = if self.ticks.is_empty() {
            across.most_labels(SIZE.0 / LETTER)
        } else {
            MOST_TICKS + 1
        };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .y_labels(9)
            .x_labels(ticks)
            .bold_line_style(BLACK.mix(0.08))
            .label_style(("sans-serif", 15))
            .x_desc(shortened(&self.names[0], LONGEST[2]))
            .y_desc(shortened(&self.names[1], LONGEST[1]))
            .x_label_formatter(&tick)
            .y_label_formatter(&|&place| up.label(place))
            .draw()?;

        let (left, right) = (across.places.start, across.places.end);
        let placed = |points: &Points| -> Points {
            let places = points.iter().map(|&(x, y)| (across.place(x), up.place(y)));
            places.filter(|(x, y)| across.places.contains(x) && y.is_finite()).collect()
        };
        for (number, ((_, lines), colour)) in
            self.series.iter().zip(COLOURS.iter().cycle()).enumerate()
        {
            let is_scattered = self.scattered.contains(&number);
            for line in lines.iter().map(|line| thin(placed(line), (right - left) / STRETCHES)) {
                let dots = line.iter().filter(|_| is_scattered || line.len() <= SPARSE);
                chart.draw_series(dots.map(|&point| Circle::new(point, 3, colour.filled())))?;
                chart.draw_series(
                    (!is_scattered).then(|| PathElement::new(line, colour.stroke_width(2))),
                )?;
            }
        }
        let stretch = |&(level, span): &(f64, Option<(f64, f64)>)| {
            let (from, to) = span.map_or((left, right), |span| {
                (across.place(span.0).max(left), across.place(span.1).min(right))
            });
            (from < to && up.place(level).is_finite())
                .then(|| [(from, up.place(level)), (to, up.place(level))])
        };
        let mut stretches: Vec<_> = self.levels.iter().filter_map(stretch).collect();
        stretches.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        stretches.dedup();
        for ends in stretches {
            chart.draw_series(DashedLineSeries::new(ends, 7, 5, GREY.stroke_width(2)))?;
        }
        let marks = placed(&self.marks).into_iter();
        chart.draw_series(marks.map(|point| Circle::new(point, 4, MARK.filled())))?;
        Ok(whole.present()?)
    }
}
