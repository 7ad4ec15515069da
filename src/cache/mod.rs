//! A content-addressed store that knows nothing of scattering.
