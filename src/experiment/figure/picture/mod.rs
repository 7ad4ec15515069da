//! `Mesh`, `Solution` and `Field`.

mod framing;
mod mesh;
mod wave;

pub use mesh::MeshFields;
pub use wave::WaveFields;
