//! The contrast matrix of the cells that a boundary cuts.
//!
//! A scalar takes the exact means of C φ_a φ_b, and a vector the laminate rule.

use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;

use super::domain::{CutMesh, Fill, Share, ShareRule};
use super::error::Error;
use super::geometry::{Tree, Vector};
use super::linear::{CutBlock, CutBlocks, Mixture};
use super::media::medium_at;
use super::physics::Medium;
use super::problem::Problem;

/// Parts of one material that fill a cell to within this leave no boundary in it.
const SEAM: f64 = 1e-9;

pub fn cut_blocks(cuts: &CutMesh, tree: &Tree, problem: &Problem) -> Result<CutBlocks, Error> {
    let elements = tree.cut_at(0.0);
    let blocks: Vec<_> = (elements.par_iter().with_min_len(16))
        .map(|element| block(cuts, &element.centre, problem))
        .collect();
    Ok(CutBlocks {
        components: problem.discretisation.waves.physics().components(cuts.dimension()),
        functions: cuts.functions(),
        // The first failure in order, so that the message does not depend on the threads.
        blocks: blocks.into_iter().collect::<Result<_, _>>()?,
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

/// `None` if the cell is full of one material.
fn block(
    cuts: &CutMesh,
    centre: &Vector,
    problem: &Problem,
) -> Result<Option<Box<CutBlock>>, Error> {
    let fill = cuts.fill(centre);
    let shares: &[Share] = match fill {
        Fill::Full(_) => return Ok(None),
        Fill::Cut(shares) => shares,
        Fill::Empty => &[],
    };
    let is_as_first = |share: &Share| {
        let properties = [&problem.contrasts, &problem.densities];
        properties.iter().all(|all| all.get(share.part) == all.get(shares[0].part))
    };
    if fill.fraction() > 1.0 - SEAM && shares.iter().all(is_as_first) {
        return Ok(None);
    }
    let filling = |share| {
        let rule = cuts.rule(centre, share);
        let points = rule.as_ref().map_or(std::slice::from_ref(centre), |rule| &rule.points);
        let media = points.iter().map(|point| medium_at(problem, share.part, point));
        Ok(Filling { media: media.collect::<Result<_, Error>>()?, rule, share })
    };
    let fillings: Vec<Filling> = shares.iter().map(filling).collect::<Result<_, Error>>()?;

    let physics = problem.discretisation.waves.physics();
    let components = physics.components(cuts.dimension());
    let functions = cuts.functions();
    let matrix = |function: &dyn Fn(Medium) -> Complex64| {
        let mut sum = DMatrix::zeros(functions, functions);
        for filling in &fillings {
            sum += DMatrix::from_vec(functions, functions, cuts.matrix(&filling.moments(function)));
        }
        sum
    };
    let unresolved = |component: usize, mean: &DMatrix<Complex64>| {
        let square = |medium| physics.contrast(component, medium).norm_sqr().into();
        let whole: f64 = fillings.iter().map(|own| own.moments(&square)[0].re).sum();
        (whole - mean.column(0).norm_squared()).max(0.0)
    };
    let square = problem.discretisation.wavenumber.powi(2);
    let scalar = (components.scalars > 0).then(|| matrix(&|medium| physics.contrast(0, medium)));
    let laminate = (components.vector > 0).then(|| {
        let contrast = |medium| physics.contrast(components.scalars, medium);
        let mean = matrix(&contrast);
        let values =
            fillings.iter().map(|own| (own.share, contrast(own.media[own.media.len() / 2])));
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
    let block = CutBlock {
        scalar: scalar.iter().flatten().map(|entry| square * entry).collect(),
        unresolved: scalar.map_or(0.0, |mean| unresolved(0, &mean)),
        laminate,
    };
    Ok(Some(Box::new(block)))
}
