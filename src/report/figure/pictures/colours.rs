//! The range of colours of each picture of a wave.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::experiment::figure::{ComplexPart, Content, Samples, WavePicture};
use crate::numerics::CheckedProblem;
use crate::numerics::array::parallel;
use crate::report::draw::ColourMap;
use crate::report::figure::context::FigureContext;

/// The few pixels around a point source must not use up the colours. So the range ends at `HEADROOM`
/// times the size that all but one pixel in `PEAK_RARITY` keep below.
const PEAK_RARITY: usize = 500;
const HEADROOM: f64 = 1.5;

impl FigureContext<'_> {
    /// Whether two pictures show one quantity of one problem, however it was discretised.
    fn show_the_same(self, pictures: [&WavePicture; 2]) -> bool {
        let [first, second] = pictures.map(|picture| {
            let CheckedProblem { shape, problem, waves, averaging, .. } =
                &self.setup(picture).value;
            let total = match self.sampling(picture).samples {
                Samples::Solution(_) => None,
                Samples::Field { total, .. } => Some(total),
            };
            let waves =
                (waves, averaging, problem.discretisation.waves, problem.discretisation.wavenumber);
            let material = (&problem.contrasts, &problem.densities);
            let quantity = (total, picture.part, picture.component, picture.slice, picture.range);
            (quantity, Arc::as_ptr(shape), waves, material, &problem.incident)
        });
        first == second
    }
}

/// The largest size that each picture of a figure must tell apart. Pictures of the same thing get
/// one range of colours, so that they can be compared, and then share a colour bar.
pub struct ColourRanges<'a> {
    context: FigureContext<'a>,
    tops: Vec<(&'a WavePicture, f64)>,
}

impl<'a> ColourRanges<'a> {
    pub(in crate::report::figure) fn new(context: FigureContext<'a>) -> Self {
        let tops = parallel::map(&context.figure.panels, |panel| {
            let Content::Wave(picture) = &panel.content else { return None };
            Some((picture, top(context.values(picture)?)))
        });
        Self { context, tops: tops.into_iter().flatten().collect() }
    }

    /// The colour map for a picture, and a range that is centred on zero if its values have a sign.
    pub(super) fn of(&self, picture: &WavePicture) -> (ColourMap, [f64; 2]) {
        let alike = self.tops.iter().filter(|other| self.context.show_the_same([picture, other.0]));
        let top = alike.map(|other| other.1).fold(0.0, f64::max);
        // A field that is zero everywhere still needs a range.
        let top = if top > 0.0 { top } else { 1.0 };
        let (map, range) = match picture.part {
            ComplexPart::Real | ComplexPart::Imaginary => (ColourMap::Diverging, [-top, top]),
            ComplexPart::Modulus | ComplexPart::Intensity => (ColourMap::Sequential, [0.0, top]),
            ComplexPart::Phase => (ColourMap::Cyclic, [-PI, PI]),
        };
        (map, picture.range.unwrap_or(range))
    }
}

/// The largest size among the values, unless that is a lone peak.
fn top(mut values: Vec<f64>) -> f64 {
    values.retain(|value| value.is_finite());
    let largest = values.iter().map(|value| value.abs()).fold(0.0, f64::max);
    let rank = values.len() / PEAK_RARITY;
    if rank == 0 {
        return largest;
    }
    let usual = values.select_nth_unstable_by(rank - 1, |a, b| b.abs().total_cmp(&a.abs())).1.abs();
    if usual > 0.0 { largest.min(HEADROOM * usual) } else { largest }
}
