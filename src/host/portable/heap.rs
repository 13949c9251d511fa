//! The allocator of the portable module, where a step of the usual one takes about a microsecond.
//!
//! Only the start of the memory is *near*, in a quick Lua array. The rest is *far*: it is slower to reach, and packed away
//! when it lies unused. So near memory is reserved for the work in hand, and what is kept for the whole book goes far.

use crate::host::Lifetime;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

/// The address at which near memory ends. translator/runtime/words.lua has it in words.
const NEAR: usize = 1 << 21;
/// So much of the reserve is left for the solver. Some of what a page allocates ends up in the book after all, such as its
/// footnotes, and would in time take everything.
const FOR_CHAPTERS: usize = 1 << 20;
/// The alignment that the system gives any block. Sizes up to `SMALL` are rounded up to a multiple of it, and those up
/// to `LARGE` to a power of two. Each such size is a class.
const GRAIN: usize = 8;
const SMALL: usize = 1 << 10;
const LARGE: usize = 1 << 16;
const CLASSES: usize = SMALL / GRAIN + (LARGE / SMALL).ilog2() as usize;
/// How many far blocks of one small size are kept once they are free. The system can join the others.
const MOST_FAR: usize = 64;

/// Hands out again the blocks that were freed last.
struct Heap {
    classes: [Class; CLASSES],
    lifetime: Cell<Lifetime>,
    /// The part of the reserve that is still unused, once it has been taken from the system.
    reserve: Cell<*mut u8>,
    reserve_end: Cell<*mut u8>,
}

/// The free blocks of one size.
struct Class {
    near: FreeList,
    far: FreeList,
    far_count: Cell<usize>,
}

/// The address of a free block or null. Each block begins with that of the next.
struct FreeList(Cell<*mut u8>);

#[global_allocator]
static HEAP: Heap = Heap {
    classes: [const { Class { near: FreeList::empty(), far: FreeList::empty(), far_count: Cell::new(0) } }; CLASSES],
    lifetime: Cell::new(Lifetime::Page),
    reserve: Cell::new(ptr::null_mut()),
    reserve_end: Cell::new(ptr::null_mut()),
};

// SAFETY: the module has one thread.
unsafe impl Sync for Heap {}

/// Gives new blocks this lifetime from now on, and returns the one that they had.
#[inline]
pub fn set_lifetime(lifetime: Lifetime) -> Lifetime {
    if HEAP.reserve.get().is_null() {
        HEAP.take_reserve();
    }
    HEAP.lifetime.replace(lifetime)
}

impl FreeList {
    const fn empty() -> Self {
        Self(Cell::new(ptr::null_mut()))
    }

    /// # Safety
    /// The block must be of the list's class, and have no other owner.
    #[inline(always)]
    unsafe fn push(&self, block: *mut u8) {
        unsafe { block.cast::<*mut u8>().write(self.0.replace(block)) };
    }

    #[inline(always)]
    fn pop(&self) -> Option<*mut u8> {
        let first = self.0.get();
        // SAFETY: `push` has written the next address there.
        (!first.is_null()).then(|| self.0.replace(unsafe { first.cast::<*mut u8>().read() }))
    }
}

impl Heap {
    /// Takes what is left of near memory, so that the system has only far blocks to give. A job without a plan
    /// has no need of that.
    #[cold]
    fn take_reserve(&self) {
        let layout = |size| Layout::from_size_align(size, GRAIN).expect("the size is below that of near memory");
        // SAFETY: no size is zero. The probe goes back as it came, and the reserve never does.
        let (start, size) = unsafe {
            let probe = ptr::NonNull::new(System.alloc(layout(LARGE))).expect("the module has run out of memory");
            System.dealloc(probe.as_ptr(), layout(LARGE));
            let size = NEAR.saturating_sub(probe.addr().get()).max(GRAIN);
            (System.alloc(layout(size)), size)
        };
        let near = if start.is_null() { 0 } else { size.min(NEAR.saturating_sub(start.addr())) };
        self.reserve.set(start);
        self.reserve_end.set(start.wrapping_add(near));
    }

    /// The class of blocks with this layout if they have one, and the layout that the system knows them by.
    #[inline(always)]
    fn class(&self, layout: Layout) -> (Option<&Class>, Layout) {
        let (index, size) = match layout.size() {
            _ if layout.align() > GRAIN => return (None, layout),
            size @ 1..=SMALL => ((size - 1) / GRAIN, size.next_multiple_of(GRAIN)),
            size @ 1..=LARGE => (SMALL / GRAIN + ((size - 1) / SMALL).ilog2() as usize, size.next_power_of_two()),
            _ => return (None, layout),
        };
        // SAFETY: the size is small, and the alignment a power of two.
        (self.classes.get(index), unsafe { Layout::from_size_align_unchecked(size, GRAIN) })
    }

    /// A block of this class, if none that is near and free will do.
    #[inline(never)]
    fn other_block(&self, class: &Class, layout: Layout) -> *mut u8 {
        let left = self.reserve_end.get().addr() - self.reserve.get().addr();
        let open = match self.lifetime.get() {
            Lifetime::Page => left.saturating_sub(FOR_CHAPTERS),
            Lifetime::Chapter => left,
            Lifetime::Book => 0,
        };
        if layout.size() <= open {
            return self.reserve.replace(self.reserve.get().wrapping_add(layout.size()));
        }
        match class.far.pop() {
            Some(block) => {
                class.far_count.set(class.far_count.get() - 1);
                block
            }
            // SAFETY: no class has the size zero.
            None => unsafe { System.alloc(layout) },
        }
    }
}

// SAFETY: a block in a list has the layout of its class, and no other owner. The blocks of the reserve are near, so they
// never go to the system.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (Some(class), rounded) = self.class(layout) else { return unsafe { System.alloc(layout) } };
        let near = if self.lifetime.get() == Lifetime::Book { None } else { class.near.pop() };
        near.unwrap_or_else(|| self.other_block(class, rounded))
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match self.class(layout) {
            (Some(class), _) if block.addr() < NEAR => unsafe { class.near.push(block) },
            (Some(Class { far, far_count, .. }), layout) if layout.size() <= SMALL && far_count.get() < MOST_FAR => {
                far_count.set(far_count.get() + 1);
                unsafe { far.push(block) };
            }
            (_, layout) => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            let new = Layout::from_size_align_unchecked(size, layout.align());
            if self.class(layout).0.is_none() && self.class(new).0.is_none() {
                return System.realloc(block, layout, size);
            }
            let moved = self.alloc(new);
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
