//! The unit of a problem's lengths. Only the index from a table and the target strength depend on it.

/// The unit in which a problem's lengths are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LengthUnit {
    /// m
    Metre,
    /// cm
    Centimetre,
    /// mm
    Millimetre,
    /// µm
    Micrometre,
    /// nm
    Nanometre,
}

impl LengthUnit {
    const ALL: [Self; 5] =
        [Self::Metre, Self::Centimetre, Self::Millimetre, Self::Micrometre, Self::Nanometre];

    /// Its name, what comes before "metre", and its length in nanometres.
    fn facts(self) -> (&'static str, &'static str, f64) {
        match self {
            Self::Metre => ("m", "", 1e9),
            Self::Centimetre => ("cm", "centi", 1e7),
            Self::Millimetre => ("mm", "milli", 1e6),
            Self::Micrometre => ("um", "micro", 1e3),
            Self::Nanometre => ("nm", "nano", 1.0),
        }
    }

    /// By its symbol or its word, however that is spelt.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_lowercase().replace(['µ', 'μ'], "u").replace("meter", "metre");
        let word = name.trim_end_matches('s').replace("micron", "micrometre");
        let is_named =
            |unit: &Self| name == unit.name() || word.strip_suffix("metre") == Some(unit.facts().1);
        Self::ALL.into_iter().find(is_named)
    }

    /// In an experiment file.
    pub(crate) fn name(self) -> &'static str {
        self.facts().0
    }

    /// In a figure.
    pub(crate) fn symbol(self) -> &'static str {
        if self == Self::Micrometre { "µm" } else { self.name() }
    }

    pub(crate) fn metres(self) -> f64 {
        self.convert(1.0, Self::Metre)
    }

    /// A length in this unit, in another.
    pub(crate) fn convert(self, length: f64, other: Self) -> f64 {
        if self == other { length } else { length * self.facts().2 / other.facts().2 }
    }
}
