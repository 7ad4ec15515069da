//! M⁻¹, element by element. Equal blocks are kept once.

use bytemuck::cast_slice;
use nalgebra::DMatrix;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use crate::numerics::array::parallel;
use crate::numerics::integration::GalerkinRule;
use crate::numerics::linear::contrast_matrix::ContrastMatrix;

/// A block that is nearly singular, as on a sliver or where m = 0, is made to absorb: it gains i
/// times this, or less if the contrast is weak. No material amplifies, so it then has an inverse.
const FLOOR: f64 = 1e-3;
/// The elements whose blocks are held at a time.
const BATCH: usize = 2048;

pub struct Materials {
    /// For each unknown of an element, its factor in the table.
    pub phases: Vec<Complex64>,
    /// For each element, the number of its block.
    pub numbers: Vec<u32>,
    /// Of M⁻¹ without its k², in the phases of the table. A diagonal one has only its diagonal.
    blocks: Vec<Vec<Complex64>>,
}

impl Materials {
    /// `strength` is the plan's.
    pub fn new(
        rule: &GalerkinRule,
        contrast: &ContrastMatrix,
        elements: usize,
        strength: f64,
    ) -> Self {
        let (unknowns, functions) = (rule.unknowns(), rule.functions());
        let block = |element: usize| {
            let block = contrast.block(element, rule.components(), functions);
            let mut nonzero =
                block.iter().enumerate().filter(|(_, entry)| **entry != Complex64::ZERO);
            let is_diagonal = nonzero.all(|(index, _)| index % (unknowns + 1) == 0);
            let entries = block.iter().step_by(if is_diagonal { unknowns + 1 } else { 1 });
            let entries: Vec<_> = entries.map(|z| z / rule.phi.wavenumber.powi(2)).collect();
            cast_slice::<_, u64>(&entries).to_vec()
        };
        let distinct = if contrast.uniform().is_some() { 1 } else { elements };
        let mut known: FxHashMap<Vec<u64>, u32> = FxHashMap::default();
        let mut numbers = Vec::with_capacity(elements);
        for start in (0..distinct).step_by(BATCH) {
            let batch = start..distinct.min(start + BATCH);
            for bits in parallel::map(batch, block) {
                let next = known.len() as u32;
                numbers.push(*known.entry(bits).or_insert(next));
            }
        }
        numbers.resize(elements, 0);

        let mut blocks = vec![Vec::new(); known.len()];
        known.into_iter().for_each(|(bits, number)| blocks[number as usize] = bits);
        let phases: Vec<_> = (0..unknowns).map(|i| rule.kernel.phase(i / functions)).collect();
        let floor = FLOOR * strength.clamp(1e-20, 1.0);
        let blocks = parallel::map(blocks, |bits| inverse(cast_slice(&bits), &phases, floor));
        Self { phases, numbers, blocks }
    }

    fn block(&self, element: usize) -> &[Complex64] {
        &self.blocks[self.numbers[element] as usize]
    }

    pub fn entry(&self, element: usize, row: usize, column: usize) -> Complex64 {
        let unknowns = self.phases.len();
        match self.block(element) {
            block if block.len() > unknowns => block[row * unknowns + column],
            diagonal if row == column => diagonal[row],
            _ => Complex64::ZERO,
        }
    }

    /// y = M⁻¹x without the phases of the table, on the elements from `first` on.
    pub fn to_field(&self, first: usize, x: &[Complex64], y: &mut [Complex64]) {
        let unknowns = self.phases.len();
        for (element, (x, y)) in (first..).zip(x.chunks(unknowns).zip(y.chunks_mut(unknowns))) {
            let block = self.block(element);
            for (row, (y, phase)) in y.iter_mut().zip(&self.phases).enumerate() {
                let product = if block.len() == unknowns {
                    block[row] * x[row]
                } else {
                    block[row * unknowns..].iter().zip(x).map(|(entry, x)| entry * x).sum()
                };
                *y = phase.conj() * product;
            }
        }
    }
}

fn inverse(block: &[Complex64], phases: &[Complex64], floor: f64) -> Vec<Complex64> {
    let size = phases.len();
    let block = block.iter().copied();
    if block.len() == size {
        let floored = |m: Complex64| if m.norm() < floor { m + floor * Complex64::I } else { m };
        return block.zip(phases).map(|(m, phase)| phase * phase / floored(m)).collect();
    }
    let matrix = DMatrix::from_iterator(size, size, block);
    let shifted = |shift: f64| {
        (&matrix + DMatrix::from_diagonal_element(size, size, shift * Complex64::I)).try_inverse()
    };
    let inverse =
        shifted(0.0).filter(|inverse| floor * inverse.norm() < 1.0).or_else(|| shifted(floor));
    let inverse = inverse.unwrap_or_else(|| DMatrix::identity(size, size));
    let entry =
        |[i, j]: [usize; 2]| phases[i] * phases[j] * (inverse[(i, j)] + inverse[(j, i)]) / 2.0;
    (0..size * size).map(|index| entry([index / size, index % size])).collect()
}
