//! What the polynomials of each element miss of the field.
//!
//! Let r be that remainder. By Galerkin orthogonality the far field lacks c k² ∫ C r r′, and r′ is
//! taken to be as large as r. To compute r would take the operator of the next degree, which costs
//! more than the solve. So it is foreseen from the terms of each degree that the solution does have.
//! Those of a wave fall at a known rate, and those beside an edge or a fractal at a slower one.

use std::ops::Range;

use num_complex::Complex64;

use super::cut_cells::cut_cell_error;
use super::sums::{Sums, square};
use crate::numerics::accuracy::edges::{edge_rate, edge_strength};
use crate::numerics::accuracy::regime::codimension;
use crate::numerics::array::{parallel, short_dot};
use crate::numerics::domain::Polytope;
use crate::numerics::geometry::Node;
use crate::numerics::integration::Monomials;
use crate::numerics::linear::{ContrastMatrix, CutBlock, CutBlocks};
use crate::numerics::observable::SolvedProblem;
use crate::numerics::physics::Incident;
use crate::numerics::problem::{Quadrature, WaveProblem};
use crate::numerics::solve::Space;

const ELEMENTS_PER_TASK: usize = 4096;
/// The safety factor on the remainder of a wave.
const WAVE: f64 = 1.6;
/// The same on what the highest degree says of a singular field: beside flat faces, and on a fractal.
const HIGHEST_TERMS: [f64; 2] = [1.6, 3.5];
/// The relative square of the remainder of a singular field is this, times χ² (ℓ/D)^rate, in the plane
/// and in space. Here ℓ is the finest length that is resolved at a boundary, and D is the part's width.
const SINGULAR: [f64; 2] = [4.0, 1.5];
/// For a scalar, χ is this times k²|m|ℓ².
const SCALAR_JUMP: f64 = 2.5;
/// The relative error of a barycentre rule is this times (κσ)².
const ONE_POINT: f64 = 0.5;
/// That of a cell which is weighted by its coverage f is this times 1 − f, and times the relative
/// change of the field across it.
const WEIGHTED: f64 = 1.0;
/// Beside a dipole, the phase across an element counts as no more than this.
const STEEPEST: f64 = 20.0;
/// The share of a metal's highest terms that its damping takes away.
const METAL: f64 = 0.4;
/// A cut cell is made for the jump that its own contrast gives. It errs by this share for a mode of another.
const FOREIGN_KINK: f64 = 0.3;

/// The square of a wave's terms of one degree over that of the degree before. `spread` is (κσ)², for
/// its wavenumber κ and an element whose points deviate by σ along each axis.
pub fn wave_ratio(spread: f64, degree: usize) -> f64 {
    let degree = degree as f64;
    (spread / (degree * degree.sqrt())).min(1.0)
}

/// The two kinds of component.
const SCALAR: usize = 0;
const VECTOR: usize = 1;

struct Element<'a> {
    node: Node,
    unknowns: &'a [Complex64],
    /// The components of each kind, and the mean of its C.
    kinds: [Range<usize>; 2],
    contrasts: [Complex64; 2],
    /// That of the square or the cube of its diameter.
    side: f64,
    /// (κσ)², as for [`wave_ratio`].
    spread: f64,
    /// What a dipole nearby adds to that.
    steepness: f64,
    cut: Option<(&'a CutBlocks, &'a CutBlock)>,
    /// If it is cut, k²C w.
    density: Option<Vec<Complex64>>,
}

pub struct Remainders<'a> {
    space: &'a Space,
    coefficients: &'a [Complex64],
    contrast: &'a ContrastMatrix,
    /// The field is one that the contrast times this would hold. It is 1 but for a mode.
    gain: Complex64,
    /// A mode has none.
    incident: Option<&'a Incident>,
    /// Where the functions of each degree start, and where the last ones end.
    starts: Vec<usize>,
    /// The width of each part's blocks, if the mesh follows their boundaries.
    widths: Vec<f64>,
    /// The power of ℓ/D in the remainder of a singular vector field.
    rate: f64,
    /// The part of the scatterer's volume that the mesh lacks, over that which it has.
    shortfall: f64,
    /// For a scalar and for a vector, all the higher terms of a singular field over the highest.
    beyond: [f64; 2],
    /// The factor on the remainder of a singular vector field, if the elements have inward corners.
    notched: f64,
}

impl<'a> Remainders<'a> {
    pub fn new(solved: &'a SolvedProblem<'a>, contrast: &'a ContrastMatrix) -> Self {
        let SolvedProblem { space, problem, solution } = *solved;
        Self {
            incident: Some(&problem.incident),
            ..Self::of_field(space, problem, contrast, &solution.coefficients, Complex64::ONE)
        }
    }

    pub fn of_field(
        space: &'a Space,
        problem: &WaveProblem,
        contrast: &'a ContrastMatrix,
        coefficients: &'a [Complex64],
        gain: Complex64,
    ) -> Self {
        let (scatterer, method) = (&space.scatterer, space.mesh.method());
        let (dimension, degree) = (scatterer.dimension(), problem.discretisation.degree);
        let codimension = codimension(scatterer);
        let rate =
            if codimension < 1.0 - 1e-6 { codimension } else { edge_rate(edge_strength(problem)) };
        let beyond = |rate: f64| {
            (((degree + 2) as f64 / (degree + 1) as f64).powf(2.0 * rate) - 1.0).recip()
        };
        let width = |(_, volume): (usize, f64)| volume.powf(1.0 / dimension as f64);
        let meshed = || -> f64 {
            let tree = space.tree();
            tree.cut_at(0.0).iter().map(|element| space.rule.volume(tree.shape(element))).sum()
        };
        let is_short = !method.has_exact_shape() && !method.has_coverage();
        // Polynomials resolve h/p² at the rim of an element's convex hull, but only h/p inside it.
        let is_notched = problem.discretisation.waves.is_strongly_singular()
            && method.is_conforming()
            && codimension >= 1.0 - 1e-6
            && scatterer.element_tiles(method).is_ok_and(|it| {
                it.region.tiles.iter().any(|tile| Polytope::of_convex_tile(tile).is_none())
            });
        Self {
            space,
            coefficients,
            contrast,
            gain,
            incident: None,
            notched: if is_notched { ((degree + 2) as f64 / 3.0).max(1.0).powf(rate) } else { 1.0 },
            starts: (0..=degree + 1).map(|degree| Monomials::of(dimension).below(degree)).collect(),
            widths: scatterer.blocks().map(width).filter(|_| !method.has_coverage()).collect(),
            rate,
            shortfall: if is_short { (scatterer.volume() / meshed() - 1.0).abs() } else { 0.0 },
            beyond: [4.0 + rate, rate]
                .map(|rate| HIGHEST_TERMS[usize::from(codimension < 1.0 - 1e-6)] * beyond(rate)),
        }
    }

    pub fn sums(&self) -> Sums {
        let sums = self.by_tasks(|elements| {
            elements.iter().map(|it| self.of(it)).fold(Sums::default(), Sums::plus)
        });
        sums.into_iter().fold(Sums::default(), Sums::plus)
    }

    /// For each element, the mean square of the density that is lacking there.
    pub fn lacking_densities(&self) -> Vec<f64> {
        let space = self.space;
        let lacking = |element: &Node| {
            self.of(element).lacking / space.rule.volume(space.tree().shape(element))
        };
        self.by_tasks(|elements| Vec::from_iter(elements.iter().map(lacking))).concat()
    }

    fn by_tasks<T: Send>(&self, work: impl Fn(&[Node]) -> T + Sync) -> Vec<T> {
        let tree = self.space.tree();
        parallel::map(tree.cut(|node| tree.elements(node).len() > ELEMENTS_PER_TASK), |subtree| {
            let mut elements = Vec::new();
            tree.for_each_element(&subtree, &mut |element| elements.push(*element));
            work(&elements)
        })
    }

    fn element(&self, node: &Node) -> Element<'a> {
        let space = self.space;
        let (rule, shape) = (&space.rule, space.tree().shape(node));
        let (components, k_squared) = (rule.kernel.components, rule.phi.wavenumber.powi(2));
        let unknowns = &self.coefficients[node.first * rule.unknowns()..][..rule.unknowns()];
        let cut = self.cut_blocks().and_then(|blocks| Some((blocks, blocks.get(node.first)?)));
        let kinds = [0..components.scalars, components.scalars..components.count()];
        let contrasts = [SCALAR, VECTOR].map(|kind| match cut {
            _ if kinds[kind].is_empty() => Complex64::ZERO,
            Some((_, block)) => block.means[kind][0] / k_squared,
            None => {
                self.contrast.mean(node.first * components.count() + kinds[kind].start) / k_squared
            }
        });
        let [of_scalar, of_vector] = contrasts.map(|contrast| modulus(1.0 + self.gain * contrast));
        let square_index = if components.scalars > 0 { of_scalar / of_vector } else { of_vector };
        let side = shape.diameter / (rule.dimension() as f64).sqrt();
        let steepness = self
            .incident
            .map_or(0.0, |field| field.field().steepness(&node.centre).min(STEEPEST / side));
        Element {
            node: *node,
            side,
            spread: k_squared * square_index.max(1.0) * side * side / 12.0,
            steepness: (steepness * side).powi(2) / 12.0,
            density: cut.map(|(blocks, block)| blocks.density(block, unknowns)),
            cut,
            unknowns,
            kinds,
            contrasts,
        }
    }

    fn of(&self, node: &Node) -> Sums {
        let (element, space) = (self.element(node), self.space);
        let kinds = [SCALAR, VECTOR].map(|kind| self.of_kind(&element, kind));
        let mut sums = kinds[SCALAR].plus(kinds[VECTOR]);
        if space.discretisation.quadrature != Quadrature::Exact {
            sums.shape += ONE_POINT * element.spread * sums.strength;
        }
        sums.shape += 2.0 * self.shortfall * sums.strength;
        if let Some(((blocks, block), density)) = element.cut.zip(element.density.as_ref()) {
            let (wavenumber, orders) = (space.rule.phi.wavenumber, (self.degree() + 1) as f64);
            let phases = [wavenumber * element.side, (12.0 * element.spread).sqrt()]
                .map(|phase| phase / orders);
            let [error, lacking] = cut_cell_error(
                blocks,
                block,
                [element.unknowns, density],
                phases,
                wavenumber.powi(2),
            );
            // That of a scalar is of second order in the contrast.
            let error =
                error * if element.kinds[VECTOR].is_empty() { modulus(self.gain) } else { 1.0 };
            (sums.shape, sums.lacking) = (sums.shape + error, sums.lacking + lacking);
            // The norm is that of the first kind, in the part of the cell that is filled.
            let kind = usize::from(element.kinds[SCALAR].is_empty());
            let inside = kinds[kind].strength * blocks.cuts.fill(&node.centre).fraction()
                / modulus(element.contrasts[kind]);
            sums.square = if inside.is_finite() { 2.0 * sums.relative() * inside } else { 0.0 };
        }
        sums.loss[1] += sums.loss[0] * sums.relative();
        sums
    }

    /// For the field's scalar, or for its vector.
    fn of_kind(&self, element: &Element, kind: usize) -> Sums {
        let space = self.space;
        let (components, degree) = (element.kinds[kind].clone(), self.degree());
        let (functions, k_squared) = (self.starts[degree + 1], space.rule.phi.wavenumber.powi(2));
        let runs = || {
            element.unknowns[components.start * functions..components.end * functions]
                .chunks(functions)
        };
        let terms = |degree: usize| -> f64 {
            runs().map(|run| square(&run[self.starts[degree]..self.starts[degree + 1]])).sum()
        };
        let whole: f64 = runs().map(square).sum();
        if whole == 0.0 {
            return Sums::default();
        }

        // ∫ C |w|², and ∫ |C w|². In a cut cell only the filled part counts.
        let (contrast, size) = (element.contrasts[kind], modulus(element.contrasts[kind]));
        let (form, density) =
            element.density.as_ref().map_or((contrast * whole, size * size * whole), |density| {
                let rows =
                    density.chunks(density.len() / space.rule.components()).skip(components.start);
                let of_run = |(run, density): (_, &[Complex64])| {
                    (
                        short_dot(run, &density[..functions]) / k_squared,
                        square(density) / k_squared.powi(2),
                    )
                };
                runs()
                    .zip(rows)
                    .map(of_run)
                    .fold((Complex64::ZERO, 0.0), |a, b| (a.0 + b.0, a.1 + b.1))
            });
        let (strength, is_cut) = (modulus(form), element.cut.is_some());

        let remainder = |spread: f64| match kind {
            // The terms of a cut cell's vector are those of its jump, but for the constant.
            VECTOR if is_cut => {
                self.wave_remainder(&|degree| if degree == 0 { whole } else { 0.0 }, spread)
            }
            _ => self.wave_remainder(&terms, spread),
        };
        // Beside a dipole the field is rougher than the adjoint field is, but the absorption is its square.
        let smooth = remainder(element.spread);
        let steep = if element.steepness > 0.0 {
            remainder(element.spread + element.steepness) - smooth
        } else {
            0.0
        };
        let wave = if steep > 0.0 { smooth.sqrt() * (smooth + steep).sqrt() } else { smooth };
        let singular =
            [self.beyond[kind] * terms(degree), self.singular_share(element, kind) * whole];
        let factor = if kind == VECTOR { self.notched } else { 1.0 };
        let singular =
            if self.widths.is_empty() { [0.0; 2] } else { singular.map(|it| factor * it) };
        // The remainder is a source too. G is about ½ on that of a vector, and (kℓ)² on a scalar's.
        let finest = element.side / (2 * degree + 2) as f64;
        let feedback = size
            * modulus(self.gain)
            * if kind == VECTOR { 0.5 } else { k_squared * finest * finest };
        let weight = strength / whole * if is_cut { 1.0 } else { 1.0 + feedback };
        let mut sums = Sums {
            wave: WAVE * weight * wave,
            singular: singular.map(|square| weight * square),
            strength,
            density,
            lacking: (WAVE * (smooth + steep) + singular[0]) * density / whole,
            loss: [form.im.abs(), form.im.abs() * WAVE * steep / whole, 0.0],
            ..Sums::default()
        };
        if components.start == 0 {
            sums.square = smooth + steep + singular[0].min(singular[1]);
        }
        if kind == VECTOR {
            sums.loss[2] =
                form.im.abs() * whole / space.rule.volume(space.tree().shape(&element.node));
            if is_cut {
                sums.shape += FOREIGN_KINK * modulus(1.0 - self.gain).min(1.0) * strength;
            }
            if space.discretisation.has_tails() && contrast.re < -1.0 && !is_cut && degree > 0 {
                sums.shape += METAL * size * terms(degree);
            }
        }
        if let Some(coverage) =
            space.mesh.coverage().filter(|_| space.mesh.method().has_weighted_cells())
        {
            let filled = coverage[element.node.first].max(f64::MIN_POSITIVE);
            let jump = if kind == VECTOR { (size / filled).min(1.0) } else { 0.0 };
            sums.shape +=
                WEIGHTED * strength * (1.0 - filled) * ((12.0 * element.spread).sqrt() + jump);
            sums.lacking += density * (1.0 - filled) / filled;
        }
        sums
    }

    /// The relative square of the remainder of a singular field, from the contrast alone.
    fn singular_share(&self, element: &Element, kind: usize) -> f64 {
        let space = self.space;
        let Some(width) = self.widths.get(space.tree().part_of(element.node.first)) else {
            return 0.0;
        };
        let resolved = element.side / ((self.degree() + 1) as f64).powi(2);
        let contrast = self.gain * element.contrasts[kind];
        let size = modulus(contrast);
        let jump = match kind {
            SCALAR => SCALAR_JUMP * size * (space.rule.phi.wavenumber * resolved).powi(2),
            _ => size / modulus(2.0 + contrast),
        };
        SINGULAR[space.rule.dimension() - 2]
            * jump.min(1.0).powi(2)
            * (resolved / width).powf(self.rate)
    }

    fn degree(&self) -> usize {
        self.starts.len() - 2
    }

    fn cut_blocks(&self) -> Option<&'a CutBlocks> {
        if let ContrastMatrix::Cut { blocks, .. } = self.contrast { Some(blocks) } else { None }
    }

    /// The square of the terms of the next degree, given those of each degree. It is the most that any
    /// of them foretells. The last three also show how fast the terms really fall.
    fn wave_remainder(&self, terms: &dyn Fn(usize) -> f64, spread: f64) -> f64 {
        let degree = self.degree();
        let foretold = (0..=degree)
            .fold(0.0, |next, degree| terms(degree).max(next) * wave_ratio(spread, degree + 1));
        let Some(before) = degree.checked_sub(2).map(terms).filter(|&square| square > 0.0) else {
            return foretold;
        };
        let slowing = (degree as f64 - 0.5) / (degree as f64 + 1.0);
        foretold.max(terms(degree) * (terms(degree) / before).sqrt().min(1.0) * slowing * slowing)
    }
}

/// Quicker than `norm`, which guards against overflow.
fn modulus(value: Complex64) -> f64 {
    value.norm_sqr().sqrt()
}
