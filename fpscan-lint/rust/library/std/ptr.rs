//! Raw pointers. A pointer is a place and an offset, so it has no address to compute with.

use crate::cmp::Ordering;
use crate::intrinsics::{
    self, is_null, pointer_add, pointer_distance, pointer_sub, slice_from_parts, slice_len,
};

pub use crate::intrinsics::{
    drop_in_place, read, read as read_unaligned, read as read_volatile, write,
    write as write_unaligned, write as write_volatile,
};
pub use crate::{__addr_of as addr_of, __addr_of_mut as addr_of_mut};

pub fn null<T>() -> *const T {
    intrinsics::null()
}

pub fn null_mut<T>() -> *mut T {
    intrinsics::null::<T>() as *mut T
}

pub fn from_ref<T: ?Sized>(reference: &T) -> *const T {
    reference as *const T
}

pub fn from_mut<T: ?Sized>(reference: &mut T) -> *mut T {
    reference as *mut T
}

pub fn eq<T: ?Sized>(a: *const T, b: *const T) -> bool {
    a == b
}

pub fn slice_from_raw_parts<T>(start: *const T, len: usize) -> *const [T] {
    slice_from_parts(start, len)
}

pub fn slice_from_raw_parts_mut<T>(start: *mut T, len: usize) -> *mut [T] {
    slice_from_parts(start as *const T, len) as *mut [T]
}

pub fn replace<T>(place: *mut T, value: T) -> T {
    let old = read(place as *const T);
    write(place, value);
    old
}

pub fn swap<T>(a: *mut T, b: *mut T) {
    let old = read(a as *const T);
    write(a, read(b as *const T));
    write(b, old)
}

pub fn swap_nonoverlapping<T>(a: *mut T, b: *mut T, count: usize) {
    for at in 0..count {
        swap(a.add(at), b.add(at));
    }
}

pub fn copy_nonoverlapping<T>(from: *const T, to: *mut T, count: usize) {
    let mut at = 0;
    while at < count {
        write(
            pointer_add(to as *const T, at) as *mut T,
            read(pointer_add(from, at)),
        );
        at += 1;
    }
}

/// The two ranges may overlap, so everything is read before anything is written.
pub fn copy<T>(from: *const T, to: *mut T, count: usize) {
    let mut items = Vec::moved_from(from, count);
    copy_nonoverlapping(items.as_ptr(), to, count);
    items.set_len(0);
}

pub fn write_bytes<T>(to: *mut T, byte: u8, count: usize) {
    for at in 0..count {
        write(
            to.add(at),
            if byte == 0 {
                intrinsics::zeroed()
            } else {
                intrinsics::unknown("a value filled with one byte")
            },
        );
    }
}

/// What `*const T` and `*mut T` share.
macro_rules! pointer {
    ($kind:tt) => {
        impl<T: ?Sized> *$kind T {
            pub fn is_null(self) -> bool { is_null(self as *const T) }
            pub fn cast<U>(self) -> *$kind U { self as *$kind U }
            pub fn as_ref<'a>(self) -> Option<&'a T> {
                if is_null(self as *const T) { None } else { Some(&*self) }
            }
        }

        impl<T> *$kind T {
            pub fn add(self, count: usize) -> Self { intrinsics::across_rows(pointer_add(self as *const T, count)) as Self }
            pub fn sub(self, count: usize) -> Self { pointer_sub(self as *const T, count) as Self }
            pub fn offset(self, count: isize) -> Self {
                if count >= 0 { self.add(count as usize) } else { self.sub(count.unsigned_abs()) }
            }
            pub fn wrapping_add(self, count: usize) -> Self { self.add(count) }
            pub fn wrapping_sub(self, count: usize) -> Self { self.sub(count) }
            pub fn wrapping_offset(self, count: isize) -> Self { self.offset(count) }
            pub fn offset_from(self, origin: *const T) -> isize {
                pointer_distance(self as *const T, origin)
            }
            pub fn read(self) -> T { read(self as *const T) }
            pub fn read_unaligned(self) -> T { read(self as *const T) }
            pub fn read_volatile(self) -> T { read(self as *const T) }
            pub fn copy_to(self, to: *mut T, count: usize) { copy(self as *const T, to, count) }
            pub fn copy_to_nonoverlapping(self, to: *mut T, count: usize) {
                copy_nonoverlapping(self as *const T, to, count)
            }
        }

        impl<T> *$kind [T] {
            pub fn len(self) -> usize { slice_len(self as *const [T]) }
            pub fn is_empty(self) -> bool { slice_len(self as *const [T]) == 0 }
        }

        impl<T: ?Sized> PartialEq for *$kind T {
            fn eq(&self, other: &Self) -> bool { *self == *other }
        }
        impl<T: ?Sized> PartialOrd for *$kind T {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> { Some(Ord::cmp(self, other)) }
        }
        impl<T: ?Sized> Ord for *$kind T {
            fn cmp(&self, other: &Self) -> Ordering {
                if *self < *other {
                    Ordering::Less
                } else if *self == *other {
                    Ordering::Equal
                } else {
                    Ordering::Greater
                }
            }
        }
        impl<T: ?Sized> Eq for *$kind T {}
        impl<T: ?Sized> crate::fmt::Debug for *$kind T {}
        impl<T: ?Sized> crate::hash::Hash for *$kind T {}
    };
}

pointer!(const);
pointer!(mut);

#[unread(
    addr,
    expose_provenance,
    with_addr,
    map_addr,
    as_ref_unchecked,
    as_array,
    is_aligned,
    wrapping_byte_offset,
    wrapping_byte_add,
    wrapping_byte_sub,
    byte_offset_from,
    byte_offset_from_unsigned,
    byte_offset,
    byte_add,
    byte_sub,
    align_offset,
    offset_from_unsigned
)]
impl<T: ?Sized> *const T {
    pub fn cast_mut(self) -> *mut T {
        self as *mut T
    }
}

#[unread(
    addr,
    expose_provenance,
    with_addr,
    map_addr,
    as_ref_unchecked,
    byte_offset,
    wrapping_byte_offset,
    byte_offset_from,
    offset_from_unsigned,
    byte_offset_from_unsigned,
    byte_add,
    byte_sub,
    wrapping_byte_add,
    wrapping_byte_sub,
    align_offset,
    is_aligned,
    as_array,
    as_mut_unchecked,
    as_mut_array
)]
impl<T: ?Sized> *mut T {
    pub fn cast_const(self) -> *const T {
        self as *const T
    }
    pub fn as_mut<'a>(self) -> Option<&'a mut T> {
        if self.is_null() {
            None
        } else {
            Some(&mut *self)
        }
    }
    pub fn drop_in_place(self) {
        drop_in_place(self)
    }
}

impl<T> *mut T {
    pub fn write(self, value: T) {
        write(self, value)
    }
    pub fn write_unaligned(self, value: T) {
        write(self, value)
    }
    pub fn write_volatile(self, value: T) {
        write(self, value)
    }
    pub fn write_bytes(self, byte: u8, count: usize) {
        write_bytes(self, byte, count)
    }
    pub fn replace(self, value: T) -> T {
        replace(self, value)
    }
    pub fn swap(self, other: *mut T) {
        swap(self, other)
    }
    pub fn copy_from(self, from: *const T, count: usize) {
        copy(from, self, count)
    }
    pub fn copy_from_nonoverlapping(self, from: *const T, count: usize) {
        copy_nonoverlapping(from, self, count)
    }
}

#[repr(transparent)]
pub struct NonNull<T: ?Sized>(*const T);

#[unread(
    without_provenance,
    with_exposed_provenance,
    from_ref,
    from_mut,
    addr,
    expose_provenance,
    with_addr,
    map_addr,
    byte_offset,
    byte_add,
    byte_sub,
    byte_offset_from,
    offset_from_unsigned,
    byte_offset_from_unsigned,
    read_volatile,
    read_unaligned,
    copy_to,
    copy_to_nonoverlapping,
    copy_from,
    copy_from_nonoverlapping,
    drop_in_place,
    write_bytes,
    write_volatile,
    write_unaligned,
    replace,
    swap,
    align_offset,
    is_aligned,
    slice_from_raw_parts,
    len,
    is_empty
)]
impl<T: ?Sized> NonNull<T> {
    pub fn new(pointer: *mut T) -> Option<Self> {
        if pointer.is_null() {
            None
        } else {
            Some(NonNull(pointer as *const T))
        }
    }
    pub fn new_unchecked(pointer: *mut T) -> Self {
        NonNull(pointer as *const T)
    }
    pub fn as_ptr(self) -> *mut T {
        self.0 as *mut T
    }
    pub fn as_ref<'a>(&self) -> &'a T {
        &*self.0
    }
    pub fn as_mut<'a>(&mut self) -> &'a mut T {
        &mut *(self.0 as *mut T)
    }
    pub fn cast<U>(self) -> NonNull<U> {
        NonNull(self.0 as *const U)
    }
}

impl<T> NonNull<T> {
    pub fn dangling() -> Self {
        NonNull(intrinsics::allocate::<T>(intrinsics::uninit()) as *const T)
    }
    pub fn add(self, count: usize) -> Self {
        NonNull(pointer_add(self.0, count))
    }
    pub fn sub(self, count: usize) -> Self {
        NonNull(pointer_sub(self.0, count))
    }
    pub fn offset(self, count: isize) -> Self {
        NonNull(self.0.offset(count))
    }
    pub fn offset_from(self, origin: Self) -> isize {
        pointer_distance(self.0, origin.0)
    }
    pub fn read(self) -> T {
        read(self.0)
    }
    pub fn write(self, value: T) {
        write(self.0 as *mut T, value)
    }
}

impl<T: ?Sized> From<&T> for NonNull<T> {
    fn from(reference: &T) -> Self {
        NonNull(reference as *const T)
    }
}

impl<T: ?Sized> From<&mut T> for NonNull<T> {
    fn from(reference: &mut T) -> Self {
        NonNull(reference as *mut T as *const T)
    }
}

impl<T: ?Sized> PartialEq for NonNull<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T: ?Sized> Eq for NonNull<T> {}
impl<T: ?Sized> crate::fmt::Debug for NonNull<T> {}
