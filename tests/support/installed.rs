//! This checkout, installed for the tests.

use super::backend::{self, Backend};
use super::pdf;
use once_cell::sync::Lazy;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const PORTABLE_MODULE: &str = "lua-widow-control-portable.lua";
pub const NOTICES: &str = "lua-widow-control-notices.txt";

/// The library, the launcher, the portable module and their notices that were built for this test run, side by side.
pub static BUILD: Lazy<PathBuf> = Lazy::new(|| TREE.with_file_name("build"));

/// The package without the library.
pub static PORTABLE_TREE: Lazy<PathBuf> = Lazy::new(|| TREE.with_file_name("portable"));

/// The whole package. Test processes share it, and install anew when a file has changed.
pub static TREE: Lazy<PathBuf> = Lazy::new(|| {
    let launcher = Path::new(env!("CARGO_BIN_EXE_lwc"));
    let (library, portable) =
        (launcher.with_file_name("deps").join("liblua_widow_control.so"), launcher.with_file_name(PORTABLE_MODULE));
    let changed =
        |folders: &[&str]| folders.iter().filter_map(|folder| last_change(&Path::new(ROOT).join(folder))).max();
    let mut built = vec![launcher.to_owned(), library, launcher.with_file_name(NOTICES)];
    assert!(built[2].exists(), "the licence notices are missing; run 'make notices'");
    if last_change(&portable) >= changed(&["src", "translator/src", "translator/runtime"]) {
        built.push(portable);
    } else {
        // A test that still needs it then fails, since no module can be loaded.
        let is_needless = backend::chosen() == [Backend::Native];
        assert!(is_needless, "the portable module is missing or older than its sources; run 'make portable'");
    }
    let times = Vec::from_iter(built.iter().map(|it| last_change(it)));
    let stamp = format!("{:?}", (times, changed(&["lua", "tex", "scripts"])));

    let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join("installed");
    fs::create_dir_all(home.join("build")).unwrap();
    let lock = fs::File::create(home.join("lock")).unwrap();
    lock.lock().unwrap();
    if fs::read_to_string(home.join("stamp")).ok().as_ref() != Some(&stamp) {
        let _ = fs::remove_file(home.join("build").join(PORTABLE_MODULE));
        for file in built {
            fs::copy(&file, home.join("build").join(file.file_name().unwrap())).unwrap();
        }
        install(&home.join("texmf"), &home.join("build"), &home.join("bin"));
        lay_out("portable", &[&home.join("portable"), &home.join("build")]);
        fs::write(home.join("stamp"), stamp).unwrap();
    }
    home.join("texmf")
});

/// When this file, or any file in this folder, was last changed.
fn last_change(path: &Path) -> Option<SystemTime> {
    match fs::read_dir(path) {
        Ok(entries) => entries.filter_map(|entry| last_change(&entry.ok()?.path())).max(),
        Err(_) => fs::metadata(path).ok()?.modified().ok(),
    }
}

pub fn install(tree: &Path, build: &Path, bin: &Path) {
    lay_out("install", &[tree, build, bin]);
}

fn lay_out(action: &str, paths: &[&Path]) {
    pdf::output(Command::new("sh").args(["scripts/tree.sh", action]).args(paths).current_dir(ROOT));
}

pub fn lwc() -> Command {
    Command::new(TREE.with_file_name("bin").join("lwc"))
}
