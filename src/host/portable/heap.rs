//! The allocator of the portable module, where a step of the usual one takes about a microsecond.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

/// Sizes are rounded up to a multiple of this, which is also the alignment that the system gives any block.
const GRAIN: usize = 8;
const CLASSES: usize = 128;
/// How many free blocks of one size are kept. The system can join the others.
const MOST_SPARE: usize = 64;

/// Hands out again the small blocks that were freed last. Those are also the likeliest to be in Lua's table.
struct Heap {
    spare: [Spare; CLASSES],
}

/// Free blocks of one size. Each begins with the address of the next.
struct Spare {
    first: Cell<*mut u8>,
    count: Cell<usize>,
}

#[global_allocator]
static HEAP: Heap =
    Heap { spare: [const { Spare { first: Cell::new(ptr::null_mut()), count: Cell::new(0) } }; CLASSES] };

// SAFETY: the module has one thread.
unsafe impl Sync for Heap {}

impl Heap {
    /// The list for blocks of this layout if they are small, and the layout that the system knows them by.
    #[inline(always)]
    fn class(&self, layout: Layout) -> (Option<&Spare>, Layout) {
        match self.spare.get((layout.size() - 1) / GRAIN) {
            // SAFETY: the size is small, and the alignment a power of two.
            Some(spare) if layout.align() <= GRAIN => (Some(spare), unsafe {
                Layout::from_size_align_unchecked(layout.size().next_multiple_of(GRAIN), GRAIN)
            }),
            _ => (None, layout),
        }
    }
}

// SAFETY: a block in a list is the system's, of that list's layout, and has no other owner.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match self.class(layout) {
            (Some(Spare { first, count }), _) if count.get() > 0 => {
                count.set(count.get() - 1);
                first.replace(unsafe { first.get().cast::<*mut u8>().read() })
            }
            (_, layout) => unsafe { System.alloc(layout) },
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match self.class(layout) {
            (Some(Spare { first, count }), _) if count.get() < MOST_SPARE => {
                count.set(count.get() + 1);
                unsafe { block.cast::<*mut u8>().write(first.replace(block)) };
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
