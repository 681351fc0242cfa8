use super::console::Console;
use crate::base::{OrBlame, Result};
use crate::finding::Rule;
use crate::policy::Verdict;
use crate::report::{exceptions, rules};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  dllcompat rules --format json")]
pub struct List {
    /// A table, JSON, or the reference page
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
}

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  dllcompat explain default-value-changed\n  dllcompat explain CP0002\n  dllcompat explain MissingMethodException"
)]
pub struct Explain {
    /// A rule's id, one of ApiCompat's, or the name of an exception
    rule: String,
}

impl List {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let text = match self.format {
            Format::Text => rules::list(),
            Format::Json => rules::as_json(),
            Format::Markdown => rules::reference(),
        };
        console.print(&text).map(|()| Verdict::Pass)
    }
}

impl Explain {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        if let Some(text) = exceptions::explain(&self.rule) {
            return console.print(&text).map(|()| Verdict::Pass);
        }
        let mut named = Rule::with_apicompat_id(&self.rule).unwrap_or_default();
        if named.is_empty() {
            named.push(self.rule.parse().or_blame("explain")?);
        }
        console.print(&named.into_iter().map(rules::explain).collect::<Vec<_>>().join("\n")).map(|()| Verdict::Pass)
    }
}
