use std::f64::consts::PI;

use png::{BitDepth, ColorType};
use proptest::prelude::*;

use super::{Inside, PictureOptions, read};
use crate::files::tests::assert_refused;
use crate::numerics::geometry::{Labels, Voxels};
use crate::numerics::tests::seeded;

type Rgba = [u8; 4];
/// Whether a point is in a region, and the region's colour.
type Layer<'a> = (&'a dyn Fn(f64, f64) -> bool, Rgba);

const SIDE: usize = 64;
const CLEAR: Rgba = [0; 4];
const WHITE: Rgba = [255; 4];
const BLACK: Rgba = [0, 0, 0, 255];
const GREY: Rgba = [128, 128, 128, 255];
const BLUE: Rgba = [40, 90, 160, 255];
/// These two are equally bright.
const RED: Rgba = [255, 0, 0, 255];
const GREEN: Rgba = [0, 130, 0, 255];

pub fn picture(width: usize, colour: ColorType, samples: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let height = samples.len() / width / colour.samples();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(colour);
    encoder.write_header().unwrap().write_image_data(samples).unwrap();
    bytes
}

/// Each pixel is the mean of so many by so many points. Later layers cover earlier ones.
fn drawn(background: Rgba, layers: &[Layer], points: usize) -> Vec<u8> {
    let pixel = |at: usize| {
        let mut sum = [0.0; 4];
        for point in 0..points * points {
            let within = |step: usize| (step as f64 + 0.5) / points as f64;
            let x = (at % SIDE) as f64 + within(point % points);
            let y = (at / SIDE) as f64 + within(point / points);
            let top = layers.iter().rfind(|(holds, _)| holds(x, y));
            let [red, green, blue, opacity] =
                top.map_or(background, |layer| layer.1).map(f64::from);
            (0..4).for_each(|i| sum[i] += opacity * [red, green, blue, 1.0][i]);
        }
        let counts = [sum[3], sum[3], sum[3], (points * points) as f64];
        [0, 1, 2, 3].map(|i| (sum[i] / counts[i].max(1.0)).round() as u8)
    };
    picture(SIDE, ColorType::Rgba, &Vec::from_iter((0..SIDE * SIDE).flat_map(pixel)))
}

fn disc(centre: [f64; 2], radius: f64) -> impl Fn(f64, f64) -> bool {
    move |x, y| (x - centre[0]).hypot(y - centre[1]) < radius
}

/// It is 50 pixels long.
fn line(centre: [f64; 2], angle: f64, width: f64) -> impl Fn(f64, f64) -> bool {
    move |x, y| {
        let [x, y] = [x - centre[0], y - centre[1]];
        let (sin, cos) = angle.sin_cos();
        (x * cos + y * sin).abs() < 25.0 && (y * cos - x * sin).abs() < width / 2.0
    }
}

fn areas(bytes: &[u8], inside: Option<Inside>) -> Vec<usize> {
    let labels = read(bytes, PictureOptions { inside, materials: 0 }).unwrap();
    labels.parts().unwrap().iter().map(Voxels::count_filled).collect()
}

#[track_caller]
fn assert_areas(bytes: &[u8], expected: &[f64], within: f64) {
    let found = areas(bytes, None);
    let is_near =
        |(&found, expected): (&usize, &f64)| (found as f64 / expected - 1.0).abs() < within;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}");
}

#[test]
fn a_picture_is_upright_and_its_background_is_empty() {
    let plain = |bytes: &[u8]| read(bytes, PictureOptions::default());
    let framed = |[a, b, c, d, e, f]: [u16; 6]| {
        let columns = [[0; 5], [0, a, b, c, 0], [0, d, e, f, 0], [0; 5]];
        Labels::new(&[4, 5], columns.as_flattened()).unwrap()
    };
    // An L, with one pixel of its edge smoothed.
    let mask = [[0, 0, 0, 0], [0, 255, 40, 0], [0, 255, 0, 0], [0, 255, 255, 0], [0, 0, 0, 0]];
    let light = mask.as_flattened();
    let dark: Vec<u8> = light.iter().map(|tone| 255 - tone).collect();
    let clear: Vec<u8> = light.iter().flat_map(|&alpha| [9, 9, 200, alpha]).collect();
    let grey = |width, tones: &[u8]| picture(width, ColorType::Grayscale, tones);
    for bytes in [grey(4, light), grey(4, &dark), picture(4, ColorType::Rgba, &clear)] {
        assert_eq!(plain(&bytes).unwrap(), framed([1, 1, 1, 1, 0, 0]));
    }
    let cropped = grey(2, &[0, 255, 0, 255, 0, 0]);
    assert_refused(plain(&cropped), "`inside: Dark`");
    let options = PictureOptions { inside: Some(Inside::Dark), materials: 0 };
    let whole = Labels::new(&[2, 3], &[1, 1, 1, 1, 0, 0]).unwrap();
    assert_eq!(read(&cropped, options).unwrap(), whole);
    let two = read(&grey(4, light), PictureOptions { inside: None, materials: 2 }).unwrap();
    assert_eq!(two, framed([2, 2, 2, 2, 0, 1]));
    assert_refused(plain(&grey(4, light)[..50]), "cut short");
}

#[test]
fn every_kind_of_png_gives_the_same_materials() {
    let places = [[0, 0, 0, 0], [0, 1, 2, 0], [0, 1, 0, 0], [0, 0, 0, 0]];
    let encoded = |colour, depth, table: [&[u8]; 3], palette: &[u8], clear: &[u8]| {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, 4, 4);
        encoder.set_color(colour);
        encoder.set_depth(depth);
        if !palette.is_empty() {
            encoder.set_palette(palette);
        }
        if !clear.is_empty() {
            encoder.set_trns(clear);
        }
        let samples = places.as_flattened().iter().map(|&place: &usize| table[place]);
        let samples = match depth {
            BitDepth::Two => {
                places.map(|row| row.iter().fold(0, |byte, &at| byte << 2 | at as u8)).into()
            }
            _ => samples.collect::<Vec<_>>().concat(),
        };
        encoder.write_header().unwrap().write_image_data(&samples).unwrap();
        bytes
    };
    let [eight, sixteen] = [BitDepth::Eight, BitDepth::Sixteen];
    for bytes in [
        encoded(ColorType::Grayscale, BitDepth::Two, [&[]; 3], &[], &[]),
        encoded(ColorType::Grayscale, sixteen, [&[0, 0], &[0, 1], &[0, 2]], &[], &[]),
        encoded(ColorType::Grayscale, sixteen, [&[9, 9], &[0, 0], &[9, 8]], &[], &[9, 9]),
        encoded(ColorType::GrayscaleAlpha, eight, [&[0, 0], &[0, 255], &[255, 255]], &[], &[]),
        encoded(
            ColorType::Rgb,
            eight,
            [&[1, 2, 3], &RED[..3], &GREEN[..3]],
            &[],
            &[0, 1, 0, 2, 0, 3],
        ),
        encoded(ColorType::Indexed, BitDepth::Two, [&[]; 3], &[0, 0, 0, 0, 0, 0, 0, 0, 255], &[0]),
    ] {
        let labels = read(&bytes, PictureOptions { inside: None, materials: 2 }).unwrap();
        let columns = [[0; 4], [0, 1, 1, 0], [0, 0, 2, 0], [0; 4]];
        assert_eq!(labels, Labels::new(&[4, 4], columns.as_flattened()).unwrap());
    }
}

#[test]
fn what_is_transparent_is_outside_whichever_tone_is_inside() {
    let bytes = drawn(CLEAR, &[(&disc([32.0; 2], 15.0), BLUE)], 8);
    for inside in [None, Some(Inside::Dark), Some(Inside::Light)] {
        assert_eq!(areas(&bytes, inside), [716]);
    }
    let pale = drawn(CLEAR, &[(&disc([32.0; 2], 15.0), [40, 90, 160, 60])], 8);
    assert_areas(&pale, &[225.0 * PI], 0.02);
}

#[test]
fn a_smoothed_edge_has_no_fringe_of_a_material_that_lies_between() {
    let square = |x: f64, y: f64| (40.0..60.0).contains(&x) && (5.0..25.0).contains(&y);
    let bytes = drawn(WHITE, &[(&disc([20.0, 40.0], 15.0), BLACK), (&square, GREY)], 4);
    assert_eq!(areas(&bytes, None), [400, 716]);
    let coated = [(&disc([32.0; 2], 25.0) as _, BLACK), (&disc([30.3, 33.1], 10.0) as _, GREY)];
    assert_areas(&drawn(WHITE, &coated, 8), &[100.0 * PI, 525.0 * PI], 0.02);
}

#[test]
fn colours_of_equal_brightness_are_two_materials() {
    let layers = [(&disc([40.0, 30.0], 20.0) as _, GREEN), (&disc([20.0, 30.0], 10.0) as _, RED)];
    // Less the lens that the two discs share.
    let green = 400.0 * PI - 140.307;
    for points in [1, 8] {
        assert_areas(&drawn(WHITE, &layers, points), &[100.0 * PI, green], 0.02);
    }
}

#[test]
fn a_thin_part_beside_a_broad_one_keeps_its_area() {
    let body = disc([32.0, 20.0], 15.0);
    let alone = areas(&drawn(WHITE, &[(&body, BLACK)], 10), None)[0];
    let both = drawn(WHITE, &[(&body, BLACK), (&line([32.0, 50.5], 0.0, 0.4), BLACK)], 10);
    assert_eq!(areas(&both, None), [alone + 20]);
    let coloured = drawn(WHITE, &[(&body, BLACK), (&line([32.0, 50.5], 0.1, 0.4), RED)], 10);
    assert_areas(&coloured, &[20.0, alone as f64], 0.06);
}

#[test]
fn the_noise_of_a_photograph_is_no_part_of_the_shape() {
    let holds = disc([32.0; 2], 15.0);
    let tone = |at: usize| {
        let is_inside = holds((at % SIDE) as f64 + 0.5, (at / SIDE) as f64 + 0.5);
        (if is_inside { 30 } else { 180 }) + (at * at * 7 % 61) as u8
    };
    let bytes = picture(SIDE, ColorType::Grayscale, &Vec::from_iter((0..SIDE * SIDE).map(tone)));
    assert_eq!(areas(&bytes, Some(Inside::Dark)), [716]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, ..seeded(1) })]

    #[test]
    fn a_smoothed_line_keeps_its_area_however_faint(
        centre in [31.0..33.0, 31.0..33.0], angle in 0.05..1.5, width in 0.2..5.0,
        (background, ink) in prop::sample::select(&[(WHITE, BLACK), (BLACK, WHITE), (WHITE, RED), (CLEAR, BLUE)]),
    ) {
        let found = areas(&drawn(background, &[(&line(centre, angle, width), ink)], 12), None);
        prop_assert!(matches!(found[..], [area] if (area as f64 - 50.0 * width).abs() < 2.0), "{found:?}");
    }

    #[test]
    fn smoothed_discs_keep_their_number_and_their_areas(
        radii in [9.0..14.0, 9.0..14.0],
        colours in Just(vec![WHITE, BLACK, GREY, BLUE, RED, GREEN]).prop_shuffle(),
    ) {
        let discs = [disc([17.3, 18.1], radii[0]), disc([45.2, 44.6], radii[1])];
        let bytes = drawn(colours[0], &[(&discs[0], colours[1]), (&discs[1], colours[2])], 6);
        let mut found: Vec<_> = areas(&bytes, None).into_iter().map(|area| area as f64).collect();
        let mut expected = radii.map(|radius| PI * radius * radius);
        found.sort_by(f64::total_cmp);
        expected.sort_by(f64::total_cmp);
        prop_assert_eq!(found.len(), 2);
        prop_assert!((0..2).all(|at| (found[at] / expected[at] - 1.0).abs() < 0.03), "{found:?}");
    }
}
