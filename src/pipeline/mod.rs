//! Plans, schedules and runs the solves of an experiment.
