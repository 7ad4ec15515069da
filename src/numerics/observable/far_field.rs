//! Far fields, F(x̂) = c P(x̂) ∫ e^{−ik x̂·y} density(y) dy, of many densities at once.
//!
//! P is the symbol that gives the reported values. The mesh is cut into groups of elements, called
//! *radiators* as in an antenna array, most of which are shifted copies of a few kinds. The far
//! fields of one kind's basis functions are its *pattern*, which is found once for each direction.
//! The rest is one matrix product, and a phase for each radiator.

use std::collections::BTreeMap;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::potential::{cluster_size, plane_expansions};
use crate::numerics::array::parallel;
use crate::numerics::geometry::{Node, Point, Tree, Vector};
use crate::numerics::integration::{GalerkinRule, Pieces};
use crate::numerics::linear::ContrastMatrix;
use crate::numerics::operator::{Cylindrical, Hierarchy};
use crate::numerics::solve::{DiscreteSolution, Space};
use crate::numerics::watch;

/// The number of directions that are taken together, as the rows of one matrix product.
const DIRECTIONS: usize = 64;
/// Roughly the number of columns in that product, so that its result stays in the cache.
const COLUMNS: usize = 256;
/// The most functions in a radiator that is made of several elements.
const LARGEST_PATTERN: usize = 1024;

impl Space {
    /// For each solution, the reported values in each direction in turn. The directions have
    /// length 1. The solutions are for this `contrast`, with any incident fields.
    pub fn far_fields(
        &self,
        contrast: &ContrastMatrix,
        solutions: &[&DiscreteSolution],
        directions: &[Point],
    ) -> Vec<Vec<Complex64>> {
        let densities: Vec<_> =
            solutions.iter().map(|solution| contrast.times(&solution.coefficients)).collect();
        far_fields(self, &self.rule_with_nodes(self.mesh.width()), &densities, directions)
    }
}

/// The same for any densities.
pub fn far_fields(
    space: &Space,
    rule: &GalerkinRule,
    densities: &[Vec<Complex64>],
    directions: &[Point],
) -> Vec<Vec<Complex64>> {
    if densities.is_empty() {
        return Vec::new();
    }
    let rule = rule.for_derivatives(0);
    let symbols = space.discretisation.waves.reported_kernel(rule.dimension());
    let radiators = Radiators::new(&rule, space.tree(), densities);
    let far_fields_along = |directions: &[Point]| -> Vec<Vec<Complex64>> {
        let directions: Vec<Vector> = directions.iter().copied().map(Vector::from).collect();
        let transforms = radiators.transforms(&directions);
        watch::checkpoint();
        // For each direction and each reported value, the factor of each component.
        let mut factors: Vec<(usize, Vec<Complex64>)> = Vec::new();
        let constant = rule.phi.far_field_factor();
        for (index, direction) in directions.iter().enumerate() {
            for row in &symbols {
                factors.push((index, row.iter().map(|s| constant * s.at(direction)).collect()));
            }
        }
        let of_density = |components: &[Complex64]| {
            let value = |(index, row): &(usize, Vec<Complex64>)| {
                let transforms = components[*index..].iter().step_by(directions.len());
                transforms.zip(row).map(|(transform, factor)| transform * factor).sum()
            };
            factors.iter().map(value).collect()
        };
        transforms.chunks(rule.components() * directions.len()).map(of_density).collect()
    };
    let chunks = parallel::map(directions.chunks(DIRECTIONS), far_fields_along);
    let of_density =
        |index: usize| chunks.iter().flat_map(|chunk| &chunk[index]).copied().collect();
    (0..densities.len()).map(of_density).collect()
}

/// What a radiator's pattern is made from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum RadiatorKind {
    /// The functions of the elements of a branch.
    Elements { branch: usize },
    /// The cylindrical waves of an expansion, whose scale is given by its bits.
    Moments { order: usize, scale: u64 },
}

/// The radiators that have one pattern.
#[derive(Default)]
struct Copies {
    centres: Vec<Vector>,
    /// By columns: the factors of the pattern's functions, for each radiator, density and component.
    strengths: Vec<Complex64>,
}

struct Radiators<'a> {
    rule: &'a GalerkinRule,
    tree: &'a Tree,
    pieces: Pieces,
    kinds: BTreeMap<RadiatorKind, Copies>,
    /// The number of columns of strengths for each radiator: one for each component of each
    /// density.
    columns: usize,
}

impl<'a> Radiators<'a> {
    fn new(rule: &'a GalerkinRule, tree: &'a Tree, densities: &[Vec<Complex64>]) -> Self {
        let mut kinds = BTreeMap::new();
        // In the plane a few moments sum up many elements. In space they are so many that the
        // elements' own functions are quicker.
        let nodes = if rule.dimension() == 2 {
            add_moments(rule, tree, densities, &mut kinds)
        } else {
            // A phase is computed for each element of a pattern and for each radiator, so their
            // total is least when a radiator has about √N elements.
            let most = (2 * tree.len().isqrt()).min(LARGEST_PATTERN / rule.functions());
            tree.cut(|node| tree.elements(node).len() > most)
        };
        for node in nodes {
            let copies: &mut Copies =
                kinds.entry(RadiatorKind::Elements { branch: node.branch }).or_default();
            copies.centres.push(node.centre);
            let elements = tree.elements(&node);
            for density in densities {
                let coefficients =
                    &density[elements.start * rule.unknowns()..elements.end * rule.unknowns()];
                for component in 0..rule.components() {
                    let runs = coefficients.chunks(rule.functions()).skip(component);
                    copies.strengths.extend(runs.step_by(rule.components()).flatten());
                }
            }
        }
        let pieces = rule.pieces(&tree.shapes);
        Self { rule, tree, pieces, kinds, columns: densities.len() * rule.components() }
    }

    /// ∫ e^{−ik x̂·y} density(y) dy in each direction, for each component of each density in turn.
    fn transforms(&self, directions: &[Vector]) -> Vec<Complex64> {
        let rows = directions.len();
        let mut sums = vec![Complex64::ZERO; rows * self.columns];
        let mut element_patterns = FxHashMap::default();
        let mut product = Vec::new();
        let at_once = COLUMNS.div_ceil(self.columns);
        for (&kind, copies) in &self.kinds {
            let pattern = self.pattern(kind, directions, &mut element_patterns);
            let functions = pattern.len() / rows;
            let strengths = copies.strengths.chunks(at_once * self.columns * functions);
            for (centres, strengths) in copies.centres.chunks(at_once).zip(strengths) {
                let columns = centres.len() * self.columns;
                product.resize(rows * columns, Complex64::ZERO);
                matmul(
                    MatMut::from_column_major_slice_mut(&mut product, rows, columns),
                    Accum::Replace,
                    MatRef::from_column_major_slice(&pattern, rows, functions),
                    MatRef::from_column_major_slice(strengths, functions, columns),
                    Complex64::ONE,
                    Par::Seq,
                );
                for (centre, fields) in centres.iter().zip(product.chunks(sums.len())) {
                    let phases = self.phases(centre, directions);
                    for (sums, fields) in sums.chunks_mut(rows).zip(fields.chunks(rows)) {
                        let terms = fields.iter().zip(&phases);
                        sums.iter_mut().zip(terms).for_each(|(sum, (f, phase))| *sum += f * phase);
                    }
                }
            }
        }
        sums
    }

    /// e^{−ik x̂·y} at one point y.
    fn phases(&self, point: &Vector, directions: &[Vector]) -> Vec<Complex64> {
        let k = self.rule.phi.wavenumber;
        directions.iter().map(|direction| Complex64::cis(-k * direction.dot(point))).collect()
    }

    /// A column for each function, and a row for each direction. `known` keeps those of elements.
    fn pattern(
        &self,
        kind: RadiatorKind,
        directions: &[Vector],
        known: &mut FxHashMap<usize, Vec<Complex64>>,
    ) -> Vec<Complex64> {
        let branch = match kind {
            RadiatorKind::Elements { branch } => branch,
            RadiatorKind::Moments { order, scale } => {
                let scale = f64::from_bits(scale);
                return by_columns(directions, |x| Cylindrical::far_field_factors(order, scale, x));
            }
        };
        let mut pattern = Vec::new();
        let at_origin = Node { branch, centre: Vector::zeros(), first: 0 };
        self.tree.for_each_element(&at_origin, &mut |element| {
            let phases = self.phases(&element.centre, directions);
            let of_element = known
                .entry(element.branch)
                .or_insert_with(|| self.element_pattern(element, directions));
            for column in of_element.chunks(directions.len()) {
                pattern.extend(column.iter().zip(&phases).map(|(f, phase)| f * phase));
            }
        });
        pattern
    }

    fn element_pattern(&self, element: &Node, directions: &[Vector]) -> Vec<Complex64> {
        let pieces = &self.pieces;
        let shape = self.tree.shape(element);
        let piece = pieces.of_shape(shape);
        let to_local = -self.rule.phi.wavenumber * shape.map.rotation.transpose();
        let mut pattern =
            by_columns(directions, |x| pieces.plane_wave_means(piece, &(to_local * x)));
        let scale = self.rule.volume(shape).sqrt();
        pattern.iter_mut().for_each(|mean| *mean *= scale);
        pattern
    }
}

/// Makes a radiator of each highest cell that has moments, and gives the elements that none holds.
fn add_moments(
    rule: &GalerkinRule,
    tree: &Tree,
    densities: &[Vec<Complex64>],
    kinds: &mut BTreeMap<RadiatorKind, Copies>,
) -> Vec<Node> {
    let mut expansions = plane_expansions(rule, tree, rule.pieces(&tree.shapes));
    let hierarchy = Hierarchy::new(rule, tree, &mut expansions, cluster_size(rule, tree, 0));
    let cells = &hierarchy.cells;
    let too_large = || cells.iter().filter(|cell| cell.moments == 0);
    let highest: Vec<usize> = (hierarchy.tops())
        .chain(too_large().flat_map(|cell| cell.children.clone()))
        .filter(|&id| cells[id].moments > 0)
        .collect();
    let of_highest = |density: &Vec<Complex64>| -> Vec<Vec<Complex64>> {
        let mut moments = hierarchy.upward(density);
        highest.iter().map(|&id| std::mem::take(&mut moments[id])).collect()
    };
    let moments: Vec<_> = densities.iter().map(of_highest).collect();
    for (index, cell) in highest.iter().map(|&id| &cells[id]).enumerate() {
        let scale = expansions.scale(cell.size).to_bits();
        let copies = kinds
            .entry(RadiatorKind::Moments { order: expansions.order(cell.size), scale })
            .or_default();
        let turn = expansions.turn(cell.size, &cell.frame);
        let lists = moments.iter().flat_map(|of_density| of_density[index].chunks(cell.moments));
        copies.centres.push(cell.centre);
        copies.strengths.extend(lists.flat_map(|list| turn.times(list)));
    }
    too_large().filter_map(|cell| cell.cluster().copied()).collect()
}

/// The matrix with a row for each direction.
fn by_columns(directions: &[Vector], row: impl Fn(&Vector) -> Vec<Complex64>) -> Vec<Complex64> {
    let rows: Vec<Vec<Complex64>> = directions.iter().map(row).collect();
    let mut matrix = Vec::with_capacity(rows.len() * rows[0].len());
    (0..rows[0].len()).for_each(|column| matrix.extend(rows.iter().map(|row| row[column])));
    matrix
}
