//! Numbers, counts and names as people read them.

/// Such as `10⁻³`.
pub(crate) fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |sign: char| sign.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

/// With the typographic minus sign.
pub(crate) fn with_minus(number: String) -> String {
    number.replace('-', "−")
}

/// Rounded to `digits` significant digits; a dash for what is not finite.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.0$e}", digits - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return "–".into() };
    let exponent: i32 = exponent.parse().unwrap_or_default();
    with_minus(if value == 0.0 {
        "0".into()
    } else if (-3..6).contains(&exponent) {
        let decimals = (digits as i32 - 1 - exponent).max(0) as usize;
        format!("{:.decimals$}", scientific.parse().unwrap_or(value))
    } else {
        format!("{mantissa}×{}", power_of_ten(exponent))
    })
}

/// Four digits in plain characters, for messages whose numbers may be typed into a file.
pub(crate) fn rounded(value: f64) -> String {
    let short: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    match short.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e7 => short.to_string(),
        _ => format!("{short:e}"),
    }
}

pub(crate) fn percent(share: f64, digits: usize) -> String {
    format!("{} %", significant(100.0 * share, digits))
}

/// Such as "−400 ± 30 µε".
pub(crate) fn microstrain(strain: f64, half_width: f64) -> String {
    with_minus(format!("{:.0} ± {:.0} µε", (1e6 * strain).round() + 0.0, (1e6 * half_width).ceil()))
}

/// Such as "1 branch" or "2 branches".
pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// With two digits after the run of nines, so that a good fit does not pass for a perfect one.
pub(crate) fn format_r_squared(value: f64) -> String {
    if !value.is_finite() || value < 0.0 {
        return significant(value, 3);
    }
    let nines = (-(1.0 - value).log10()).clamp(1.0, 8.0) as usize;
    format!("{value:.0$}", nines + 2)
}

/// Names come from users' files, and a terminal would obey their control characters.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_to_significant_digits() {
        let cases = [
            (1234.5, "1230"),
            (-0.012_345, "−0.0123"),
            (9.996, "10.0"),
            (-0.0, "0"),
            (2.1e11, "2.10×10¹¹"),
            (3e-7, "3.00×10⁻⁷"),
            (f64::NAN, "–"),
            (f64::INFINITY, "–"),
        ];
        for (value, text) in cases {
            assert_eq!(significant(value, 3), text);
        }
    }

    #[test]
    fn r_squared_shows_how_far_it_is_from_one() {
        assert_eq!(format_r_squared(0.5), "0.500");
        assert_eq!(format_r_squared(0.999_987_4), "0.999987");
        assert_eq!(format_r_squared(f64::NEG_INFINITY), "–");
    }
}
