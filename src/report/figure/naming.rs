//! Titles, legends and axis labels, made from what is shown so that they cannot be out of date.

use std::collections::{BTreeMap, BTreeSet};

use super::units;
use crate::experiment::Field;
use crate::experiment::figure::{
    Column, ComplexPart, MeshPicture, Slice, Trace, Variable, WavePicture,
};
use crate::numerics::digits::rounded;
use crate::numerics::geometry::{Method, Resolution};
use crate::numerics::{Averaging, Mesh};
use crate::report::draw::Label;
use crate::report::results::{Results, Run};
use crate::report::table::TableCell;

/// What a fact is about. Earlier ones are preferred for telling things apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Topic {
    /// The name that it has whether or not anything needs telling apart.
    Heading,
    /// The number puts the quadrature after the degree, from which it often follows.
    Field(u8, Field),
    Quantity,
    Measure,
    Probe,
    Study,
}

impl From<Field> for Topic {
    fn from(field: Field) -> Self {
        let is_numerical = (Field::Quadrature..=Field::Tolerance).contains(&field);
        Self::Field(u8::from(is_numerical), field)
    }
}

/// What is true of a whole curve or panel.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    labels: BTreeMap<Topic, Label>,
    /// For the names in braces in a title.
    cells: BTreeMap<Column, TableCell>,
    /// Where a picture cuts through a solid.
    plane: Label,
}

impl Facts {
    fn of_run(run: Run) -> Self {
        let columns = Column::all().iter().filter(|column| column.is_of_case());
        let cells: BTreeMap<_, _> = columns.map(|&column| (column, run.cell(column))).collect();
        let value = |field: Field| match field {
            Field::Method | Field::Degree => Some(cells[&Column::of(field)].to_string()),
            // Its number alone would not say what it is.
            Field::Incident if run.case.label(field)?.number.is_some() => {
                Some(match run.case.setup.averaging {
                    Averaging::Orientations(count) => format!("{count} orientations"),
                    _ => format!("incidence {}°", run.field(field)?.replace('-', "−")),
                })
            }
            // `h` may be an expression.
            _ => match (
                units::of_column(Column::of(field), &run.case.setup),
                run.case.label(field)?.number,
            ) {
                (Some(unit), Some(_)) => Some(format!("{} {unit}", run.field(field)?)),
                _ => run.field(field),
            },
        };
        let fields = Field::ALL.into_iter().filter_map(|f| Some((f.into(), fact(f, &value(f)?))));
        let labels = fields.chain([(Topic::Study, Label::plain(&run.study.name))]).collect();
        Self { labels, cells, plane: Label::default() }
    }

    pub fn of_trace(results: Results, trace: &Trace) -> Self {
        // Whatever changes along a curve does so between its ends, or at its middle.
        let cases = [0, trace.cases.len() / 2, trace.cases.len() - 1].map(|i| trace.cases[i]);
        let runs = cases.map(|case| results.run(trace.study, case));
        let mut facts = Self::common(runs.into_iter().map(Self::of_run));
        let study = runs[0].study;
        facts.labels.insert(Topic::Quantity, ordinate(trace).0);
        if let Variable::Quantity { measure, quantity, .. } = trace.y {
            let own = &study.measures[measure];
            let probe = own.first_probe + trace.probe.unwrap_or(0);
            let measured = runs[0].outcome.measured.iter().find(|own| own.measure == measure);
            let position = measured.zip(trace.probe).and_then(|(own, at)| own.probes.get(at));
            let angle = own.kind.probes().zip(trace.probe).filter(|_| own.kind.follows_the_wave());
            let angle = angle.and_then(|(probes, at)| probes.degrees(at, runs[0].dimension()));
            let place = match (angle, position) {
                (Some(degrees), _) => format!("at {}°", rounded(degrees, 4)),
                (None, Some(point)) => {
                    let parts = point[..runs[0].dimension()].iter().map(|&x| tidy(x));
                    format!("at ({})", parts.collect::<Vec<_>>().join(", "))
                }
                (None, None) if own.kind.probes().is_none() => String::new(),
                (None, None) if trace.probe.is_some() => format!("probe {probe}"),
                (None, None) => format!("probes {probe} to {}", probe + own.kind.rows() - 1),
            };
            facts.labels.insert(Topic::Probe, Label::plain(&place));
            facts.labels.extend(own.name.iter().map(|name| (Topic::Measure, Label::plain(name))));
            facts.cells.insert(
                Column::Measure,
                own.name.as_ref().map_or(TableCell::Empty, TableCell::text),
            );
            facts.cells.insert(Column::Quantity, TableCell::text(quantity.name));
            facts.cells.insert(Column::Probe, TableCell::Count(probe));
        }
        facts
    }

    pub fn of_wave(results: Results, wave: &WavePicture) -> Self {
        let sampling = &results.experiment.figures.samplings[wave.sampling];
        Self {
            plane: plane(&wave.slice),
            ..Self::of_run(results.run(sampling.study, sampling.case))
        }
    }

    pub fn of_mesh(picture: &MeshPicture) -> Self {
        let MeshPicture { ref shape, method, resolution, .. } = *picture;
        let fineness = match resolution {
            Resolution::Level(level) => (Field::Level, TableCell::Count(level as usize)),
            Resolution::Width(width) => (Field::H, TableCell::Real(width)),
        };
        let given = [
            (Field::Geometry, TableCell::text(&shape.name)),
            (Field::Method, TableCell::text(method.name())),
            fineness,
        ];
        let labels = given.iter().map(|(f, cell)| ((*f).into(), fact(*f, &cell.to_string())));
        let labels = labels.collect();
        let mut cells = BTreeMap::from(given.map(|(field, cell)| (Column::of(field), cell)));
        if let Ok(mesh) = Mesh::new(&shape.scatterer, method, resolution) {
            cells.entry(Column::H).or_insert(TableCell::Real(mesh.width()));
            cells.insert(Column::Elements, TableCell::Count(mesh.len()));
        }
        Self { labels, cells, plane: plane(&picture.slice) }
    }

    /// Those that all share.
    pub fn common(all: impl Iterator<Item = Self>) -> Self {
        let shared = all.reduce(|mut shared, other| {
            shared.labels.retain(|topic, label| other.labels.get(topic) == Some(label));
            shared.cells.retain(|column, cell| other.cells.get(column) == Some(cell));
            shared
        });
        shared.unwrap_or_default()
    }

    /// With a heading from `template`, if there is one.
    pub fn headed(mut self, template: Option<&str>) -> Self {
        let heading = template.map(|text| Label::marked_with(text, &|prose| self.filled(prose)));
        self.labels.insert(Topic::Heading, heading.unwrap_or_default());
        self
    }

    /// With a heading from `template`, or else the geometry's name.
    pub fn titled(mut self, template: Option<&str>) -> Self {
        if template.is_some() {
            return self.headed(template);
        }
        let name = |field: Field| self.labels.get(&field.into()).cloned();
        let geometry = name(Field::Geometry).or_else(|| name(Field::Family)).unwrap_or_default();
        self.labels.insert(Topic::Heading, Label::join([geometry, self.plane.clone()], ", "));
        self
    }

    /// Replaces each column's name in braces by its value.
    fn filled(&self, prose: &str) -> Label {
        let mut parts = prose.split('{');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let named = part.split_once('}').and_then(|(n, rest)| Some((Column::named(n)?, rest)));
            text += &match named.map(|(column, rest)| (column, self.cells.get(&column), rest)) {
                Some((Column::Method, Some(cell), rest)) => method(&cell.to_string()) + rest,
                Some((_, Some(cell), rest)) => format!("{cell}{rest}"),
                Some((_, None, rest)) => format!("various{rest}"),
                None => format!("{{{part}"),
            };
        }
        Label::plain(&text)
    }
}

/// A name for each: its heading, and just enough other facts to tell those with one heading apart.
pub fn distinguish(all: &[Facts]) -> Vec<Label> {
    let heading = |i: usize| all[i].labels.get(&Topic::Heading);
    let mut names = vec![None; all.len()];
    while let Some(first) = names.iter().position(Option::is_none) {
        let rivals: Vec<_> = (first..all.len()).filter(|&i| heading(i) == heading(first)).collect();
        let mut topics = telling_topics(&rivals.iter().map(|&i| &all[i]).collect::<Vec<_>>());
        topics.insert(0, Topic::Heading);
        for i in rivals {
            let labels = topics.iter().filter_map(|topic| all[i].labels.get(topic).cloned());
            names[i] = Some(Label::join(labels, ", "));
        }
    }
    names.into_iter().flatten().collect()
}

/// Each topic that tells apart some of those that the topics before it leave alike.
fn telling_topics(all: &[&Facts]) -> Vec<Topic> {
    let topics: BTreeSet<Topic> =
        all.iter().flat_map(|facts| facts.labels.keys()).copied().collect();
    let kinds = |topics: &[Topic]| {
        let key = |facts: &&Facts| -> Vec<_> {
            topics.iter().map(|topic| facts.labels.get(topic).map(Label::text)).collect()
        };
        all.iter().map(key).collect::<BTreeSet<_>>().len()
    };
    let mut telling = Vec::new();
    for topic in topics {
        let before = kinds(&telling);
        telling.push(topic);
        if kinds(&telling) == before {
            telling.pop();
        }
    }
    telling
}

fn tidy(coordinate: f64) -> String {
    rounded(if coordinate.abs() < 1e-12 { 0.0 } else { coordinate }, 3).replace('-', "−")
}

fn plane(slice: &Slice) -> Label {
    let name = ["x", "y", "z"][slice.normal_axis()];
    slice.depth.map_or(Label::default(), |at| Label::marked(&format!("${name}$ = {}", tidy(at))))
}

fn method(name: &str) -> String {
    Method::ALL.into_iter().find(|it| it.name() == name).map_or(name, |it| it.title()).to_owned()
}

/// Such as "k = 30".
fn fact(field: Field, value: &str) -> Label {
    let lead = match field {
        Field::Method => return Label::plain(&method(value)),
        Field::Geometry | Field::Family | Field::Waves | Field::Incident | Field::Quadrature => {
            String::new()
        }
        Field::Index | Field::Polar | Field::Azimuth => format!("{} ", field.name()),
        _ => match column(Column::of(field)) {
            (words, "") => format!("{words} "),
            (_, symbol) => format!("{symbol} = "),
        },
    };
    Label::marked(&lead) + Label::plain(value)
}

/// A column's name in words, and its symbol. Either may be empty.
pub fn column(column: Column) -> (String, &'static str) {
    let (words, symbol) = match column {
        Column::K => ("wavenumber", "$k$"),
        Column::Wavelength => ("wavelength", "$λ$"),
        Column::M => ("contrast", "$m$"),
        Column::MRe => ("", "Re $m$"),
        Column::MIm => ("", "Im $m$"),
        Column::IndexRe => ("refractive index, real part", ""),
        Column::IndexIm => ("refractive index, imaginary part", ""),
        Column::IncidentDegrees => ("angle of incidence (degrees)", ""),
        Column::H | Column::MeshWidth => ("mesh width", "$h$"),
        Column::Degree => ("degree", "$p$"),
        Column::Other(Field::Polar) => ("polar angle (degrees)", ""),
        Column::Other(Field::Azimuth) => ("azimuth (degrees)", ""),
        Column::Alpha => ("", "$α$"),
        Column::HRegular => ("quadrature width", "$h_r$"),
        Column::HSingular => ("quadrature width", "$h_s$"),
        Column::HSmooth => ("quadrature width", "$h_*$"),
        Column::HSource => ("quadrature width", "$h_g$"),
        Column::HFunctional => ("quadrature width", "$h_J$"),
        Column::Unknowns => ("unknowns", "$N$"),
        Column::Elements => ("elements", "$N$"),
        Column::X => ("", "$x$"),
        Column::Y => ("", "$y$"),
        Column::Z => ("", "$z$"),
        Column::Degrees => ("angle (degrees)", ""),
        _ => (column.name(), ""),
    };
    (words.replace('_', " "), symbol)
}

/// Such as "Re u" or "|F|".
pub fn part(part: ComplexPart, symbol: &str) -> String {
    match part {
        ComplexPart::Real => format!("Re {symbol}"),
        ComplexPart::Imaginary => format!("Im {symbol}"),
        ComplexPart::Modulus => format!("|{symbol}|"),
        ComplexPart::Intensity => format!("|{symbol}|$^2$"),
        ComplexPart::Phase => format!("arg {symbol}"),
    }
}

/// A variable's name, and its symbol if it has one.
pub fn variable(variable: Variable) -> (Label, String) {
    let (words, symbol) = match variable {
        Variable::Column(own) => {
            let (words, symbol) = column(own);
            (words, symbol.to_owned())
        }
        Variable::Quantity { quantity, part: own, .. } => match quantity.is_complex {
            true => (quantity.title.to_owned(), part(own, quantity.symbol)),
            false => (quantity.title.to_owned(), quantity.symbol.to_owned()),
        },
    };
    (Label::marked(format!("{words} {symbol}").trim()), symbol)
}

/// The same for what a curve shows upwards, which may be a ratio.
pub fn ordinate(trace: &Trace) -> (Label, String) {
    let Some(over) = trace.over else { return variable(trace.y) };
    (Label::join([shortest(trace.y), shortest(over)], " / "), String::new())
}

/// A variable's symbol, or else its name.
pub fn shortest(own: Variable) -> Label {
    match variable(own) {
        (name, symbol) if symbol.is_empty() => name,
        (_, symbol) => Label::marked(&symbol),
    }
}
