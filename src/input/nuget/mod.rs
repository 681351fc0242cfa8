//! NuGet: its configuration, its sources, and the versions of a package in them.

#[cfg_attr(not(feature = "http"), allow(dead_code))]
mod config;
mod feed;
mod folder;
mod folder_index;
#[cfg(feature = "http")]
mod http;
#[cfg(feature = "http")]
mod login;
#[cfg(feature = "http")]
mod remote;
mod search;
#[cfg(feature = "http")]
mod v2;
#[cfg(feature = "http")]
mod v3;
mod wanted;

pub use feed::FeedOptions;
pub use folder::{Restored, versions_in_folder};
pub use search::{FEED_PREFIX, Feeds, Fetched, Offer};

/// Every parser of feeds, on any bytes.
#[cfg(fuzzing)]
pub fn fuzz(bytes: &[u8]) {
    drop(wanted::Wanted::parse(&String::from_utf8_lossy(bytes), None));
    #[cfg(feature = "http")]
    {
        v3::fuzz(bytes);
        drop(v2::Page::parse(bytes));
    }
}
