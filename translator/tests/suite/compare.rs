//! Makes the same calls in wasmi and in the translated module, and compares results, traps, globals and memory.

use std::fmt::Write;
use std::process::Command;
use wasmi::{Config, Engine, Extern, Instance, Linker, Module, Store, TrapCode, Val, ValType};

/// It hands the driver the module's exports and its memory.
const HOST: &str = "local memory = ... return { start = function(exports) return { exports, memory } end }";
const DRIVER: &str = include_str!("driver.lua");
const FUEL: u64 = 200_000;

/// An exported function, and the bits of its arguments. Those that are missing are zero.
pub type Call = (String, Vec<u64>);

pub struct Case {
    pub label: String,
    pub wasm: Vec<u8>,
    pub calls: Vec<Call>,
}

impl Case {
    pub fn of_text(label: &str, text: &str, calls: Vec<Call>) -> Self {
        Self { label: label.into(), wasm: wat::parse_str(text).unwrap(), calls }
    }
}

/// How many calls were compared.
#[derive(Debug, Default, PartialEq)]
pub struct Tally {
    pub returns: usize,
    pub traps: usize,
}

pub fn compare(cases: &[Case]) -> Tally {
    let (mut script, mut expected) = (DRIVER.to_owned(), Vec::new());
    for case in cases {
        let lua = wasm_to_lua::translate(&case.wasm, HOST).unwrap_or_else(|error| panic!("{}: {error}", case.label));
        writeln!(script, "open([=====[{lua}]=====])").unwrap();
        for (command, line) in interpret(case) {
            writeln!(script, "{command}").unwrap();
            expected.push((&case.label, command, line));
        }
    }
    let (output, mut tally) = (run_lua(&script), Tally::default());
    assert_eq!(output.lines().count(), expected.len());
    for (line, (label, command, wanted)) in output.lines().zip(expected) {
        assert_eq!(line, wanted, "{label}: {command}");
        if command.starts_with("call") {
            *(if line == "trap" { &mut tally.traps } else { &mut tally.returns }) += 1;
        }
    }
    tally
}

pub fn run_lua(script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.lua");
    std::fs::write(&path, script).unwrap();
    let output = Command::new("texlua").arg(path).output().expect("texlua is needed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The driver's commands, each with the line that it should print. They end before a call that would not.
fn interpret(case: &Case) -> Vec<(String, String)> {
    let engine = Engine::new(Config::default().consume_fuel(true));
    let (module, mut store) = (Module::new(&engine, &case.wasm).unwrap(), Store::new(&engine, ()));
    let is_endless =
        |error: &wasmi::Error| matches!(error.as_trap_code(), Some(TrapCode::OutOfFuel | TrapCode::StackOverflow));
    store.set_fuel(FUEL).unwrap();
    let instance = match Linker::new(&engine).instantiate_and_start(&mut store, &module) {
        Ok(instance) => instance,
        Err(error) if is_endless(&error) => return Vec::new(),
        Err(_) => return vec![("start()".into(), "trap".into())],
    };
    let mut lines = vec![("start()".to_owned(), "started".to_owned())];
    for (name, bits) in &case.calls {
        let function = instance.get_func(&store, name).unwrap();
        let kind = function.ty(&store);
        let bits = bits.iter().copied().chain(std::iter::repeat(0));
        let arguments: Vec<Val> = kind.params().iter().zip(bits).map(|(&kind, bits)| value(kind, bits)).collect();
        let mut results: Vec<Val> = kind.results().iter().map(|&kind| value(kind, 0)).collect();
        store.set_fuel(FUEL).unwrap();
        let line = match function.call(&mut store, &arguments, &mut results) {
            Ok(()) => results.iter().map(show).collect::<Vec<_>>().join(" "),
            Err(error) if is_endless(&error) => break,
            Err(_) => "trap".into(),
        };
        let arguments = arguments.iter().map(|it| format!(",{}", literal(it))).collect::<String>();
        lines.push((format!("call({},'{}'{arguments})", quote(name), letters(kind.results())), line));
        lines.extend(state(&instance, &store));
    }
    lines
}

fn state(instance: &Instance, store: &Store<()>) -> Vec<(String, String)> {
    let describe = |name: &str, item| match item {
        Extern::Global(global) => {
            let value = global.get(store);
            Some((format!("global({},'{}')", quote(name), letters(&[value.ty()])), show(&value)))
        }
        Extern::Memory(memory) => {
            let words = memory.data(store).chunks(4).map(|word| u32::from_le_bytes(word.try_into().unwrap()));
            let hash = words.fold(0_i64, |hash, word| hash.wrapping_mul(1_000_003).wrapping_add(word.into()));
            Some(("memory()".to_owned(), format!("{} {hash}", memory.size(store))))
        }
        _ => None,
    };
    instance.exports(store).filter_map(|export| describe(export.name(), export.into_extern())).collect()
}

fn value(kind: ValType, bits: u64) -> Val {
    match kind {
        ValType::I32 => Val::I32(bits as i32),
        ValType::F32 => Val::F32(wasmi::F32::from_bits(bits as u32)),
        ValType::F64 => Val::F64(wasmi::F64::from_bits(bits)),
        _ => Val::I64(bits.cast_signed()),
    }
}

fn bits(value: &Val) -> u64 {
    match value {
        Val::I32(number) => number.cast_unsigned().into(),
        Val::F32(number) => number.to_bits().into(),
        Val::F64(number) => number.to_bits(),
        other => other.i64().unwrap().cast_unsigned(),
    }
}

/// The standard leaves the bits of a computed NaN open.
fn show(value: &Val) -> String {
    match value {
        Val::F32(number) if number.to_float().is_nan() => "nan".into(),
        Val::F64(number) if number.to_float().is_nan() => "nan".into(),
        _ => bits(value).cast_signed().to_string(),
    }
}

fn literal(value: &Val) -> String {
    if matches!(value, Val::F64(_)) { format!("double({:#x})", bits(value)) } else { format!("{:#x}", bits(value)) }
}

fn letters(kinds: &[ValType]) -> String {
    let letter = |kind: &ValType| match kind {
        ValType::F32 => 'f',
        ValType::F64 => 'd',
        _ => 'i',
    };
    kinds.iter().map(letter).collect()
}

fn quote(name: &str) -> String {
    format!("'{}'", name.bytes().map(|byte| format!("\\{byte:03}")).collect::<String>())
}

/// Bits that are at the edge of something, as integers or as floats of either width.
pub fn edges() -> Vec<u64> {
    let integers =
        [0, 1, 3, 8, 31, 33, 63, 128, 0x7fff, 0x7fff_ffff, 1 << 31, 1 << 32, (1 << 53) + 1, 0x1234_5678_9abc_def1];
    let floats =
        [0.5, 1.5, 2.5, 0.0, 1e-310, 2e9, 4_294_967_296.0, 9.223_372_036_854_776e18, 1e19, 1e40, f64::INFINITY];
    let floats = floats.into_iter().flat_map(|x: f64| [x, -x]).chain([f64::NAN, -2_147_483_648.9]);
    let floats = floats.flat_map(|x| [x.to_bits(), (x as f32).to_bits().into()]);
    // The last two round differently to an f32 if they are first rounded to an f64.
    let others = [i64::MAX.cast_unsigned(), 0x2000_0020_0000_0001, 0x8000_0080_0000_0001];
    integers.into_iter().flat_map(|bits: u64| [bits, bits.wrapping_neg()]).chain(floats).chain(others).collect()
}
