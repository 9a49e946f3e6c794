//! The shortest decimal of a 16-bit float, a width that `ryu` lacks.

/// Decimals are tried down to this many places, which tells the closest floats apart.
const PLACES: u32 = 8;

/// The double whose shortest decimal is that of the 16-bit float `bits`, unless that is not finite.
pub fn shortest_half(bits: u16) -> Option<f64> {
    const INFINITY: u16 = 0x7c00;
    let magnitude = bits & 0x7fff;
    let sign = if bits == magnitude { 1.0 } else { -1.0 };
    match magnitude {
        0 => Some(sign * 0.0),
        INFINITY.. => None,
        _ => shortest(magnitude).map(|count| sign * count as f64 / 10_u32.pow(PLACES) as f64),
    }
}

/// In units of the last of [`PLACES`].
fn shortest(magnitude: u16) -> Option<u128> {
    let value = scaled(magnitude);
    let (low, high) =
        (value.midpoint(scaled(magnitude - 1)), value.midpoint(scaled(magnitude + 1)));
    // A tie rounds to the even float.
    let reads_back = |decimal: &u128| {
        (low + 1..high).contains(decimal)
            || magnitude.is_multiple_of(2) && [low, high].contains(decimal)
    };
    (0..=PLACES + 4).rev().find_map(|power| {
        let step = 10_u128.pow(power) << 24;
        let below = value / step * step;
        let candidates = [below, below + step].into_iter().filter(reads_back);
        let closest =
            candidates.min_by_key(|decimal| (decimal.abs_diff(value), decimal / step % 2));
        closest.map(|decimal| decimal >> 24)
    })
}

/// The float times 2^24 and 10^[`PLACES`], which is whole and even.
fn scaled(magnitude: u16) -> u128 {
    let (exponent, fraction) = (magnitude >> 10, u128::from(magnitude & 0x3ff));
    let units = if exponent == 0 { fraction } else { (0x400 | fraction) << (exponent - 1) };
    units * 10_u128.pow(PLACES)
}
