//! The columns of `results.csv` that describe a value, as opposed to being it.

macro_rules! columns {
    ($($variant:ident $name:literal,)*) => {
        /// Something known about each value: a parameter of its solve, or where it was probed.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Column {
            $($variant,)*
        }

        impl Column {
            /// In the order of `results.csv`.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The heading in `results.csv`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

columns! {
    Study "study",
}
