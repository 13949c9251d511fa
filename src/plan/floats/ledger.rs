//! The floats of a run, while it lasts. placer.rs has the ledger's answers to the output routine, and outcome.rs what
//! it learns from that.

use super::book::FloatBook;
use super::record::{FloatRecord, Placement, Record, Subject};
use super::requests::Requests;
use super::site::Site;
use super::trail::{OpenCall, Trail};
use crate::engine::Engine;
use crate::engine::page::floats;
use crate::error::Result;
use crate::layout::model::floats::{Call, FloatArea};
use crate::layout::model::item::Item;
use crate::plan::format::StoredFloat;

pub struct Ledger {
    pub requests: Requests,
    pub trail: Trail,
    pub(super) book: FloatBook,
    pub(super) following: Following,
    /// How many calls lie above the end of the last column, and how many above the last `\clearpage`.
    pub(super) passed: u32,
    pub(super) cleared: u32,
    /// Whether the last call is a barrier that is still at work.
    is_barring: bool,
}

/// How the run keeps to the plan.
#[derive(Default)]
pub(super) struct Following {
    /// How many pages the run is ahead of the plan, once a page since the last `\clearpage` has shown that.
    pub shift: Option<i64>,
    /// How many calls in this column are for floats that the plan has in a later one.
    pub held: u32,
}

impl Ledger {
    pub fn new(engine: &Engine, keeps_below: bool) -> Result<Self> {
        let book = FloatBook::new(floats::spacing(engine)?, engine.format.is_two_sided()?);
        Ok(Self {
            requests: Requests::default(),
            trail: Trail::default(),
            book: FloatBook { keeps_below, ..book },
            following: Following::default(),
            passed: 0,
            cleared: 0,
            is_barring: false,
        })
    }

    /// The run has ended.
    pub fn close(self) -> FloatBook {
        self.book
    }

    pub fn held(&self) -> u32 {
        self.following.held
    }

    /// The plan leaves the current column free, so its page numbers say nothing of the run's.
    pub fn leave_plan(&mut self) {
        self.following.shift = None;
    }

    /// The open call is for the float in this register. The plan has these for the paragraph with the index `owner`,
    /// unless it leaves that free.
    pub fn add(&mut self, engine: &Engine, register: u32, owner: usize, stored: Option<&[StoredFloat]>) -> Result<u32> {
        let (id, OpenCall { point, ordinal }) = (self.book.len(), self.trail.open_call());
        let (mut float, request) = (floats::adopt(engine, register, id)?, self.requests.take(register));
        if !request.heights.0.is_empty() && !float.is_wide {
            let (height, line) = (engine.tex.dimen("textheight")?, engine.tex.glue("normalbaselineskip")?.width);
            float.wanted = request.heights.areas(float.height, height, line);
        }
        let earlier = self.book.records.iter().rev().filter_map(Record::float).take_while(|it| it.owner == owner);
        let is_it = |it: &&StoredFloat| (it.class, it.wide) == (float.class, float.is_wide);
        let (is_free, stored) = (stored.is_none(), stored.and_then(|all| all.get(earlier.count())).filter(is_it));
        self.book.has_missed |= stored.is_none() && !is_free;
        let (planned, par_skip) =
            (stored.and_then(|it| it.placement).map(Placement::from), engine.tex.glue("parskip")?);
        let record = FloatRecord { float, ordinal, par_skip, owner, request, planned, is_sinking: false, placed: None };
        self.book.records.push(Record { site: point.site, text: None, subject: Subject::Float(Box::new(record)) });
        Ok(id)
    }

    /// A float of this class has been set in the text, below these items of the current column.
    pub fn add_fixed(&mut self, class: u32, items: &[Item]) {
        let site = Site { skips: 0, ..self.trail.below(items) };
        self.requests.discard();
        self.is_barring = false;
        self.book.records.push(Record { site, text: None, subject: Subject::Fixed(class) });
    }

    /// Below these items stands something that the search must know of.
    pub fn add_sign(&mut self, call: Call, items: &[Item]) {
        let site = Site { skips: 0, ..self.trail.below(items) };
        self.book.records.push(Record { site, text: None, subject: Subject::Sign(call) });
    }

    /// A barrier below these items is about to do its work.
    pub fn add_barrier(&mut self, items: &[Item]) {
        self.is_barring = true;
        self.book.records.push(Record { site: self.trail.below(items), text: None, subject: Subject::Barrier });
    }

    /// It has done its work.
    pub fn lift(&mut self) {
        self.is_barring = false;
    }

    pub fn is_barring(&self) -> bool {
        self.is_barring
    }

    /// The index of the call for the float in a register.
    pub(super) fn id_of(&self, engine: &Engine, register: u32) -> Result<Option<u32>> {
        let tag = engine.nodes.register(register)?.map(|boxed| engine.nodes.tag(boxed)).transpose()?.flatten();
        Ok(tag.filter(|&id| self.book.float(id).is_some()))
    }

    /// The area of a float that the output routine has in this one.
    pub(super) fn area_of(&self, id: u32, listed: FloatArea) -> FloatArea {
        let is_sinking = self.book.float(id).is_some_and(|it| it.is_sinking);
        if listed == FloatArea::Top && is_sinking { FloatArea::Middle } else { listed }
    }
}
