use std::fmt::Write;

use num_complex::Complex64;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{ImageOptions, Inside, Materials, index_table, polygon, surface, voxels};
use crate::numerics::geometry::{Point, Polygon, Surface, Vector, Voxels};
use crate::numerics::statement::LengthUnit::{self, Micrometre, Millimetre, Nanometre};

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, String>, cause: &str) {
    let message = result.unwrap_err();
    assert!(message.contains(cause), "{message}");
}

fn npy(kind: &str, is_fortran: bool, shape: &[usize], data: &[u8]) -> Vec<u8> {
    let shape: String = shape.iter().map(|side| format!("{side}, ")).collect();
    let order = if is_fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

fn picture(width: usize, colour: png::ColorType, samples: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let height = samples.len() / width / colour.samples();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(colour);
    encoder.write_header().unwrap().write_image_data(samples).unwrap();
    bytes
}

const FACES: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
const CORNERS: [Point; 4] = [[0.0; 3], [1.5, 0.0, 0.0], [0.0, 2.0, 0.0], [0.25, 0.5, 3.0]];

/// A tetrahedron as binary STL, text STL and OBJ.
fn surface_files(corners: [Point; 4]) -> [Vec<u8>; 3] {
    let mut binary = [format!("{:80}", "solid facet").as_bytes(), &4u32.to_le_bytes()].concat();
    let mut text = "solid one\r\n".to_owned();
    let mut obj: String =
        corners.iter().map(|[x, y, z]| format!("v {x} {y} {z} 1 0 0\n")).collect();
    for face in FACES {
        let triangle = face.map(|corner| corners[corner as usize]);
        let numbers = [0.0; 3].iter().chain(triangle.as_flattened());
        binary.extend(numbers.flat_map(|&x| (x as f32).to_le_bytes()).chain([0, 0]));
        text += "FACET normal nan 0 0\r\nouter loop\r\n";
        triangle.iter().for_each(|[x, y, z]| _ = write!(text, "\tvertex {x:e} {y} {z}\r\n"));
        text += "endloop\r\nendfacet\r\n";
        _ = writeln!(
            obj,
            "f {}/1/1 {}//1 \\\n {} # back",
            face[0] + 1,
            face[1] + 1,
            face[2] as i32 - 4
        );
    }
    [binary, (text + "endsolid").into(), obj.into()]
}

/// An array `[x][y][z]` as ADDA, DDSCAT 6 and 7, and NumPy in both orders save it.
fn voxel_files(size: [usize; 3], materials: &[u8]) -> Vec<Vec<u8>> {
    let place = |at: usize| [at / size[2] / size[1], at / size[2] % size[1], at % size[2]];
    let filled = || materials.iter().enumerate().filter(|(_, material)| **material > 0);
    let mut adda = "#box size: 9x9x9\n#lattice spacings: 1 1 1\nNmat=2\n".to_owned();
    let mut rows = "JA IX IY IZ ICOMP(x,y,z)\n".to_owned();
    for (at, own) in filled() {
        let [x, y, z] = place(at).map(|index| index as i32 - 2);
        _ = writeln!(adda, "{x} {y} {z} {own}");
        _ = writeln!(rows, "{at} {x} {y} {z} {own} {own} {own}");
    }
    let head = format!("3 cubes\n{} = NAT\n1 0 0 = A1\n0 1 0 = A2\n1 1 1 = d\n", filled().count());
    let mut fortran = vec![[0; 4]; materials.len()];
    for (at, &own) in filled() {
        let [x, y, z] = place(at);
        fortran[(z * size[1] + y) * size[0] + x] = f32::from(own).to_be_bytes();
    }
    vec![
        adda.into(),
        format!("{head}{rows}").into(),
        format!("{head}-1.5 0 0 = x0\n{rows}").into(),
        npy("|u1", false, &size, materials),
        npy(">f4", true, &size, fortran.as_flattened()),
    ]
}

fn plain_voxels(bytes: &[u8]) -> Result<Materials, String> {
    voxels(bytes, ImageOptions::default())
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
    let corners = triangles.iter().map(|own| own.map(|i| Vector::from(vertices[i as usize])));
    let area: f64 = corners.map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum();
    assert_eq!(area, 2.0 * 3.0 + 8.0 * 3.0);
}

#[test]
fn broken_surfaces_are_refused_with_cause_and_place() {
    let [binary, text, obj] = surface_files(CORNERS);
    assert_refused(surface(&binary[..200]), "cut short, or is not STL: its header says 4");
    assert_refused(surface(&text[..text.len() - 25]), "cut short: it ends on line 28");
    let edited = |bytes: &[u8], from, to| str::from_utf8(bytes).unwrap().replacen(from, to, 1);
    assert_refused(surface(edited(&text, "1.5e0", "1.5x").as_bytes()), "on line 6, `1.5x`");
    assert_refused(surface(edited(&obj, "3//1", "9").as_bytes()), "line 6, a face uses vertex 9");
    assert_refused(surface(b"ply\nformat ascii 1.0\n"), "a PLY mesh");
    let boastful = [&binary[..80], &[255; 4], &binary[84..]].concat();
    assert_refused(surface(&boastful), "4294967295 triangles, but it holds 4");
}

#[test]
fn broken_voxels_are_refused_with_cause_and_place() {
    let head = "\n2 = NAT\n1 0 0\n0 1 0\n1 1 1\nJA\n";
    for (bytes, cause) in [
        (b"0 0 0\n1 0\n".to_vec(), "on line 2, there are 2 numbers"),
        (b"0 0 0\n0.5 0 0\n".to_vec(), "`0.5` is not a whole number"),
        (b"0 0 0\n1 0 0\n0 0 0\n".to_vec(), "on line 3, a voxel is listed for the second time"),
        (b"0 0 0\n9999 9999 9999\n".to_vec(), "on line 2, there are 1000000000000 voxels"),
        (b"#lattice spacings: 1 1 2\n0 0 0\n".to_vec(), "must be equal"),
        (format!("{head}1 0 0 0 1 1 1\n").into(), "cut short: line 2 says 2 dipoles"),
        (format!("{head}1 0 0 0 1 1 1\n2 1 0 0 1 2 1\n").into(), "on line 8, the material differs"),
        (npy("|b1", false, &[1 << 20; 3], &[1]), "over the limit"),
        (npy("|b1", false, &[2, 2], &[1]), "cut short"),
        (npy("|b1", false, &[2, 2], &[0; 4]), "every voxel is empty"),
        (npy("|i1", false, &[2, 2], &[1, 1, 255, 1]), "the value at [1, 0] is -1"),
        (npy("<c16", false, &[1, 1], &[0; 16]), "`<c16`"),
    ] {
        assert_refused(plain_voxels(&bytes), cause);
    }
}

#[test]
fn a_picture_is_upright_and_its_background_is_empty() {
    // An L, with one pixel of its edge smoothed.
    let mask = [[0, 0, 0, 0], [0, 255, 40, 0], [0, 255, 0, 0], [0, 255, 255, 0], [0, 0, 0, 0]];
    let light = mask.as_flattened();
    let dark: Vec<u8> = light.iter().map(|tone| 255 - tone).collect();
    let clear: Vec<u8> = light.iter().flat_map(|&alpha| [9, 9, 200, alpha]).collect();
    let expected = Voxels::by_material(&[2, 3], &[1, 1, 1, 1, 0, 0]).unwrap();
    let grey = |width, tones: &[u8]| picture(width, png::ColorType::Grayscale, tones);
    for bytes in [grey(4, light), grey(4, &dark), picture(4, png::ColorType::Rgba, &clear)] {
        assert_eq!(plain_voxels(&bytes).unwrap(), expected);
    }
    let cropped = grey(2, &[0, 255, 0, 255, 0, 0]);
    assert_refused(plain_voxels(&cropped), "`inside: Dark`");
    let options = ImageOptions { inside: Some(Inside::Dark), materials: 0 };
    assert_eq!(voxels(&cropped, options).unwrap(), expected);
    let two = voxels(&grey(4, light), ImageOptions { inside: None, materials: 2 }).unwrap();
    assert_eq!(two, Voxels::by_material(&[2, 3], &[2, 2, 2, 2, 0, 1]).unwrap());
    assert_refused(plain_voxels(&grey(4, light)[..50]), "cut short");
}

#[test]
fn outlines_are_read_however_they_are_saved() {
    let vertices = [[0.0, 0.0], [1.5, 0.0], [0.0, 2.5]];
    let array: Vec<u8> =
        vertices.as_flattened().iter().flat_map(|x: &f64| x.to_le_bytes()).collect();
    for bytes in [
        &b"0 0\n1.5 0\n0 2.5"[..],
        b"\xef\xbb\xbfOutline;\r\nx;y\r\n0;0\r\n0;2,5\r\n1,5;0\r\n0;0\r\n;\r\n",
        b",y,x\n0,0,0\n1,0,1.5\n2,2.5,0\n",
        b"0 0 7\n1.5 0 7\n0 2.5 7",
        &npy("<f8", false, &[3, 2], &array),
    ] {
        assert_eq!(polygon(bytes, None).unwrap(), Polygon::new(vertices.into()).unwrap());
    }
    assert_refused(polygon(b"1 0 0\n2 1.5 0\n3 0 2.5", None), "head two of them");
    assert_refused(polygon(b"x,y\n0,0\n1,0\n1,\n0,1\n", None), "on line 4, a value is missing");
}

const YAML: &str = "REFERENCES: |\n  A, 1 2\nDATA:\n  - type: tabulated nk\n    data: |\n        \
                    0.5 1.3 1E-009\n        1.5 1.5 1E-005\n";

fn index(text: &str, unit: Option<LengthUnit>, nanometres: f64) -> Result<Complex64, String> {
    index_table(text.as_bytes(), unit, None)?.at(nanometres, Nanometre)
}

#[test]
fn n_is_linear_and_kappa_logarithmic_in_every_format() {
    let apart = "DATA:\n  - type: tabulated n\n    data: |\n      0.5 1.3\n      1.5 1.5\n  \
                 - type: tabulated k\n    data: |\n      0.25 1e-10\n      1 1e-7\n";
    for (text, unit) in [
        (YAML, None),
        (apart, None),
        ("wl,n\r\n0.5,1.3\r\n1.5,1.5\r\n\r\nwl,k\r\n0.5,1e-9\r\n1.5,1e-5\r\n", None),
        ("\"Wavelength, µm\",n,k\n0.5,1.3,1e-9\n1.5,1.5,1e-5\n", None),
        ("wavelength (nm) n k\n1500 1.5 1e-5\n500 1.3 1e-9\n", None),
        ("# ice, wavelengths in nm\n500 1.3 1e-9\n1500 1.5 1e-5\n", None),
        ("k;lambda_mm;n\n1E-09;0,0005;1,3\n1E-05;0,0015;1,5\n", None),
        ("lambda,Im(n),Re(n)\nnm,,\n500,1e-9,1.3\n1500,1e-5,1.5\n", None),
        ("wavelength m k\n0.5 1.3 1e-9\n1.5 1.5 1e-5\n", Some(Micrometre)),
        ("wavelength [m],n,k\n5e-7,1.3,1e-9\n1.5e-6,1.5,1e-5\n", None),
        ("0.5 1.3 1e-9\n1.5 1.5 1e-5\n", Some(Micrometre)),
    ] {
        let index = index(text, unit, 750.0).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert!((index.re - 1.35).abs() < 1e-14 && (index.im / 1e-8 - 1.0).abs() < 1e-13, "{text}");
    }
    let table = index_table(YAML.as_bytes(), None, None).unwrap();
    assert_eq!(table.at(0.0015, Millimetre), Ok(Complex64::new(1.5, 1e-5)));
    let clear = index("1 1.3 0\n2 1.3 0.5\n", Some(Micrometre), 1500.0);
    assert_eq!(clear, Ok(Complex64::new(1.3, 0.25)));
}

#[test]
fn a_table_is_never_guessed_at_or_extended() {
    for (text, unit, cause) in [
        (YAML, None, "400 nm is outside the table, which runs from 500 to 1500 nm"),
        (YAML, Some(Nanometre), "are in um, but `unit` says nm"),
        ("wl,n,k\n0.3,1.3,0\n1.5,1.5,0\n", None, "does not say in which unit"),
        ("# a film of 20 nm\nwavelength n k\n0.3 1.3 0\n", None, "does not say in which unit"),
        ("E (eV),n,k\n1,1.3,0\n4,1.5,0\n", Some(Micrometre), "must be wavelength, n and k"),
        ("wl,eps1,eps2\n1,1.3,0\n4,1.5,0\n", Some(Micrometre), "must be wavelength, n and k"),
        ("1 1.3 0\n2 1.4 0\n1 1.2 0\n", Some(Micrometre), "on line 3, the wavelengths turn back"),
        ("0.1 1.3 -0.1\n2 1.4 -0.1\n", Some(Micrometre), "neither may be negative"),
        ("wl,n,k\n0.1,1.3,\n2,1.4,\n", Some(Micrometre), "column of k is empty"),
        ("DATA:\n  - type: formula 2\n", None, "`formula 2`"),
        (&YAML.replace("1.5 1.5", "1.5 x"), None, "on line 7"),
    ] {
        assert_refused(index(text, unit, 400.0), cause);
    }
}

/// A good file of each format.
fn samples() -> Vec<Vec<u8>> {
    let mut samples = voxel_files([2, 2, 2], &[1, 0, 0, 0, 1, 0, 2, 2]);
    samples.extend(surface_files(CORNERS));
    samples.push(picture(3, png::ColorType::Grayscale, &[0, 0, 0, 0, 9, 0, 0, 0, 0]));
    let texts = [YAML, "x;y\n0;0\n1,5;0\n0;2\n", "wl,n\n1,2\n3,4\n\nwl,k\n1,0\n3,1\n"];
    samples.extend(texts.map(Vec::from));
    samples.push(b"v 0 0 0\nv 2 0 0\nv 1 1 0\nv 1 3 0\nv 0 0 1\nf 4 3 2 1\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n".into());
    samples
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_surface_is_the_same_in_every_format(shifts in any::<[[u8; 3]; 4]>()) {
        let corner = |at: usize| [0, 1, 2].map(|i| CORNERS[at][i] + f64::from(shifts[at][i]) / 1024.0);
        let corners = [0, 1, 2, 3].map(corner);
        let expected = Surface::new(corners.into(), FACES.into()).unwrap();
        for bytes in surface_files(corners) {
            prop_assert_eq!(&surface(&bytes).unwrap(), &expected);
        }
    }

    #[test]
    fn voxels_are_the_same_in_every_format(size in [1..4usize, 1..4, 1..4], all in prop::collection::vec(0..3u8, 27)) {
        let materials = &all[..size.iter().product()];
        let expected = Voxels::by_material(&size, materials).ok();
        for bytes in voxel_files(size, materials) {
            prop_assert_eq!(&plain_voxels(&bytes).ok(), &expected);
        }
    }

    /// With `PROPTEST_CASES` in the millions, this is the fuzzer.
    #[test]
    fn a_damaged_file_is_read_or_refused(
        mut bytes in prop::sample::select(samples()),
        edits in prop::collection::vec(any::<(prop::sample::Index, u8, u8)>(), 1..5),
    ) {
        let words = ["-", "9999999999", "1e308", "nan", "\n", " ", "0", ",", "\"", "(", "é", "#"];
        for (place, kind, byte) in edits {
            let at = place.index(bytes.len() + 1);
            let end = bytes.len().min(at + usize::from(kind / 5 % 4));
            match kind % 5 {
                0 => bytes.truncate(at),
                1 => drop(bytes.splice(at..end, [byte])),
                2 => drop(bytes.splice(at..end, words[usize::from(byte) % words.len()].bytes())),
                3 => bytes[at..end].fill(b'0' + byte % 10),
                _ => bytes.extend_from_within(at..),
            }
        }
        let refusals = [
            surface(&bytes).err(),
            plain_voxels(&bytes).err(),
            polygon(&bytes, None).err(),
            index_table(&bytes, Some(Micrometre), None).and_then(|own| own.at(1.0, Micrometre)).err(),
        ];
        prop_assert!(refusals.iter().flatten().all(|cause| (10..2000).contains(&cause.len())));
    }
}
