//! What only the portable module has to cope with. Every other test compares it with the native one as well.

use crate::support::backend::Backend;
use crate::support::installed::{PORTABLE_MODULE, PORTABLE_TREE};
use crate::support::pdf::output;
use crate::support::prose::book;
use crate::support::tex::{Doc, Format, Run};
use std::fs;
use std::process::Command;

fn planned() -> Doc {
    Doc::of(Format::Plain, &book(11, 80)).options("plan,report").at_any_cost()
}

#[test]
fn each_back_end_follows_the_others_plan() {
    for [first, second] in [[Backend::Native, Backend::Portable], [Backend::Portable, Backend::Native]] {
        let folder = tempfile::tempdir().unwrap();
        assert!(planned().on(first).run_in(folder.path()).log.contains("Rerun"));
        let plan = fs::read(folder.path().join("doc.lwc")).unwrap();
        let run = planned().on(second).run_in(folder.path());
        assert!(run.summary().unwrap().contains("set by plan") && run.warnings().is_empty());
        assert!(fs::read(run.file("lwc")).unwrap() == plan);
    }
}

#[test]
fn every_function_compiles_though_a_run_compiles_only_those_that_it_calls() {
    let module = PORTABLE_TREE.join("tex/luatex/lua-widow-control").join(PORTABLE_MODULE);
    let script = tempfile::NamedTempFile::new().unwrap();
    let count = "local count = 0
        for code in io.open(arg[1]):read('a'):gmatch('%[==%[(.-)%]==%]') do
            count = count + (assert(load('return ' .. code)) and 1)
        end
        print(count)";
    fs::write(&script, count).unwrap();
    let count = output(Command::new("texlua").arg(script.path()).arg(module));
    assert!(count.trim().parse::<u32>().unwrap() > 1000);
}

#[test]
fn the_profile_names_the_rust_functions_that_take_the_time() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("profile.lua"), include_str!("../../scripts/profile.lua")).unwrap();
    fs::write(folder.path().join("doc.tex"), planned().preamble(r"\directlua{dofile('profile.lua')}").source())
        .unwrap();
    // Shell escape gives every release of LuaTeX its debug library.
    let mut command = Backend::Portable.command(Format::Plain);
    let run = Run::new(command.args(["--shell-escape", "-interaction=nonstopmode", "doc.tex"]), folder.path(), "doc");
    let millions = |name| {
        let line = run.log.lines().find(|line| line.ends_with(name)).unwrap_or_else(|| panic!("{}", run.log));
        line.split_whitespace().next().unwrap().parse::<f64>().unwrap()
    };
    assert!(millions("Session::before_build") > millions("repair::apply::end_column"));
}

/// A simulation of Windows, made by wrapping Lua's functions: no rename onto a file, a drive, and either slash.
/// A rename from a name that matches `refused` fails too.
fn on_windows(refused: &str) -> Doc {
    let simulation = r"\directlua{
        local slash = string.char(92)
        local function native(path) return (path:gsub(slash, '/'):gsub('^[Cc]:/[Bb]ook/', '')) end
        local open, remove, rename, attributes = io.open, os.remove, os.rename, lfs.attributes
        io.open = function(path, ...) return open(native(path), ...) end
        os.remove = function(path) return remove(native(path)) end
        lfs.attributes = function(path, ...) return attributes(native(path), ...) end
        os.rename = function(from, to)
            if attributes(native(to)) or from:find('REFUSED') then return nil, 'Permission denied' end
            return rename(native(from), native(to))
        end
        lfs.currentdir = function() return 'C:' .. slash .. 'Book' end
        rawset(status, 'filename', 'c:/book/part' .. slash .. 'one.tex')
        rawset(status, 'output_directory', 'out' .. slash .. 'put' .. slash)}";
    Doc { before: simulation.replace('\n', " ").replace("REFUSED", refused), ..planned() }.on(Backend::Portable)
}

fn names_in(folder: &std::path::Path) -> Vec<String> {
    let mut names =
        Vec::from_iter(fs::read_dir(folder).unwrap().map(|it| it.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn simulated_windows_gets_its_files_replaced_and_never_lost() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("out/put");
    fs::create_dir_all(&output).unwrap();
    let doc = on_windows("never");
    assert!(doc.run_in(folder.path()).log.contains("Rerun"));
    let run = doc.run_in(folder.path());
    assert!(run.summary().unwrap().contains("set by plan") && run.warnings().is_empty(), "{:?}", run.warnings());
    let mut moved = run;
    moved.stem = output.join("doc");
    assert_eq!(&*moved.report().planned[0].source.file, "part/one.tex");

    let plan = fs::read(output.join("doc.lwc")).unwrap();
    let edit = |doc: Doc| doc.opening("one more line.\\par").run_in(folder.path());
    let failed: Run = edit(on_windows("tmp$"));
    assert!(failed.warnings().iter().any(|it| it.starts_with("cannot write")), "{:?}", failed.warnings());
    assert!(fs::read(output.join("doc.lwc")).unwrap() == plan);
    edit(doc);
    assert!(fs::read(output.join("doc.lwc")).unwrap() != plan);
    assert_eq!(names_in(&output), ["doc.lwc", "doc.lwc.json"]);
}

#[test]
fn the_module_leaves_no_global_and_frees_the_functions_that_it_has_made() {
    let census = r"\directlua{function census() collectgarbage() local count = 0 for _ in pairs(_G) do count = count + 1 end
        texio.write_nl('log', table.concat({'CENSUS', count, math.floor(collectgarbage('count')), ''}, ' ')) end}";
    // Each paragraph's penalties are read through a new function.
    let paragraphs = |count| {
        format!(r"\count9={count} \loop x\endgraf\advance\count9 -1 \ifnum\count9>0 \repeat\directlua{{census()}}")
    };
    let doc = Doc::new(Format::Plain, [8000, 16000].map(paragraphs).concat()).on(Backend::Portable);
    let run = Doc { before: census.replace('\n', " "), ..doc }.preamble(r"\widowpenalties 2 150 0 ").run();
    let bare =
        Doc { before: census.replace('\n', " "), ..Doc::new(Format::Plain, paragraphs(1)) }.on(Backend::Native).run();
    let counts = |run: &Run| -> Vec<Vec<usize>> {
        let numbers = |line: &str| line.split(' ').take(2).map(|number| number.parse().unwrap()).collect();
        run.log.lines().filter_map(|line| line.strip_prefix("CENSUS ")).map(numbers).collect()
    };
    let (ours, native) = (counts(&run), counts(&bare));
    assert!(ours[1][0] == native[0][0] && ours[1][1] < ours[0][1] + 1500, "{ours:?} {native:?}");
}
