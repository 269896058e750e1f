//! Near names for a mistyped one.

/// Up to three of `known` that resemble `typed`, nearest first.
fn near_names<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let tolerance = typed.chars().count().div_ceil(3);
    let mut near: Vec<(usize, &str)> = known
        .into_iter()
        .map(|name| (strsim::osa_distance(typed, name), name))
        .filter(|&(distance, name)| distance <= tolerance || name.contains(typed))
        .collect();
    near.sort_unstable();
    near.dedup();
    near.into_iter().take(3).map(|(_, name)| name).collect()
}

/// `did you mean "a" or "b"?`, if anything is near.
pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let quoted: Vec<_> = near_names(typed, known).iter().map(|name| format!("{name:?}")).collect();
    (!quoted.is_empty()).then(|| format!("did you mean {}?", quoted.join(" or ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typo_finds_its_name_and_a_stranger_finds_nothing() {
        let known = ["rclcpp", "rclpy", "std_msgs"];
        assert_eq!(near_names("rlccpp", known), ["rclcpp"]);
        assert_eq!(near_names("msgs", known), ["std_msgs"]);
        assert_eq!(did_you_mean("navigation", known), None);
    }
}
