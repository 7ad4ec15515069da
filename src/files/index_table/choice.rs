//! Which columns of a sheet give the index. Where that is open, the refusal asks the user.

use super::TableOptions;
use super::meaning::{ColumnContent, Meaning, Role};
use super::series::{ColumnPair, index_of, unit_of};
use super::sheet::{Column, Sheet};
use super::unit::SpectralUnit;
use crate::files::table::{Heading, LISTED, Separator};
use crate::numerics::formula::abbreviated;
use crate::numerics::statement::IndexTable;

impl Role {
    /// The field of `Table`, what it asks for, and what its column holds if the heading does not say.
    fn facts(self) -> (&'static str, &'static str, ColumnContent) {
        match self {
            Self::Wavelength => ("wavelength", "the wavelength", ColumnContent::Wavelength),
            Self::N => ("n", "n", ColumnContent::N),
            Self::K => ("k", "κ", ColumnContent::Kappa),
            Self::Eps1 => ("eps1", "the real part of ε", ColumnContent::Eps1),
            Self::Eps2 => ("eps2", "the imaginary part of ε", ColumnContent::Eps2),
        }
    }
}

pub fn read(sheet: &Sheet, options: &TableOptions) -> Result<IndexTable, String> {
    let choice = Chooser { sheet, options };
    let [real_role, imaginary_role] = choice.roles()?;
    let real = choice.real(real_role, imaginary_role)?;
    let imaginary = choice.imaginary(imaginary_role, real)?;

    let headings: Vec<_> = sheet.columns.iter().take(2).map(|column| &column.heading).collect();
    let is_of_database =
        headings == ["wl", "n"] && sheet.columns.get(2).is_none_or(|c| c.table > 0);
    let real =
        choice.series(real, real_role, is_of_database.then_some(SpectralUnit::MICROMETRE))?;
    let imaginary = imaginary.map(|column| choice.series(column, imaginary_role, Some(real.unit)));
    let point_may_group = sheet.separator == Separator::Semicolon;
    index_of(&real, imaginary.transpose()?.as_ref(), point_may_group, options.decimal)
}

struct Chooser<'a> {
    sheet: &'a Sheet,
    options: &'a TableOptions,
}

impl<'a> Chooser<'a> {
    /// The fields that give the real and the imaginary part: those of the index, if it is whole.
    fn roles(&self) -> Result<[Role; 2], String> {
        let TableOptions { n, k, eps1, eps2, .. } = self.options;
        let has = |role| self.holding(role).iter().any(|column| column.meaning.is_sure);
        let lacks_index =
            !has(Role::N) || (!has(Role::K) && has(Role::Eps2) && !self.options.is_lossless);
        let is_permittivity = match (n.is_some() || k.is_some(), eps1.is_some() || eps2.is_some()) {
            (true, true) => {
                return Err("name the columns of n and κ or those of ε, not both".into());
            }
            (false, false) => !self.holding(Role::Eps1).is_empty() && lacks_index,
            (_, is_named) => is_named,
        };
        Ok(if is_permittivity { [Role::Eps1, Role::Eps2] } else { [Role::N, Role::K] })
    }

    /// The columns whose headings fit a role. Of n and n − 1, for example, only n is kept.
    fn holding(&self, role: Role) -> Vec<&'a Column> {
        let columns = self.sheet.columns.iter().filter(|column| !column.is_label);
        let columns = columns.filter(|column| column.meaning.content.role() == Some(role));
        let best = columns.clone().map(|column| column.meaning.content).min();
        columns.filter(|column| Some(column.meaning.content) == best).collect()
    }

    /// The columns that the user's field for a role names.
    fn named(&self, heading: &Heading, role: Role) -> Result<Vec<&'a Column>, String> {
        let columns = &self.sheet.columns;
        let headings: Vec<_> = columns.iter().map(|column| column.heading.clone()).collect();
        let named: Vec<_> = heading.matches(&headings).into_iter().map(|at| &columns[at]).collect();
        let (field, ..) = role.facts();
        let Some(Column { meaning, .. }) = named.first() else {
            let columns = self.described();
            return Err(format!("there is no column for `{field}: {heading}`; {columns}"));
        };
        let other = meaning.content.role().filter(|other| meaning.is_sure && *other != role);
        let Some((other_field, held, _)) = other.map(Role::facts) else { return Ok(named) };
        Err(format!(
            "by its heading, the column of `{field}: {heading}` is {held}; name it with `{other_field}: …`"
        ))
    }

    /// The column that the user names for a part of the index, if they name one.
    fn named_value(&self, role: Role) -> Result<Option<&'a Column>, String> {
        let TableOptions { n, k, eps1, eps2, .. } = self.options;
        let fields = [(Role::N, n), (Role::K, k), (Role::Eps1, eps1), (Role::Eps2, eps2)];
        let Some((_, Some(heading))) = fields.into_iter().find(|field| field.0 == role) else {
            return Ok(None);
        };
        match self.named(heading, role)?[..] {
            [column] => Ok(Some(column)),
            _ => Err(format!("several columns are headed \"{heading}\"; give the number of one")),
        }
    }

    fn real(&self, role: Role, imaginary_role: Role) -> Result<&'a Column, String> {
        if let Some(named) = self.named_value(role)? {
            return Ok(named);
        }
        // `n_ice` could be anything, but beside `k_ice` it is n.
        let others = self.holding(imaginary_role);
        let is_paired =
            |real: &Column| others.iter().any(|k| k.meaning.label == real.meaning.label);
        let is_understood = |column: &Column| column.is_label || column.meaning.is_sure;
        match self.holding(role)[..] {
            [column] if column.meaning.is_sure || is_paired(column) => Ok(column),
            [] if self.sheet.columns.iter().all(is_understood) => {
                Err(format!("it has no values of n; {}", self.described()))
            }
            _ => Err(self.question(role)),
        }
    }

    fn imaginary(&self, role: Role, real: &Column) -> Result<Option<&'a Column>, String> {
        if self.options.is_lossless {
            return Ok(None);
        }
        if let Some(named) = self.named_value(role)? {
            return Ok(Some(named));
        }
        let mut candidates = self.holding(role);
        let is_paired = |column: &&Column| column.meaning.label == real.meaning.label;
        if candidates.iter().any(is_paired) {
            candidates.retain(is_paired);
        } else if let [Column { meaning, .. }] = candidates[..]
            && !(meaning.is_sure && (meaning.label.is_empty() || real.meaning.label.is_empty()))
        {
            return Err(self.question(role));
        }
        // Nothing is absorbed only if no column is left that could say otherwise.
        let is_accounted_for = |column: &Column| {
            let role = column.meaning.content.role();
            column.is_label
                || column.is(real)
                || role == Some(Role::Wavelength)
                || (column.meaning.is_sure && matches!(role, Some(Role::N | Role::Eps1)))
                || self.named_axis(real, 0).is_ok_and(|axis| axis.is_some_and(|a| a.is(column)))
        };
        match candidates[..] {
            [column] => Ok(Some(column)),
            [] if self.sheet.columns.iter().all(is_accounted_for) => Ok(None),
            _ => Err(self.question(role)),
        }
    }

    /// The wavelengths that the user names for the real (0) or the imaginary (1) part.
    fn named_axis(&self, value: &Column, part: usize) -> Result<Option<&'a Column>, String> {
        let Some(headings) = &self.options.wavelength else { return Ok(None) };
        let mut named = self.named(&headings[part], Role::Wavelength)?;
        // One name for both parts stands also for a second grid further on that is headed alike.
        if let [first] = named[..]
            && headings[0] == headings[1]
        {
            let is_alike = |other: &Column| match first.meaning.is_sure {
                true => other.meaning == first.meaning,
                false => !first.heading.is_empty() && other.heading == first.heading,
            };
            let is_apart =
                |other: &Column| other.table != first.table || other.position > first.position + 1;
            named.extend(
                self.sheet.columns.iter().filter(|other| is_alike(other) && is_apart(other)),
            );
        }
        Ok(self.beside(value, &named).first().copied())
    }

    /// The run of adjacent `axes` that a value belongs to. It is on the left, unless the table
    /// starts with a value.
    fn beside(&self, value: &Column, axes: &[&'a Column]) -> Vec<&'a Column> {
        let in_table = |column: &&Column| column.table == value.table;
        let axes: Vec<_> = axes.iter().copied().filter(in_table).collect();
        let first_value = (self.sheet.columns.iter().filter(in_table))
            .find(|column| !column.is_label && column.meaning.content.is_value());
        let mut runs = axes.chunk_by(|left, right| left.position + 1 == right.position);
        let left = runs.clone().rfind(|run| run[0].position < value.position);
        let right = runs.find(|run| run[0].position > value.position);
        let starts_with_value = first_value
            .zip(axes.first())
            .is_some_and(|(value, axis)| value.position < axis.position);
        if starts_with_value { right.or(left) } else { left.or(right) }.unwrap_or_default().to_vec()
    }

    /// The wavelengths of a value, by the headings.
    fn axis(&self, value: &Column) -> Option<&'a Column> {
        let in_table = || self.sheet.columns.iter().filter(|column| column.table == value.table);
        let is_axis = |column: &&Column| column.meaning.content.role() == Some(Role::Wavelength);
        let mut axes: Vec<_> = in_table().filter(is_axis).collect();
        if axes.iter().any(|axis| axis.meaning.is_sure) {
            axes.retain(|axis| axis.meaning.is_sure);
        } else if axes.iter().any(|axis| axis.heading != axes[0].heading) {
            return None;
        }
        // Neighbours in different units are one grid, such as energies beside their wavelengths.
        let run = self.beside(value, &axes);
        let axis = *run.iter().min_by_key(|axis| {
            let Meaning { unit, content, .. } = axis.meaning;
            (unit.is_none(), content)
        })?;
        let has_twin =
            run.iter().any(|other| !other.is(axis) && other.meaning.unit == axis.meaning.unit);
        // An unknown column between two values may be the wavelengths of the second.
        let between = in_table().take(value.position).skip(axis.position + 1);
        let mut after_value = between.skip_while(|column| !column.meaning.content.is_value());
        let has_rival = after_value.any(|column| {
            !column.is_label
                && (column.meaning.content == ColumnContent::Unknown || is_axis(&column))
        });
        (!has_twin && !has_rival).then_some(axis)
    }

    fn series(
        &self,
        value: &Column,
        role: Role,
        usual_unit: Option<SpectralUnit>,
    ) -> Result<ColumnPair<'a>, String> {
        let part = usize::from(matches!(role, Role::K | Role::Eps2));
        let axis = self.named_axis(value, part)?.or_else(|| self.axis(value));
        let axis = axis.filter(|axis| !axis.is(value));
        let axis = axis.ok_or_else(|| self.question(Role::Wavelength))?;
        let Meaning { content, unit, .. } = axis.meaning;
        let is_reciprocal = content == ColumnContent::Reciprocal;
        let stated = unit.or(self.sheet.unit.filter(|_| !is_reciprocal));
        let unit = unit_of(stated, self.options.unit, usual_unit)?;
        if content.role() == Some(Role::Wavelength) && unit.is_length() == is_reciprocal {
            return Err(format!(
                "its column {:?} cannot be in {}; give its `unit`, such as \"nm\", \"eV\" or \"cm-1\"",
                abbreviated(&axis.heading),
                unit.name()
            ));
        }
        let meaning = match value.meaning.content.role() == Some(role) {
            true => value.meaning.clone(),
            false => role.facts().2.into(),
        };
        let rows = &self.sheet.tables[value.table];
        Ok(ColumnPair { rows, positions: [axis.position, value.position], unit, meaning })
    }

    fn question(&self, role: Role) -> String {
        let (field, wanted, _) = role.facts();
        let example = match role {
            Role::Wavelength => {
                "wavelength: 1)`, or `wavelength: (1, 3)` if n and κ each have theirs"
            }
            Role::N => "n: 2, k: 3)`; for a permittivity, `eps1` and `eps2`",
            Role::Eps1 => "eps1: 2, eps2: 3)`",
            Role::K | Role::Eps2 => &format!("{field}: 3)`, or `k: 0` if nothing is absorbed"),
        };
        let axis =
            if self.sheet.doubt.is_some() && role == Role::N { "wavelength: 1, " } else { "" };
        format!(
            "which column is {wanted}? Here {}. Give its heading or its number, as in \
             `Table(file: …, {axis}{example}",
            self.described()
        )
    }

    fn described(&self) -> String {
        let columns = &self.sheet.columns;
        if columns.iter().all(|column| column.heading.is_empty()) {
            let plain = || format!("its {} columns have no headings", columns.len());
            return self.sheet.doubt.clone().unwrap_or_else(plain);
        }
        let listed = columns.iter().zip(1..=LISTED);
        let listed =
            listed.map(|(column, number)| format!("{number} {:?}", abbreviated(&column.heading)));
        let more = if columns.len() > LISTED { ", …" } else { "" };
        format!("the columns are {}{more}", listed.collect::<Vec<_>>().join(", "))
    }
}

impl Column {
    fn is(&self, other: &Self) -> bool {
        (self.table, self.position) == (other.table, other.position)
    }
}
