//! Four complex numbers that go through the same arithmetic, one in each lane of a vector register.

use std::ops::{Add, Mul, Sub};

use num_complex::Complex64;
use pulp::{Simd, WithSimd};

pub const LANES: usize = 4;

/// The real parts, then the imaginary ones: a cache line. Complex products then need no shuffles.
pub type Pack = [[f64; LANES]; 2];

pub const ZERO: Pack = [[0.0; LANES]; 2];

pub fn pack(values: [Complex64; LANES]) -> Pack {
    [values.map(|z| z.re), values.map(|z| z.im)]
}

#[inline(always)]
pub fn reversed([re, im]: &Pack) -> Pack {
    [[re[3], re[2], re[1], re[0]], [im[3], im[2], im[1], im[0]]]
}

/// Picks the best instructions whose registers are no wider than a pack.
pub struct Widest;

impl Widest {
    #[inline(always)]
    pub fn dispatch<Work: WithSimd>(self, work: Work) -> Work::Output {
        #[cfg(target_arch = "x86_64")]
        return match pulp::x86::V3::try_new() {
            Some(simd) => Simd::vectorize(simd, work),
            None => pulp::Scalar.vectorize(work),
        };
        #[cfg(not(target_arch = "x86_64"))]
        pulp::Arch::new().dispatch(work)
    }
}

/// As many lanes of a pack as a register holds.
#[derive(Clone, Copy)]
pub struct Wide<S: Simd> {
    simd: S,
    re: S::f64s,
    im: S::f64s,
}

impl<S: Simd> Wide<S> {
    /// How many of these it takes to hold all the lanes of a pack.
    pub const REGISTERS: usize = LANES / S::F64_LANES;

    #[inline(always)]
    pub fn splat(simd: S, value: Complex64) -> Self {
        Self { simd, re: simd.splat_f64s(value.re), im: simd.splat_f64s(value.im) }
    }

    #[inline(always)]
    pub fn load(simd: S, [re, im]: &Pack, register: usize) -> Self {
        Self { simd, re: S::as_simd_f64s(re).0[register], im: S::as_simd_f64s(im).0[register] }
    }

    #[inline(always)]
    pub fn store(self, [re, im]: &mut Pack, register: usize) {
        (S::as_mut_simd_f64s(re).0[register], S::as_mut_simd_f64s(im).0[register]) =
            (self.re, self.im);
    }

    #[inline(always)]
    pub fn sum(self) -> Complex64 {
        Complex64::new(self.simd.reduce_sum_f64s(self.re), self.simd.reduce_sum_f64s(self.im))
    }

    /// i times the conjugate.
    #[inline(always)]
    pub fn swapped(self) -> Self {
        Self { re: self.im, im: self.re, ..self }
    }

    /// self − i other, and self + i other.
    #[inline(always)]
    pub fn minus_plus_i(self, other: Self) -> [Self; 2] {
        let sum = self + other.swapped();
        let difference = self - other.swapped();
        [Self { im: difference.im, ..sum }, Self { im: sum.im, ..difference }]
    }

    /// self + factor · other
    #[inline(always)]
    pub fn plus_scaled(self, factor: f64, other: Self) -> Self {
        let simd = self.simd;
        let factor = self.simd.splat_f64s(factor);
        let re = simd.mul_add_e_f64s(factor, other.re, self.re);
        Self { simd, re, im: simd.mul_add_e_f64s(factor, other.im, self.im) }
    }

    /// self + a b
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        let Self { simd, re, im } = self;
        let re = simd.negate_mul_add_e_f64s(a.im, b.im, simd.mul_add_e_f64s(a.re, b.re, re));
        let im = simd.mul_add_e_f64s(a.im, b.re, simd.mul_add_e_f64s(a.re, b.im, im));
        Self { simd, re, im }
    }
}

impl<S: Simd> Add for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let Self { simd, re, im } = self;
        Self { simd, re: simd.add_f64s(re, other.re), im: simd.add_f64s(im, other.im) }
    }
}

impl<S: Simd> Sub for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let Self { simd, re, im } = self;
        Self { simd, re: simd.sub_f64s(re, other.re), im: simd.sub_f64s(im, other.im) }
    }
}

impl<S: Simd> Mul for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let Self { simd, re, im } = self;
        Self {
            simd,
            re: simd.negate_mul_add_e_f64s(im, other.im, simd.mul_f64s(re, other.re)),
            im: simd.mul_add_e_f64s(im, other.re, simd.mul_f64s(re, other.im)),
        }
    }
}

impl<S: Simd> Mul<f64> for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        let simd = self.simd;
        let factor = self.simd.splat_f64s(factor);
        Self { simd, re: simd.mul_f64s(self.re, factor), im: simd.mul_f64s(self.im, factor) }
    }
}
