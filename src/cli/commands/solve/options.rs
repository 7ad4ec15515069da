//! The options of `solve`. There is one for each field of a study, made from the reader's list.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, ValueHint};

use crate::cli::answer::{Stop, option_name};
use crate::experiment::{study_definitions, study_fields};
use crate::numerics::statement::Setting;
use crate::syntax::{Fault, Kind, Refusal, Value, listed};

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
    /// The fields of the study.
    pub fn fields(&self) -> Result<Vec<(&'static str, Value)>, Stop> {
        let mut fields = vec![("name", Value::of_text("solve"))];
        fields.extend(self.fields.0.iter().map(|(name, text)| match *name {
            "geometry" => (*name, Value::of_text(text)),
            _ => (*name, Value::typed(text)),
        }));
        if self.random_orientation {
            fields.push(("incident", Value::typed("RandomOrientation")));
        }
        if let Some(polarisation) = &self.polarisation {
            let given = fields.extract_if(.., |(name, _)| *name == "incident").next();
            let wave = given.map_or_else(|| Value::typed("PlaneWave"), |(_, wave)| wave);
            if !wave.is("PlaneWave") {
                let cause = "--polarisation: it needs `--incident` to be one `PlaneWave`";
                return Err(Stop::refused(cause));
            }
            let polarisation = read_polarisation(polarisation.trim());
            fields.push(("incident", wave.with_new_field("polarisation", polarisation)));
        }
        Ok(fields)
    }

    /// Words a refusal in the options that were typed, or that are lacking.
    pub fn refuse(&self, mut refusal: Refusal) -> Stop {
        if let Fault::Missing(setting) = refusal.fault
            && setting != Setting::Geometry
        {
            let fields = study_definitions().filter(|field| field.setting == setting);
            let options: Vec<_> = fields.map(|field| option_name(field.name)).collect();
            let options = listed(&Vec::from_iter(options.iter().map(String::as_str)));
            return Stop::refused(format!("the solve needs one of {options}"));
        }
        let has_incident = self.fields.0.iter().any(|(name, _)| *name == "incident");
        if refusal.field.as_deref() == Some("incident") && !has_incident {
            let option =
                if self.random_orientation { "random_orientation" } else { "polarisation" };
            refusal.field = Some(option.to_owned());
        }
        refusal.into()
    }
}

/// In a shell, a vector such as `1,i,0` needs neither brackets nor quotes.
fn read_polarisation(typed: &str) -> Value {
    let inner = typed.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(typed);
    if !inner.contains(',') || inner.trim_start().starts_with('(') || inner.contains(['[', '"']) {
        return Value::typed(typed);
    }
    let components = inner.split(',').map(|part| Value::of_text(part.trim()));
    Value::new(Kind::Tuple(None, components.collect()))
}
