//! The blocks of G from a cell's tail to the unknowns of the cells round it.
//!
//! False charges are a static effect, so the blocks are those of the limit k → 0. They are then real,
//! and the same for every grid but for powers of the cell's side, so each kind is assembled only once.

use std::sync::{Arc, Mutex};

use nalgebra::DMatrix;

use crate::numerics::array::lock;
use crate::numerics::geometry::{Shape, Similarity, Vector, cells_of};
use crate::numerics::integration::{
    Assembler, Components, GalerkinRule, Helmholtz, Pairs, Precision, Sampling,
};

/// Of the quadrature, in the plane and in space. Leaving out the farther cells makes a larger error.
const TOLERANCES: [f64; 2] = [1e-6, 1e-3];
/// The k times a cell's side that stands for the limit.
const STATIC_PHASE: f64 = 1e-4;
/// The squared distance, in sides, of the farthest cells that get the field: in the plane and in space.
const LONGEST_SQUARE_STEP: [isize; 2] = [25, 4];

/// For each step, a block for each two components, by rows. It has a row for each function of the
/// mesh, and a column for each function of the tail.
type UnitBlocks = Vec<Vec<DMatrix<f64>>>;

/// The steps from a cell to those that act on it.
pub fn tail_steps(dimension: usize) -> Vec<[isize; 3]> {
    let longest = LONGEST_SQUARE_STEP[dimension - 2];
    let across = 2 * longest.isqrt() as usize + 1;
    let size = std::array::from_fn(|axis| if axis < dimension { across } else { 1 });
    let centred = |cell: [usize; 3]| [0, 1, 2].map(|i| cell[i] as isize - size[i] as isize / 2);
    cells_of(size)
        .map(centred)
        .filter(|step| step.iter().map(|x| x * x).sum::<isize>() <= longest)
        .collect()
}

/// For each step, the block between cells of this shape, in the phases of the kernel. `rule` is that of
/// the density, and the mesh has the first few of its `functions`.
pub fn tail_blocks(rule: &GalerkinRule, functions: usize, cell: &Shape) -> Vec<DMatrix<f64>> {
    let components = rule.kernel.components;
    let count = components.count();
    // A vector has one derivative of Φ more than a scalar, and so one factor of k in place of the side.
    let mut turn = components.turned_by(&cell.map.rotation);
    for (component, mut column) in turn.column_iter_mut().enumerate() {
        column *= if component < components.scalars {
            cell.map.ratio
        } else {
            STATIC_PHASE / rule.phi.wavenumber
        };
    }
    let tail = rule.functions() - functions;
    let placed = |parts: &Vec<DMatrix<f64>>| {
        let mut block = DMatrix::zeros(count * functions, count * tail);
        for [row, column, from] in cells_of([count, count, count * count]) {
            let weight = turn[(row, from / count)] * turn[(column, from % count)];
            if weight != 0.0 {
                let mut part = block.view_mut((row * functions, column * tail), (functions, tail));
                part += weight * &parts[from];
            }
        }
        block
    };
    unit_blocks(rule, functions).iter().map(placed).collect()
}

/// No lock is held while they are assembled, since that work is parallel.
fn unit_blocks(rule: &GalerkinRule, functions: usize) -> Arc<UnitBlocks> {
    type Kind = (Components, [usize; 2]);
    static KNOWN: Mutex<Vec<(Kind, Arc<UnitBlocks>)>> = Mutex::new(Vec::new());
    let kind = (rule.kernel.components, [functions, rule.functions()]);
    let find = |known: &[(Kind, Arc<UnitBlocks>)]| {
        known.iter().find(|it| it.0 == kind).map(|it| it.1.clone())
    };
    let known = find(&lock(&KNOWN));
    known.unwrap_or_else(|| {
        let blocks = Arc::new(assembled(rule, functions));
        let mut known = lock(&KNOWN);
        if find(&known).is_none() {
            known.push((kind, blocks.clone()));
        }
        blocks
    })
}

/// On upright cells of side 1.
fn assembled(rule: &GalerkinRule, functions: usize) -> UnitBlocks {
    let cube = Shape::new(0, &rule.element_tiles.tiles[0], &Similarity::identity());
    let rule = GalerkinRule {
        phi: Helmholtz { wavenumber: STATIC_PHASE, ..rule.phi },
        sampling: Sampling::exact(cube.diameter, rule.sampling.degree),
        precision: Precision {
            tolerance: TOLERANCES[rule.dimension() - 2],
            wavenumber: Some(STATIC_PHASE),
            ..rule.precision
        },
        ..rule.clone()
    };
    let (kernel, count, all) = (&rule.kernel, rule.components(), rule.functions());
    let mut assembler = Assembler::new(&rule, &[cube]);
    let of_step = |step: [isize; 3]| {
        let offsets = vec![Vector::from(step.map(|x| x as f64))];
        let parts = assembler.blocks_of_parts(&[Pairs { shapes: [cube; 2], offsets }]).remove(0);
        let between = |pair: usize| {
            let part = kernel.part(pair / count, pair % count);
            let entry =
                |a: usize, b: usize| parts[(a * kernel.parts.len() + part) * all + functions + b];
            let phase = kernel.part_phase(part);
            DMatrix::from_fn(functions, all - functions, |a, b| (phase * entry(a, b)).re)
        };
        (0..count * count).map(between).collect()
    };
    tail_steps(rule.dimension()).into_iter().map(of_step).collect()
}
