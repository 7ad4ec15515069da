//! The sizes in which an error is a power law.

use crate::experiment::Field;

/// What is refined along a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Against {
    MeshWidth,
    Unknowns,
    Degree,
    /// One of `Regular`, `Singular`, `Smooth`, `Source` and `Functional`.
    Width(Field),
}

impl Against {
    /// The fields that give the mesh.
    pub const MESH: [Field; 4] = [Field::Level, Field::H, Field::Accuracy, Field::RelativeAccuracy];

    /// The fields that vary along one fit, in a study that sweeps `swept`.
    pub fn varied_fields(self, swept: &[Field]) -> Vec<Field> {
        match self {
            Self::Unknowns if !Self::MESH.iter().any(|field| swept.contains(field)) => {
                let is_graded = swept.contains(&Field::BoundaryLevels);
                vec![if is_graded { Field::BoundaryLevels } else { Field::Degree }]
            }
            Self::MeshWidth | Self::Unknowns => Self::MESH.to_vec(),
            Self::Degree => vec![Field::Degree],
            Self::Width(field) if swept.contains(&field) => vec![field],
            // A width that is not swept varies through the h in its expression.
            Self::Width(_) => Self::MESH.to_vec(),
        }
    }
}
