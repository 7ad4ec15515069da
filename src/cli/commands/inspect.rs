//! `inspect`: what is derived from a geometry's maps.

use serde_json::{Value, json};

use crate::cli::answer::{Answer, Status, Stop};
use crate::cli::console::table;
use crate::cli::context::Context;
use crate::cli::numbers::{point, real};
use crate::cli::summary::picture_line;
use crate::experiment::{Experiment, Refusal, shape_from_argument};
use crate::numerics::TileFacts;
use crate::pipeline;
use crate::report::{self, WrittenReport};

const DIGITS: usize = 11;
const PICTURE: &str = r#"[Figure(panels: [Mesh(geometry: $geometry, level: "0..2")])]"#;

pub fn inspect(geometry: &str, context: &Context) -> Result<Answer, Stop> {
    let shape = shape_from_argument(geometry).map_err(Refusal::from)?;
    let scatterer = &shape.scatterer;
    let tiles = scatterer.inspect().map_err(Stop::refused)?;
    let dimension = scatterer.dimension();
    let parts = scatterer.geometry().parts.len();
    let barycentre = &scatterer.barycentre()[..dimension];

    let mut rows = vec![
        row("dimension", dimension.to_string()),
        row("volume", real(scatterer.volume(), DIGITS)),
        row("diameter", real(scatterer.diameter(), DIGITS)),
        row("barycentre", point(barycentre, scatterer.diameter(), DIGITS)),
        row(
            "boundary dimension",
            scatterer.boundary_dimension().map_or("unknown".to_owned(), |own| real(own, DIGITS)),
        ),
    ];
    let mut json = json!({ "mean_singular_kernel": null });
    if let ([tile], 1) = (&tiles[..], parts) {
        rows.extend(tile_rows(tile));
        json = json!(tile);
    } else {
        rows.push(row("parts", parts.to_string()));
        for (number, tile) in (1..).zip(&tiles) {
            rows.push([format!("tile {number}"), String::new()]);
            rows.push(row("volume", real(tile.volume, DIGITS)));
            rows.extend(tile_rows(tile));
        }
        json["tiles"] = json!(tiles);
    }
    let mut text = format!("{}\n{}", shape.name, table("<<", &rows));
    for (name, value) in [
        ("geometry", json!(shape.name)),
        ("dimension", json!(dimension)),
        ("parts", json!(parts)),
        ("volume", json!(scatterer.volume())),
        ("diameter", json!(scatterer.diameter())),
        ("barycentre", json!(barycentre)),
        ("boundary_dimension", json!(scatterer.boundary_dimension())),
    ] {
        json[name] = value;
    }

    let drawn = draw(geometry, context);
    match &drawn {
        Ok(report) => {
            text += &picture_line(report);
            json["figures"] = Value::from_iter(report.figures.iter().map(|f| f.to_string_lossy()));
        }
        Err(stop) => context.console.error(&format!("cannot draw the picture: {}", stop.message)),
    }
    Ok(Answer::new(text, json, Status::done_if(drawn.is_ok())))
}

fn row(name: &str, value: String) -> [String; 2] {
    [format!("  {name}"), value]
}

fn tile_rows(tile: &TileFacts) -> Vec<[String; 2]> {
    let classes = tile.lattice_classes.map_or("no lattice".to_owned(), |count| count.to_string());
    let mut rows = vec![
        row("maps", tile.maps.to_string()),
        row("symmetries", tile.symmetries.to_string()),
        row("lattice classes", classes),
        row("touching pair types", tile.touching_types.to_string()),
        row("mean singular kernel", real(tile.mean_singular_kernel, DIGITS)),
    ];
    for (line, integrals) in tile.canonical_integrals.chunks(4).enumerate() {
        let values: Vec<_> = integrals.iter().map(|&value| real(value, DIGITS)).collect();
        rows.push(row(if line == 0 { "canonical integrals" } else { "" }, values.join("  ")));
    }
    rows
}

fn draw(geometry: &str, context: &Context) -> Result<WrittenReport, Stop> {
    let experiment = Experiment::from_options(&[("geometry", geometry), ("figures", PICTURE)])?;
    let outcome = pipeline::Outcome {
        fingerprint: crate::cache::FINGERPRINT.to_owned(),
        threads: rayon::current_num_threads(),
        ..Default::default()
    };
    let out = &context.options.out;
    let tables =
        report::write_tables("inspect", &experiment, &outcome, out).map_err(Stop::failed)?;
    let report = report::write_figures(tables, &experiment, &outcome).map_err(Stop::failed)?;
    let index_warnings = report::write_index(out).map_err(Stop::failed)?;
    report.warnings.iter().chain(&index_warnings).for_each(|warning| context.console.warn(warning));
    Ok(report)
}
