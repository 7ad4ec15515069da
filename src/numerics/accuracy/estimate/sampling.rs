//! The error from the cubature of a material or a source.
//!
//! The solver knows these functions only at its nodes, which may miss a narrow bump and always
//! misplace a jump. Coarse meshes even share their nodes, so comparing them does not show this
//! error. It is therefore measured: wherever the function is not smooth, its integral is found
//! again adaptively, and the solver's value is subtracted. These *defects* are added with their
//! signs only within cells smaller than a wavelength, since only there do they cancel in every
//! direction of the far field.
//!
//! For a formula, interval arithmetic shows where it is not smooth. Those pieces are split, the
//! worst first, and each that is left gets one sample at a random point. That is stratified
//! sampling, which has no bias even beside a jump, and a known bound on its variance. A closure
//! offers only its values, so it is split wherever two rules disagree.
//!
//! In a cut cell the solver's nodes already follow a formula's jumps, so there other numbers of nodes
//! show the error.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::sensitivity::Sensitivity;
use crate::numerics::array::parallel;
use crate::numerics::formula::Enclosure;
use crate::numerics::geometry::{Node, Similarity, Tile, Vector, exceeds, vector_from};
use crate::numerics::integration::{Projector, TileIntegrator};
use crate::numerics::observable::SolvedProblem;
use crate::numerics::physics::{Contrast, Incident};
use crate::numerics::solve::{Variation, material_shares};
use crate::numerics::watch;

/// This many standard deviations of the random samples are added to the error.
const DEVIATIONS: f64 = 3.0;
/// The factor on the errors of the cut cells, which are added up with no cancellation.
const SLICING_MARGIN: f64 = 2.0;
/// The defects are known well enough once the samples' deviation is this part of them.
const DEVIATION_SHARE: f64 = 0.05;
/// The pieces that may be looked at, besides those of the solver.
const MOST_PIECES: usize = 200_000;
/// A piece this much narrower than the solver's is so small that a rule of low degree serves.
const TINY_SHARE: f64 = 0.1;
const LOW_DEGREE: usize = 3;
/// No piece is split below this part of the solver's.
const NARROWEST: f64 = 1e-9;
/// The widest and the narrowest piece on which a closure is sampled, relative to the solver's, in
/// the plane and in space.
const CLOSURE_PIECES: [[f64; 2]; 2] = [[0.5, 1.0 / 16.0], [0.5, 0.25]];
/// A closure is called once for this many of the solver's pieces.
const CLOSURE_BATCH: usize = 64;

/// One of the pieces on which the solver applies its rule, or a part of one.
#[derive(Clone, Copy)]
struct Patch<'a> {
    function: &'a Contrast,
    tile: usize,
    map: Similarity,
    /// Its width over that of the solver's piece.
    share: f64,
    /// What an error in its mean value does to the far field.
    weight: f64,
    cell: [i64; 3],
}

struct Defects<'a> {
    mesh: &'a Projector<'a>,
    /// The half sides and the centre of each tile's bounding box.
    boxes: Vec<[Vector; 2]>,
    /// An error in the far field that is too small to matter, for each of the solver's pieces.
    negligible: f64,
    cells: BTreeMap<[i64; 3], Complex64>,
    /// Patches of formulas that are not smooth, each with a bound on the deviation of one sample.
    open: Vec<(Patch<'a>, f64)>,
    /// The solver's pieces that wait to be looked at together.
    of_closures: Vec<Patch<'a>>,
}

impl Sensitivity<'_> {
    pub(super) fn sampling_error(&self) -> f64 {
        let SolvedProblem { space, problem, .. } = *self.solved;
        let source = match &problem.incident {
            Incident::Source(source) if !source.decays(space.scatterer.dimension()) => {
                Some(Contrast::Varying(source.density.clone()))
            }
            _ => None,
        };
        if source.is_none() && !problem.has_varying_contrast() {
            return 0.0;
        }
        let mesh = space.projector();
        let cell_width = space.scatterer.interior_wavenumber(problem).recip();
        let origin = Vector::from(space.scatterer.barycentre());
        let cell = |at: &Vector| (at - origin).map(|x| (x / cell_width).round() as i64);
        let to_source = self.to_source();
        let solids = || space.scatterer.domain().solids.iter().enumerate();
        let materials: Vec<_> =
            solids().map(|(part, solid)| Variation::of(problem, part, solid)).collect();
        let of_source = |(_, solid)| {
            Variation::new(&Vec::from_iter(&source), solid, problem.discretisation.tolerance)
        };
        let sources: Vec<_> = solids().map(of_source).collect();

        let cuts = space.cuts(true);
        let cuts = cuts.as_deref();
        let mut defects = Defects::new(&mesh);
        let mut sliced = Vec::new();
        for element in mesh.tree.cut_at(0.0) {
            let centre = &element.centre;
            let mut sampled = Vec::new();
            let shares = cuts.and_then(|cuts| material_shares(cuts, centre, problem));
            match shares
                .filter(|all| all.iter().all(|share| materials[share.part].has_only_formulas()))
            {
                Some(shares) => sliced.extend(shares.iter().flat_map(|share| {
                    let variation = &materials[share.part];
                    self.materials(&element, share.part)
                        .map(move |f| (element, share, variation, f))
                })),
                None => sampled.extend(self.materials(&element, self.part_of(&element))),
            }
            if let Some(function) = source.as_ref().map(|density| (density, to_source)) {
                match cuts.and_then(|cuts| cuts.fill(centre).shares()) {
                    Some(shares) => sliced.extend(
                        shares.iter().map(|share| (element, share, &sources[share.part], function)),
                    ),
                    None => sampled.push(function),
                }
            }
            let volume = mesh.coverage(&element) * self.volume(&element);
            for (function, sensitivity) in sampled.into_iter().filter(|_| volume > 0.0) {
                defects
                    .add_element(&element, function, sensitivity * volume, &|at| cell(at).into());
            }
        }
        defects.add_closures();
        let errors = parallel::map(sliced, |(cell, share, variation, (formula, sensitivity))| {
            watch::checkpoint();
            let is_rough = |centre: &Vector, reach: &Vector| variation.is_rough(centre, reach);
            let value = |point: &Vector| defined(formula.at(point));
            let in_mean =
                cuts.map_or(0.0, |cuts| cuts.rule_error(&cell.centre, share, &is_rough, &value));
            sensitivity * in_mean * share.moments[0] * self.volume(&cell)
        });
        defects.total() + SLICING_MARGIN * errors.iter().sum::<f64>()
    }

    /// The sensitivity of the scattered far field to a source f, which changes it by c ∫ f wˢ. Here
    /// wˢ is the scattered part of the adjoint field, which by Born's approximation is only about
    /// k² m |Ω|^(2/n) on a weak scatterer.
    fn to_source(&self) -> f64 {
        let space = self.solved.space;
        let strength = self.greatest_strength();
        let area = space.scatterer.volume().powf(2.0 / space.scatterer.dimension() as f64);
        let is_constant = !self.solved.problem.has_varying_contrast();
        let born = if is_constant { self.wavenumber().powi(2) * strength * area } else { f64::MAX };
        space.rule.phi.far_field_factor().norm() * (self.amplification * born.min(2.5))
    }
}

impl<'a> Defects<'a> {
    fn new(mesh: &'a Projector<'a>) -> Self {
        let boxes = mesh.rule.integrators.iter().map(|each| bounding_box(&each.tile)).collect();
        Self {
            mesh,
            boxes,
            negligible: 0.0,
            cells: BTreeMap::new(),
            open: Vec::new(),
            of_closures: Vec::new(),
        }
    }

    fn integrator(&self, patch: &Patch) -> &'a TileIntegrator {
        &self.mesh.rule.integrators[patch.tile]
    }

    fn children(&self, patch: Patch<'a>) -> impl Iterator<Item = Patch<'a>> + use<'a> {
        let tile = &self.integrator(&patch).tile;
        tile.maps.iter().map(move |map| Patch {
            map: patch.map * *map,
            share: patch.share * map.ratio,
            weight: patch.weight * map.volume_ratio(tile.dimension),
            ..patch
        })
    }

    /// Goes down from an element to the solver's pieces, and leaves out what is smooth.
    fn add_element(
        &mut self,
        element: &Node,
        function: &'a Contrast,
        weight: f64,
        cell: &dyn Fn(&Vector) -> [i64; 3],
    ) {
        let tile = self.mesh.tree.shape(element).tile;
        let map = self.mesh.tree.placement(element);
        let mut stack = vec![Patch { function, tile, map, share: 1.0, weight, cell: [0; 3] }];
        watch::checkpoint();
        while let Some(patch) = stack.pop() {
            let roughness = self.enclose(&patch).map(|enclosure| enclosure.rough);
            let diameter = patch.map.ratio * self.integrator(&patch).tile.diameter;
            if roughness == Some(0.0) {
                continue;
            } else if exceeds(diameter, self.mesh.widest_piece()) {
                stack.extend(self.children(patch));
                continue;
            }
            let patch = Patch { share: 1.0, cell: cell(&patch.map.shift), ..patch };
            let Some(rough) = roughness else {
                self.of_closures.push(patch);
                continue;
            };
            let by_rule = self.integral(&patch);
            self.allow_rounding(by_rule);
            if rough * patch.weight <= self.negligible {
                continue;
            }
            self.examine(patch);
            self.add(&patch, -by_rule);
        }
        if self.of_closures.len() >= CLOSURE_BATCH {
            self.add_closures();
        }
    }

    fn allow_rounding(&mut self, integral: Complex64) {
        let rounding = 1e-3 * self.mesh.rule.precision.tolerance;
        self.negligible = self.negligible.max(rounding * integral.norm());
    }

    fn add(&mut self, patch: &Patch, value: Complex64) {
        *self.cells.entry(patch.cell).or_default() += value;
    }

    fn enclose(&self, patch: &Patch) -> Option<Enclosure> {
        let Contrast::Varying(formula) = patch.function else { return None };
        let [half_sides, centre] = &self.boxes[patch.tile];
        let reach = patch.map.ratio * (patch.map.rotation.abs() * half_sides);
        Some(formula.enclose(&patch.map.apply(centre), &reach))
    }

    /// The mean over a patch by the solver's rule, times the patch's weight.
    fn integral(&self, patch: &Patch<'a>) -> Complex64 {
        self.integrals(&[*patch])[0]
    }

    fn integrals(&self, patches: &[Patch<'a>]) -> Vec<Complex64> {
        let rule = |patch: &Patch| {
            let degree =
                if patch.share < TINY_SHARE { LOW_DEGREE } else { self.mesh.cubature_degree() };
            self.integrator(patch).cubature(degree)
        };
        let nodes = |patch: &Patch<'a>| {
            let radius = self.integrator(patch).tile.radius;
            let placed = |node| patch.map.apply(&(radius * node));
            (patch.function, rule(patch).nodes.iter().map(placed).collect::<Vec<_>>())
        };
        let values = Contrast::gather(&Vec::from_iter(patches.iter().map(nodes)), Contrast::at_all);
        let integral = |(patch, values): (&Patch, Vec<Complex64>)| {
            let rule = rule(patch);
            let terms =
                rule.weights.iter().zip(values).map(|(weight, value)| weight * defined(value));
            patch.weight * terms.sum::<Complex64>()
        };
        patches.iter().zip(values).map(integral).collect()
    }

    /// Splits the waiting pieces, a level at a time, for as long as two rules disagree.
    fn add_closures(&mut self) {
        let [widest, narrowest] = CLOSURE_PIECES[self.mesh.rule.dimension() - 2];
        let patches = std::mem::take(&mut self.of_closures);
        let mut parents: Vec<_> = patches.iter().copied().zip(self.integrals(&patches)).collect();
        for (patch, by_rule) in &parents {
            self.allow_rounding(*by_rule);
            self.add(patch, -by_rule);
        }
        while !parents.is_empty() {
            let children = parents.iter().flat_map(|(parent, _)| self.children(*parent));
            let mut integrals = self.integrals(&children.collect::<Vec<_>>()).into_iter();
            for (parent, by_rule) in std::mem::take(&mut parents) {
                let children: Vec<_> = self.children(parent).zip(&mut integrals).collect();
                let sum: Complex64 = children.iter().map(|(_, integral)| integral).sum();
                let enough =
                    if (sum - by_rule).norm() <= self.negligible { widest } else { narrowest };
                for (child, integral) in children {
                    if child.share <= enough {
                        self.add(&child, integral);
                    } else {
                        parents.push((child, integral));
                    }
                }
            }
        }
    }

    /// Integrates a patch of a formula if it is smooth, and otherwise leaves it open.
    fn examine(&mut self, patch: Patch<'a>) {
        let Some(enclosure) = self.enclose(&patch) else { return };
        if enclosure.width() == 0.0 {
            self.add(&patch, patch.weight * patch.value(&patch.map.shift));
        } else if enclosure.rough * patch.weight <= self.negligible * patch.share {
            self.add(&patch, self.integral(&patch));
        } else {
            self.open.push((patch, patch.weight * enclosure.width() / 2.0));
        }
    }

    /// One sample of an open patch, at a point that is random but the same in every run.
    fn sample(&self, patch: Patch<'a>, seed: usize) -> Complex64 {
        /// The splits that lead to the point.
        const DEPTH: usize = 8;
        let tile = &self.integrator(&patch).tile;
        // The fractional parts of multiples of the golden ratio, read as digits of the point.
        let mut chance = (seed as f64 * 0.618_033_988_749_895 + 0.5).fract();
        let mut path = Vec::with_capacity(DEPTH);
        for _ in 0..DEPTH {
            for map in &tile.maps {
                let fraction = map.volume_ratio(tile.dimension);
                if chance < fraction {
                    chance /= fraction;
                    path.push(map);
                    break;
                }
                chance -= fraction;
            }
        }
        let point = path.iter().rev().fold(Vector::zeros(), |point, map| map.apply(&point));
        patch.weight * patch.value(&patch.map.apply(&point))
    }

    /// The sum of the cells' defects, and the standard deviation of its samples.
    fn sum(&self) -> [f64; 2] {
        let mut cells = self.cells.clone();
        let mut variance = 0.0;
        for (seed, &(patch, deviation)) in self.open.iter().enumerate() {
            let sample = self.sample(patch, seed);
            *cells.entry(patch.cell).or_default() += sample;
            // Near a pole, or a 0/0, there is no bound, and the sample must stand for one.
            variance += if deviation.is_finite() { deviation } else { sample.norm() }.powi(2);
        }
        [cells.values().map(|defect| defect.norm()).sum(), variance.sqrt()]
    }

    fn total(mut self) -> f64 {
        let most = MOST_PIECES + 4 * self.open.len();
        let mut examined = 0;
        // Sums are taken as the work doubles, since they cost as much as it does.
        let mut next_sum = 0;
        loop {
            let can_split = |patch: &Patch| patch.share > NARROWEST;
            let splittable = self.open.iter().filter(|(patch, _)| can_split(patch));
            let worst = splittable.map(|(_, deviation)| *deviation).fold(0.0, f64::max);
            let is_over = worst == 0.0 || examined > most;
            if is_over || (examined >= next_sum && worst.is_finite()) {
                let [defect, deviation] = self.sum();
                if is_over || deviation <= DEVIATION_SHARE * defect {
                    return defect + DEVIATIONS * deviation;
                }
                next_sum = 2 * examined;
            }
            let is_due = |(patch, deviation): &mut (Patch, f64)| {
                can_split(patch) && *deviation >= worst / 4.0
            };
            for (patch, _) in self.open.extract_if(.., is_due).collect::<Vec<_>>() {
                for child in self.children(patch) {
                    self.examine(child);
                    examined += 1;
                }
            }
        }
    }
}

impl Patch<'_> {
    fn value(&self, point: &Vector) -> Complex64 {
        defined(self.function.at(point))
    }
}

/// The solver refuses a function that is undefined at its own nodes. Others count for nothing.
fn defined(value: Complex64) -> Complex64 {
    if value.is_finite() { value } else { Complex64::ZERO }
}

/// The half sides and the centre of a tile's bounding box. It is very slightly too small, so that a
/// jump along the side between two elements lies in neither.
fn bounding_box(tile: &Tile) -> [Vector; 2] {
    let reach = |axis: usize, sign: f64| {
        tile.attractor().maximum(Similarity::identity(), |point| sign * point[axis], 0.0)
    };
    let corner = |sign| vector_from(tile.dimension, |axis| sign * reach(axis, sign));
    let [low, high] = [-1.0, 1.0].map(corner);
    [(1.0 - 1e-9) * (high - low) / 2.0, (high + low) / 2.0]
}
