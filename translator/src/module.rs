//! The parts of a module, read and checked.

use crate::error::{Error, Result};
use crate::expression::{Expr, Type};
use crate::numeric;
use crate::template::Template;
use std::collections::{BTreeMap, HashMap};
use wasmparser::{
    ConstExpr, DataKind, Element, ElementItems, ElementKind, Export, FuncType, FunctionBody, KnownCustom, MemoryType,
    Name, Operator, Parser, Payload, TableInit, TypeRef, Validator, WasmFeatures,
};

/// The largest memory, in pages. An address that has been used is then far from wrapping round.
pub const MOST_PAGES: u64 = 1 << 14;
/// A call's values all need registers at once, of which Lua has 255.
const MOST_VALUES: usize = 32;

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub results: Vec<Type>,
}

pub struct Global {
    pub kind: Type,
    pub initial: Expr,
}

#[derive(Default)]
pub struct Module<'a> {
    pub signatures: Vec<Signature>,
    /// The index of each function's signature. The imports come first.
    pub functions: Vec<u32>,
    pub imports: Vec<Template<'a>>,
    pub bodies: Vec<FunctionBody<'a>>,
    pub globals: Vec<Global>,
    /// The global that the linker has named so. By the C ABI it is always aligned, and points into the memory.
    pub stack_pointer: Option<u32>,
    pub memory: Option<MemoryType>,
    /// Bytes, and the address at which they go.
    pub data: Vec<(u64, &'a [u8])>,
    table_size: Option<u64>,
    /// The function at each place of the table.
    pub table: BTreeMap<u64, u32>,
    pub exports: Vec<Export<'a>>,
    pub start: Option<u32>,
    names: HashMap<u32, &'a str>,
}

impl<'a> Module<'a> {
    pub fn read(wasm: &'a [u8]) -> Result<Self> {
        // With every feature allowed here, what we lack is refused later, and by name.
        Validator::new_with_features(WasmFeatures::all()).validate_all(wasm)?;
        let mut module = Self::default();
        for payload in Parser::new(0).parse_all(wasm) {
            module.add(payload?)?;
        }
        Ok(module)
    }

    pub fn signature(&self, function: u32) -> &Signature {
        &self.signatures[self.functions[function as usize] as usize]
    }

    /// The first of the signatures that are equal to this one.
    pub fn canonical(&self, signature: u32) -> usize {
        self.signatures.iter().take_while(|other| **other != self.signatures[signature as usize]).count()
    }

    pub fn name(&self, function: u32) -> String {
        let readable = |name| format!("{:#}", rustc_demangle::demangle(name)).escape_default().to_string();
        self.names.get(&function).map_or(function.to_string(), |name| readable(name))
    }

    fn add(&mut self, payload: Payload<'a>) -> Result<()> {
        match payload {
            Payload::TypeSection(types) => {
                for function in types.into_iter_err_on_gc_types() {
                    self.signatures.push(Signature::of(&function?)?);
                }
            }
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    let import = import?;
                    let TypeRef::Func(signature) = import.ty else {
                        return Err(Error::Import { name: import.name.into(), problem: "is not a function" });
                    };
                    self.imports.push(Template::new(import.module, import.name, &self.signatures[signature as usize])?);
                    self.functions.push(signature);
                }
            }
            Payload::FunctionSection(functions) => {
                self.functions.extend(functions.into_iter().collect::<wasmparser::Result<Vec<_>>>()?);
            }
            Payload::TableSection(tables) => {
                for table in tables {
                    let table = table?;
                    let is_plain = !table.ty.table64 && matches!(table.init, TableInit::RefNull);
                    if self.table_size.replace(table.ty.initial).is_some() || !is_plain {
                        return Error::feature("a second, a 64-bit or a filled table");
                    }
                }
            }
            Payload::MemorySection(memories) => {
                for memory in memories {
                    let memory = memory?;
                    let is_plain = !memory.memory64 && !memory.shared && memory.page_size_log2.is_none();
                    if self.memory.replace(memory).is_some() || !is_plain || memory.initial > MOST_PAGES {
                        return Error::feature("a second, a 64-bit or a shared memory, or one of over 1 GB,");
                    }
                }
            }
            Payload::GlobalSection(globals) => {
                for global in globals {
                    let global = global?;
                    let kind = Type::of(global.ty.content_type)?;
                    self.globals.push(Global { kind, initial: constant(&global.init_expr)? });
                }
            }
            Payload::ExportSection(exports) => self.exports = exports.into_iter().collect::<wasmparser::Result<_>>()?,
            Payload::StartSection { func, .. } => self.start = Some(func),
            Payload::ElementSection(elements) => elements.into_iter().try_for_each(|it| self.add_element(it?))?,
            Payload::DataSection(segments) => {
                for segment in segments {
                    let segment = segment?;
                    // Only instructions that are refused could use a passive one.
                    if let DataKind::Active { offset_expr, .. } = segment.kind {
                        self.data.push((offset(&offset_expr)?, segment.data));
                    }
                }
            }
            Payload::CodeSectionEntry(body) => self.bodies.push(body),
            Payload::CustomSection(section) => {
                if let KnownCustom::Name(names) = section.as_known() {
                    names.into_iter().map_while(|it| it.ok()).for_each(|name| self.add_names(name));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add_element(&mut self, element: Element) -> Result<()> {
        let ElementKind::Active { offset_expr, .. } = element.kind else { return Ok(()) };
        let ElementItems::Functions(functions) = element.items else {
            return Error::feature("an element segment of expressions");
        };
        let start = offset(&offset_expr)?;
        if Some(start + u64::from(functions.count())) > self.table_size {
            return Error::feature("an element segment beyond its table");
        }
        for (place, function) in (start..).zip(functions) {
            self.table.insert(place, function?);
        }
        Ok(())
    }

    fn add_names(&mut self, name: Name<'a>) {
        match name {
            Name::Function(map) => {
                self.names.extend(map.into_iter().map_while(|it| it.ok()).map(|it| (it.index, it.name)))
            }
            Name::Global(map) => {
                let mut names = map.into_iter().map_while(|it| it.ok());
                self.stack_pointer = names.find(|it| it.name == "__stack_pointer").map(|it| it.index);
            }
            _ => {}
        }
    }
}

impl Signature {
    fn of(function: &FuncType) -> Result<Self> {
        if function.params().len().max(function.results().len()) > MOST_VALUES {
            return Error::feature(format!("a function with more than {MOST_VALUES} parameters or results"));
        }
        let types = |list: &[wasmparser::ValType]| list.iter().copied().map(Type::of).collect::<Result<_>>();
        Ok(Self { parameters: types(function.params())?, results: types(function.results())? })
    }
}

fn constant(expression: &ConstExpr) -> Result<Expr> {
    let mut operators = expression.get_operators_reader();
    let (first, second) = (operators.read()?, operators.read()?);
    match (numeric::constant(&first), second) {
        (Some(value), Operator::End) => Ok(value),
        _ => Error::feature("an initial value that is no plain constant"),
    }
}

fn offset(expression: &ConstExpr) -> Result<u64> {
    Ok(constant(expression)?.bounds.most)
}
