//! The exact digits of CBOR's bignums, decimal fractions and bigfloats.

use num_bigint::{BigInt, Sign};

use super::Fault;

/// Changing the base takes quadratic time, so a record may spend only so much on it. A number costs
/// the square of its 64-bit words.
pub(super) struct Budget(u64);

impl Budget {
    /// Enough for one number of 8 KiB, and for a record full of numbers of 1 KiB.
    pub(super) fn new(record_bytes: usize, factor: u32) -> Self {
        Self(((1 << 20) + 16 * record_bytes as u64).saturating_mul(factor.into()))
    }

    pub(super) fn spend(&mut self, bits: u64) -> Result<(), Fault> {
        let cost = (bits / 64).saturating_pow(2);
        self.0 = self.0.checked_sub(cost).ok_or(Fault::TooManyDigits)?;
        Ok(())
    }

    /// The bignum that holds `bytes`, once its digits are paid for.
    pub(super) fn bignum(&mut self, is_negative: bool, bytes: &[u8]) -> Result<BigInt, Fault> {
        let magnitude = BigInt::from_bytes_be(Sign::Plus, bytes);
        self.spend(magnitude.bits())?;
        Ok(if is_negative { !magnitude } else { magnitude })
    }

    /// `mantissa` times 2 to the power of `exponent`, as JSON text.
    pub(super) fn bigfloat(&mut self, mantissa: BigInt, exponent: i128) -> Result<String, Fault> {
        let power = u32::try_from(exponent.unsigned_abs()).map_err(|_| Fault::TooManyDigits)?;
        if exponent >= 0 {
            self.spend(mantissa.bits() + u64::from(power))?;
            return Ok((mantissa << power).to_string());
        }
        // A half is five tenths, and each factor of five adds under three bits.
        self.spend(mantissa.bits() + 3 * u64::from(power))?;
        Ok(decimal(&(mantissa * BigInt::from(5).pow(power)), exponent))
    }
}

/// `mantissa` times 10 to the power of `exponent`, as JSON text.
pub(super) fn decimal(mantissa: &BigInt, exponent: i128) -> String {
    let (sign, digits) =
        (if mantissa.sign() == Sign::Minus { "-" } else { "" }, mantissa.magnitude().to_string());
    match usize::try_from(-exponent).ok().and_then(|places| digits.len().checked_sub(places)) {
        _ if exponent == 0 => format!("{sign}{digits}"),
        Some(0) => format!("{sign}0.{digits}"),
        Some(point) => format!("{sign}{}.{}", &digits[..point], &digits[point..]),
        None => format!("{sign}{digits}e{exponent}"),
    }
}
