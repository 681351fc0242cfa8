//! Runs the program as a user would, on the committed test data. Nothing here needs .NET.
#![allow(clippy::unwrap_used, clippy::expect_used)]

mod callers;
mod case;
mod cases;
mod docs;
mod examples;
#[cfg(feature = "http")]
mod feeds;
mod fix;
mod formats;
mod gate;
mod hostile;
mod image;
mod inputs;
mod layers;
mod library;
mod nightly;
mod policy;
mod projects;
mod properties;
mod reader;
mod reading;
mod samples;
mod snapshots;
mod support;
mod timeline;
