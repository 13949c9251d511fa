//! Seeded modules from wasm-smith.

use crate::compare::{Case, compare, edges};
use arbitrary::Unstructured;
use fastrand::Rng;
use std::convert::Infallible;
use wasm_encoder::reencode::{self, Reencode};
use wasm_smith::{Config, InstructionKind as Kind, InstructionKinds, MemoryOffsetChoices};
use wasmparser::{ExternalKind, Parser, Payload};

/// The translator relies on alignment hints, and wasm-smith's are arbitrary. A hint of one byte is always true.
struct TrueHints;

impl Reencode for TrueHints {
    type Error = Infallible;

    fn mem_arg(&mut self, argument: wasmparser::MemArg) -> Result<wasm_encoder::MemArg, reencode::Error> {
        reencode::utils::mem_arg(self, wasmparser::MemArg { align: 0, ..argument })
    }
}

fn config(may_trap: bool) -> Config {
    let kinds = [Kind::Numeric, Kind::Parametric, Kind::Variable, Kind::Memory, Kind::Control];
    Config {
        allowed_instructions: InstructionKinds::new(&kinds),
        disallow_traps: !may_trap,
        canonicalize_nans: true,
        export_everything: true,
        min_types: 3,
        max_types: 8,
        min_funcs: 3,
        max_funcs: 8,
        max_globals: 24,
        max_data_segments: 2,
        max_element_segments: 2,
        max_imports: 0,
        max_instructions: 400,
        min_memories: 1,
        max_memory32_bytes: 2 << 16,
        memory_max_size_required: true,
        memory_offset_choices: MemoryOffsetChoices(97, 2, 1),
        max_table_elements: 20,
        bulk_memory_enabled: false,
        exceptions_enabled: false,
        extended_const_enabled: false,
        gc_enabled: false,
        memory64_enabled: false,
        reference_types_enabled: false,
        relaxed_simd_enabled: false,
        simd_enabled: false,
        tail_call_enabled: false,
        threads_enabled: false,
        wide_arithmetic_enabled: false,
        ..Config::default()
    }
}

fn case(seed: u64) -> Option<Case> {
    let mut random = Rng::with_seed(seed);
    let bytes: Vec<u8> = (0..20_000).map(|_| random.u8(..)).collect();
    let made = wasm_smith::Module::new(config(seed.is_multiple_of(2)), &mut Unstructured::new(&bytes)).ok()?;
    let mut module = wasm_encoder::Module::new();
    TrueHints.parse_core_module(&mut module, Parser::new(0), &made.to_bytes()).unwrap();
    let (wasm, edges, mut calls) = (module.finish(), edges(), Vec::new());
    // wasm-smith puts some segments beyond their table, and refers to one global in another's initial value.
    if let Err(wasm_to_lua::Error::Feature(_)) = wasm_to_lua::translate(&wasm, "") {
        return None;
    }
    for payload in Parser::new(0).parse_all(&wasm) {
        let Payload::ExportSection(exports) = payload.unwrap() else { continue };
        for export in exports.into_iter().map(Result::unwrap).filter(|it| it.kind == ExternalKind::Func) {
            calls.push((export.name.to_owned(), (0..20).map(|_| edges[random.usize(..edges.len())]).collect()));
        }
    }
    Some(Case { label: format!("seed {seed}"), wasm, calls })
}

#[test]
fn generated_modules_agree() {
    let seeds = std::env::var("LWC_SMITH_SEEDS").map_or(1500, |seeds| seeds.parse().unwrap());
    let cases = Vec::from_iter((0..seeds).filter_map(case));
    let tallies = Vec::from_iter(cases.chunks(250).map(compare));
    assert!(cases.len() as u64 > seeds * 3 / 4, "{} modules", cases.len());
    assert!(tallies[0].returns > 150 && tallies[0].traps > 50, "{tallies:?}");
}
