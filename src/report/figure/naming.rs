//! Titles and legends, made from what is shown so that they cannot be out of date.

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::{column, ordinate};
use super::units;
use crate::experiment::Field;
use crate::experiment::field::FieldRole;
use crate::experiment::figure::{Column, MeshPicture, Slice, Trace, Variable, WavePicture};
use crate::numerics::digits::rounded;
use crate::numerics::formula::COORDINATES;
use crate::numerics::geometry::{Method, Resolution};
use crate::numerics::{Averaging, Mesh};
use crate::report::draw::Label;
use crate::report::results::{Results, Run};
use crate::report::table::TableCell;

/// What a fact is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Topic {
    /// The name that a curve or a panel has whether or not anything needs telling apart.
    Heading,
    Field(Field),
    Quantity,
    Measure,
    Probe,
    Study,
}

impl Topic {
    /// In the order in which they are preferred for telling things apart. The quadrature comes after
    /// the degree, from which it often follows.
    fn all(parameters: &[Field]) -> Vec<Self> {
        let is_numerical = |field: &Field| (Field::Quadrature..=Field::Tolerance).contains(field);
        let (numerical, others): (Vec<_>, Vec<_>) = Field::ALL.into_iter().partition(is_numerical);
        let fields = parameters.iter().copied().chain(others).chain(numerical).map(Self::Field);
        fields.chain([Self::Quantity, Self::Measure, Self::Probe, Self::Study]).collect()
    }
}

/// What is true of a whole curve or panel.
#[derive(Default)]
pub struct Facts {
    labels: FxHashMap<Topic, Label>,
    /// For the names in braces in a title.
    cells: FxHashMap<Column, TableCell>,
    /// Those of the experiment.
    parameters: Vec<Field>,
    /// Where a picture cuts through a solid.
    plane: Label,
}

impl Facts {
    fn of_run(run: Run) -> Self {
        let parameters = run.parameters().to_vec();
        let columns = Column::with_parameters(&parameters).filter(|column| column.is_of_case());
        let cells: FxHashMap<_, _> = columns.map(|column| (column, run.cell(column))).collect();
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
            _ if run.case.label(field)?.number.is_some()
                && let Some(unit) = units::of_column(Column::of(field), &run.case.setup) =>
            {
                Some(format!("{} {unit}", run.field(field)?))
            }
            _ => run.field(field),
        };
        let fields = parameters
            .iter()
            .copied()
            .chain(Field::ALL)
            .filter_map(|f| Some((Topic::Field(f), fact(f, &value(f)?))));
        let labels = fields.chain([(Topic::Study, Label::plain(&run.study.name))]).collect();
        Self { labels, cells, parameters, plane: Label::default() }
    }

    pub fn of_trace(results: Results, trace: &Trace) -> Self {
        // Whatever changes along a curve does so between its ends, or at its middle.
        let cases = [0, trace.cases.len() / 2, trace.cases.len() - 1].map(|i| trace.cases[i]);
        let runs = cases.map(|case| results.run(trace.study, case));
        let mut facts = Self::common(runs.into_iter().map(Self::of_run));
        facts.labels.insert(Topic::Quantity, ordinate(trace).0);
        // A field that follows a parameter along the curve is still known by its expression.
        for label in runs[0].case.labels.iter().filter(|it| {
            it.field.definition().role == FieldRole::Swept && it.field != Field::Geometry
        }) {
            let Some(tie) = &label.tie else { continue };
            // One that stands for several values tells none of them apart.
            let has_siblings = runs[0].study.cases.iter().any(|case| {
                let other = case.label(label.field).and_then(|other| other.tie.as_ref());
                other.is_some_and(|other| other.position > 0 && other.written == tie.written)
            });
            let text =
                if has_siblings { &format!("{} at first", label.text) } else { &*tie.written };
            facts
                .labels
                .entry(Topic::Field(label.field))
                .or_insert_with(|| fact(label.field, text));
        }
        if let Some(&Variable::Quantity { measure: index, quantity, .. }) = trace.y.lead() {
            let measure = &runs[0].study.measures[index];
            let [place, .., last] = runs.map(|run| probe_place(run, index, trace.probe));
            let is_tied = runs.iter().any(|run| !std::ptr::eq(measure.in_case(run.case), measure));
            let place = match trace.probe {
                Some(probe) if is_tied && place != last => {
                    format!("probe {}", measure.first_probe + probe)
                }
                _ => place,
            };
            facts.labels.insert(Topic::Probe, Label::plain(&place));
            if let Some(name) = &measure.name {
                facts.labels.insert(Topic::Measure, Label::plain(name));
            }
            let probe = measure.first_probe + trace.probe.unwrap_or(0);
            facts.cells.insert(Column::Measure, TableCell::optional_text(measure.name.as_ref()));
            facts.cells.insert(Column::Quantity, TableCell::text(quantity.name));
            facts.cells.insert(Column::Probe, TableCell::Count(probe));
        }
        facts
    }

    pub fn of_wave(results: Results, wave: &WavePicture) -> Self {
        let sampling = &results.experiment.figures.samplings[wave.sampling];
        let run = results.run(sampling.study, sampling.case);
        Self { plane: plane(&wave.slice), ..Self::of_run(run) }
    }

    pub fn of_mesh(picture: &MeshPicture) -> Self {
        let MeshPicture { ref shape, method, resolution, grading, .. } = *picture;
        let fineness = match resolution {
            Resolution::Level(level) => (Field::Level, TableCell::Count(level as usize)),
            Resolution::Width(width) => (Field::H, TableCell::Real(width)),
        };
        let given = [
            (Field::Geometry, TableCell::text(&shape.name)),
            (Field::Method, TableCell::text(method.name())),
            fineness,
        ];
        let Self { mut labels, mut cells, .. } = Self::default();
        for (field, cell) in given {
            labels.insert(Topic::Field(field), fact(field, &cell.to_string()));
            cells.insert(Column::of(field), cell);
        }
        if let Ok(mesh) = Mesh::new(&shape.scatterer, method, resolution, grading) {
            cells.entry(Column::H).or_insert(TableCell::Real(mesh.width()));
            cells.insert(Column::Elements, TableCell::Count(mesh.len()));
        }
        Self { labels, cells, parameters: Vec::new(), plane: plane(&picture.slice) }
    }

    /// The facts that are true of them all.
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
        let name = |field: Field| self.labels.get(&Topic::Field(field)).cloned();
        let geometry = name(Field::Geometry).or_else(|| name(Field::Family)).unwrap_or_default();
        self.labels.insert(Topic::Heading, Label::join([geometry, self.plane.clone()], ", "));
        self
    }

    /// Replaces each column's name in braces by its value.
    fn filled(&self, prose: &str) -> Label {
        let mut parts = prose.split('{');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let named = part
                .split_once('}')
                .and_then(|(n, rest)| Some((Column::named(n, &self.parameters)?, rest)));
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
    let mut topics = Topic::all(
        all.iter().map(|facts| &facts.parameters[..]).max_by_key(|it| it.len()).unwrap_or_default(),
    );
    topics.retain(|topic| all.iter().any(|facts| facts.labels.contains_key(topic)));
    let kinds = |topics: &[Topic]| {
        let key = |facts: &&Facts| -> Vec<_> {
            topics.iter().map(|topic| facts.labels.get(topic).map(Label::text)).collect()
        };
        all.iter().map(key).collect::<FxHashSet<_>>().len()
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

/// Such as "at 90°" or "probes 0 to 5". Without a `probe`, a curve runs through all of its measure's.
fn probe_place(run: Run, measure: usize, probe: Option<usize>) -> String {
    let measured = run.outcome.measured.iter().find(|measured| measured.measure == measure);
    let position = measured.zip(probe).and_then(|(measured, probe)| measured.probes.get(probe));
    let measure = &run.study.measures[measure];
    let (kind, first_probe) = (&measure.in_case(run.case).kind, measure.first_probe);
    let angle = kind.probes().zip(probe).filter(|_| kind.follows_the_wave());
    let angle = angle.and_then(|(probes, probe)| probes.degrees(probe, run.dimension()));
    match (angle, position, probe) {
        (Some(degrees), ..) => format!("at {}°", rounded(degrees, 4)),
        (_, Some(point), _) => {
            let coordinates = point[..run.dimension()].iter().map(|&x| coordinate(x));
            format!("at ({})", coordinates.collect::<Vec<_>>().join(", "))
        }
        _ if kind.probes().is_none() => String::new(),
        (.., Some(probe)) => format!("probe {}", first_probe + probe),
        (.., None) => format!("probes {first_probe} to {}", first_probe + kind.rows() - 1),
    }
}

fn coordinate(x: f64) -> String {
    rounded(if x.abs() < 1e-12 { 0.0 } else { x }, 3).replace('-', "−")
}

fn plane(slice: &Slice) -> Label {
    let name = COORDINATES[slice.normal_axis()];
    let label = |depth| Label::marked(&format!("${name}$ = {}", coordinate(depth)));
    slice.depth.map(label).unwrap_or_default()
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
            (words, symbol) if symbol.is_empty() => format!("{words} "),
            (_, symbol) => format!("{symbol} = "),
        },
    };
    Label::marked(&lead) + Label::plain(value)
}
