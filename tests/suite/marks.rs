//! A repair makes no ladder, stack or split last word that it can avoid, and lists those that it makes.

use crate::support::marks::{self, paragraphs};
use crate::support::prose::book;
use crate::support::tex::{Doc, Format, Run};
use lua_widow_control::report::Fault;

/// A narrow measure, on which hyphens are common.
fn narrow(format: Format) -> Doc {
    Doc::of(format, &book(5, 150)).opening(r"\hsize=170pt \tolerance=1000 \emergencystretch=2em").options("report")
}

fn listed(run: &Run, kind: Fault) -> usize {
    run.report().lesser_marks.iter().filter(|mark| mark.kind == kind).count()
}

in_each_format! {
    fn every_mark_that_tex_has_not_made_is_listed(format) {
        let doc = narrow(format);
        let bare = doc.bare().run();
        for ours in [doc.run(), doc.options("plan,report").settle()] {
            assert!(ours.changes() > 15 && ours.verdict().lone() < bare.verdict().lone());
            let (ladders, splits) = (listed(&ours, Fault::Ladder), listed(&ours, Fault::SplitLastWord));
            let (new, old) = (paragraphs(&ours), paragraphs(&bare));
            assert!(marks::ladders(&new, 3) <= marks::ladders(&old, 3) + ladders);
            assert!(marks::split_last_words(&new) <= marks::split_last_words(&old) + splits);
            assert!(ladders + splits <= 2, "{ladders} {splits}");
        }
    }
}

#[test]
fn the_document_s_demerits_for_hyphens_bind_a_repair() {
    let doc = narrow(Format::Plain).opening(r"\doublehyphendemerits=100000000 ");
    let (ours, bare) = (doc.run(), doc.bare().run());
    assert!(ours.repaired() > 15 && marks::ladders(&paragraphs(&ours), 2) <= marks::ladders(&paragraphs(&bare), 2));
}
