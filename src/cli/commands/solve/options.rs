//! The options of `solve`. There is one for each field of a study, made from the reader's list.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, ValueHint};

use crate::experiment::study_fields;

/// Fields whose value may start with a minus sign and yet be no number, as `-0.5+0.1i` does.
const SIGNED_FORMULAS: [&str; 2] = ["m", "index"];

#[derive(Args)]
pub struct ProblemOptions {
    #[command(flatten)]
    fields: FieldOptions,
    /// Of light: AlongAxis or InPlane in the plane, or a vector such as 1,0,0 or 1,i,0 in space
    #[arg(long, alias = "polarization", allow_hyphen_values = true)]
    polarisation: Option<String>,
    /// Average over all orientations; short for --incident RandomOrientation
    #[arg(long, conflicts_with_all = ["incident", "polarisation"])]
    random_orientation: bool,
    /// Such as "[FarField(count: 360)]" [default: what suits the waves and the incident field]
    #[arg(long)]
    pub measure: Option<String>,
    /// Print the values, and write no report and no picture
    #[arg(long)]
    pub no_report: bool,
}

/// The fields that were given, each with its value as typed.
struct FieldOptions(Vec<(&'static str, String)>);

impl Args for FieldOptions {
    fn augment_args(command: Command) -> Command {
        command.args(study_fields().map(|(name, help)| {
            // Options live as long as the program, and clap wants their names to.
            let long: &'static str = name.replace('_', "-").leak();
            let option = Arg::new(name).long(long).value_name("VALUE").help(help);
            match name {
                "geometry" => option.required(true).value_hint(ValueHint::FilePath),
                _ if SIGNED_FORMULAS.contains(&name) => option.allow_hyphen_values(true),
                _ => option.allow_negative_numbers(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for FieldOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |(name, _)| Some((name, matches.get_one::<String>(name)?.clone()));
        Ok(Self(study_fields().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl ProblemOptions {
    /// The study's fields, each with its value as an experiment file would have it.
    pub fn fields(&self) -> Result<Vec<(&'static str, String)>, String> {
        let mut fields = self.fields.0.clone();
        if self.random_orientation {
            fields.push(("incident", "RandomOrientation".to_owned()));
        }
        if let Some(polarisation) = &self.polarisation {
            let given = fields.extract_if(.., |(name, _)| *name == "incident").next();
            let wave = given.map_or("PlaneWave".to_owned(), |(_, wave)| wave);
            fields.push(("incident", polarised(wave.trim(), polarisation.trim())?));
        }
        Ok(fields)
    }

    /// Makes a refusal name the option that was typed, not the field that it stands for.
    pub fn as_typed(&self, refusal: &str) -> String {
        let has_incident = self.fields.0.iter().any(|(name, _)| *name == "incident");
        match refusal.strip_prefix("--incident:").filter(|_| !has_incident) {
            Some(cause) if self.random_orientation => format!("--random-orientation:{cause}"),
            Some(cause) => format!("--polarisation:{cause}"),
            None => study_fields().fold(refusal.to_owned(), |text, (name, _)| {
                text.replace(&format!("`{name}`"), &format!("`--{}`", name.replace('_', "-")))
            }),
        }
    }
}

/// A `PlaneWave(…)` with one more field.
fn polarised(wave: &str, polarisation: &str) -> Result<String, String> {
    let (name, fields) = wave.split_at(wave.find('(').unwrap_or(wave.len()));
    if !name.trim().replace('_', "").eq_ignore_ascii_case("PlaneWave") {
        return Err("--polarisation: it needs `--incident` to be one `PlaneWave`".to_owned());
    }
    let fields = if fields.is_empty() { "()" } else { fields };
    let (opening, rest) =
        fields.split_at(fields.len() - fields.trim_start_matches(['(', ' ']).len());
    Ok(format!("PlaneWave{opening}polarisation: {}, {rest}", with_quoted_components(polarisation)))
}

/// The shell has taken the quotes from a vector such as `1,i,0`, so they are put back.
fn with_quoted_components(typed: &str) -> String {
    let inner = typed.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(typed);
    if !inner.contains(',') || inner.trim_start().starts_with('(') || inner.contains(['[', '"']) {
        return typed.to_owned();
    }
    let components: Vec<_> = inner.split(',').map(|part| format!("{:?}", part.trim())).collect();
    format!("({})", components.join(", "))
}
