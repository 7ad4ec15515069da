//! A libm that rounds otherwise: every result but a whole number is one unit higher in its last place.

use std::ffi::{c_char, c_void};
use std::mem::transmute;
use std::sync::LazyLock;

const RTLD_NEXT: isize = -1;

unsafe extern "C" {
    fn dlsym(library: isize, name: *const c_char) -> *const c_void;
}

macro_rules! round_otherwise {
    ($($name:ident($($argument:ident),+))+) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: f64),+) -> f64 {
            static OWN: LazyLock<extern "C" fn($($argument: f64),+) -> f64> = LazyLock::new(|| unsafe {
                transmute(dlsym(RTLD_NEXT, concat!(stringify!($name), "\0").as_ptr().cast()))
            });
            let result = OWN($($argument),+);
            if result.fract() == 0.0 { result } else { result.next_up() }
        }
    )+};
}

round_otherwise! {
    sin(x) cos(x) tan(x) asin(x) acos(x) atan(x) atan2(y, x) sinh(x) cosh(x) tanh(x)
    exp(x) exp2(x) expm1(x) log(x) log2(x) log10(x) log1p(x) pow(x, y) cbrt(x) hypot(x, y)
}

#[unsafe(no_mangle)]
extern "C" fn sincos(x: f64, sine: &mut f64, cosine: &mut f64) {
    *sine = sin(x);
    *cosine = cos(x);
}
