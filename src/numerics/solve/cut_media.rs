//! The contrast matrix of the cells that a boundary cuts.
//!
//! A scalar takes the exact means of C φ_a φ_b, and a vector the laminate rule.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::contrast::media_at;
use crate::numerics::array::parallel;
use crate::numerics::domain::{CutMesh, Share, ShareRule, Solid};
use crate::numerics::error::Error;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::{Node, Tree, Vector};
use crate::numerics::linear::{CutBlock, CutBlocks, Mixture};
use crate::numerics::physics::{Contrast, Medium};
use crate::numerics::problem::WaveProblem;
use crate::numerics::watch;

/// Parts of one material that fill a cell to within this leave no boundary in it.
const SEAM: f64 = 1e-9;

/// The cells whose nodes are gathered, for one call of a function.
const BATCH: usize = 32;
/// The samples across a part that give the size of its formula.
const SAMPLES_ACROSS: f64 = 6.0;

pub fn cut_blocks(cuts: &CutMesh, tree: &Tree, problem: &WaveProblem) -> Result<CutBlocks, Error> {
    let elements = tree.cut_at(0.0);
    let solids = cuts.domain.solids.iter().enumerate();
    let variations: Vec<_> =
        solids.map(|(part, solid)| Variation::of(problem, part, solid)).collect();
    let batches =
        parallel::map(elements.chunks(BATCH), |cells| blocks(cuts, cells, &variations, problem));
    // The first failure in order, so that the message does not depend on the threads.
    let batches: Vec<_> = batches.into_iter().collect::<Result<_, _>>()?;
    Ok(CutBlocks {
        components: problem.discretisation.waves.physics().components(cuts.dimension()),
        functions: cuts.functions(),
        blocks: batches.into_iter().flatten().collect(),
    })
}

/// What one part is made of in a cell.
struct Filling<'a> {
    share: &'a Share,
    /// `None` if the materials are constant.
    rule: Option<ShareRule>,
    /// At each of the rule's points.
    media: Vec<Medium>,
}

impl Filling<'_> {
    /// Those of a function of the material, times the share's indicator function.
    fn moments(&self, function: &dyn Fn(Medium) -> Complex64) -> Vec<Complex64> {
        match &self.rule {
            Some(rule) => rule.moments(self.media.iter().copied().map(function)),
            None => {
                let value = function(self.media[0]);
                self.share.moments.iter().map(|moment| moment * value).collect()
            }
        }
    }
}

fn blocks<'a>(
    cuts: &'a CutMesh,
    cells: &[Node],
    variations: &[Variation],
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
    Ok(fillings.iter().map(|cell| Some(Box::new(block(cuts, cell.as_ref()?, problem)))).collect())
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

fn block(cuts: &CutMesh, fillings: &[Filling], problem: &WaveProblem) -> CutBlock {
    let physics = problem.discretisation.waves.physics();
    let components = physics.components(cuts.dimension());
    let functions = cuts.functions();
    let matrix = |function: &dyn Fn(Medium) -> Complex64| {
        let mut sum = DMatrix::zeros(functions, functions);
        for filling in fillings {
            sum += DMatrix::from_vec(functions, functions, cuts.matrix(&filling.moments(function)));
        }
        sum
    };
    let unresolved = |component: usize, mean: &DMatrix<Complex64>| {
        let square = |medium| physics.contrast(component, medium).norm_sqr().into();
        let whole: f64 = fillings.iter().map(|part| part.moments(&square)[0].re).sum();
        (whole - mean.column(0).norm_squared()).max(0.0)
    };
    let square = problem.discretisation.wavenumber.powi(2);
    let scalar = (components.scalars > 0).then(|| matrix(&|medium| physics.contrast(0, medium)));
    let laminate = (components.vector > 0).then(|| {
        let contrast = |medium| physics.contrast(components.scalars, medium);
        let mean = matrix(&contrast);
        let values =
            fillings.iter().map(|part| (part.share, contrast(part.media[part.media.len() / 2])));
        let mixture = Mixture {
            dimension: cuts.dimension(),
            degree: problem.discretisation.degree,
            frame: cuts.frame(),
            normals: cuts.normals(values.clone()),
            screened: matrix(&|medium| contrast(medium) / (1.0 + contrast(medium))),
            unresolved: unresolved(components.scalars, &mean),
            least: values.map(|(_, contrast)| contrast.re).fold(0.0, f64::min),
            mean,
        };
        mixture.laminate(square)
    });
    CutBlock {
        scalar: scalar.iter().flatten().map(|entry| square * entry).collect(),
        unresolved: scalar.map_or(0.0, |mean| unresolved(0, &mean)),
        laminate,
    }
}
