//! `inspect`: what is derived from a geometry.

use serde_json::json;

use crate::cli::answer::{Answer, Status, Stop};
use crate::cli::console::{counted, table};
use crate::cli::context::Context;
use crate::cli::inputs::COMMAND_LINE;
use crate::cli::summary::picture_line;
use crate::experiment::{Experiment, read_geometry, read_shape};
use crate::numerics::digits::{rounded, rounded_point};
use crate::numerics::geometry::{Body, Part};
use crate::numerics::{CheckedScatterer, TileFacts, Waves};
use crate::pipeline;
use crate::report::{self, WrittenReport};
use crate::syntax::Value;

const DIGITS: usize = 11;
/// Of a volume in which parts cover each other, since it is measured on a grid.
const OVERLAY_DIGITS: usize = 5;
const LISTED_PARTS: usize = 24;
/// More voxels than this along a side are drawn by their outline alone.
const DRAWN_VOXELS: usize = 128;

pub fn inspect(geometry: &str, context: &Context) -> Result<Answer, Stop> {
    let geometry = &Value::of_text(geometry);
    let shape = read_shape(geometry)?;
    let scatterer = &shape.scatterer;
    let tiles = scatterer.inspect().map_err(Stop::refused)?;
    let dimension = scatterer.dimension();
    let parts = scatterer.geometry().parts.len();
    let bulk = shape.bulk(&Default::default(), 1.0);
    let barycentre = &bulk.barycentre[..dimension];

    let is_overlay = scatterer.geometry().parts.iter().any(|part| part.starts_layer);
    let digits = if is_overlay { OVERLAY_DIGITS } else { DIGITS };
    let corners = scatterer.bounds().map(|corner| corner[..dimension].to_vec());
    let [low, high] = corners
        .each_ref()
        .map(|corner| rounded_point(corner, scatterer.diameter(), OVERLAY_DIGITS));
    let boundary = scatterer.boundary_dimension().map(|value| rounded(value, DIGITS));
    let mut rows = vec![
        row("dimension", dimension.to_string()),
        row("volume", rounded(bulk.volume, digits)),
        row("diameter", rounded(scatterer.diameter(), DIGITS)),
        row("barycentre", rounded_point(barycentre, scatterer.diameter(), digits)),
        row("bounding box", format!("{low} to {high}")),
        row("boundary dimension", boundary.unwrap_or("unknown".to_owned())),
    ];
    let mut json = json!({ "mean_singular_kernel": null });
    if let ([tile], 1) = (&tiles[..], parts) {
        rows.extend(tile_rows(tile));
        json = json!(tile);
    } else if tiles.is_empty() {
        let [scalar, vector] =
            [Waves::Scalar, Waves::Light].map(|it| scatterer.usual_method(it).name());
        let both = format!("{scalar}; {vector} for light and for a density contrast");
        rows.push(row("default method", if scalar == vector { scalar.to_owned() } else { both }));
        rows.extend(part_rows(scatterer, digits));
        json["part_volumes"] = scatterer.part_volumes().collect();
    } else {
        rows.push(row("parts", parts.to_string()));
        for (number, tile) in (1..).zip(&tiles) {
            rows.push([format!("tile {number}"), String::new()]);
            rows.push(row("volume", rounded(tile.volume, DIGITS)));
            rows.extend(tile_rows(tile));
        }
        json["tiles"] = json!(tiles);
    }
    let mut text = format!("{}\n{}", shape.name, table("<<", &rows));
    for (name, value) in [
        ("geometry", json!(shape.name)),
        ("dimension", json!(dimension)),
        ("parts", json!(parts)),
        ("volume", json!(bulk.volume)),
        ("diameter", json!(scatterer.diameter())),
        ("bounding_box", json!(corners)),
        ("barycentre", json!(barycentre)),
        ("boundary_dimension", json!(scatterer.boundary_dimension())),
    ] {
        json[name] = value;
    }

    let drawn = draw(geometry, scatterer, context);
    match &drawn {
        Ok(report) => {
            text += &picture_line(report);
            json["figures"] = report.figures.iter().map(|path| path.to_string_lossy()).collect();
        }
        Err(stop) => context.console.error(&format!("cannot draw the picture: {}", stop.message)),
    }
    Ok(Answer::new(text, json, Status::done_if(drawn.is_ok())))
}

fn row(name: &str, value: String) -> [String; 2] {
    [format!("  {name}"), value]
}

/// What each part is, and the volume of it that no other covers.
fn part_rows(scatterer: &CheckedScatterer, digits: usize) -> Vec<[String; 2]> {
    let parts = &scatterer.geometry().parts;
    let describe = |(number, (part, volume)): (usize, (&Part, f64))| {
        let text = format!("{}, volume {}", described(&part.body), rounded(volume, digits));
        row(&format!("part {number}"), text)
    };
    match &parts[..] {
        [only] => vec![row("shape", described(&only.body))],
        _ if parts.len() > LISTED_PARTS => vec![row("parts", parts.len().to_string())],
        _ => (1..).zip(parts.iter().zip(scatterer.part_volumes())).map(describe).collect(),
    }
}

fn described(body: &Body) -> String {
    match body {
        Body::Ellipsoid(axes) => {
            let is_round = axes.iter().all(|axis| *axis == axes[0]);
            [["ellipse", "ellipsoid"], ["disc", "ball"]][usize::from(is_round)][axes.len() - 2]
                .to_owned()
        }
        Body::Polygon(polygon) => format!("polygon with {} vertices", polygon.vertices.len()),
        Body::FractalPolygon(fractal) => {
            format!("fractal polygon with {} vertices", fractal.polygon.vertices.len())
        }
        Body::Surface(surface) => format!("surface of {} triangles", surface.triangles.len()),
        Body::Voxels(voxels) => {
            let sides: Vec<_> =
                voxels.size[..voxels.dimension].iter().map(usize::to_string).collect();
            let count = voxels.count_filled();
            format!("{} in a box of {}", counted(count, "voxel", "voxels"), sides.join(" × "))
        }
        Body::Prism { base, .. } => format!("prism on a {}", described(&base.body)),
        Body::Tile(tile) => format!("tile of {} maps", tile.maps.len()),
    }
}

fn tile_rows(tile: &TileFacts) -> Vec<[String; 2]> {
    let classes = tile.lattice_classes.map_or("no lattice".to_owned(), |count| count.to_string());
    let mut rows = vec![
        row("maps", tile.maps.to_string()),
        row("symmetries", tile.symmetries.to_string()),
        row("lattice classes", classes),
        row("touching pair types", tile.touching_types.to_string()),
        row("mean singular kernel", rounded(tile.mean_singular_kernel, DIGITS)),
    ];
    for (line, integrals) in tile.canonical_integrals.chunks(4).enumerate() {
        let values: Vec<_> = integrals.iter().map(|&value| rounded(value, DIGITS)).collect();
        rows.push(row(if line == 0 { "canonical integrals" } else { "" }, values.join("  ")));
    }
    rows
}

/// The first meshes of tiles. Of other shapes, the outline on a grid, in three cuts if it is solid.
fn panels(scatterer: &CheckedScatterer) -> Vec<String> {
    if scatterer.conforming_tiles().is_some() {
        return vec![r#"Mesh(level: "0..2")"#.to_owned()];
    }
    let is_drawn = |part: &Part| match &part.body {
        Body::Voxels(voxels) => voxels.size.iter().all(|&side| side <= DRAWN_VOXELS),
        _ => false,
    };
    let parts = &scatterer.geometry().parts;
    let mesh =
        if scatterer.usual_method(Waves::Scalar).is_conforming() && parts.iter().all(is_drawn) {
            "level: 0, outline: true"
        } else {
            "method: Immersed, level: 4"
        };
    let cuts = if scatterer.dimension() == 2 { &["None"][..] } else { &["XY", "XZ", "YZ"] };
    cuts.iter().map(|plane| format!("Mesh({mesh}, plane: {plane})")).collect()
}

fn draw(
    geometry: &Value,
    scatterer: &CheckedScatterer,
    context: &Context,
) -> Result<WrittenReport, Stop> {
    let (geometry, _) = read_geometry(geometry)?;
    let panel = |mesh: String| Value::typed(&mesh).with_new_field("geometry", geometry.clone());
    let panels = Value::of_items(panels(scatterer).into_iter().map(panel));
    let figure = Value::of_fields(Some("Figure"), vec![("panels", panels)]);
    let experiment =
        Experiment::of_fields(COMMAND_LINE, &[("figures", Value::of_items([figure]))])?;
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
