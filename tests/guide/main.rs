//! Follows the README and each page of the guide as a newcomer would. `page.rs` says how to write a page for it.
#![cfg(unix)]

mod page;
mod reader;
mod stand_ins;

use page::{Run, Step};
use reader::Reader;
use std::path::{Path, PathBuf};

#[test]
fn the_readme_can_be_followed() {
    let mut reader = Reader::new();
    std::os::unix::fs::symlink(in_project("examples"), reader.folder().join("examples")).unwrap();
    for step in steps_of(&in_project("README.md")) {
        match step {
            // That is what is running now.
            Step::Run(run) if run.command == "cargo test --workspace" => {}
            Step::Run(run) => {
                reader.take(&Step::Run(Run { command: run.command.replace("cargo run -q --", "polyscript"), ..run }));
            }
            save => reader.take(&save),
        }
    }
}

#[test]
fn each_page_of_the_guide_can_be_followed_with_polyscript_alone() {
    for_each_page(|steps| {
        let mut reader = Reader::new();
        steps.iter().filter(|step| !needs_other_program(step)).for_each(|step| reader.take(step));
    });
}

#[test]
#[ignore = "needs OpenSSH's client and server, and Python with pexpect and pyserial"]
fn the_pages_that_use_other_programs_can_be_followed() {
    for_each_page(|steps| {
        if steps.iter().any(needs_other_program) {
            let mut reader = Reader::new();
            stand_ins::install_ssh(&reader.programs());
            steps.iter().for_each(|step| reader.take(step));
        }
    });
}

#[test]
fn every_link_leads_to_a_file_and_a_heading_and_every_page_is_in_the_readme() {
    let (readme, pages) = (in_project("README.md"), pages_under(&in_project("docs")));
    let mut wrong = Vec::new();
    for page in pages.iter().chain([&readme]) {
        for link in links(&read(page)) {
            let (file, heading) = link.split_once('#').unwrap_or((&link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !target.exists() || !(heading.is_empty() || anchors(&read(&target)).iter().any(|it| it == heading)) {
                wrong.push(format!("{}: {link} leads nowhere", page.display()));
            }
        }
    }
    let listed: Vec<_> = links(&read(&readme)).iter().map(|link| in_project(link)).collect();
    let unlisted = pages.iter().filter(|page| !listed.contains(page));
    wrong.extend(unlisted.map(|page| format!("the README does not list {}", page.display())));
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(page: &Path) -> String {
    std::fs::read_to_string(page).unwrap()
}

fn pages_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { pages_under(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|it| it == "md")).collect()
}

fn steps_of(page: &Path) -> Vec<Step> {
    let steps = page::steps(&read(page));
    assert!(steps.iter().any(|step| matches!(step, Step::Run(_))), "{} has no command", page.display());
    steps
}

/// Each page of the guide gets a thread with its name, so that every page that fails is reported.
fn for_each_page(follow: fn(&[Step])) {
    std::thread::scope(|scope| {
        for page in pages_under(&in_project("docs/guide")) {
            let thread = std::thread::Builder::new().name(page.display().to_string());
            thread.spawn_scoped(scope, move || follow(&steps_of(&page))).unwrap();
        }
    });
}

fn needs_other_program(step: &Step) -> bool {
    matches!(step, Step::Run(run) if run.needs_other_program)
}

/// The links within the project. Text between backticks is code, and has none.
fn links(page: &str) -> Vec<String> {
    let prose: String =
        page.split("```").step_by(2).flat_map(str::lines).flat_map(|it| it.split('`').step_by(2)).collect();
    let targets = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    targets.filter(|target| !target.contains("://")).map(String::from).collect()
}

/// The names that GitHub gives to a page's headings.
fn anchors(page: &str) -> Vec<String> {
    let headings = page.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#').trim());
    let is_kept = |c: &char| c.is_alphanumeric() || "-_".contains(*c);
    headings.map(|heading| heading.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect()).collect()
}
