//! The nodes of a cluster differ in their libm, and must agree on every key all the same.

use super::shim;
use crate::common::{BINARY, Run, Sandbox};

/// Each way in which a sine, a power or a root reaches a key.
const EXPERIMENT: &str = r#"Experiment(
    defaults: (k: 2, m: 0.5, level: 1, measure: [L2Norm]),
    studies: [
        (geometry: [Fudgeflake, Gosper, Koch, Twindragon, Terdragon, Heighway, Square, Triangle,
                    Chair, Pinwheel, Cube, TwistedTile],
         size_parameter: 1.3, quadrature: Barycentre(alpha: [1, 2])),
        (geometry: Placed(shape: Koch, degrees: 297), method: [Conforming, Prefractal, BoundingBox],
         incident: PlaneWave(degrees: 46),
         measure: [FarField(count: 7), TotalField(count: 5, radius: "h0^1.1"), PhaseFunction(count: 7)]),
        (geometry: Placed(shape: Cube, degrees: 33, axis: (1, 2, 3), scale: "exp(-0.3)"),
         incident: PlaneWave(direction: (1, 2, 0.3)),
         measure: [FarField(count: 7), ScatteredField(count: 5, radius: 3), PhaseFunction(count: 7)]),
        (geometry: Union([Gosper, Placed(shape: Triangle, degrees: 55, scale: 0.7, shift: (4, 0))]),
         size_parameter: 1, quadrature: Barycentre(regular: "h^1.3")),
        (geometry: Ifs(maps: [Map(scale: 0.7071068, degrees: 45), Map(scale: 0.7071068, degrees: 45, shift: (1, 0))]),
         size_parameter: 1, quadrature: Barycentre(alpha: 2)),
        (geometry: Square, k: Log(from: 1.5, to: 3.5, count: 5), index: "(1.2 + 0.1i)^0.7"),
        (geometry: Square, m: "sin(1) * x^2 + abs(1 + 2i) * y^2 + exp(0.3i) + sqrt(2 + i) + log(3)"),
        (geometry: [Triangle, Cube], k: 1, incident: Orientations(count: 5), measure: [PhaseFunction(count: 3)]),
        (geometry: [Koch, Cube], accuracy: 1e-3),
        (geometry: [Hexagon, Prism(base: Hexagon, height: 0.7)], size_parameter: 1, h: "2/k^0.5"),
        (geometry: Square, relative_density: "exp(0.2)", measure: [Backscatter]),
        (geometry: Cube, waves: Electromagnetic, level: 0, incident: PlaneWave(polar: 33, azimuth: 46),
         measure: [Mueller(degrees: [53, 117]), PhaseFunction(count: 7)]),
        (geometry: Cube, waves: Electromagnetic, level: 0,
         incident: PlaneWave(direction: (1, 1, 0), polarisation: (1, -1, "0.3 + 0.7i"))),
        (geometry: [Triangle, Cube], k: 0.5, incident: RandomOrientation, measure: [CrossSections]),
    ],
    figures: [Figure(panels: [Field(study: "study-7", pixels: 16), Solution(study: "study-4", pixels: 16)])],
)"#;

#[test]
fn keys_do_not_depend_on_the_systems_libm() {
    let sandbox = Sandbox::new();
    sandbox.write("all.ron", EXPERIMENT);
    let [solves, ..] = sandbox.run(&["run", "all.ron", "--json"]).exits(0).solves();
    let entries = sandbox.files("cache");
    let other_libm = shim(&sandbox, "other_libm");
    for (variable, value) in [
        ("GLIBC_TUNABLES", "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2"),
        ("LD_PRELOAD", other_libm.to_str().unwrap()),
    ] {
        let mut node = sandbox.command(BINARY);
        node.env(variable, value).args(["run", "all.ron", "--json", "--cached-only"]);
        assert_eq!(Run::from(node.output().unwrap()).exits(0).solves(), [0, solves, 0]);
        let mut added = sandbox.files("cache");
        added.retain(|entry| !entries.contains(entry));
        assert!(added.is_empty(), "with {variable}, values were computed again: {added:?}");
    }
}
