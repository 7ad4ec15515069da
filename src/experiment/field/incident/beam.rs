//! `GaussianBeam`: the fields of a plane wave, with a waist and a focus.

use serde::Deserialize;

use super::plane_wave::WrittenPlaneWave;
use crate::experiment::field::definition::{Count, Reading};
use crate::numerics::formula::real_text;
use crate::numerics::statement::{BeamProfile, Illumination};
use crate::syntax::{Coordinates, Diagnostic, Spanned, SweptList, Value, VectorList};

#[derive(Deserialize)]
#[serde(rename = "GaussianBeam")]
pub struct WrittenBeam {
    waist: SweptList<f64>,
    focus: Option<VectorList<Coordinates>>,
    direction: Option<Spanned<VectorList<Coordinates>>>,
    degrees: Option<Spanned<SweptList<f64>>>,
    polar: Option<Spanned<SweptList<f64>>>,
    azimuth: Option<Spanned<SweptList<f64>>>,
    polarisation: Option<Value>,
}

impl WrittenBeam {
    /// Its axis, its waists and its foci.
    fn split(self) -> (WrittenPlaneWave, SweptList<f64>, Vec<Option<Coordinates>>) {
        let Self { waist, focus, direction, degrees, polar, azimuth, polarisation } = self;
        let foci = focus.map_or(vec![None], |list| list.0.into_iter().map(Some).collect());
        (WrittenPlaneWave { direction, degrees, polar, azimuth, polarisation }, waist, foci)
    }

    pub fn count(self) -> Result<Count, Diagnostic> {
        let (axis, waists, foci) = self.split();
        Ok((axis.count()?.cases * waists.count() * foci.len() as f64).into())
    }

    pub fn readings(self) -> Result<Vec<Reading>, Diagnostic> {
        let (axis, waists, foci) = self.split();
        let mut readings = Vec::new();
        for focus in &foci {
            for waist in waists.values()? {
                readings.extend(
                    axis.readings()?.into_iter().map(|wave| focused(wave, &waist, focus.as_ref())),
                );
            }
        }
        Ok(readings)
    }
}

/// The beam whose axis is a plane wave.
fn focused(mut wave: Reading, waist: &Spanned<f64>, focus: Option<&Coordinates>) -> Reading {
    let mut fields = vec![format!("waist: {}", real_text(waist.value))];
    fields.extend(focus.map(|focus| format!("focus: {focus}")));
    fields.extend(
        wave.shown
            .text
            .split_once('(')
            .and_then(|(_, rest)| rest.strip_suffix(')'))
            .map(str::to_owned),
    );
    wave.shown.text = format!("GaussianBeam({})", fields.join(", "));
    wave.inner_places.push(("waist", waist.span));
    wave.inner_places.extend(focus.map(|focus| ("focus", focus.span)));
    let profile = BeamProfile { waist: waist.value, focus: focus.map(Coordinates::components) };
    let along_axis = wave.change;
    wave.change = Box::new(move |statement| {
        along_axis(statement);
        if let Illumination::PlaneWave { beam, .. } = &mut statement.illumination {
            *beam = Some(profile.clone());
        }
    });
    wave
}
