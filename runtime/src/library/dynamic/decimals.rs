//! The digits of an everyday real, to a fixed number of places. They are exact, as those of the general method are.

use std::ops::Deref;

const LONGEST: usize = 24;

pub struct Decimals {
    digits: [u8; LONGEST],
    start: usize,
}

impl Decimals {
    /// For a real that is not negative. `None` if it is very large or very small, or there are many places.
    pub fn of(real: f64, places: usize) -> Option<Decimals> {
        const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
        // The real is `mantissa` over two to the power of `shift`.
        let mantissa = (real.to_bits() & ((1 << FRACTION_BITS) - 1)) | (1 << FRACTION_BITS);
        let shift = 1075u64.checked_sub(real.to_bits() >> FRACTION_BITS).filter(|shift| (1..128).contains(shift))?;
        let scaled = u128::from(mantissa) * u128::from(10u64.checked_pow(places.try_into().ok()?)?);
        // A half goes to the even neighbour.
        let half = (1 << (shift - 1)) - 1 + ((scaled >> shift) & 1);
        let mut rest = u64::try_from((scaled + half) >> shift).ok()?;
        let mut it = Decimals { digits: [b'.'; LONGEST], start: LONGEST };
        while rest > 0 || LONGEST - it.start <= places {
            it.start -= 1 + usize::from(places > 0 && LONGEST - it.start == places);
            (it.digits[it.start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
        }
        Some(it)
    }
}

impl Deref for Decimals {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.digits[self.start..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(20_000))]

        #[test]
        fn the_digits_are_those_of_the_standard_library(whole: u64, cut in 0..64, scale in -90..10, places in 0..22usize) {
            let real = (whole >> cut) as f64 * 2f64.powi(scale / (1 + cut / 8));
            match Decimals::of(real, places) {
                Some(digits) => prop_assert_eq!(String::from_utf8_lossy(&digits), format!("{real:.places$}")),
                None => prop_assert!(!(1e-9..1e9).contains(&real) || places > 9),
            }
        }
    }
}
