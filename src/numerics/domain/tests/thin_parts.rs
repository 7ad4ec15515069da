//! Random overlays of thin parts, against volumes that are known otherwise.

use std::f64::consts::PI;

use super::*;
use crate::numerics::accuracy::tests::random::Random;

/// The error allowed in each part's volume, relative to it, in the plane and in space.
const TOLERANCE: [f64; 2] = [1e-4, 1e-3];
const THINNEST: f64 = 1e-4;

/// The layers of an overlay, and what is seen of each.
struct KnownOverlay {
    layers: Vec<Geometry>,
    volumes: Vec<f64>,
}

fn any_turn(random: &mut Random, dimension: usize, scale: f64, shift: Vector) -> AffineMap {
    let degrees = random.uniform(0.0, 360.0);
    match dimension {
        2 => AffineMap::plane(scale, degrees, random.chance(0.5), [shift.x, shift.y]),
        _ => AffineMap::space(scale, degrees, random.direction(3).into(), shift.into()),
    }
}

/// A polygon, a surface or a prism.
fn any_box(random: &mut Random, size: &[f64], turn: &AffineMap) -> Geometry {
    if size.len() == 3 && random.chance(0.5) {
        return prism(&block(&size[..2]), size[2]).unwrap().placed(turn);
    }
    box_of_vertices(size, turn)
}

fn prism_between(base: &Geometry, [low, high]: [f64; 2]) -> Geometry {
    moved(prism(base, high - low).unwrap(), (low + high) / 2.0 * Vector::z())
}

/// Each family is placed at random, in a random unit. It is measured on the scatterer's own grid,
/// which turns with it, and on one that does not.
fn check(family: impl Fn(&mut Random, usize) -> KnownOverlay, dimensions: &[usize], seeds: u64) {
    for (seed, &dimension) in (0..seeds).flat_map(|seed| dimensions.iter().map(move |d| (seed, d)))
    {
        let random = &mut Random::new(seed);
        let KnownOverlay { layers, volumes } = family(random, dimension);
        let (scale, shift) = (random.logarithmic(1e-7, 1e3), random.direction(dimension));
        let counts: Vec<usize> = layers.iter().map(|layer| layer.parts.len()).collect();
        let placement = any_turn(random, dimension, scale, scale * shift);
        let domain = Domain::new(&overlay(layers).placed(&placement)).unwrap();
        let cells = random.uniform(1.0, [20.0, 6.0][dimension - 2]) as usize;
        let grid = CellGrid::about(dimension, &Matrix::identity(), domain.bounds(), cells, false);
        let upright = domain.cells(&grid, 2).measures(domain.solids.len());
        for measures in [domain.measures(), &upright] {
            let mut parts =
                measures.iter().map(|(volume, _)| volume / scale.powi(dimension as i32));
            for (layer, (&count, volume)) in counts.iter().zip(&volumes).enumerate() {
                let found: f64 = parts.by_ref().take(count).sum();
                // Rounding may move the pixels of two fractals that coincide.
                let rounding =
                    if domain.solids[0].form.has_exact_boundary() { 1e-15 } else { 2e-6 };
                let allowed =
                    if *volume > 0.0 { TOLERANCE[dimension - 2] * volume } else { rounding };
                let case = format!("seed {seed}, dimension {dimension}, layer {layer}");
                assert!((found - volume).abs() <= allowed, "{case}: {found:e} for {volume:e}");
            }
        }
    }
}

/// An interval that may be thin, and that may start where an earlier one starts or ends, or nearly.
fn interval(random: &mut Random, earlier: &[[f64; 2]]) -> [f64; 2] {
    let mut start = random.uniform(0.0, 0.6);
    if !earlier.is_empty() && random.chance(0.7) {
        start = earlier.as_flattened()[random.uniform(0.0, 2.0 * earlier.len() as f64) as usize];
        start += if random.chance(0.5) { 0.0 } else { random.logarithmic(THINNEST, 0.01) };
    }
    let is_thin = random.chance(0.4);
    let width = if is_thin { random.logarithmic(THINNEST, 0.03) } else { random.uniform(0.3, 1.0) };
    [start, start + width]
}

/// What is seen of each product of intervals. `ranges` has those of every layer for each axis.
fn seen_of_products(ranges: &[Vec<[f64; 2]>]) -> Vec<f64> {
    let mut ends: Vec<Vec<f64>> = ranges.iter().map(|all| all.as_flattened().to_vec()).collect();
    ends.iter_mut().for_each(|ends| ends.sort_by(f64::total_cmp));
    let mut volumes = vec![0.0; ranges[0].len()];
    for cell in cells_of(std::array::from_fn(|axis| ends.get(axis).map_or(1, |all| all.len() - 1)))
    {
        let sides = || ends.iter().zip(cell).map(|(ends, index)| [ends[index], ends[index + 1]]);
        let holds = |&layer: &usize| {
            sides()
                .zip(ranges)
                .all(|([low, high], all)| all[layer][0] <= low && high <= all[layer][1])
        };
        if let Some(top) = (0..volumes.len()).rfind(holds) {
            volumes[top] += sides().map(|[low, high]| high - low).product::<f64>();
        }
    }
    volumes
}

fn intervals(random: &mut Random, count: usize) -> Vec<[f64; 2]> {
    let mut all = Vec::new();
    (0..count).for_each(|_| all.push(interval(random, &all)));
    all
}

/// Plates, needles and specks, with faces that coincide or nearly do.
#[test]
fn boxes_keep_their_volumes() {
    let family = |random: &mut Random, dimension: usize| {
        let count = random.uniform(2.0, 6.0) as usize;
        let ranges: Vec<_> = (0..dimension).map(|_| intervals(random, count)).collect();
        let layer = |layer: usize| {
            let size: Vec<f64> = ranges.iter().map(|all| all[layer][1] - all[layer][0]).collect();
            let middle = |all: &Vec<[f64; 2]>| (all[layer][0] + all[layer][1]) / 2.0;
            let shape = any_box(random, &size, &AffineMap::identity(dimension));
            moved(shape, Vector::from_fn(|axis, _| ranges.get(axis).map_or(0.0, middle)))
        };
        KnownOverlay { layers: (0..count).map(layer).collect(), volumes: seen_of_products(&ranges) }
    };
    check(family, &[2, 3], 60);
}

/// Three or five boxes through nearly one point, each turned its own way, or only a little from the last.
#[test]
fn boxes_that_cross_keep_their_volumes() {
    let family = |random: &mut Random, dimension: usize, count: usize| {
        let mut turn = AffineMap::identity(dimension);
        let (mut layers, mut sides) = (Vec::new(), Vec::new());
        for _ in 0..count {
            let size: Vec<f64> =
                (0..dimension).map(|_| interval(random, &[])).map(|[a, b]| b - a).collect();
            let shift = random.logarithmic(THINNEST, 0.3) * random.direction(dimension);
            let degrees = random.logarithmic(0.01, 180.0);
            turn = turn.after(&match dimension {
                2 => AffineMap::plane(1.0, degrees, false, [shift.x, shift.y]),
                _ => AffineMap::space(1.0, degrees, random.direction(3).into(), shift.into()),
            });
            layers.push(any_box(random, &size, &turn));
            let (map, _) = Similarity::nearest(dimension, &turn);
            let side = |(axis, sign): (usize, f64)| {
                let normal: Vector = sign * map.rotation.column(axis);
                (normal, normal.dot(&map.shift) + size[axis] / 2.0)
            };
            sides
                .push(Vec::from_iter((0..dimension).flat_map(|i| [(i, -1.0), (i, 1.0)]).map(side)));
        }
        let common = |boxes: &[usize]| {
            convex_volume(dimension, &Vec::from_iter(boxes.iter().flat_map(|&i| sides[i].clone())))
        };
        // By inclusion and exclusion, over the sets whose lowest box is this one.
        let seen = |lowest: usize| {
            let term = |set: u32| {
                let boxes = Vec::from_iter((0..count).filter(|i| set >> i & 1 == 1));
                common(&boxes) * if boxes.len() % 2 == 1 { 1.0 } else { -1.0 }
            };
            let sets = (1u32..1 << count).filter(|set| set.trailing_zeros() as usize == lowest);
            Some(sets.map(term).sum::<f64>()).filter(|&volume| volume > 1e-15).unwrap_or(0.0)
        };
        KnownOverlay { layers, volumes: (0..count).map(seen).collect() }
    };
    check(|random, dimension| family(random, dimension, 3), &[2, 3], 400);
    check(|random, dimension| family(random, dimension, 5), &[2, 3], 60);
}

/// Of the points with n · x ≤ c for each unit normal n and its c, by Lasserre's recursion: it is the
/// sum of the pyramids on the faces.
fn convex_volume(dimension: usize, sides: &[(Vector, f64)]) -> f64 {
    if dimension == 0 {
        return f64::from(sides.iter().all(|(_, height)| *height >= 0.0));
    }
    let pyramid = |(index, &(normal, height)): (usize, &(Vector, f64))| {
        if normal == Vector::zeros() {
            return 0.0;
        }
        let on_face = |(other, other_height): &(Vector, f64)| {
            let along = other - other.dot(&normal) * normal;
            let room = other_height - height * other.dot(&normal);
            match along.norm() {
                length if length > 1e-10 && dimension > 1 => (along / length, room / length),
                _ => (Vector::zeros(), room),
            }
        };
        let others: Vec<_> =
            sides[..index].iter().chain(&sides[index + 1..]).map(on_face).collect();
        height * convex_volume(dimension - 1, &others) / dimension as f64
    };
    sides.iter().enumerate().map(pyramid).sum()
}

/// Wafers, tubes and rings on one axis. Their area goes as the square of the radius.
#[test]
fn coaxial_cylinders_keep_their_volumes() {
    let family = |random: &mut Random, _| {
        let count = random.uniform(2.0, 5.0) as usize;
        let radii: Vec<f64> = intervals(random, count).iter().map(|[_, radius]| *radius).collect();
        let heights = intervals(random, count);
        let aspect = random.uniform(0.3, 1.0);
        let layer = |(&r, &ends): (&f64, _)| prism_between(&round(&[r, aspect * r]), ends);
        let layers = radii.iter().zip(&heights).map(layer).collect();
        let areas = radii.iter().map(|radius| [0.0, PI * aspect * radius * radius]).collect();
        KnownOverlay { layers, volumes: seen_of_products(&[areas, heights]) }
    };
    check(family, &[3], 40);
}

/// Two fibres of one radius whose axes meet at an angle θ have 16r³/(3 sin θ) in common. A plate
/// of thickness t, whose normal is at θ to a fibre, hides πr²t/cos θ of it.
#[test]
fn fibres_that_cross_keep_their_volumes() {
    let family = |random: &mut Random, _| {
        let (radius, degrees) = (random.logarithmic(THINNEST, 0.03), random.uniform(20.0, 70.0));
        let (sin, cos) = degrees.to_radians().sin_cos();
        let mut fibre = || {
            let shift = random.uniform(-0.2, 0.2) * Vector::z();
            moved(prism(&round(&[radius; 2]), 1.0).unwrap(), shift)
        };
        let [lower, upper] = [fibre(), fibre()];
        let (section, thickness) = (PI * radius * radius, random.logarithmic(THINNEST, 0.05));
        let (upper, volume, common) = if random.chance(0.6) {
            (upper, section, 16.0 * radius.powi(3) / (3.0 * sin))
        } else {
            let plate = prism(&round(&[0.5; 2]), thickness).unwrap();
            (plate, PI * 0.25 * thickness, section * thickness / cos)
        };
        let turn = AffineMap::space(1.0, degrees, [1.0, 0.0, 0.0], [0.0; 3]);
        KnownOverlay {
            layers: vec![lower, upper.placed(&turn)],
            volumes: vec![section - common, volume],
        }
    };
    check(family, &[3], 100);
}

#[test]
fn wafers_on_one_fractal_base_keep_their_volumes() {
    let area = Domain::new(&shape("Koch")).unwrap().measures()[0].0;
    let family = |random: &mut Random, _| {
        let heights = intervals(random, 3);
        let layers = heights.iter().map(|&ends| prism_between(&shape("Koch"), ends)).collect();
        KnownOverlay { layers, volumes: seen_of_products(&[vec![[0.0, area]; 3], heights]) }
    };
    check(family, &[3], 8);
}

/// Two similar ellipsoids along the same axes: coatings, crescents, specks and lenses, which may
/// themselves be flakes or needles. A stretch takes them to two balls.
#[test]
fn pairs_of_ellipsoids_keep_their_volumes() {
    let family = |random: &mut Random, dimension: usize| {
        let mut axis = |_| if random.chance(0.3) { random.logarithmic(THINNEST, 1.0) } else { 1.0 };
        let stretch: Vec<f64> = (0..dimension).map(&mut axis).collect();
        let gap = random.logarithmic(THINNEST, 0.5);
        let (radius, distance) = match random.uniform(0.0, 4.0) as usize {
            0 => (1.0 - gap, random.uniform(0.0, 3.0) * gap),
            1 => (1.0, gap),
            2 => (gap, 1.0 + random.uniform(-1.0, 1.0) * gap),
            _ => (random.uniform(0.3, 1.0), random.uniform(0.0, 1.5)),
        };
        let direction = if random.chance(0.3) {
            Vector::ith(dimension - 1, 1.0)
        } else {
            random.direction(dimension)
        };
        let shift =
            direction.map_with_location(|i, _, x| x * distance * stretch.get(i).unwrap_or(&0.0));
        let second: Vec<f64> = stretch.iter().map(|axis| radius * axis).collect();
        let mut layers = vec![round(&stretch), moved(round(&second), shift)];
        let mut volumes = [1.0, radius].map(|radius| cap(dimension, radius, 2.0 * radius));
        // The plane of the rim, from the first centre.
        let rim = (distance * distance + (1.0 - radius) * (1.0 + radius)) / (2.0 * distance);
        let common =
            cap(dimension, 1.0, 1.0 - rim) + cap(dimension, radius, radius - distance + rim);
        let common = if distance <= 1.0 - radius { volumes[1] } else { common };
        if random.chance(0.3) {
            layers.reverse();
            volumes.reverse();
        }
        volumes[0] -= common;
        KnownOverlay {
            layers,
            volumes: volumes.map(|x| x * stretch.iter().product::<f64>()).into(),
        }
    };
    check(family, &[2, 3], 60);
}

/// The volume of a cap of a disc or a ball.
fn cap(dimension: usize, radius: f64, height: f64) -> f64 {
    let height = height.clamp(0.0, 2.0 * radius);
    let angle = 4.0 * (height / (2.0 * radius)).sqrt().asin();
    match dimension {
        2 => radius * radius * (angle - angle.sin()) / 2.0,
        _ => PI * height * height * (radius - height / 3.0),
    }
}

/// A thin coating on a ball, and a slab that hides all but a cap of both, or only a thin slice.
#[test]
fn a_slab_through_a_coating_leaves_the_right_volumes() {
    let family = |random: &mut Random, dimension: usize| {
        let inner = 1.0 - random.logarithmic(THINNEST, 0.3);
        let depth = random.logarithmic(THINNEST, 1.5);
        let thickness = if random.chance(0.5) { 2.0 } else { random.logarithmic(THINNEST, 0.3) };
        let mut size = vec![2.5; dimension];
        size[0] = thickness;
        let slab = moved(block(&size), (1.0 - depth - thickness / 2.0) * Vector::x());
        let seen = |radius: f64| {
            let above = |depth: f64| cap(dimension, radius, depth - (1.0 - radius));
            above(depth) + (above(3.0) - above(depth + thickness))
        };
        let layers = vec![
            round(&vec![1.0; dimension]),
            round(&vec![inner; dimension]),
            slab.placed(&any_turn(random, dimension, 1.0, Vector::zeros())),
        ];
        KnownOverlay {
            layers,
            volumes: vec![seen(1.0) - seen(inner), seen(inner), size.iter().product()],
        }
    };
    check(family, &[2, 3], 30);
}

/// Two equal ellipses about one centre, at an angle θ, have 2ab (atan(b/a cot(θ/2)) +
/// atan(b/a tan(θ/2))) in common.
#[test]
fn needles_that_cross_keep_their_areas() {
    let family = |random: &mut Random, _| {
        let (width, angle) = (random.logarithmic(THINNEST, 0.5), random.logarithmic(THINNEST, 1.5));
        let needle = round(&[1.0, width]);
        let turned =
            needle.clone().placed(&AffineMap::plane(1.0, angle.to_degrees(), false, [0.0; 2]));
        let slope = (angle / 2.0).tan();
        let common = 2.0 * width * ((width / slope).atan() + (width * slope).atan());
        KnownOverlay {
            layers: vec![needle, turned],
            volumes: vec![PI * width - common, PI * width],
        }
    };
    check(family, &[2], 60);
}
