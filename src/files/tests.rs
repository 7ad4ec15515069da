use std::fmt::Write;

use proptest::prelude::*;

use super::picture::tests::picture;
use super::surface::tests::{CORNERS, surface_files};
use super::{PictureOptions, polygon, surface, voxels};
use crate::numerics::geometry::{Labels, Polygon};
use crate::numerics::tests::seeded;

#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(result: Result<T, String>, cause: &str) {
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

/// An array `[x][y][z]` as ADDA, DDSCAT 6 and 7, and NumPy in both orders save it. One of DDSCAT's
/// files has columns that touch, and angles.
fn voxel_files(size: [usize; 3], materials: &[u8]) -> Vec<Vec<u8>> {
    let place = |at: usize| [at / size[2] / size[1], at / size[2] % size[1], at % size[2]];
    let filled = || materials.iter().enumerate().filter(|(_, material)| **material > 0);
    let mut adda = "#box size: 9x9x9\n#lattice spacings: 1 1 1\nNmat=2\n".to_owned();
    let mut rows = "JA IX IY IZ ICOMP(x,y,z)\n".to_owned();
    let mut touching = rows.clone();
    for (at, label) in filled() {
        let [x, y, z] = place(at).map(|index| index as i32 - 101);
        _ = writeln!(
            touching,
            "{at:7}{x:4}{y:4}{z:4}{label:2}{label:2}{label:2}  0.500000 -1.000000  0.000000"
        );
        let [x, y, z] = place(at).map(|index| index as i32 - 2);
        _ = writeln!(adda, "{x} {y} {z} {label}");
        _ = writeln!(rows, "{at} {x} {y} {z} {label} {label} {label}");
    }
    let head = format!("3 cubes\n{} = NAT\n1 0 0 = A1\n0 1 0 = A2\n1 1 1 = d\n", filled().count());
    let mut fortran = vec![[0; 4]; materials.len()];
    for (at, &label) in filled() {
        let [x, y, z] = place(at);
        fortran[(z * size[1] + y) * size[0] + x] = f32::from(label).to_be_bytes();
    }
    vec![
        adda.into(),
        format!("{head}{rows}").into(),
        format!("{head}-1.5 0 0 = x0\n{rows}").into(),
        format!("{head}0 0 0 = x0\n{touching}").into(),
        npy("|u1", false, &size, materials),
        npy(">f4", true, &size, fortran.as_flattened()),
    ]
}

fn plain_voxels(bytes: &[u8]) -> Result<Labels, String> {
    voxels(bytes, PictureOptions::default())
}

#[test]
fn rows_of_ddscat_may_touch_and_have_angles() {
    let head = "title\n2 = NAT\n1 0 0\n0 1 0\n1 1 1\n0 0 0\nJA IX IY IZ ICOMP\n";
    for (rows, material) in [
        ("1 0 0 0 1 1 1 0.0 0.0 0.0\n2 1 0 0 1 1 1 0.5 -1.25 3.0", 1),
        ("      1-100-100   0 1 1 1\n      2 -99-100   0 1 1 1", 1),
        ("      1 999   0   0 1 1 1\n*******1000   0   0 1 1 1", 1),
        (
            "      1   0   0   0121212  0.000000  0.000000  0.000000\n      2   1   0   0121212  0.000000  0.000000  0.000000",
            12,
        ),
        (
            "      1-1000-1000-1000 2 2 2-0.1234567-0.1234567 0.0000000\n      2 -999-1000-1000 2 2 2",
            2,
        ),
    ] {
        let expected = Labels::new(&[2, 1, 1], &[material; 2]).unwrap();
        assert_eq!(plain_voxels(format!("{head}{rows}").as_bytes()), Ok(expected), "{rows}");
    }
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
        (npy("<c16", false, &[1, 1], &[0; 16]), "`Voxels(index: "),
        (npy("<f2", false, &[1, 1], &[0; 2]), "`<f2`"),
    ] {
        assert_refused(plain_voxels(&bytes), cause);
    }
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

/// A good file of each format.
fn samples() -> Vec<Vec<u8>> {
    let mut samples = voxel_files([2, 2, 2], &[1, 0, 0, 0, 1, 0, 2, 2]);
    samples.push(npy("<c8", true, &[2, 1], &[63; 16]));
    samples.extend(surface_files(CORNERS));
    samples.push(picture(3, png::ColorType::Grayscale, &[0, 0, 0, 0, 9, 0, 0, 0, 0]));
    samples.push("x;y\n0;0\n1,5;0\n0;2\n".into());
    samples.push(b"v 0 0 0\nv 2 0 0\nv 1 1 0\nv 1 3 0\nv 0 0 1\nf 4 3 2 1\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n".into());
    samples
}

proptest! {
    #![proptest_config(seeded(1))]

    #[test]
    fn complex_values_are_the_same_in_either_order_and_precision(parts in any::<[[[i16; 2]; 3]; 2]>()) {
        let doubles = parts.as_flattened().as_flattened().iter().flat_map(|&x| f64::from(x).to_le_bytes());
        let columns = (0..3).flat_map(|y| [parts[0][y], parts[1][y]]).flatten();
        let singles = columns.flat_map(|x| f32::from(x).to_be_bytes());
        for bytes in [
            npy("<c16", false, &[2, 3], &Vec::from_iter(doubles)),
            npy(">c8", true, &[2, 3], &Vec::from_iter(singles)),
        ] {
            let array = super::voxel_values(&bytes).unwrap();
            for (position, &[re, im]) in parts.as_flattened().iter().enumerate() {
                prop_assert_eq!(array.value(position), num_complex::Complex64::new(re.into(), im.into()));
            }
        }
    }

    #[test]
    fn voxels_are_the_same_in_every_format(size in [1..4usize, 1..4, 1..4], all in prop::collection::vec(0..3u8, 27)) {
        let materials = &all[..size.iter().product()];
        let contents = |labels: Labels| (labels.parts().unwrap().to_vec(), labels.used);
        let numbers: Vec<u16> = materials.iter().copied().map(u16::from).collect();
        let expected = Labels::new(&size, &numbers).ok().map(contents);
        for bytes in voxel_files(size, materials) {
            prop_assert_eq!(&plain_voxels(&bytes).ok().map(contents), &expected);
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
            super::voxel_values(&bytes).err(),
            polygon(&bytes, None).err(),
        ];
        prop_assert!(refusals.iter().flatten().all(|cause| (10..2000).contains(&cause.len())));
    }
}
