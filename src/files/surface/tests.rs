use std::fmt::Write;

use proptest::prelude::*;

use super::surface;
use crate::files::tests::assert_refused;
use crate::numerics::geometry::{Point, Surface, Vector};
use crate::numerics::tests::seeded;

const FACES: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
pub const CORNERS: [Point; 4] = [[0.0; 3], [1.5, 0.0, 0.0], [0.0, 2.0, 0.0], [0.25, 0.5, 3.0]];

fn volume(bytes: &[u8]) -> f64 {
    let Surface { vertices, triangles, .. } = surface(bytes).unwrap();
    let corners = triangles.iter().map(|face| face.map(|i| Vector::from(vertices[i as usize])));
    corners.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum()
}

fn lines<T>(items: impl IntoIterator<Item = T>, line: impl Fn(usize, T) -> String) -> String {
    items.into_iter().enumerate().map(|(at, item)| line(at, item) + "\n").collect()
}

/// A tetrahedron as binary STL, text STL and OBJ.
fn stl_and_obj(corners: [Point; 4]) -> [Vec<u8>; 3] {
    let mut binary = [format!("{:80}", "solid facet").as_bytes(), &4u32.to_le_bytes()].concat();
    let mut text = "solid one\r\n".to_owned();
    let mut obj = lines(corners, |_, [x, y, z]| format!("v {x} {y} {z} 1 0 0"));
    for face in FACES {
        let triangle = face.map(|corner| corners[corner as usize]);
        let numbers = [0.0; 3].iter().chain(triangle.as_flattened());
        binary.extend(numbers.flat_map(|&x| (x as f32).to_le_bytes()).chain([0, 0]));
        text += "FACET normal nan 0 0\r\nouter loop\r\n";
        triangle.iter().for_each(|[x, y, z]| _ = write!(text, "\tvertex {x:e} {y} {z}\r\n"));
        text += "endloop\r\nendfacet\r\n";
        let [a, b, c] = face.map(|corner| corner as i32);
        _ = writeln!(obj, "f {}/1/1 {}//1 \\\n {} # back", a + 1, b + 1, c - 4);
    }
    [binary, (text + "endsolid").into(), obj.into()]
}

fn ply_header(format: &str, coordinate: &str) -> String {
    format!(
        "ply\nformat {format} 1.0\ncomment é\nelement vertex 4\nproperty float nx\n\
         property {coordinate} x\nproperty {coordinate} y\nproperty {coordinate} z\n\
         element face 4\nproperty list uchar uchar flags\nproperty list uchar int vertex_indices\n\
         element edge 1\nproperty uchar kind\nend_header\n"
    )
}

/// As text, and in binary with either order of bytes.
fn ply(corners: [Point; 4]) -> [Vec<u8>; 3] {
    let text = ply_header("ascii", "float")
        + &lines(corners, |_, [x, y, z]| format!("nan {x} {y} {z:e}"))
        + &lines(FACES, |_, [a, b, c]| format!("2 7 7 3 {a} {b} {c}"))
        + "\n5\n";
    let mut little = ply_header("binary_little_endian", "double").into_bytes();
    let mut big = ply_header("binary_big_endian", "float32").replace('\n', "\r\n").into_bytes();
    for corner in corners {
        little.extend([10; 4].into_iter().chain(corner.into_iter().flat_map(f64::to_le_bytes)));
        big.extend(
            [10; 4].into_iter().chain(corner.iter().flat_map(|&x| (x as f32).to_be_bytes())),
        );
    }
    for face in FACES {
        little.extend([0, 3].into_iter().chain(face.into_iter().flat_map(u32::to_le_bytes)));
        big.extend([1, 9, 3].into_iter().chain(face.into_iter().flat_map(u32::to_be_bytes)));
    }
    [text.into(), [little, vec![5]].concat(), [big, vec![5]].concat()]
}

fn off(corners: [Point; 4]) -> [Vec<u8>; 2] {
    let rows = lines(corners, |_, [x, y, z]| format!("{x} {y} {z} 255 0 0 255"))
        + &lines(FACES, |_, [a, b, c]| format!("3 {a} {b} {c} 0.5 0.5 0.5 # grey"));
    [format!("# a shape\nCOFF\n\n4 4 6\n{rows}").into(), format!("OFF4 4 0\n{rows}").into()]
}

/// Version 2.2 as text with triangles and in binary with a solid, and then 4.1 with a solid in both.
fn gmsh(corners: [Point; 4]) -> [Vec<u8>; 4] {
    let nodes = lines(corners, |at, [x, y, z]| format!("{} {x} {y} {z}", 10 * at + 1));
    let tag = |corner: u32| 10 * corner + 1;
    let faces =
        lines(FACES.map(|face| face.map(tag)), |at, [a, b, c]| format!("{at} 2 2 0 1 {a} {b} {c}"));
    let old = format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n{nodes}$EndNodes\n\
         $Elements\n5\n9 15 0 1\n{faces}$EndElements\n"
    );
    let new = format!(
        "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 0 0 0\n$EndEntities\n\
         $Nodes\n1 4 1 4\n2 1 1 4\n1\n2\n3\n4\n{}$EndNodes\n\
         $Elements\n2 2 1 2\n2 1 2 1\n1 1 2 3\n3 1 4 1\n2 1 2 3 4\n$EndElements\n",
        lines(corners, |_, [x, y, z]| format!("{x} {y} {z} 0.5 0.5"))
    );

    let ints = |all: &[i32]| all.iter().flat_map(|int| int.to_be_bytes()).collect::<Vec<_>>();
    let point = |corner: &Point| corner.map(f64::to_be_bytes).concat();
    let nodes = (1..).zip(&corners).flat_map(|(tag, corner)| [ints(&[tag]), point(corner)]);
    let sizes = |all: &[u64]| all.iter().flat_map(|size| size.to_be_bytes()).collect::<Vec<_>>();
    let binary = |version: &str, nodes: Vec<u8>, elements: Vec<u8>| {
        let start = format!("$MeshFormat\n{version} 1 8\n\0\0\0\x01\n$EndMeshFormat\n$Nodes\n");
        [start.as_bytes(), &nodes, b"\n$EndNodes\n$Elements\n", &elements, b"\n$EndElements\n"]
            .concat()
    };
    // The solid is in two physical groups, and so is listed twice.
    let twice = ints(&[4, 2, 1, 1, 7, 1, 2, 3, 4, 2, 8, 1, 2, 3, 4]);
    let old_binary = binary(
        "2.2",
        [b"4\n".to_vec(), nodes.flatten().collect()].concat(),
        [b"2\n".to_vec(), twice].concat(),
    );
    let points = corners.iter().flat_map(point).collect();
    let new_binary = binary(
        "4.1",
        [sizes(&[1, 4, 1, 4]), ints(&[3, 1, 0]), sizes(&[4, 1, 2, 3, 4]), points].concat(),
        [sizes(&[1, 1, 1, 1]), ints(&[3, 1, 4]), sizes(&[1, 1, 1, 2, 3, 4])].concat(),
    );
    [old.into(), old_binary, new.into(), new_binary]
}

/// A tetrahedron in every format.
pub fn surface_files(corners: [Point; 4]) -> Vec<Vec<u8>> {
    let first = stl_and_obj(corners);
    let text = str::from_utf8(&first[1]).unwrap();
    let on_one_line = text.replace("\r\n", " ");
    let facet_by_facet = on_one_line.replace("FACET", "\nFACET");
    let joined = [on_one_line.into(), facet_by_facet.into()];
    [&first[..], &joined, &ply(corners), &off(corners), &gmsh(corners)].concat()
}

#[test]
fn a_concave_face_is_split_within_itself() {
    // A prism on an L, with a corner in the middle of a side.
    let outline = ["2 0", "2 1", "1 1", "1 2", "0 2", "0 1", "0 0"];
    let mut obj: String =
        [0, 3].iter().flat_map(|z| outline.map(|xy| format!("v {xy} {z}\n"))).collect();
    obj += "f 7 6 5 4 3 2 1\nf 8 9 10 11 12 13 14\n";
    (1..=7).for_each(|i| _ = writeln!(obj, "f {i} {} {} {}", i % 7 + 1, i % 7 + 8, i + 7));
    let Surface { vertices, triangles, .. } = surface(obj.as_bytes()).unwrap();
    let corners = triangles.iter().map(|face| face.map(|i| Vector::from(vertices[i as usize])));
    let area: f64 = corners.map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum();
    assert_eq!(area, 2.0 * 3.0 + 8.0 * 3.0);
}

#[test]
fn a_face_with_thousands_of_corners_is_split_within_itself() {
    const SIDES: usize = 3000;
    let angle = |at: usize| std::f64::consts::TAU * at as f64 / SIDES as f64;
    // A circle whose rounding makes it ragged, a flower and a gear.
    let radii: [&dyn Fn(usize) -> f64; 3] =
        [&|_| 1.0, &|at| 1.0 + 0.4 * (5.0 * angle(at)).cos(), &|at| [1.0, 0.9][at % 2]];
    for radius in radii {
        let rounded = |x: f64| (x * 1e5).round() / 1e5;
        let corner =
            |at: usize| [angle(at).cos(), angle(at).sin()].map(|x| rounded(x * radius(at)));
        let mut obj = lines(0..2 * SIDES, |_, at| {
            let [x, y] = corner(at % SIDES);
            format!("v {x} {y} {}", at / SIDES)
        });
        let ends = [Vec::from_iter((1..=SIDES).rev()), Vec::from_iter(SIDES + 1..=2 * SIDES)];
        let walls =
            (1..=SIDES).map(|at| vec![at, at % SIDES + 1, at % SIDES + 1 + SIDES, at + SIDES]);
        obj +=
            &lines(walls.chain(ends), |_, face| format!("f {face:?}").replace(['[', ',', ']'], ""));
        let sector = |at: usize| {
            let [[a, b], [c, d]] = [corner(at), corner((at + 1) % SIDES)];
            (a * d - b * c) / 2.0
        };
        // Triangles that overlapped would be refused.
        assert!((volume(obj.as_bytes()) - (0..SIDES).map(sector).sum::<f64>()).abs() < 1e-10);
    }
}

#[test]
fn solid_elements_of_each_kind_give_their_boundary() {
    let mesh = |nodes: &[&str], elements: &[&str]| {
        let rows = |all: &[&str]| {
            format!("{}\n{}", all.len(), lines(all, |at, row| format!("{} {row}", at + 1)))
        };
        let [nodes, elements] = [rows(nodes), rows(elements)];
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{nodes}$EndNodes\n$Elements\n{elements}$EndElements\n"
        )
    };
    // A cube with a pyramid on top and a prism at its side, and the face between the first two.
    let cube = ["0 0 0", "1 0 0", "1 1 0", "0 1 0", "0 0 1", "1 0 1", "1 1 1", "0 1 1"];
    let nodes = [&cube[..], &["0.5 0.5 4", "2 0 0", "2 0 1"]].concat();
    let house = ["5 0 1 2 3 4 5 6 7 8", "7 0 5 6 7 8 9", "6 0 2 10 3 6 11 7", "3 0 5 6 7 8"];
    assert!((volume(mesh(&nodes, &house).as_bytes()) - 2.5).abs() < 1e-14);

    // The middle of one edge is drawn out, which raises three triangles of area ½ by ½.
    let corners = ["0 0 0", "2 0 0", "0 2 0", "0 0 2"];
    let middles = ["1 0 -0.5", "1 1 0", "0 1 0", "0 0 1", "0 1 1", "1 0 1"];
    let curved = mesh(&[&corners[..], &middles].concat(), &["11 0 1 2 3 4 5 6 7 8 9 10"]);
    assert!((volume(curved.as_bytes()) - (8.0 / 6.0 + 0.25)).abs() < 1e-14);
}

#[test]
fn text_keeps_double_precision_in_any_encoding() {
    let corners = CORNERS.map(|corner| corner.map(|x| x + 0.1));
    let expected = Surface::new(corners.into(), FACES.into()).unwrap();
    for bytes in [&ply(corners)[0], &off(corners)[0], &gmsh(corners)[0], &gmsh(corners)[2]] {
        let text = format!("\u{feff}{}", str::from_utf8(bytes).unwrap().replace('\n', "\r\n"));
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [bytes, text.as_bytes(), &wide] {
            assert_eq!(surface(bytes).unwrap(), expected, "{text}");
        }
    }
}

#[test]
fn broken_surfaces_are_refused_with_cause_and_place() {
    let [binary, text, obj] = stl_and_obj(CORNERS);
    assert_refused(surface(&binary[..200]), "cut short, or is not STL: its header says 4");
    assert_refused(surface(&text[..text.len() - 25]), "cut short: it ends on line 28");
    let boastful = [&binary[..80], &[255; 4], &binary[84..]].concat();
    assert_refused(surface(&boastful), "4294967295 triangles, but it holds 4");
    let [ply, little, _] = ply(CORNERS);
    assert_refused(surface(&little[..little.len() - 5]), "it has 3 of the 4 rows of `face`");
    let [off, _] = off(CORNERS);
    let [old, _, new, new_binary] = gmsh(CORNERS);
    assert_refused(surface(&new_binary[..200]), "cut short");
    for (bytes, from, to, cause) in [
        (&text, "1.5e0", "1.5x", "on line 6, `1.5x`"),
        (&obj, "3//1", "9", "line 6, a face uses vertex 9"),
        (&ply, "3 0 2 1", "3 0 2 4", "on line 19, a face uses vertex 4"),
        (&ply, "vertex 4", "vertex 99999999999", "99999999999 vertices, over the limit"),
        (&ply, "edge 1", "edge 99999999999", "it has 1 of the 99999999999 rows of `edge`"),
        (&ply, "float y", "real y", "on line 7, the header"),
        (&off, "4 4 6", "4 4000000000 6", "4000000000 faces, over the limit"),
        (&off, "4 4 6", "4 5 6", "cut short"),
        (&off, "3 0 2 1", "4 0 2 1", "on line 9, `0.5`"),
        (&old, "1 21 11", "1 21 12", "on line 14, an element uses node 12"),
        (&old, "$Nodes\n4", "$Nodes\n3", "on line 9, `$EndNodes` is due"),
        (&new, "4.1", "4", "save it in 4.1 or 2.2"),
        (&new, "2 1 1 4", "2 1 1 99999999999", "over the limit"),
        (&new, "3 1 4 1", "3 1 29 1", "Mesh.ElementOrder"),
    ] {
        let edited = str::from_utf8(bytes).unwrap().replacen(from, to, 1);
        assert_refused(surface(edited.as_bytes()), cause);
    }
}

proptest! {
    #![proptest_config(seeded(1))]

    #[test]
    fn a_surface_is_the_same_in_every_format(shifts in any::<[[u8; 3]; 4]>()) {
        let corner = |at: usize| [0, 1, 2].map(|i| CORNERS[at][i] + f64::from(shifts[at][i]) / 1024.0);
        let corners = [0, 1, 2, 3].map(corner);
        let expected = Surface::new(corners.into(), FACES.into()).unwrap();
        for bytes in surface_files(corners) {
            prop_assert_eq!(&surface(&bytes).unwrap(), &expected);
        }
    }
}
