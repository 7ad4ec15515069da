//! The contrast matrix of the cells that a boundary cuts.
//!
//! A scalar takes the exact means of C φ_a φ_b, and a vector a kink or else a laminate.

use std::sync::Arc;

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::contrast::media_at;
use super::filling::{Filling, SEAM};
use super::kinks::Kinks;
use crate::numerics::array::parallel;
use crate::numerics::domain::{CutMesh, Share, ShareRule, Solid};
use crate::numerics::error::Error;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::{Node, Tree, Vector};
use crate::numerics::integration::Components;
use crate::numerics::linear::{CutBlock, CutBlocks, CutRule, Damping, Laminate};
use crate::numerics::physics::{Contrast, Medium};
use crate::numerics::problem::WaveProblem;
use crate::numerics::watch;

/// The cells whose nodes are gathered, for one call of a function.
const BATCH: usize = 32;
/// The samples across a part that give the size of its formula.
const SAMPLES_ACROSS: f64 = 6.0;

pub fn cut_blocks(
    cuts: &Arc<CutMesh>,
    tree: &Tree,
    problem: &WaveProblem,
) -> Result<CutBlocks, Error> {
    let elements = tree.cut_at(0.0);
    let solids = cuts.domain.solids.iter().enumerate();
    let variations: Vec<_> =
        solids.map(|(part, solid)| Variation::of(problem, part, solid)).collect();
    let kinks = Kinks::new(cuts, problem);
    let batches = parallel::map(elements.chunks(BATCH), |cells| {
        blocks(cuts, cells, &variations, &kinks, problem)
    });
    // The first failure in order, so that the message does not depend on the threads.
    let batches: Vec<_> = batches.into_iter().collect::<Result<_, _>>()?;
    Ok(CutBlocks {
        components: problem.discretisation.waves.physics().components(cuts.dimension()),
        cuts: cuts.clone(),
        blocks: batches.into_iter().flatten().collect(),
    })
}

fn blocks<'a>(
    cuts: &'a CutMesh,
    cells: &[Node],
    variations: &[Variation],
    kinks: &Kinks,
    problem: &WaveProblem,
) -> Result<Vec<Option<Box<CutBlock>>>, Error> {
    watch::checkpoint();
    let mut wanted = Vec::new();
    let mut fillings = Vec::new();
    for Node { centre, .. } in cells {
        let filling = |share: &'a Share| {
            let rule = variations[share.part].rule(cuts, centre, share);
            let points = rule.as_ref().map_or(vec![*centre], |rule| rule.points.clone());
            wanted.push((share.part, points));
            Filling { share, rule, media: Vec::new() }
        };
        let shares = material_shares(cuts, centre, problem);
        fillings.push(shares.map(|all| Vec::from_iter(all.iter().map(filling))));
    }
    let media = media_at(problem, &wanted)?;
    for (filling, media) in fillings.iter_mut().flatten().flatten().zip(media) {
        filling.media = media;
    }
    let of_cell = |(cell, fillings): (&Node, &Option<Vec<Filling>>)| {
        Some(Box::new(block(cuts, &cell.centre, fillings.as_ref()?, kinks, problem)))
    };
    Ok(cells.iter().zip(&fillings).map(of_cell).collect())
}

/// The properties of one part that vary.
pub struct Variation<'a> {
    /// Each with the height below which a feature of it does not matter. `None` is a property that
    /// has no formula.
    formulas: Vec<Option<(&'a Formula, f64)>>,
}

impl<'a> Variation<'a> {
    pub fn of(problem: &'a WaveProblem, part: usize, solid: &Solid) -> Self {
        let properties = Vec::from_iter(problem.properties(part));
        Self::new(&properties, solid, problem.discretisation.tolerance)
    }

    pub fn new(properties: &[&'a Contrast], solid: &Solid, tolerance: f64) -> Self {
        let with_floor = |property: &&'a Contrast| {
            let Contrast::Varying(formula) = property else { return None };
            let sizes =
                property.at_all(&solid.samples(SAMPLES_ACROSS)).into_iter().map(Complex64::norm);
            let largest = sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);
            Some((formula, tolerance * largest))
        };
        let varying = properties.iter().filter(|property| property.constant().is_none());
        Self { formulas: varying.map(with_floor).collect() }
    }

    /// Whether [`Self::is_rough`] knows of all that varies, and so guides the nodes.
    pub fn has_only_formulas(&self) -> bool {
        self.formulas.iter().all(Option::is_some)
    }

    /// Whether a formula may have a jump, a kink or a peak in the box with these half sides.
    pub fn is_rough(&self, centre: &Vector, reach: &Vector) -> bool {
        let mut formulas = self.formulas.iter().flatten();
        formulas.any(|(formula, floor)| formula.enclose(centre, reach).rough > *floor)
    }

    /// `None` if the part's materials are constant.
    fn rule(&self, cuts: &CutMesh, centre: &Vector, share: &Share) -> Option<ShareRule> {
        self.formulas.first()?;
        let is_rough = |centre: &Vector, reach: &Vector| self.is_rough(centre, reach);
        cuts.rule(centre, share, self.has_only_formulas().then_some(&is_rough))
    }
}

/// `None` if the cell is full of one material.
pub fn material_shares<'a>(
    cuts: &'a CutMesh,
    centre: &Vector,
    problem: &WaveProblem,
) -> Option<&'a [Share]> {
    let fill = cuts.fill(centre);
    let shares = fill.shares()?;
    let is_as_first = |share: &Share| problem.are_alike(share.part, shares[0].part);
    let is_whole = fill.fraction() > 1.0 - SEAM && shares.iter().all(is_as_first);
    (!is_whole).then_some(shares)
}

fn block(
    cuts: &CutMesh,
    centre: &Vector,
    fillings: &[Filling],
    kinks: &Kinks,
    problem: &WaveProblem,
) -> CutBlock {
    let physics = problem.discretisation.waves.physics();
    let components @ Components { scalars, vector } = physics.components(cuts.dimension());
    let wavenumber = problem.discretisation.wavenumber;
    let [functions, rows] = cuts.functions();
    let matrix = |function: &dyn Fn(Medium) -> Complex64| {
        let matrices = fillings.iter().map(|filling| cuts.matrix(&filling.moments(function)));
        matrices.fold(DMatrix::zeros(rows, functions), |sum, term| sum + term)
    };
    // k²[C], and what the polynomials miss of C.
    let of_component = |component: usize| {
        let mean = matrix(&|medium| physics.contrast(component, medium));
        let square = |medium| physics.contrast(component, medium).norm_sqr().into();
        let whole: f64 = fillings.iter().map(|part| part.moments(&square)[0].re).sum();
        let kept = mean.view((0, 0), (functions, 1)).norm_squared();
        (mean.scale(wavenumber.powi(2)), (whole - kept).max(0.0))
    };
    let laminate = |mean| {
        let contrast = |medium| physics.contrast(scalars, medium);
        let value = |part: &Filling| contrast(part.media[part.media.len() / 2]);
        let values = Vec::from_iter(fillings.iter().map(|part| (part.share, value(part))));
        let strongest = fillings.iter().map(value).max_by(|a, b| a.norm().total_cmp(&b.norm()));
        let screened = matrix(&|medium| contrast(medium) / (1.0 + contrast(medium)));
        let damping = Damping::new(cuts.dimension(), strongest.unwrap_or_default(), true);
        Laminate::new(
            components,
            [mean, &screened],
            cuts.normals(centre, &values),
            damping,
            wavenumber,
        )
    };

    let kinds =
        [(scalars > 0).then(|| of_component(0)), (vector > 0).then(|| of_component(scalars))];
    let rule = kinds[1].as_ref().map_or(CutRule::Continuous, |(mean, _)| {
        let kink = kinks.in_cell(centre, fillings).map(Box::new);
        kink.map_or_else(|| CutRule::Laminate(laminate(mean)), CutRule::Kink)
    });
    let is_layered = vector > 0
        && fillings.iter().any(|it| !problem.are_alike(it.share.part, fillings[0].share.part));
    let permittivity = |it: &Filling| {
        it.media.first().map_or(0.0, |&medium| (1.0 + physics.contrast(scalars, medium)).norm())
    };
    CutBlock {
        unresolved: kinds.each_ref().map(|kind| kind.as_ref().map_or(0.0, |kind| kind.1)),
        means: kinds.map(|kind| kind.map_or(Vec::new(), |(mean, _)| mean.data.into())),
        strongest_layer: fillings.iter().map(permittivity).reduce(f64::max).filter(|_| is_layered),
        rule,
    }
}
