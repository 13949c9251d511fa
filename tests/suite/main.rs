//! Tests on real engines and real PDFs. `LWC_KEEP=DIR` keeps each test's last source, log and PDF.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod builds;
mod cases;
mod catcodes;
mod compatibility;
mod corrections;
mod draft;
mod floats;
mod formats;
mod give;
mod glance;
mod hooks;
mod install;
mod line_rules;
mod loading;
mod manual;
mod marks;
mod max_pages;
mod messages;
mod model;
mod moves;
mod options;
mod page_rules;
mod placed;
mod plan;
mod portable;
mod press;
mod random;
mod report;
mod robustness;
mod shipped;
mod slices;
mod stored;
mod structure;
mod stubs;
mod together;
mod tools;
mod tracking;
mod traps;
mod truth;
mod wishes;
