//! CSV, with a row for each element.

use std::io::{self, Write};

use super::Export;

pub fn write(export: &Export, out: &mut dyn Write) -> io::Result<()> {
    let axes = &["x", "y", "z"][..export.dimension];
    write!(out, "element,part,{},diameter,volume,re,im", axes.join(","))?;
    if !export.coverage.is_empty() {
        write!(out, ",coverage")?;
    }
    for index in 0..export.per_element {
        write!(out, ",c{index}_re,c{index}_im")?;
    }
    writeln!(out)?;
    let rows = export.elements.iter().zip(export.means());
    let rows = rows.zip(export.coefficients.chunks(export.per_element));
    for (index, ((element, mean), coefficients)) in rows.enumerate() {
        write!(out, "{index},{}", element.part)?;
        let numbers = (element.barycentre.into_iter().take(export.dimension))
            .chain([element.diameter, export.volumes[index], mean.re, mean.im])
            .chain(export.coverage.get(index).copied())
            .chain(coefficients.iter().flat_map(|c| [c.re, c.im]));
        for number in numbers {
            write!(out, ",{number:?}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}
