//! Runs the program as a user would, on the committed test data. Nothing here needs .NET.
#![allow(clippy::unwrap_used, clippy::expect_used)]

mod accept;
mod api_file;
mod arguments;
mod callers;
mod case;
mod cases;
mod changelog;
mod docs;
#[cfg(feature = "http")]
mod downloads;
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
mod libraries;
mod library;
#[cfg(feature = "http")]
mod logins;
mod new_only;
mod nightly;
mod platforms;
mod policy;
mod projects;
mod properties;
mod reader;
mod reading;
mod repository;
mod revisions;
mod samples;
mod server;
mod shell;
mod snapshots;
mod sources;
mod support;
mod suppressions;
mod timeline;
