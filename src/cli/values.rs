//! The values that options take.

use std::ops::RangeInclusive;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::check::Property;

pub(super) fn between(least: usize, most: usize) -> impl Fn(&str) -> Result<usize, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("expected a whole number from {least} to {most}"))
    }
}

pub(super) fn property() -> impl TypedValueParser<Value = Property> {
    PossibleValuesParser::new(Property::names()).try_map(|name| Property::called(&name).ok_or("no such value"))
}

pub(super) fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let find = move |wanted: String| all.iter().copied().find(|&each| name(each) == wanted).ok_or("no such value");
    PossibleValuesParser::new(all.iter().map(move |&each| name(each))).try_map(find)
}

pub(super) fn lines(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let lines = first.parse().ok().zip(last.parse().ok()).filter(|&(first, last)| 1 <= first && first <= last);
    lines.map(|(first, last)| first..=last).ok_or("expected a line or a range of them, such as 12 or 12-15")
}

pub(super) fn place(text: &str) -> Result<(usize, Option<usize>), &'static str> {
    let (line, column) = text.split_once(':').map_or((text, None), |(line, column)| (line, Some(column)));
    let place = line.parse().ok().zip(column.map(str::parse).transpose().ok());
    place.ok_or("expected a line, or a line and a column, such as 12 or 12:5")
}

pub(super) fn setting(text: &str) -> Result<(String, i64), &'static str> {
    let setting = text.split_once('=').and_then(|(name, value)| Some((name.to_owned(), value.parse().ok()?)));
    setting.ok_or("expected a name and a whole number, such as N=3")
}

pub(super) fn states(text: &str) -> Result<u64, &'static str> {
    scaled(&text.to_ascii_uppercase(), 1000.0).ok_or("expected a number above 0, such as 500000 or 20M")
}

pub(super) fn bytes(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let size = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    // A bare `512` was surely not meant as bytes.
    scaled(size, 1024.0).filter(|&bytes| bytes >= 1 << 20).ok_or("expected a size of at least 1M, such as 512M or 2G")
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0, such as 30 or 0.5")
}

/// A number of at least 1, which may end in K, M, G or T for a power of `base`.
fn scaled(text: &str, base: f64) -> Option<u64> {
    let suffixed =
        ['K', 'M', 'G', 'T'].into_iter().zip(1..).find_map(|(unit, power)| Some((text.strip_suffix(unit)?, power)));
    let (digits, power) = suffixed.unwrap_or((text, 0));
    let number = digits.trim().replace('_', "").parse::<f64>().ok()? * base.powi(power);
    (1.0..u64::MAX as f64).contains(&number).then_some(number.round() as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_binary_and_counts_are_decimal() {
        assert_eq!(["2G", "2gb", "2GiB", "2048M"].map(bytes), [Ok(2 << 30); 4]);
        assert_eq!(["1500000", "1_500_000", "1.5M", "1500k"].map(states), [Ok(1_500_000); 4]);
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "0", "-1", "nan", "inf", "1e30", "G", "2X", "1,5G"] {
            assert!(bytes(text).is_err() && states(text).is_err() && seconds(text).is_err(), "{text}");
        }
        assert!(bytes("512").is_err());
    }
}
