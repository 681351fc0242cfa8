//! Runtime identifiers, such as `linux-x64`.

use super::Framework;

const PROCESSORS: &[&str] =
    &["x86", "x64", "arm", "arm64", "armel", "s390x", "ppc64le", "riscv64", "loongarch64", "wasm"];

const PORTABLE_SYSTEMS: &str = "any unix win linux linux-musl linux-bionic osx android ios iossimulator maccatalyst tvos \
    tvossimulator freebsd illumos solaris haiku";

/// The runtime identifiers that a host knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RuntimeGraph {
    /// With distributions and versions, such as `ubuntu-x64` and `win10`.
    Full,
    /// From .NET 8 on.
    Portable,
}

impl RuntimeGraph {
    pub fn of(framework: Option<&Framework>) -> Self {
        if framework.and_then(Framework::core_major) >= Some(8) { Self::Portable } else { Self::Full }
    }

    pub fn has(self, runtime: &str) -> bool {
        let system =
            if is_runtime_identifier(runtime) { runtime.rsplit_once('-').map_or(runtime, |it| it.0) } else { runtime };
        self == Self::Full || PORTABLE_SYSTEMS.split(' ').any(|known| known == system)
    }
}

/// Whether a folder is named as `win-x64` is.
pub fn is_runtime_identifier(name: &str) -> bool {
    name.rsplit_once('-').is_some_and(|(_, processor)| PROCESSORS.contains(&processor))
}

/// A runtime identifier and those that it falls back to, nearest first: `linux-x64`, `linux`, `unix-x64`, `unix`.
pub fn runtime_fallbacks(runtime: &str) -> Vec<String> {
    let (mut system, processor) = match runtime.rsplit_once('-') {
        Some((system, processor)) if PROCESSORS.contains(&processor) => (system, Some(processor)),
        _ => (runtime, None),
    };
    let mut fallbacks = Vec::new();
    loop {
        fallbacks.extend(processor.map(|processor| format!("{system}-{processor}")));
        fallbacks.push(system.to_owned());
        let unversioned = system.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        system = match system {
            "any" => return fallbacks,
            _ if unversioned != system => unversioned,
            "alpine" => "linux-musl",
            "android" => "linux-bionic",
            "maccatalyst" | "iossimulator" => "ios",
            "linux-musl" | "linux-bionic" | "ubuntu" | "debian" | "rhel" | "centos" | "fedora" | "tizen" => "linux",
            "linux" | "osx" | "ios" | "tvos" | "freebsd" | "illumos" | "solaris" => "unix",
            _ => "any",
        };
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn runtimes_fall_back_to_their_family() {
        let fallbacks = |runtime| super::runtime_fallbacks(runtime).join(" ");
        assert_eq!(fallbacks("win10-x64"), "win10-x64 win10 win-x64 win any-x64 any");
        assert_eq!(fallbacks("linux-musl"), "linux-musl linux unix any");
    }
}
