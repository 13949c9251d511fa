//! Finds what belongs with the next thing on the page: a title with its poem, a table's head with its rows.
//!
//! All are known by their form, so that no package has to be named. The result is a `Bond` on the last box of each.
//! A galley holds only the text that TeX has read, so what ends it is judged by the glue that has followed so far.

use super::form::{Alignment, Form};
use super::item::{Bond, Guard, Item, POINT, Parting, Placed, Role, Slug, Sp, Tie};
use super::roles::NEW_SECTION;

/// No rule is thicker, and no line of text thinner.
const THICKEST_RULE: Sp = 4 * POINT;
/// No line of text is taller.
pub const TALLEST_LINE: Sp = 24 * POINT;

/// What only the engine knows of a galley's items.
pub trait Witness {
    fn form(&self, paragraph: u32) -> Option<Form>;
    /// What has made the glue with this index.
    fn skip(&self, index: usize) -> Skip;
    /// Whether the box with this index is a row of an alignment.
    fn is_row(&self, index: usize) -> bool;
    /// How deep in lists TeX is now.
    fn list_depth(&self) -> u8;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Skip {
    Paragraph,
    AboveDisplay,
    Other,
}

/// A paragraph, or any other box or rule.
#[derive(Clone, Copy)]
struct Part {
    shape: Shape,
    /// The indices of its first box and its last.
    first: usize,
    last: usize,
    /// Of the last.
    height: Sp,
}

#[derive(Clone, Copy)]
enum Shape {
    Paragraph(Form, Guard),
    Heading,
    Display,
    Row,
    Rule,
    Box,
}

struct Parts<'a, W> {
    items: &'a [Item],
    parts: Vec<Part>,
    witness: &'a W,
}

/// Gives each part's last box its bond. Headings must have been found.
pub fn find(items: &mut [Item], witness: &impl Witness) {
    for item in items.iter_mut() {
        if let Item::Slug(Slug { role: Role::Text(line), .. }) = item
            && line.is_last()
            && witness.form(line.paragraph).is_some_and(|form| form.is_entry)
        {
            // The contents have their own penalties, and no text that a heading could lack.
            (line.is_heading, line.guard.before) = (false, 0);
        }
    }
    let galley = Parts::new(items, witness);
    let mut bonds = Vec::from_iter((0..galley.parts.len()).map(|index| galley.bond(index)));
    galley.bind_scenes(&mut bonds);
    galley.bind_table_heads(&mut bonds);
    galley.bind_lead_ins(&mut bonds);
    for (Part { first, last, .. }, bond) in galley.parts.into_iter().zip(bonds) {
        if let Item::Slug(slug) = &mut items[last] {
            slug.bond = bond;
        }
        bind_lines(&mut items[first..=last], bond);
    }
    bind_margin_notes(items);
}

/// Whether the item with this index is one of the boxes that LaTeX puts below a line with margin notes: a note's own, or
/// one that gives the page its depth back. They have no height, and none can be seen in the text.
fn holds_margin_note(items: &[Item], index: usize) -> bool {
    let is_flat = |item: &Item| matches!(item, Item::Slug(Slug { role: Role::Box | Role::Rider, height: 0, .. }));
    let mut above = items[..index].iter().rev().take_while(|item| is_flat(item) || !matches!(item, Item::Slug(_)));
    is_flat(&items[index]) && above.any(|item| *item == Item::Anchor(Placed::MarginNote))
}

/// A page ends below those boxes, so they take over the bond of their line.
fn bind_margin_notes(items: &mut [Item]) {
    let Some(first) = items.iter().position(Item::is_anchor) else { return };
    let mut bond = Bond::default();
    for index in first.saturating_sub(1)..items.len() {
        let is_holder = holds_margin_note(items, index);
        match &mut items[index] {
            Item::Slug(slug) if is_holder => slug.bond = bond,
            Item::Slug(slug) => bond = slug.bond,
            _ => {}
        }
    }
}

/// Passes the bond of a paragraph on to those of its lines that are near a scene break or a display.
pub fn bind_lines(items: &mut [Item], bond: Bond) {
    if !bond.has(Tie::OpensScene) && !bond.has(Tie::EndsScene) && !bond.has(Tie::Display) {
        return;
    }
    for item in items {
        if let Item::Slug(Slug { role: Role::Text(line), bond: own, .. }) = item {
            let Parting { has_few_above, has_few_below, .. } = line.parting();
            let is_near = (has_few_above && bond.has(Tie::OpensScene)) || (has_few_below && bond.has(Tie::EndsScene));
            *own = own.with(Tie::Scene, is_near);
            if bond.has(Tie::Display) && line.number + u32::from(line.guard.after) == line.of {
                own.display = bond.display;
            }
        }
    }
}

impl<'a, W: Witness> Parts<'a, W> {
    fn new(items: &'a [Item], witness: &'a W) -> Self {
        let mut galley = Self { items, parts: Vec::with_capacity(24), witness };
        let mut paragraph = None;
        for (index, item) in items.iter().enumerate() {
            let Item::Slug(Slug { role, height, depth, .. }) = item else { continue };
            let (height, id) = (height + depth, item.line().map(|line| line.paragraph));
            if let Some(part) = galley.parts.last_mut().filter(|_| id.is_some() && id == paragraph) {
                (part.last, part.height) = (index, height);
                continue;
            }
            let shape = match role {
                Role::Rider => continue,
                Role::Box if holds_margin_note(items, index) => continue,
                Role::Text(line) if line.is_heading => Shape::Heading,
                Role::Text(line) => {
                    witness.form(line.paragraph).map_or(Shape::Box, |it| Shape::Paragraph(it, line.guard))
                }
                _ => galley.shape_of_box(index, *role, height),
            };
            galley.parts.push(Part { shape, first: index, last: index, height });
            paragraph = id;
        }
        galley
    }

    fn shape_of_box(&self, index: usize, role: Role, height: Sp) -> Shape {
        let above = self.parts.last();
        let is_row = role == Role::Box && self.witness.is_row(index);
        let goes_on = is_row && above.is_some_and(|above| matches!(above.shape, Shape::Display));
        if goes_on || self.has_skip(above.map_or(0, |above| above.last)..index, Skip::AboveDisplay) {
            Shape::Display
        } else if role == Role::Heading {
            Shape::Heading
        } else if (role == Role::Rule || is_row) && height <= THICKEST_RULE {
            Shape::Rule
        } else if is_row {
            Shape::Row
        } else {
            Shape::Box
        }
    }

    fn has_skip(&self, mut range: std::ops::Range<usize>, skip: Skip) -> bool {
        range.any(|index| matches!(self.items[index], Item::Glue(_)) && self.witness.skip(index) == skip)
    }

    fn shape(&self, index: usize) -> Option<Shape> {
        self.parts.get(index).map(|part| part.shape)
    }

    fn form(&self, index: usize) -> Option<Form> {
        if let Some(Shape::Paragraph(form, _)) = self.shape(index) { Some(form) } else { None }
    }

    /// The items between the part with this index and the next, or the galley's end.
    fn gap(&self, index: usize) -> std::ops::Range<usize> {
        self.parts[index].last + 1..self.parts.get(index + 1).map_or(self.items.len(), |next| next.first)
    }

    fn space_below(&self, index: usize) -> Sp {
        let width = |item: &Item| match item {
            Item::Glue(glue) => glue.width,
            Item::Kern { width, .. } => *width,
            _ => 0,
        };
        self.items[self.gap(index)].iter().map(width).sum()
    }

    /// What stood above the first part is on an earlier page.
    fn space_above(&self, index: usize) -> Option<Sp> {
        index.checked_sub(1).map(|above| self.space_below(above))
    }

    fn bond(&self, index: usize) -> Bond {
        let (form, guard) = match self.parts[index].shape {
            // Penalties of zero say that no break here is a fault.
            Shape::Paragraph(form, guard) if guard.before > 0 => (form, guard),
            Shape::Heading => {
                return Bond::default().with(Tie::Title, self.items[self.parts[index].last].line().is_some());
            }
            Shape::Rule => return Bond::default().with(Tie::Heading, self.tops_heading(index)),
            Shape::Box if self.tops_heading(index) => return Bond::default().with(Tie::Heading, true),
            Shape::Box => return Bond::default().with(Tie::TableHead, self.is_caption(index)),
            _ => return Bond::default(),
        };
        // A display that opens a paragraph has an empty line above it.
        let is_empty =
            |index: usize| self.form(index).is_some_and(|it| it.lines == 1 && it.percent < 10 && it.font.is_none());
        let is_above_display = matches!(self.shape(index + 1 + usize::from(is_empty(index + 1))), Some(Shape::Display));
        let is_below_heading = matches!(self.shape(index.wrapping_sub(1)), Some(Shape::Heading));
        let is_above_heading = self.is_above_heading(index);
        let is_title = form.lines == 1 && self.is_title(index, &form);
        let display = self.parts.get(index + 1).filter(|next| matches!(next.shape, Shape::Display));
        Bond::default()
            .above_display(display.map_or(0, |display| self.space_below(index) + display.height))
            .with(Tie::Title, is_title)
            .with(Tie::OpensScene, form.follows_scene)
            .with(Tie::EndsScene, form.ends_scene)
            // However many lines a variant may make of it.
            .with(
                Tie::Heading,
                is_below_heading && form.lines < guard.before.into() && !is_empty(index) && !is_above_heading,
            )
            .with(Tie::Heading, form.lines == 1 && self.tops_heading(index))
            .with(Tie::Display, is_above_display)
            .with(Tie::LeadIn, form.ends_in_colon() && !is_above_heading)
            .with(Tie::Stanza, form.may_be_verse() && self.holds_lone_verse(index))
            .with(Tie::List, form.indent > 0 && self.holds_lone_item(index, &form))
            .with(Tie::TableHead, form.lines == 1 && form.alignment == Alignment::Centre && self.is_caption(index))
    }

    /// A paragraph that is too short to be parted goes to the next page with its display, so the last good break is
    /// above the paragraph.
    fn bind_lead_ins(&self, bonds: &mut [Bond]) {
        for index in 1..self.parts.len() {
            let Part { shape: Shape::Paragraph(form, guard), first, last, .. } = self.parts[index] else { continue };
            if bonds[index].has(Tie::Display) && form.lines < u32::from(guard.before) + u32::from(guard.after) {
                let height = |item: &Item| match item {
                    Item::Slug(slug) => slug.height + slug.depth,
                    _ => 0,
                };
                let text = self.space_below(index - 1) + self.items[first..=last].iter().map(height).sum::<Sp>();
                bonds[index - 1] = bonds[index - 1].above_display(text + Sp::from(bonds[index].display) * POINT);
            }
        }
    }

    fn is_above_heading(&self, index: usize) -> bool {
        let announces_one = |item: &Item| matches!(item, Item::Penalty(..=NEW_SECTION));
        self.shape(index + 1)
            .map_or_else(|| self.items[self.gap(index)].iter().any(announces_one), |it| matches!(it, Shape::Heading))
    }

    /// Whether a single line is a poem's title, a heading made by hand, or a label with its text yet to come.
    fn is_title(&self, index: usize, form: &Form) -> bool {
        let (above, below) = (self.form(index.wrapping_sub(1)), self.form(index + 1));
        let is_above_display = matches!(self.shape(index + 1), Some(Shape::Display));
        let leads_in =
            is_above_display || below.is_some_and(|it| it.indent > form.indent && it.alignment == Alignment::Left);
        let is_text_high = (1..=TALLEST_LINE).contains(&self.parts[index].height);
        let Some(font) = form.font else { return form.has_label && is_text_high && form.percent <= 50 && leads_in };
        let space = self.space_above(index).unwrap_or(Sp::MAX);
        if space <= 0 || form.alignment == Alignment::Right || form.follows_scene || !form.has_one_font || !is_text_high
        {
            return false;
        }
        let stands_out = [above, below].iter().flatten().all(|other| other.font != Some(font));
        if leads_in {
            // A theorem's label is short, and may well end in a full stop.
            return (form.alignment == Alignment::Centre && form.ends_in_word()) || (stands_out && form.percent <= 50);
        }
        let is_above_text = below.is_some_and(|it| it.font.is_some() && it.alignment == Alignment::Left);
        stands_out
            && is_above_text
            && form.ends_in_word()
            && !form.has_label
            && form.percent <= 80
            && space > self.space_below(index)
    }

    /// Whether it is a rule that belongs to the heading below it.
    fn tops_heading(&self, index: usize) -> bool {
        (1..=THICKEST_RULE).contains(&self.parts[index].height)
            && self.form(index).is_none_or(|form| form.font.is_none())
            && matches!(self.shape(index + 1), Some(Shape::Heading))
            && self.space_above(index).is_some_and(|space| space > self.space_below(index))
    }

    /// Whether it is one line that is set off from the text, directly above a table or another tall box.
    fn is_caption(&self, index: usize) -> bool {
        let is_tall = |index: usize| {
            self.parts
                .get(index)
                .is_some_and(|part| part.height > TALLEST_LINE && !matches!(part.shape, Shape::Display))
        };
        let is_above_table = match self.shape(index + 1) {
            Some(Shape::Row | Shape::Rule) => matches!(self.shape(index + 2), Some(Shape::Row)),
            Some(Shape::Paragraph(form, _)) => is_tall(index + 1) && form.lines == 1 && form.font.is_none(),
            _ => false,
        };
        let is_below_text = self.form(index.wrapping_sub(1)).is_some() && !is_tall(index - 1);
        (THICKEST_RULE..=TALLEST_LINE).contains(&self.parts[index].height)
            && is_above_table
            && is_below_text
            && self.space_above(index).is_some_and(|space| space > 0 && space >= self.space_below(index))
    }

    /// Whether a break below a line of verse would leave it alone, or the next.
    fn holds_lone_verse(&self, index: usize) -> bool {
        let stretches = |index: usize| self.form(index).is_some_and(|form| form.stretches);
        let is_inside =
            index + 1 < self.parts.len() && self.stanza_goes_on(index) && (stretches(index) || stretches(index + 1));
        is_inside && !(index > 0 && self.stanza_goes_on(index - 1) && self.stanza_goes_on(index + 1))
    }

    /// Whether another line of the same stanza follows this part, for all that we know.
    ///
    /// Each is a paragraph. The source's line ends make them so, or else `\\`, which takes `\parskip` back.
    fn stanza_goes_on(&self, index: usize) -> bool {
        let Some(form) = self.form(index).filter(Form::may_be_verse) else { return false };
        let (gap, space) = (self.gap(index), self.space_below(index));
        let takes_back = |item: &Item| matches!(item, Item::Glue(glue) if glue.width < 0 || glue.stretch < 0);
        let is_ended_by_hand = self.items[gap.clone()].iter().any(takes_back);
        if index + 1 < self.parts.len() {
            let next = self.form(index + 1).filter(Form::may_be_verse);
            return space.abs() < POINT
                && next.is_some_and(|next| is_ended_by_hand || (form.obeys_lines && next.obeys_lines));
        }
        if is_ended_by_hand && !self.has_skip(gap.clone(), Skip::Paragraph) {
            return space < 0;
        }
        gap.is_empty() || (space.abs() < POINT && (is_ended_by_hand || form.obeys_lines))
    }

    /// Whether a break below this paragraph of a list would leave an item of one line alone.
    fn holds_lone_item(&self, index: usize, form: &Form) -> bool {
        let is_outside = |index: usize, item: &Form| match self.shape(index) {
            Some(Shape::Paragraph(other, _)) => other.indent < item.indent,
            shape => matches!(shape, Some(Shape::Heading)),
        };
        let is_short_first = form.is_item() && form.lines == 1 && is_outside(index.wrapping_sub(1), form);
        if index + 1 == self.parts.len() {
            return is_short_first && (1..=self.witness.list_depth()).contains(&form.list_depth);
        }
        let Some(next) = self.form(index + 1).filter(|next| next.is_item() && next.indent <= form.indent) else {
            return false;
        };
        let has_ended = || index + 2 == self.parts.len() && self.witness.list_depth() < next.list_depth;
        (is_short_first && form.indent == next.indent)
            || (next.lines == 1 && (is_outside(index + 2, &next) || has_ended()))
    }

    /// Ties the last lines of a scene, any ornament and the first lines of the next together.
    fn bind_scenes(&self, bonds: &mut [Bond]) {
        let text = |index: usize| match self.shape(index)? {
            Shape::Paragraph(form, guard) => Some((form, u32::from(guard.before.max(guard.after)))),
            _ => None,
        };
        for index in 0..self.parts.len() {
            let Some((form, least)) = text(index) else { continue };
            if form.ends_scene {
                let (mut first, mut lines) = (index, form.lines);
                while lines < least
                    && let Some((earlier, _)) = text(first.wrapping_sub(1))
                {
                    (first, lines) = (first - 1, lines + earlier.lines);
                }
                let next = (index + 1..self.parts.len()).find(|&it| text(it).is_some()).unwrap_or(self.parts.len());
                bonds[first..next].iter_mut().for_each(|bond| *bond = bond.with(Tie::Scene, least > 0));
            }
            if form.follows_scene {
                let mut lines = 0;
                for (later, bond) in bonds.iter_mut().enumerate().skip(index) {
                    lines += text(later).map_or(0, |(it, _)| if lines == 0 && it.is_ornament() { 0 } else { it.lines });
                    if lines >= least || matches!(self.shape(later), Some(Shape::Heading)) {
                        break;
                    }
                    *bond = bond.with(Tie::Scene, true);
                }
            }
        }
    }

    /// Ties the first rows of a table to the next, if a rule below them shows them to be its head.
    fn bind_table_heads(&self, bonds: &mut [Bond]) {
        let is_in_table = |index: usize| matches!(self.shape(index), Some(Shape::Row | Shape::Rule));
        // A box above the rows is a head that is tied to them already.
        let starts = (1..self.parts.len()).filter(|&index| {
            is_in_table(index) && !is_in_table(index - 1) && !matches!(self.shape(index - 1), Some(Shape::Box))
        });
        for start in starts {
            let is_row = |index: usize| matches!(self.shape(index), Some(Shape::Row));
            let rows =
                Vec::from_iter((start..).take_while(|&index| is_in_table(index)).filter(|&it| is_row(it)).take(3));
            let is_ruled_off = |row: usize| rows.get(row + 1).is_some_and(|&next| next > rows[row] + 1);
            let has_caption = is_row(start) && is_ruled_off(0) && is_ruled_off(1);
            if is_ruled_off(0) {
                let body = rows[if has_caption { 2 } else { 1 }];
                bonds[start..body].iter_mut().for_each(|bond| *bond = bond.with(Tie::TableHead, true));
            }
        }
    }
}
