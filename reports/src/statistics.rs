//! Medians, ratios and their confidence intervals.
//!
//! Noise multiplies times, so intervals are worked out on logarithms. It also comes in bursts, so from five runs on a
//! fifth is trimmed from each end. That is Yuen's method, which for fewer runs is Welch's.

use std::fmt;

use polars::prelude::*;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// The confidence of the intervals in the tables.
pub(crate) const CONFIDENCE: f64 = 0.95;

pub(crate) fn column(values: impl IntoIterator<Item = f64>) -> Float64Chunked {
    Float64Chunked::from_vec(PlSmallStr::EMPTY, values.into_iter().collect())
}

/// The middle value, or the lower of the two in the middle.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    column(values).quantile(0.5, QuantileMethod::Lower).ok()?
}

/// The least value, the mean of those in the middle, and the greatest. Some may be infinite.
pub(crate) fn three_points(values: impl IntoIterator<Item = f64>) -> Option<[f64; 3]> {
    let values = column(values);
    let upper = values.quantile(0.5, QuantileMethod::Higher).ok()??;
    Some([values.min()?, if upper.is_finite() { values.median()? } else { upper }, values.max()?])
}

pub(crate) fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    column(values.into_iter().map(f64::ln)).mean().map(f64::exp)
}

/// Three significant digits, or all before the point.
pub fn rounded(number: f64) -> String {
    let decimals = if number == 0.0 { 0.0 } else { 2.0 - number.abs().log10().floor() };
    format!("{number:.0$}", decimals.clamp(0.0, 9.0) as usize)
}

/// A time, or a ratio of times, with how well it is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    /// The median, or the ratio or geometric mean of medians.
    pub value: f64,
    /// `None` if it rests on a single run.
    error: Option<Error>,
}

/// The uncertainty of a trimmed mean of logarithms, or of a weighted sum of such means.
#[derive(Clone, Copy, Debug)]
struct Error {
    mean: f64,
    variance: f64,
    /// The sum of each term's squared variance over its degrees of freedom, for Welch and Satterthwaite's formula.
    unsteadiness: f64,
}

impl Estimate {
    /// `None` if there are no `samples`, or one isn't positive.
    pub fn of(samples: impl IntoIterator<Item = f64>) -> Option<Self> {
        let samples = column(samples).sort(false);
        let value = samples.median().filter(|_| samples.min() > Some(0.0))?;
        let (logarithms, count) = (samples.apply_values(f64::ln), samples.len());
        let kept = logarithms.slice((count / 5) as i64, count - 2 * (count / 5));
        let error = || {
            let ((least, most), size) = (kept.min_max()?, kept.len() as f64);
            let winsorised = logarithms.apply_values(|value| value.clamp(least, most));
            let variance = winsorised.var(1)? * (count - 1) as f64 / (size * (size - 1.0));
            Some(Error { mean: kept.mean()?, variance, unsteadiness: variance * variance / (size - 1.0) })
        };
        Some(Self { value, error: (count > 1).then(error).flatten() })
    }

    /// Of independent estimates.
    pub fn geometric_mean(estimates: &[Self]) -> Option<Self> {
        let errors: Option<Vec<Error>> = estimates.iter().map(|estimate| estimate.error).collect();
        let error = errors.and_then(|errors| {
            let sum = |part: fn(&Error) -> f64, power| {
                Some(column(errors.iter().map(part)).sum()? / (errors.len() as f64).powi(power))
            };
            Some(Error {
                mean: sum(|error| error.mean, 1)?,
                variance: sum(|error| error.variance, 2)?,
                unsteadiness: sum(|error| error.unsteadiness, 4)?,
            })
        });
        Some(Self { value: geometric_mean(estimates.iter().map(|estimate| estimate.value))?, error })
    }

    /// The two-sided interval, widened if need be to hold the value.
    pub fn interval(self, confidence: f64) -> Option<(f64, f64)> {
        let Error { mean, variance, unsteadiness } = self.error?;
        let distribution = StudentsT::new(0.0, 1.0, variance * variance / unsteadiness).ok();
        // Equal runs have no variance, and so no distribution.
        let half = distribution.map_or(0.0, |t| t.inverse_cdf(0.5 + confidence / 2.0) * variance.sqrt());
        Some(((mean - half).exp().min(self.value), (mean + half).exp().max(self.value)))
    }

    /// The ratio of two independent estimates.
    pub fn over(self, other: Self) -> Self {
        let error = self.error.zip(other.error).map(|(a, b)| Error {
            mean: a.mean - b.mean,
            variance: a.variance + b.variance,
            unsteadiness: a.unsteadiness + b.unsteadiness,
        });
        Self { value: self.value / other.value, error }
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&rounded(self.value))?;
        self.interval(CONFIDENCE)
            .map_or(Ok(()), |(low, high)| write!(f, " [{}, {}]", rounded(low), rounded(high)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_logarithms(logarithms: &[f64]) -> Estimate {
        Estimate::of(logarithms.iter().map(|logarithm| logarithm.exp())).unwrap()
    }

    fn assert_interval(estimate: Estimate, mean: f64, half: f64) {
        let (low, high) = estimate.interval(CONFIDENCE).unwrap();
        assert!(
            (low.ln() - (mean - half)).abs() < 1e-3 && (high.ln() - (mean + half)).abs() < 1e-3,
            "{low} {high}"
        );
    }

    /// The tables of Student's t give 4.303, 2.776 and 2.306 for 2, 4 and 8 degrees of freedom.
    #[test]
    fn intervals_are_those_of_student_and_welch() {
        let (a, b) = (of_logarithms(&[1.0, 2.0, 3.0]), of_logarithms(&[0.0, 1.0, 2.0]));
        assert_interval(a, 2.0, 4.303 * (1.0f64 / 3.0).sqrt());
        assert_interval(a.over(b), 1.0, 2.776 * (2.0f64 / 3.0).sqrt());
        assert_interval(
            Estimate::geometric_mean(&[a.over(b), b.over(a)]).unwrap(),
            0.0,
            2.306 * (1.0f64 / 3.0).sqrt(),
        );
    }

    #[test]
    fn from_five_runs_on_an_outlier_changes_nothing() {
        // Winsorised they are 1, 1, 2, 3, 3, whose squared deviations add up to 4. Three are kept.
        assert_interval(of_logarithms(&[0.0, 1.0, 2.0, 3.0, 40.0]), 2.0, 4.303 * (4.0f64 / 6.0).sqrt());
    }

    #[test]
    fn the_median_query_lies_between_the_two_in_the_middle() {
        assert_eq!(three_points([4.0, 1.0, 2.0, f64::INFINITY]), Some([1.0, 3.0, f64::INFINITY]));
        assert_eq!(three_points([1.0, f64::INFINITY]), Some([1.0, f64::INFINITY, f64::INFINITY]));
    }

    #[test]
    fn one_run_has_no_interval_and_equal_runs_have_a_point() {
        assert_eq!(Estimate::of([2.0]).unwrap().to_string(), "2.00");
        assert_eq!(Estimate::of([2.0, 2.0]).unwrap().to_string(), "2.00 [2.00, 2.00]");
        assert!(Estimate::of([]).is_none() && Estimate::of([0.0, 1.0]).is_none());
    }
}
