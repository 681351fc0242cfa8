//! What `fix` has mended, what the author must do with it, and what is left.

use super::compat::CompatFile;
use super::{summary, text};
use crate::base::text::{count, inert};
use crate::finding::BINARY;
use crate::policy::{Entry, Report};

/// The code that mends a release, and the breaks that no code can.
#[derive(Debug, Clone)]
pub struct Mending {
    pub(crate) files: Vec<CompatFile>,
    /// How many findings the files mend.
    pub(crate) mended: usize,
    /// Of those, by a guess.
    pub(crate) guessed: usize,
    pub(crate) report: Report,
}

impl Mending {
    /// One for each assembly that has something to mend.
    pub fn files(&self) -> &[CompatFile] {
        &self.files
    }

    /// The findings that still break compiled callers with the files added, or leave them stale values.
    pub fn left(&self) -> Vec<&Entry> {
        let is_left =
            |finding: &&Entry| finding.is_open() && finding.breaks_compiled_callers() && !finding.is_mendable();
        self.report.findings.iter().filter(is_left).collect()
    }

    /// Whether every `binary` failure is mended.
    pub fn is_complete(&self) -> bool {
        !self.left().iter().any(|finding| finding.fails() && finding.has_any(BINARY))
    }

    /// `paths` are where the files went.
    pub(crate) fn render(&self, paths: &[String]) -> String {
        let mut lines = Vec::new();
        for (file, path) in self.files.iter().zip(paths) {
            lines.extend(steps(file, path));
            lines.push(String::new());
        }
        let left = self.left();
        let mut page: String = lines.iter().map(|line| format!("{}\n", inert(line))).collect();
        if !left.is_empty() {
            page += "Left to you:\n\n";
            page += &text::render_findings(&self.report, &left);
        }

        let mut ending = summary::unverified_in_short(&self.report);
        for line in &mut ending {
            line.insert_str(0, "Unverified: ");
        }
        ending.extend(self.report.caveats.iter().map(|caveat| format!("Warning: {}", caveat.message)));
        if left.iter().any(|finding| !finding.has_any(BINARY)) {
            ending
                .push("A changed default or constant is a decision: no shim reaches a value that callers hold.".into());
        }
        if self.guessed > 0 {
            ending.push(format!(
                "Check the {} in the code: each starts with \"// A guess\".",
                if self.guessed == 1 { "guess".into() } else { format!("{} guesses", self.guessed) }
            ));
        }
        ending.push(match (self.mended, left.len()) {
            (0, 0) => "Nothing to mend.".into(),
            (mended, 0) => format!("{} mended.", count(mended, "break")),
            (mended, left) => format!("{} mended, {left} left.", count(mended, "break")),
        });
        page.extend(ending.iter().map(|line| format!("{}\n", inert(line))));
        page
    }
}

fn steps(file: &CompatFile, path: &str) -> Vec<String> {
    let assembly = file.name.trim_end_matches(".Compat.cs");
    let mut lines = vec![format!("Add {path} to the project of {assembly}.")];
    let lists = [
        ("Declare as partial", &file.partial_types),
        ("Refer to", &file.references),
        (
            "Before .NET 9, rebuilt calls bind to these shims, and pass no caller information",
            &file.without_caller_information,
        ),
    ];
    for (step, names) in lists {
        if !names.is_empty() {
            lines.push(format!("  {step}: {}", names.join(", ")));
        }
    }
    lines
}
