//! The projects of a `.sln`, `.slnx` or `.slnf`.

use serde::Deserialize;

use crate::base::text;

pub struct Listed {
    /// Relative to the solution.
    pub path: String,
    /// In the configuration that `dotnet` takes by default.
    pub is_built: bool,
}

/// A `.slnf`: some of the projects of a solution.
#[derive(Deserialize)]
pub struct Filter {
    /// Of the solution, relative to the filter.
    pub path: String,
    /// Relative to the solution.
    pub projects: Vec<String>,
}

/// `Project("{TYPE}") = "App", "src\App\App.csproj", "{ID}"`. A solution folder has its name for a path.
pub fn of_sln(content: &str) -> Result<Vec<Listed>, String> {
    if !content.contains("Microsoft Visual Studio Solution File") {
        return Err("not a solution file".into());
    }
    let lines = || content.lines().map(str::trim);
    // `{ID}.Debug|Any CPU.Build.0 = Debug|Any CPU` stands beside `.ActiveCfg` for a project that is built.
    let with_setting = |setting: &'static str| -> foldhash::HashSet<_> {
        let configured = lines().filter(|line| line.contains(setting)).filter_map(|line| line.split_once(".Debug|"));
        configured.map(|(id, _)| id.to_uppercase()).collect()
    };
    let (configured, built) = (with_setting(".ActiveCfg"), with_setting(".Build.0"));

    let mut projects = Vec::new();
    for line in lines().filter(|line| line.starts_with("Project(")) {
        let mut quoted = line.split('"').skip(1).step_by(2);
        let path = quoted.nth(2).ok_or_else(|| format!("a project has no path: {line}"))?;
        let id = quoted.next().unwrap_or_default().to_uppercase();
        projects.push(Listed { path: path.to_owned(), is_built: built.contains(&id) || !configured.contains(&id) });
    }
    Ok(projects)
}

/// `<Project Path="src/App/App.csproj" />`, at the top or in a `<Folder>`.
pub fn of_slnx(content: &str) -> Result<Vec<Listed>, String> {
    let document = text::xml(content)?;
    if !document.root_element().has_tag_name("Solution") {
        return Err("not a solution file".into());
    }
    let turns_build_off = |build: roxmltree::Node| {
        build.attribute("Project") == Some("false")
            && build
                .attribute("Solution")
                .is_none_or(|it| matches!(it, "*|*" | "Debug|*" | "Debug|Any CPU" | "*|Any CPU"))
    };
    let listed = |project: roxmltree::Node| {
        Some(Listed {
            path: project.attribute("Path")?.to_owned(),
            is_built: !text::elements(project, "Build").any(turns_build_off),
        })
    };
    Ok(document.descendants().filter(|node| node.has_tag_name("Project")).filter_map(listed).collect())
}

pub fn of_slnf(content: &str) -> Result<Filter, String> {
    #[derive(Deserialize)]
    struct File {
        solution: Filter,
    }
    serde_json::from_str(content)
        .map(|file: File| file.solution)
        .map_err(|error| format!("not a solution filter: {error}"))
}
