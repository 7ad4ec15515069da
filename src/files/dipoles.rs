//! Lists of voxels: the shape files of ADDA and DDSCAT, and plain columns of x, y and z.
//!
//! A list has no frame, so its array is the least box that holds its voxels.

use super::text::{on_line, whole_number};
use crate::numerics::formula::abbreviated;
use crate::numerics::geometry::{Labels, Voxels};

/// In a row of DDSCAT's: a count, three indices, and a material for each axis.
const DDSCAT_COLUMNS: usize = 7;
/// Angles may follow, and turn the material's axes. That does nothing to an isotropic material.
const DDSCAT_ANGLES: usize = 3;
/// DDSCAT writes its rows in Fortran's formats (I7,3I4,3I2) and (I7,3I5,3I2).
const DDSCAT_WIDTHS: [[usize; DDSCAT_COLUMNS]; 2] = [[7, 4, 4, 4, 2, 2, 2], [7, 5, 5, 5, 2, 2, 2]];

pub fn read(text: &str) -> Result<Labels, String> {
    let list = ListFormat::find(text)?;
    // The list is read twice, since it is larger than the array that it fills.
    let [mut low, mut high] = [[i64::MAX; 3], [i64::MIN; 3]];
    let mut count = 0;
    let sides = |low: [i64; 3], high: [i64; 3]| [0, 1, 2].map(|i| (high[i] - low[i] + 1) as usize);
    list.for_each(text, |place, material| {
        count += 1;
        if material == 0 {
            return Ok(());
        }
        low = [0, 1, 2].map(|axis| low[axis].min(place[axis]));
        high = [0, 1, 2].map(|axis| high[axis].max(place[axis]));
        Voxels::count(&sides(low, high)).map(drop).map_err(|error| error.to_string())
    })?;
    if let Some(claimed) = list.claimed.filter(|&claimed| claimed != f64::from(count)) {
        let fault = if claimed > f64::from(count) { "is cut short" } else { "is too long" };
        return Err(format!(
            "the file {fault}: line 2 says {claimed} dipoles, but it lists {count}"
        ));
    }
    if low > high {
        return Err("it lists no voxels; each needs a line with its x, y and z".to_owned());
    }

    let size = sides(low, high);
    let mut materials = vec![0; size.iter().product()];
    list.for_each(text, |place, material| {
        if material == 0 {
            return Ok(());
        }
        let [x, y, z] = [0, 1, 2].map(|axis| (place[axis] - low[axis]) as usize);
        match std::mem::replace(&mut materials[(x * size[1] + y) * size[2] + z], material) {
            0 => Ok(()),
            _ => Err("a voxel is listed for the second time".to_owned()),
        }
    })?;
    Labels::new(&size[..list.columns.min(3)], &materials).map_err(|error| error.to_string())
}

struct ListFormat {
    /// The lines before the first voxel.
    preamble: usize,
    columns: usize,
    /// The number of voxels, if the file states it.
    claimed: Option<f64>,
}

impl ListFormat {
    fn find(text: &str) -> Result<Self, String> {
        let start: Vec<Vec<f64>> = text.lines().take(9).map(leading_numbers).collect();
        let first_row = (text.lines().take(9).skip(1))
            .position(|line| ddscat_row(line).is_some())
            .map(|at| at + 1);
        if let [_, count, first_axis, second_axis, spacings, ..] = &start[..]
            && [first_axis, second_axis].iter().all(|axis| axis.len() == 3)
            && (count.len() == 1 || (!count.is_empty() && first_row.is_some()))
        {
            check_cubes(5, spacings)?;
            let preamble = first_row.unwrap_or(7);
            return Ok(Self { preamble, columns: DDSCAT_COLUMNS, claimed: Some(count[0]) });
        }
        for (preamble, line) in text.lines().enumerate() {
            if let Some((_, spacings)) = line.split_once("lattice spacings:") {
                check_cubes(preamble + 1, &leading_numbers(spacings))?;
            }
            let columns = leading_numbers(line).len();
            match columns {
                2..=4 => return Ok(Self { preamble, columns, claimed: None }),
                0 => {}
                _ => {
                    let cause = format!(
                        "there are {columns} numbers, but a voxel has x, y, z and perhaps a \
                         material; save a whole array with `numpy.save`"
                    );
                    return Err(on_line(preamble + 1, cause));
                }
            }
        }
        Ok(Self { preamble: usize::MAX, columns: 3, claimed: None })
    }

    fn for_each(
        &self,
        text: &str,
        mut visit: impl FnMut([i64; 3], u16) -> Result<(), String>,
    ) -> Result<(), String> {
        for (number, line) in (1..).zip(text.lines()).skip(self.preamble) {
            let mut visit_line =
                || self.voxel(line)?.map_or(Ok(()), |(at, material)| visit(at, material));
            visit_line().map_err(|cause| on_line(number, cause))?;
        }
        Ok(())
    }

    /// The place and the material of the voxel on a line, unless the line is blank.
    fn voxel(&self, line: &str) -> Result<Option<([i64; 3], u16)>, String> {
        let row = if self.columns == DDSCAT_COLUMNS { ddscat_row(line) } else { None };
        let (count, numbers) =
            row.map_or_else(|| whole_numbers(line), |row| Ok((row.len(), row)))?;
        let (place, material) = match (count, numbers) {
            (0, _) => return Ok(None),
            _ if count != self.columns => {
                return Err(format!(
                    "there are {count} numbers, and there must be {}",
                    self.columns
                ));
            }
            (2 | 3, [x, y, z, ..]) => ([x, y, z], 1),
            (4, [x, y, z, material, ..]) => ([x, y, z], material),
            (_, [_, x, y, z, a, b, c]) if a == b && b == c => ([x, y, z], a),
            _ => return Err("the material differs along x, y and z, but must be isotropic".into()),
        };
        let bad_material = |_| format!("the material {material} must be from 0 to 65,535");
        Ok(Some((place.map(i64::from), material.try_into().map_err(bad_material)?)))
    }
}

/// How many numbers a line has, and the first few of them.
fn whole_numbers(line: &str) -> Result<(usize, [i32; DDSCAT_COLUMNS]), String> {
    let mut numbers = [0; DDSCAT_COLUMNS];
    let mut count = 0;
    for word in words(line) {
        numbers[count.min(DDSCAT_COLUMNS - 1)] = whole(word)?;
        count += 1;
    }
    Ok((count, numbers))
}

/// Reads a row of DDSCAT's, whose numbers are apart, or else fill their columns and touch.
fn ddscat_row(line: &str) -> Option<[i32; DDSCAT_COLUMNS]> {
    let apart = |read: fn(&str) -> Option<i32>| {
        let mut words = words(line);
        let mut row = [0; DDSCAT_COLUMNS];
        for number in &mut row {
            *number = read(words.next()?)?;
        }
        (words.count() <= DDSCAT_ANGLES).then_some(row)
    };
    let in_columns = |widths: &[usize; DDSCAT_COLUMNS]| {
        // The count is not used, and is all stars beyond seven digits.
        let mut rest = line.get(widths[0]..)?;
        let mut row = [0; DDSCAT_COLUMNS];
        for (number, &width) in row.iter_mut().zip(widths).skip(1) {
            let (field, after) = rest.split_at_checked(width)?;
            (*number, rest) = (field.trim_start().parse().ok()?, after);
        }
        (rest.trim().is_empty() || rest.contains('.')).then_some(row)
    };
    // Angles such as 0.0 must not stand in for the columns that have run together.
    apart(|word| word.parse().ok())
        .or_else(|| DDSCAT_WIDTHS.iter().find_map(in_columns))
        .or_else(|| apart(whole_number))
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    let before_comment = line.split(['#', '%']).next().unwrap_or_default();
    let words = before_comment.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"'));
    words.filter(|word| !word.is_empty())
}

fn leading_numbers(line: &str) -> Vec<f64> {
    words(line).map_while(|word| word.parse().ok()).collect()
}

fn whole(word: &str) -> Result<i32, String> {
    whole_number(word).ok_or_else(|| {
        format!("`{}` is not a whole number; voxels are given by their indices", abbreviated(word))
    })
}

fn check_cubes(line: usize, spacings: &[f64]) -> Result<(), String> {
    match spacings {
        [x, y, z] if x != y || y != z => Err(on_line(
            line,
            format!("the lattice spacings are {x}, {y} and {z}, but must be equal"),
        )),
        _ => Ok(()),
    }
}
