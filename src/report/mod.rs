//! Tables, rate fits, figures and pages.
