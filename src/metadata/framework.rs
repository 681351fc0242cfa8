//! Which assemblies are the framework's. The prefix `System.` does not tell: System.Reactive is a package like any other.

use std::sync::LazyLock;

use foldhash::HashSet;

static NAMES: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let lines = include_str!("framework.txt").lines().filter(|line| !line.starts_with('#'));
    lines.flat_map(str::split_whitespace).collect()
});

/// ECMA's, Microsoft's two, that of the open-source libraries, and that of the core library.
const KEY_TOKENS: [&str; 5] =
    ["b77a5c561934e089", "b03f5f7f11d50a3a", "31bf3856ad364e35", "cc7b13ffcd2ddd51", "7cec85d7bea7798e"];

/// Hand-written IL leaves the key out of its references, and they still lead to the framework.
pub fn includes(name: &str, key_token: Option<&str>) -> bool {
    NAMES.contains(name) && key_token.is_none_or(|token| KEY_TOKENS.contains(&token))
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_the_name_and_the_key_must_be_the_frameworks() {
        for (name, key_token, expected) in [
            ("System.Runtime", Some("b03f5f7f11d50a3a"), true),
            ("mscorlib", None, true),
            ("Microsoft.Bcl.AsyncInterfaces", Some("cc7b13ffcd2ddd51"), true),
            ("System.Reactive", Some("94bc3704cddfc263"), false),
            ("System.IdentityModel.Tokens.Jwt", Some("31bf3856ad364e35"), false),
            ("System.Memory", Some("0123456789abcdef"), false),
        ] {
            assert_eq!(super::includes(name, key_token), expected, "{name}");
        }
    }
}
