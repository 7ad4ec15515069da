//! Operators, their preconditioner and the iterations that use them.
