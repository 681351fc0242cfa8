//! A restored project: the packages that NuGet chose for it, read with no build.

mod assets;
mod built;
mod locate;
mod restored;
mod solution;

pub use locate::Located;
pub use restored::Project;

/// Every parser of projects, on any bytes.
#[cfg(fuzzing)]
pub fn fuzz(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    drop((assets::Assets::parse(&text), solution::of_sln(&text), solution::of_slnx(&text), solution::of_slnf(&text)));
}
