//! The projects of a `.sln` or `.slnx`, as paths relative to it.

use crate::base::text;

/// `Project("{TYPE}") = "App", "src\App\App.csproj", "{ID}"`. A solution folder has its name for a path.
pub fn of_sln(content: &str) -> Result<Vec<String>, String> {
    if !content.contains("Microsoft Visual Studio Solution File") {
        return Err("not a solution file".into());
    }
    let mut paths = Vec::new();
    for line in content.lines().map(str::trim).filter(|line| line.starts_with("Project(")) {
        let mut quoted = line.split('"').skip(1).step_by(2);
        let path = quoted.nth(2).ok_or_else(|| format!("a project has no path: {line}"))?;
        paths.push(path.to_owned());
    }
    Ok(paths)
}

/// `<Project Path="src/App/App.csproj" />`, at the top or in a `<Folder>`.
pub fn of_slnx(content: &str) -> Result<Vec<String>, String> {
    let document = text::xml(content)?;
    if !document.root_element().has_tag_name("Solution") {
        return Err("not a solution file".into());
    }
    let projects = document.descendants().filter(|node| node.has_tag_name("Project"));
    Ok(projects.filter_map(|node| node.attribute("Path")).map(str::to_owned).collect())
}
