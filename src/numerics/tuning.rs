//! Every constant by which the planner chooses an operator, a preconditioner and the length of a
//! Krylov basis, and estimates what a solve will take.
//!
//! They are fixed, and never taken from the machine at hand: a plan decides the last digits of a
//! result, so it must be the same everywhere. A pair of values is for the plane and for space.
//!
//! Those of [`policy`] are decisions, which no measurement gives. The others model something that can
//! be measured. `cargo bench --profile dev -- planner` fits many of them again, to 81 solves of tiles at
//! a tolerance of 1e-6. What it found on one core of an AMD EPYC (Zen 5) stands beside them, as
//! "fit". A constant with no such note is not yet fitted by the benchmark.
//!
//! This is the factor by which each model missed those measurements, as a root mean square of the
//! logarithm:
//!
//! | model | samples | in use | fitted |
//! | --- | --- | --- | --- |
//! | seconds for a dense, an FFT and a multipole product | 3, 75, 3 | 3.0, 1.8, 2.9 | 1.6, 1.3, 1.1 |
//! | seconds to assemble an operator | 81 | 4.9 | 3.8 |
//! | seconds in GMRES alone | 15 | 1.3 | 1.2 |
//! | seconds to build a coarse matrix, and to solve with it | 32 | 3.5, 2.1 | 2.3, 1.5 |
//! | seconds to build a skeleton, and to solve with it | 34 | 5.2, 3.8 | 2.0, 1.6 |
//! | steps with no preconditioner, two grids, LU and a skeleton | 15, 23, 9, 34 | 1.4, 1.7, 1.7, 1.5 | 1.1, 1.4, 1.0, 1.4 |
//! | ranks in the plane, scalar and vector | 2595, 633 | 1.26, 1.32 | 1.13, 1.09 |
//! | ranks in space, scalar and vector | 274, 48 | 1.17, 1.16 | 1.06, 1.10 |

/// Limits, margins and preferences.
pub mod policy {
    /// Up to this many unknowns the product is always dense.
    pub const ALWAYS_DENSE: f64 = 200.0;
    /// Up to this many, a mesh with no lattice takes the dense product and not the multipole one.
    pub const DENSE_WITHOUT_LATTICE: f64 = 2500.0;
    /// Up to this many unknowns on a cube, the FFT's table is too small for symmetry to gain anything.
    pub const FEW_CHANNELS: usize = 3;
    /// The products over which an operator must repay its set-up.
    pub const TYPICAL_PRODUCTS: f64 = 10.0;
    /// Below these bytes, an operator and a whole solve are never given up for the sake of memory.
    pub const MODEST_OPERATOR: f64 = 500e6;
    pub const MODEST_SOLVE: f64 = 1e9;
    /// A problem that names no method is immersed rather than take a dense matrix of more bytes.
    pub const LARGEST_DENSE: f64 = 20e9;

    /// The unknowns of the largest coarse matrix, whose factors take 1.4 GB.
    pub const LARGEST_COARSE: f64 = 13_000.0;
    /// If the whole fine matrix is factored in fewer seconds, no coarser space is looked for.
    pub const QUICK_FACTORS: f64 = 0.01;
    /// If a coarse matrix takes more seconds, one with fewer functions and more steps is looked for.
    pub const SLOW_FACTORS: f64 = 2.0;
    /// A coarse node's radius times the wavenumber, at most. Large nodes need the fewest unknowns.
    pub const LARGEST_NODE_PHASE: [f64; 2] = [10.0, 5.2];
    /// The widths of node that are tried, as fractions of the largest.
    pub const NODE_WIDTHS: [f64; 3] = [1.0, 0.7, 0.4];
    /// Rather than keep less than this share of its functions, a band of wavenumbers is narrowed.
    pub const LEAST_SHARE: f64 = 0.6;
    /// The factors between the coarse spaces that are tried, upwards and downwards.
    pub const RICHER: f64 = 1.15;
    pub const LEANER: f64 = 0.92;

    /// What a skeleton may miss of k²G, times the contrast, for a scalar and for a vector field. In
    /// space a step is cheap beside the factors, so more steps are accepted there.
    pub const SKELETON_TOLERANCES: [[f64; 2]; 2] = [[1e-2, 1.5e-2], [2.5e-2, 3.5e-2]];
    /// Errors add up along a wave's path, so past this phase shift the tolerance is tightened.
    pub const LARGE_PHASE_SHIFT: [f64; 2] = [200.0, 13.0];
    /// A weaker contrast gets the tolerance of this one.
    pub const WEAK_CONTRAST: f64 = 0.1;
    /// The residuals that share each reading of a skeleton's factors, where there are many.
    pub const RESIDUALS_TOGETHER: usize = 8;
    /// Past this spread of eigenvalues, as for a gas bubble or a metal, cut cells get the skeleton
    /// whatever it costs, since GMRES would stall without it.
    pub const WIDE_SPREAD: f64 = 100.0;
    /// Past this spread, a coarse space that knows nothing of the tails adds steps.
    pub const COARSE_SPREAD: f64 = 20.0;
    /// From this spread, the whole cells of a grid may be damped.
    pub const DAMPED_SPREAD: f64 = 10.0;
    /// With tails in space, a skeleton of more bytes than this is taken only if it is quicker.
    pub const LARGEST_FORCED_SKELETON: f64 = 3e9;
    /// A solve that is expected to take more steps may not converge, so it falls back on the
    /// skeleton, if that needs fewer bytes than `FALLBACK_MEMORY`.
    pub const RISKY_STEPS: f64 = 1000.0;
    pub const FALLBACK_MEMORY: f64 = 10e9;

    /// GMRES is first tried with no preconditioner on a union of at least `MANY_PARTS`, if the
    /// preconditioner takes more than `WORTH_A_TRIAL` seconds, and if those seconds pay for
    /// `TRIAL_SHARE` of the steps that a compact scatterer of the same volume would take.
    pub const MANY_PARTS: usize = 50;
    pub const WORTH_A_TRIAL: f64 = 1.0;
    pub const TRIAL_SHARE: f64 = 0.2;

    /// The shortest and the longest Krylov basis. The two-grid method converges within the first.
    /// Past the second, orthogonalising costs more than restarting loses.
    pub const RESTARTS: [f64; 2] = [12.0, 200.0];
    /// A vector field loses more by restarts, so its basis may be this long.
    pub const LONGEST_BASIS: f64 = 400.0;
    /// The basis may add this share to a solve's memory, or take `LEAST_BASIS_MEMORY` bytes.
    pub const BASIS_SHARE: f64 = 1.0 / 3.0;
    pub const LEAST_BASIS_MEMORY: f64 = 20e6;

    /// Past so many elements, or so many cells of an immersed mesh, an estimate makes no mesh.
    pub const MOST_MESHED: f64 = 3e8;
    pub const MOST_CUT: f64 = 2e7;
}

/// Seconds on one core. Apart from the thresholds in `policy`, only their ratios decide a plan.
pub mod seconds {
    /// To multiply by one entry of a dense matrix.
    pub const DENSE_ENTRY: f64 = 1e-9; // fit: 3.7e-10
    /// To transform one channel at one cell of the FFT's grid, there and back.
    pub const TRANSFORM: f64 = 1e-8; // fit: 4.2e-9
    /// To multiply by one entry of the kernel at one cell.
    pub const FFT_ENTRY: f64 = 0.5e-9; // fit: 0.44e-9
    /// The same on a grid of cubes, where each load of an entry serves eight cells.
    pub const CUBE_ENTRY: f64 = 0.25e-9; // fit: 0.29e-9
    /// To multiply by one entry of a cut cell's block, and of a block of its tail's field.
    pub const CUT_ENTRY: f64 = 1e-9;
    pub const TAIL_ENTRY: f64 = 0.15e-9;
    /// For each cluster in a multipole product.
    pub const CLUSTER: f64 = 1.2e-4; // fit: 4.2e-5
    /// To set up one byte of an operator.
    pub const OPERATOR_BYTE: f64 = 3e-9; // fit: 7.2e-9
    /// To orthogonalise one unknown against one vector of the Krylov basis.
    pub const ORTHOGONALISATION: f64 = 2e-9; // fit: 1.5e-9

    /// To assemble a coarse matrix, over the cube of the polynomials on a node.
    pub const COARSE_ASSEMBLY: [f64; 2] = [1e-6, 4e-6]; // fit: [0.91e-6, 0.62e-6]
    /// To fill in one of its entries.
    pub const COARSE_ENTRY: f64 = 3e-8; // fit: 2.2e-8
    /// To factor it, over the cube of its unknowns.
    pub const COARSE_FACTOR: f64 = 4e-11; // fit: 0.95e-11
    /// To solve with one entry of its factors.
    pub const COARSE_SOLVE: f64 = 1e-9; // fit: 0.55e-9
    /// For its block between two parts of a union, if no other two lie alike.
    pub const COARSE_PART_PAIR: f64 = 5e-5;

    // The skeleton's costs are fitted only as two wholes: 0.22 times these to build it, and 0.29 times
    // these to solve with it.
    /// For the skeleton's table of k²G: all its near pairs, one entry, and one pair of elements.
    pub const TABLE_NEAR_PAIRS: [f64; 2] = [0.1, 0.2];
    pub const TABLE_ENTRY: f64 = 2e-8;
    pub const TABLE_PAIR: f64 = 3e-7;
    /// For the field of one source at one of a box's candidates, and for one entry of its matrices.
    pub const RING_FIELD: f64 = 2e-9;
    pub const BOX_ENTRY: f64 = 3e-8;
    /// For one real operation on those matrices.
    pub const FLOP: f64 = 4.8e-11;
    /// In a solve with the skeleton, for one slot and for one byte of the factors.
    pub const SLOT: f64 = 2e-8;
    pub const FACTOR_BYTE: f64 = 3e-10;

    /// For the smallest solve, and for each unknown of a mesh that is too large to plan.
    pub const SMALLEST_SOLVE: f64 = 1e-3;
    pub const UNPLANNED_UNKNOWN: f64 = 1e-5;
}

/// The steps of GMRES.
pub mod steps {
    /// With no preconditioner, each digit takes `PLAIN_FACTOR` times the phase shift to this power.
    /// These two and those of trapping come from cubes, plates and snowflakes of index 1.3 to 2.
    pub const PLAIN_POWER: f64 = 1.3; // fit: 1.5
    pub const PLAIN_FACTOR: f64 = 0.9; // fit: 0.43
    /// In space, a body traps enough waves to double the steps at this phase shift.
    pub const TRAPPING_PHASE: f64 = 9.0; // fit: 6.1
    /// Trapping may multiply them by more than this, but not in a body that absorbs.
    pub const MOST_TRAPPING: f64 = 10.0;
    /// With weighted cells, each digit takes at least this fraction of the spread of the eigenvalues.
    pub const CUT_CELLS: f64 = 0.25;
    /// With tails, each takes these multiples of the spread's root: with no preconditioner, and with a
    /// direct one. Balls, ellipses and polygons of ice, water, metals and air are within a factor of 3.
    pub const DAMPED: f64 = 1.3;
    pub const TAILS: f64 = 0.6;
    /// A plate guides waves, and takes up to this many times the steps of a cube of its volume.
    pub const PLATE_MARGIN: f64 = 4.0;

    /// The coarse functions on a ball are a polynomial in its radius times the wavenumber, with
    /// these coefficients. With that many, GMRES takes about `FULL_BAND` steps.
    pub const COARSE_FUNCTIONS: [[f64; 4]; 2] = [[4.0, 2.6, 0.25, 0.0], [2.0, 3.0, 1.0, 0.07]];
    pub const FULL_BAND: f64 = 10.0;
    /// A typical scalar solve by the two-grid method, whose coarse space is often richer than that.
    pub const TWO_GRID: f64 = 9.0; // fit: 5.8
    /// With a share s of the functions, the steps grow as s to the power −1 − `SLOWDOWN` (index − 1).
    pub const SLOWDOWN: f64 = 3.2;
    /// The digits that each step gains where the whole matrix is factored: those of its quadrature.
    pub const LU_DIGITS: f64 = 2.5; // fit: 6.0
    /// The same with the skeleton, which may take up to `SKELETON_MARGIN` times the expected steps.
    pub const SKELETON_DIGITS: f64 = 1.2; // fit: 1.5
    pub const SKELETON_MARGIN: f64 = 2.7;
}

/// Memory, beyond the arrays whose sizes are known exactly. These are meant to err upwards.
pub mod bytes {
    pub const COMPLEX: f64 = size_of::<num_complex::Complex64>() as f64;
    /// The program itself, and what assembly holds for a while.
    pub const OVERHEAD: f64 = 50e6; // fit: 23e6, the peak of the smallest solve
    /// Each unknown of a mesh that is too large to plan.
    pub const UNPLANNED_UNKNOWN: f64 = 1000.0;
    /// Each cell of an immersed mesh: its fill in the few cuts that are kept, and its block's place.
    pub const CELL: f64 = 100.0;
    /// The vectors that a product on nested grids works in, besides those of each box's own product.
    pub const NESTED_VECTORS: f64 = 6.0;

    /// The moments of one more size of part: in all, and for each basis function.
    pub const PART_SIZE: f64 = 0.6e6;
    pub const PART_SIZE_PER_FUNCTION: [f64; 2] = [0.08e6, 0.2e6];
    /// The tables of series between the parts of a union.
    pub const BETWEEN_PARTS: f64 = 70e6;
    /// The coarse matrix's blocks, for each type of the pair graph and each part of the kernel.
    pub const COARSE_TYPE: [f64; 2] = [20e3, 60e3];
    /// The key of a remembered block: within one tile, between parts, and between parts whose
    /// contacts never repeat.
    pub const TILE_KEY: f64 = 250.0;
    pub const CONTACT_KEY: f64 = 600.0;
    pub const ENDLESS_CONTACT_KEY: f64 = 700.0;

    /// The matrices that move multipole expansions, over (k · diameter)².
    pub const TRANSLATIONS: f64 = 250.0;
    /// The lists of sources of a cluster and of the cells above it.
    pub const CLUSTER: f64 = 3500.0;
    /// Their moments and local expansions, during a product.
    pub const CLUSTER_WORKSPACE: f64 = 2500.0;
    /// The matrices that move a part's moments into its groups.
    pub const GROUPED_PART: f64 = 100e3;
}

/// How many blocks of the matrix are remembered. The counts come from the built-in tiles and their
/// unions, at the default tolerance.
pub mod blocks {
    /// In assembly, each type of the pair graph keeps this many over the root of the number of basis
    /// functions, and no more than `MOST_PER_TYPE`.
    pub const PER_TYPE: [f64; 2] = [110.0, 330.0];
    pub const MOST_PER_TYPE: f64 = 80.0;
    /// A further size of part repeats this share of those.
    pub const FURTHER_SIZE: f64 = 0.4;
    /// For each type of contact between parts.
    pub const PER_CONTACT: f64 = 6.0;
    /// Where contacts never repeat, most are far smaller than an element, and keep this share of one.
    pub const PER_ENDLESS_CONTACT: f64 = 0.3;
    /// Those that are being summed, with their tables of moments.
    pub const WORKING: f64 = 1300.0;
    /// The same for the field of the tails, whose blocks are between all the functions of the density.
    pub const OF_TAILS: f64 = 100.0;

    /// In a multipole product, the clusters that are near to one, at most.
    pub const NEAR_CLUSTERS: f64 = 40.0;
    /// The types of near pair in the Pinwheel, which has the most of any built-in tile.
    pub const NEAR_TYPES_IN_A_TILE: f64 = 8000.0;
    /// The further types that each part brings, where it meets its neighbours.
    pub const NEAR_TYPES_PER_PART: f64 = 250.0;
    /// Up to this many clusters in each part, the near pairs are counted one by one.
    pub const FEW_CLUSTERS: f64 = 100.0;
}

/// The sizes of skeletons.
pub mod ranks {
    /// The unknowns that a box needs for its evanescent fields: `factor` times a product of powers.
    #[derive(Clone, Copy, Debug)]
    pub struct Law {
        pub factor: f64,
        /// Of the functions on an element, of k times its width, of 0.01 over the tolerance, and of
        /// the box's surface.
        pub powers: [f64; 4],
        /// The weight of a surface that the ring of sources does not touch.
        pub free_weight: f64,
        /// Ranks no longer fall once k times the width of an element is below this.
        pub least_phase: f64,
        /// Past this value of 0.01 over the tolerance, the elements at a side have no more to give.
        pub most_tightness: f64,
    }

    const fn law(factor: f64, powers: [f64; 4], limits: [f64; 3]) -> Law {
        let [free_weight, least_phase, most_tightness] = limits;
        Law { factor, powers, free_weight, least_phase, most_tightness }
    }

    /// For a scalar and for a vector field. They come from tiles of degrees 0 to 4.
    pub const LAWS: [[Law; 2]; 2] = [
        [
            law(2.8, [-0.14, 0.28, 0.4, 0.87], [0.11, 0.3, 15.0]),
            // fit: 1.4, [0.08, 0.09, 0.40, 0.87], [0.33, 0.24, 14]
            law(2.2, [0.4, 0.0, 0.4, 0.95], [0.1, 0.3, 6.0]),
            // fit: 1.2, [0.60, -0.23, 0.07, 1.01], [0.14, 0.14, 2.0]
        ],
        [
            law(2.7, [0.07, 0.75, 0.58, 0.87], [0.15, 1.2, 15.0]),
            // fit: 1.4, [0.07, 1.15, 0.67, 0.91], [0.24, 1.45, not reached]
            law(6.0, [0.46, 0.0, 0.3, 0.89], [0.13, 0.3, 6.0]),
            // fit: 1.8, [0.67, -0.26, 0.29, 1.08], [0.14, not reached, not reached]
        ],
    ];
    /// A further factor for a vector field, where elements meet along fractals.
    pub const FRACTAL: f64 = 2.7; // fit: 1.7, in the plane
    /// Memory is estimated for ranks that are this much more than the law's.
    pub const MARGIN: f64 = 1.15;
}
