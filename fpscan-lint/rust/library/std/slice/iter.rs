//! The iterators over a slice. Each counts positions from `front` to `back`, and makes an item from
//! its position with no bounds check.

use super::{from_raw_parts, from_raw_parts_mut};
use crate::intrinsics::{Input, integer_min, pointer_add, slice_from_parts, wrapping_mul};
use crate::iter::PLAIN;

impl<T> [T] {
    pub fn iter(&self) -> Iter<'_, T> {
        Iter {
            start: self as *const [T] as *const T,
            front: 0,
            back: self.len(),
        }
    }
    pub fn iter_mut(&mut self) -> IterMut<'_, T> {
        IterMut {
            start: self as *mut [T] as *const T,
            front: 0,
            back: self.len(),
        }
    }
    pub fn windows(&self, size: usize) -> Windows<'_, T> {
        assert!(size != 0);
        let back = self.len().saturating_sub(size - 1);
        Windows {
            start: self.as_ptr(),
            size,
            front: 0,
            back,
        }
    }
    pub fn array_windows<const N: usize>(&self) -> ArrayWindows<'_, T, N> {
        assert!(N != 0);
        let back = self.len().saturating_sub(N - 1);
        ArrayWindows {
            start: self.as_ptr(),
            front: 0,
            back,
        }
    }
}

pub struct Iter<'a, T> {
    start: *const T,
    front: usize,
    back: usize,
}

counted_iterator!(['a, T: 'a] Iter<'a, T>, PLAIN, |iter, at| -> &'a T {
    &*pointer_add(iter.start, at)
});

impl<'a, T> Iter<'a, T> {
    pub fn as_slice(&self) -> &'a [T] {
        from_raw_parts(pointer_add(self.start, self.front), self.len())
    }
}

impl<T> Clone for Iter<'_, T> {
    fn clone(&self) -> Self {
        Iter { ..*self }
    }
}

impl<T: crate::fmt::Debug> crate::fmt::Debug for Iter<'_, T> {}

impl<'a, T> Input for Iter<'a, T> {
    type Raw = &'a [T];
    fn from_raw(raw: &'a [T]) -> Self {
        raw.iter()
    }
}

impl<'a, T> IntoIterator for &'a [T] {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;
    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

pub struct IterMut<'a, T> {
    start: *const T,
    front: usize,
    back: usize,
}

counted_iterator!(['a, T: 'a] IterMut<'a, T>, PLAIN, |iter, at| -> &'a mut T {
    &mut *(pointer_add(iter.start, at) as *mut T)
});

impl<'a, T> IterMut<'a, T> {
    pub fn as_slice(&self) -> &[T] {
        from_raw_parts(pointer_add(self.start, self.front), self.len())
    }
    pub fn into_slice(self) -> &'a mut [T] {
        from_raw_parts_mut(pointer_add(self.start, self.front) as *mut T, self.len())
    }
}

impl<'a, T> Input for IterMut<'a, T> {
    type Raw = &'a mut [T];
    fn from_raw(raw: &'a mut [T]) -> Self {
        raw.iter_mut()
    }
}

impl<'a, T> IntoIterator for &'a mut [T] {
    type Item = &'a mut T;
    type IntoIter = IterMut<'a, T>;
    fn into_iter(self) -> IterMut<'a, T> {
        self.iter_mut()
    }
}

pub struct Windows<'a, T> {
    start: *const T,
    size: usize,
    front: usize,
    back: usize,
}

counted_iterator!(['a, T: 'a] Windows<'a, T>, PLAIN, |windows, at| -> &'a [T] {
    from_raw_parts(pointer_add(windows.start, at), windows.size)
});

impl<T> Clone for Windows<'_, T> {
    fn clone(&self) -> Self {
        Windows { ..*self }
    }
}

pub struct ArrayWindows<'a, T, const N: usize> {
    start: *const T,
    front: usize,
    back: usize,
}

counted_iterator!(['a, T: 'a, const N: usize] ArrayWindows<'a, T, N>, PLAIN, |windows, at| -> &'a [T; N] {
    crate::array::starting_at(pointer_add(windows.start, at))
});

/// One kind of chunks. `$count` is their number, and `$place` gives a chunk's offset and length
/// from the number of elements in the chunks before it.
macro_rules! chunks {
    (
        $Chunks:ident $method:ident [$($mut:tt)?]
        |$len:ident, $size:ident, $before:ident| $count:expr, $place:expr
    ) => {
        pub struct $Chunks<'a, T> {
            start: *const T,
            len: usize,
            size: usize,
            front: usize,
            back: usize,
        }

        impl<T> [T] {
            pub fn $method(&$($mut)? self, $size: usize) -> $Chunks<'_, T> {
                assert!($size != 0);
                let $len = self.len();
                let start = self as *const [T] as *const T;
                $Chunks { start, len: $len, size: $size, front: 0, back: $count }
            }
        }

        counted_iterator!(['a, T: 'a] $Chunks<'a, T>, PLAIN, |chunks, at| -> &'a $($mut)? [T] {
            let ($len, $size) = (chunks.len, chunks.size);
            let $before = wrapping_mul(at, $size);
            let (offset, len) = $place;
            &$($mut)? *(slice_from_parts(pointer_add(chunks.start, offset), len) as *mut [T])
        });
    };
}

chunks!(Chunks chunks [] |len, size, before| len.div_ceil(size), {
    (before, chunk_len(len, size, before))
});
chunks!(ChunksMut chunks_mut [mut] |len, size, before| len.div_ceil(size), {
    (before, chunk_len(len, size, before))
});
chunks!(ChunksExact chunks_exact [] |len, size, before| len / size, (before, size));
chunks!(ChunksExactMut chunks_exact_mut [mut] |len, size, before| len / size, (before, size));
chunks!(RChunks rchunks [] |len, size, before| len.div_ceil(size), {
    (len.saturating_sub(before).saturating_sub(size), chunk_len(len, size, before))
});

/// The length of a chunk that may be the short last one. It is never 0.
fn chunk_len(len: usize, size: usize, before: usize) -> usize {
    integer_min(size, Ord::max(len.saturating_sub(before), 1))
}

impl<T> Clone for Chunks<'_, T> {
    fn clone(&self) -> Self {
        Chunks { ..*self }
    }
}

impl<T> Clone for ChunksExact<'_, T> {
    fn clone(&self) -> Self {
        ChunksExact { ..*self }
    }
}

impl<'a, T> ChunksExact<'a, T> {
    pub fn remainder(&self) -> &'a [T] {
        from_raw_parts(
            pointer_add(self.start, self.len / self.size * self.size),
            self.len % self.size,
        )
    }
}

impl<'a, T> ChunksExactMut<'a, T> {
    pub fn into_remainder(self) -> &'a mut [T] {
        let first = pointer_add(self.start, self.len / self.size * self.size);
        from_raw_parts_mut(first as *mut T, self.len % self.size)
    }
}
