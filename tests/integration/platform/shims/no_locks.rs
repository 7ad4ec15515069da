//! A file system without `flock`, such as Lustre as it is often mounted.

const ENOSYS: i32 = 38;

unsafe extern "C" {
    fn __errno_location() -> *mut i32;
}

#[unsafe(no_mangle)]
extern "C" fn flock(_descriptor: i32, _operation: i32) -> i32 {
    unsafe { *__errno_location() = ENOSYS };
    -1
}
