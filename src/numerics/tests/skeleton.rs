//! The direct solver on a lattice, as a preconditioner.

use rayon::ThreadPoolBuilder;

use super::*;
use crate::numerics::array::scrambled;
use crate::numerics::geometry::{Body, cuboid};
use crate::numerics::linear::{Iterate, IterationLimits, PreconditionerPlan, SkeletonPlan, gmres};
use crate::numerics::plan::{Strategy, describe};

/// Solves for right sides with no pattern, whatever the planner would take. Each list of their
/// numbers is solved together.
fn solve(case: &Case, width: usize, companies: &[&[usize]]) -> Vec<Iterate> {
    let Case { scatterer, problem } = case;
    let system = case.system();
    let space = system.space();
    let mesh_plan = scatterer.mesh_plan(&problem.discretisation).unwrap();
    let plan = SkeletonPlan::new(
        mesh_plan.lattice.as_ref().unwrap(),
        space.tree(),
        problem.discretisation.wavenumber,
        describe(scatterer, problem, &mesh_plan, 1).unwrap().1,
    );
    let contrast = space.contrast_matrix(problem).unwrap();
    let preconditioner =
        PreconditionerPlan::Skeleton(plan).build(&space.rule, space.tree(), &contrast);
    let equation = system.equation(&contrast);
    let size = space.mesh.len() * space.rule.unknowns();
    let entries = scrambled(size + 10);
    let limits = IterationLimits { tolerance: 1e-6, iterations: 30, restart: 30, width };
    let solve = |company: &&[usize]| {
        let right_sides: Vec<_> = company.iter().map(|&start| &entries[start..][..size]).collect();
        gmres(&equation, &*preconditioner, &right_sides, limits, &|_, _| ())
    };
    companies.iter().flat_map(solve).collect()
}

/// Of this relative density.
pub fn sound(case: Case, density: f64) -> Case {
    let mut case = case.of_waves(Waves::Sound);
    case.problem.densities.fill(real(density));
    case
}

pub fn light(case: Case) -> Case {
    case.of_waves(Waves::Light)
}

pub fn immersed(semi_axes: &[f64], level: u32, degree: usize) -> Case {
    Case::new(Body::Ellipsoid(semi_axes.to_vec()), level, degree)
        .with(|d| d.method = Method::Immersed)
}

#[test]
fn every_kind_of_lattice_wave_and_material_takes_few_steps() {
    let squares = union(&[("Square", 1.0, 0.0, [0.0, 0.0]), ("Square", 1.0, 0.0, [1.5, 0.25])]);
    let mut apart = Case::new(squares, 4, 2);
    apart.problem.contrasts = vec![real(0.0), real(3.0)];
    let cases = [
        Case::new(tile("Koch"), 5, 2).k(35.0).m(real(1.0)),
        Case::new(union(&[("Koch", 1e-6, 17.0, [0.0, 0.0])]), 5, 2).k(35e6).m(real(1.0)),
        light(Case::new(union(&[("Koch", 1e-30, 17.0, [0.0, 0.0])]), 4, 1).k(2e31)),
        Case::new(cuboid(&[1e30; 3]).unwrap(), 2, 1).k(8e-30),
        Case::new(tile("Koch"), 5, 2).k(30.0).m(varying("4 * x + 0.1i * y * y")),
        Case::new(tile("Fudgeflake"), 8, 0).k(25.0).barycentre(1.0),
        Case::new(tile("Chair"), 4, 1).k(25.0),
        Case::new(tile("Heighway"), 9, 1).k(25.0),
        Case::new(tile("Gosper"), 3, 2).k(20.0).m(constant(-3.0, 0.1)),
        apart.k(20.0),
        immersed(&[0.5, 0.3], 5, 2).k(50.0),
        sound(Case::new(tile("Koch"), 4, 1).k(20.0), 2.0),
        sound(immersed(&[0.5, 0.3], 4, 2).k(25.0), 2.0),
        light(immersed(&[0.5, 0.3], 4, 2).k(25.0)),
        Case::new(tile("TwistedTile"), 3, 1).k(8.0),
        Case::new(cuboid(&[1.0, 1.0, 0.125]).unwrap(), 1, 1).k(20.0),
        light(Case::new(tile("Cube"), 2, 1).k(6.0)),
        sound(immersed(&[0.5, 0.3, 0.4], 3, 1).k(8.0), 2.0),
    ];
    for (index, case) in cases.into_iter().enumerate() {
        let Iterate { residual, iterations, .. } = solve(&case.tolerance(1e-6), 1, &[&[0]])[0];
        assert!(residual <= 1e-6 && iterations <= 9, "case {index}: {iterations}");
    }
}

/// Single precision would take 25 steps here, and 45 in the next test.
#[test]
fn a_large_resonant_square_takes_few_steps() {
    let case = Case::new(tile("Square"), 7, 3).k(300.0).m(real(1.0));
    let summary = case.tolerance(1e-6).solve().solution.summary;
    assert!(summary.iterations <= 8, "{summary:?}");
}

#[test]
fn a_cube_of_coarse_elements_takes_few_steps() {
    let case = Case::new(tile("Cube"), 4, 3).k(50.0).m(real(1.0));
    let summary = case.tolerance(1e-6).solve().solution.summary;
    assert!(summary.iterations <= 12, "{summary:?}");
}

#[test]
fn the_planner_falls_back_on_it_for_trapped_light() {
    // GMRES alone leaves a residual of over 1e-3 after 2,000 steps.
    let cube = light(Case::new(tile("Cube"), 3, 2).k(12.0).m(real(5.25)));
    let Case { scatterer, problem } = cube.tolerance(1e-6);
    let mesh_plan = scatterer.mesh_plan(&problem.discretisation).unwrap();
    let strategy = Strategy::new(&scatterer, &problem, mesh_plan, 1).unwrap();
    assert_eq!(strategy.preconditioner.kind(), PreconditionerKind::Skeleton);
    assert!(strategy.trial.is_some_and(|trial| trial.restart > strategy.limits.restart));
}

#[test]
fn gas_bubbles_heavy_bodies_and_metals_converge_on_a_grid() {
    let (disc, ball) = (immersed(&[0.5; 2], 4, 3).k(3.0), immersed(&[0.5; 3], 2, 2).k(3.2));
    let cases = [
        sound(ball.clone().m(real(17.3)), 0.0012),
        sound(ball, 1000.0),
        sound(disc.clone().m(real(17.3)), 0.0012),
        sound(disc.clone(), 1000.0),
        light(disc.k(10.0).m(real(-6.0))),
    ];
    // No preconditioner knows of the tails, so these take many steps. None may come near the limit.
    for (index, mut case) in cases.into_iter().enumerate() {
        case.problem.max_iterations = 2000;
        let summary = case.tolerance(1e-6).solve().solution.summary;
        assert!(summary.iterations <= 400, "case {index}: {summary:?}");
    }
}

#[test]
fn neither_company_nor_threads_change_a_bit() {
    let cases =
        [Case::new(tile("Koch"), 5, 2).k(35.0), light(Case::new(tile("Cube"), 2, 2).k(8.0))];
    for case in cases.map(|case| case.tolerance(1e-6)) {
        let on = |threads: usize, companies: &[&[usize]]| -> Vec<_> {
            let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let iterates = pool.install(|| solve(&case, 8, companies));
            assert!(iterates.iter().all(|it| it.residual <= 1e-6 && it.iterations <= 9));
            iterates.into_iter().map(|iterate| iterate.solution).collect()
        };
        let together = on(3, &[&[0, 1, 2, 3, 4, 5, 6, 7, 8]]);
        assert!(together == on(1, &[&[0], &[1, 2, 3, 4, 5, 6], &[7, 8]]));
    }
}

#[test]
fn the_planner_takes_it_for_many_wavelengths_and_for_many_waves() {
    let taken = |case: Case, waves: usize| {
        let Case { scatterer, problem } = case.tolerance(1e-6);
        Estimate::for_waves(&scatterer, &problem, waves).unwrap().preconditioner
    };
    let flake = Case::new(tile("Koch"), 9, 3);
    assert_eq!(taken(flake.clone().k(20.0), 1), PreconditionerKind::TwoGrid);
    assert_eq!(taken(flake.k(300.0), 1), PreconditionerKind::Skeleton);
    let cube = light(Case::new(tile("Cube"), 3, 2).k(16.0).m(real(1.25)));
    assert_eq!(taken(cube.clone(), 1), PreconditionerKind::None);
    assert_eq!(taken(cube, 1000), PreconditionerKind::Skeleton);
}
