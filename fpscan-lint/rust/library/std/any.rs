//! Telling types apart at run time.

use crate::intrinsics;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct TypeId(u64);

impl TypeId {
    pub fn of<T: ?Sized>() -> TypeId {
        TypeId(intrinsics::type_id::<T>())
    }
}

pub trait Any {
    fn type_id(&self) -> TypeId;
}

impl<T: ?Sized> Any for T {
    fn type_id(&self) -> TypeId {
        TypeId::of::<T>()
    }
}

impl dyn Any {
    pub fn is<T: Any>(&self) -> bool {
        <dyn Any as Any>::type_id(self) == TypeId::of::<T>()
    }
    pub fn downcast_ref<T: Any>(&self) -> Option<&T> {
        if self.is::<T>() {
            Some(&*(self as *const dyn Any as *const T))
        } else {
            None
        }
    }
    pub fn downcast_mut<T: Any>(&mut self) -> Option<&mut T> {
        if self.is::<T>() {
            Some(&mut *(self as *mut dyn Any as *mut T))
        } else {
            None
        }
    }
}

pub fn type_name<T: ?Sized>() -> &'static str {
    intrinsics::opaque()
}

pub fn type_name_of_val<T: ?Sized>(_value: &T) -> &'static str {
    intrinsics::opaque()
}
