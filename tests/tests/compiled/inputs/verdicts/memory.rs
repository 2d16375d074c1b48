//! Values that are written through references, cells, lists and casts.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::mem::MaybeUninit;
use std::rc::Rc;

struct Meter { peak: Cell<f64>, seen: RefCell<Vec<f64>> }

impl Meter {
    fn new() -> Self { Self { peak: Cell::new(1.0), seen: RefCell::default() } }
    fn record(&self, x: f64) { self.peak.set(self.peak.get().max(x)); self.seen.borrow_mut().push(x) }
}

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 0.0..=4.0))]
fn per_peak(x: f64) -> f64 { let meter = Meter::new(); meter.record(x); 1.0 / meter.peak.get() }

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(x in 0.0..=4.0))]
fn per_seen(x: f64) -> f64 { let meter = Meter::new(); meter.record(x); 1.0 / meter.seen.borrow()[0] }

// expect: invalid
#[cfg_attr(fpscan, fpscan(x in 0.0..=4.0))]
fn root_of_shared(x: f32) -> f32 {
    let level = Rc::new(RefCell::new(1.0f32));
    let other = Rc::clone(&level);
    *other.borrow_mut() -= x;
    level.borrow().sqrt()
}

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 1.0..=4.0))]
fn per_original(x: f32) -> f32 {
    let weights = [x, 2.0];
    let mut edited = Cow::from(&weights[..]);
    edited.to_mut()[0] = 0.0;
    1.0 / weights[0] + edited[0]
}

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0, axis in 0..=2))]
fn per_axis(x: f32, axis: usize) -> f32 {
    let mut size = (1.0, 1.0, 1.0);
    *match axis { 0 => &mut size.0, 1 => &mut size.1, _ => &mut size.2 } = x;
    1.0 / size.2
}

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0, n in 1..=6))]
fn per_diagonal(x: f64, n: usize) -> f64 {
    let mut rows = vec![vec![1.0; n]; n];
    rows[0][0] += x;
    1.0 / rows[n - 1][n - 1]
}

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(x in 1.0..=2.0, n in 2..=6))]
fn per_corner(x: f64, n: usize) -> f64 {
    let rows: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| if i == j { x } else { 0.0 }).collect()).collect();
    1.0 / rows[0][n - 1]
}

// expect: invalid
#[cfg_attr(fpscan, fpscan(rows[..][..] in -1.0..=1.0))]
fn root_of_total(rows: &[Vec<f32>]) -> f32 { rows.iter().flatten().sum::<f32>().sqrt() }

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0))]
fn per_oldest(x: f32) -> f32 {
    let mut window = VecDeque::from([1.0, x, 1.0]);
    window.pop_front();
    window.push_back(1.0);
    1.0 / window[0]
}

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(id in 0..=3))]
fn per_weight(id: u32) -> f32 { 1.0 / HashMap::from([(0, 1.0), (1, 0.5), (2, 4.0)]).get(&id).copied().unwrap_or_default() }

// expect: quiet
#[cfg_attr(fpscan, fpscan(i in 0..=9000))]
fn root_of_rest(i: usize) -> f64 {
    let mut counts = [0u32; 8192];
    counts[i] = 1;
    (8191.0 - i as f64).sqrt()
}

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in -1.0..=1.0))]
fn root_or_abort(x: f64) -> f64 {
    fn die(why: &str) -> ! { eprintln!("{why}"); std::process::abort() }
    if x < 0.0 { die("negative") }
    x.sqrt()
}

struct Finally<G: FnMut()>(G);

impl<G: FnMut()> Drop for Finally<G> {
    fn drop(&mut self) { (self.0)() }
}

// expect: invalid
#[cfg_attr(fpscan, fpscan(x in 1.0..=2.0))]
fn root_after_guard(mut x: f32) -> f32 { drop(Finally(|| x = -x)); x.sqrt() }

#[derive(Clone, Copy)]
#[repr(C)]
struct Rgb { r: f64, g: f64, b: f64 }

impl AsMut<[f64; 3]> for Rgb {
    fn as_mut(&mut self) -> &mut [f64; 3] { unsafe { &mut *(self as *mut Self).cast() } }
}

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0, channel in 0..=2))]
fn per_blue(x: f64, channel: usize) -> f64 {
    let mut color = Rgb { r: 1.0, g: 1.0, b: 1.0 };
    color.as_mut()[channel] = x;
    1.0 / color.b
}

// expect: quiet
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0, channel in 0..=1))]
fn per_untouched_blue(x: f64, channel: usize) -> f64 {
    let mut color = Rgb { r: 1.0, g: 1.0, b: 1.0 };
    color.as_mut()[channel] = x;
    1.0 / color.b
}

// expect: invalid
#[cfg_attr(fpscan, fpscan(pixels[..].r in 0.0..=1.0, pixels[..].g in -1.0..=1.0, pixels[..].b in 0.0..=1.0))]
fn root_of_second_channel(pixels: &[Rgb]) -> f64 {
    let flat = unsafe { std::slice::from_raw_parts(pixels.as_ptr().cast::<f64>(), pixels.len() * 3) };
    flat[1].sqrt()
}

// expect: overflow
#[cfg_attr(fpscan, fpscan(x in 1.0..=1e30))]
fn through_out_parameter(x: f32) -> f32 {
    unsafe fn square(x: f32, out: *mut f32) { unsafe { out.write(x * x) } }
    let mut out = MaybeUninit::uninit();
    unsafe { square(x, out.as_mut_ptr()); out.assume_init() }
}

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0))]
fn per_spare(x: f32) -> f32 {
    let mut values = Vec::<f32>::with_capacity(1);
    unsafe { values.as_mut_ptr().write(x); values.set_len(1) }
    1.0 / values[0]
}

// expect: quiet
#[cfg_attr(fpscan, fpscan(xs[..] in 1.0..=2.0))]
fn no_weight_past_the_end(xs: &[f64; 3]) -> f64 { (0..=3).map(|i| 1.0 / (3 - i) as f64).zip(xs).map(|(w, x)| w * x).sum() }

// expect: division_by_zero
#[cfg_attr(fpscan, fpscan(a in 0.0..=1.0, b in 1.0..=2.0))]
fn per_swapped(mut a: f32, mut b: f32) -> f32 { (a, b) = (b, a); a / b }

// expect: unproved division_by_zero
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0))]
fn per_selected(x: f32) -> f32 {
    let mut values = [1.0, x, 2.0];
    values.select_nth_unstable_by(0, f32::total_cmp);
    1.0 / values[0]
}

// expect: unproved division_by_zero
#[cfg_attr(fpscan, fpscan(x in 0.0..=1.0))]
fn per_written_by_thread(x: f32) -> f32 {
    let mut scale = 1.0;
    std::thread::scope(|scope| { scope.spawn(|| scale = x); });
    1.0 / scale
}

// expect: unproved division_by_zero
#[cfg_attr(fpscan, fpscan(x in 1.0..=2.0))]
fn per_written_by_callback(x: f32, edit: impl Fn(&mut [f32])) -> f32 { let mut values = vec![x]; edit(&mut values); 1.0 / values[0] }

// expect: unproved division_by_zero
#[cfg_attr(fpscan, fpscan(x in 1.0..=2.0))]
fn per_cell_of_caller(x: f32, cell: &Cell<f32>, callback: fn()) -> f32 { cell.set(x); callback(); 1.0 / cell.get() }

// expect: unproved division_by_zero
#[cfg_attr(fpscan, fpscan(x in 1.0..=2.0))]
unsafe fn per_aliased_pointer(x: f32, a: *mut f32, b: *mut f32) -> f32 { unsafe { *a = x; *b = 0.0; 1.0 / *a } }

// expect: unproved division_by_zero
#[cfg_attr(fpscan, fpscan(x in 1.0..=2.0))]
fn per_written_later(x: f32, keep: impl Fn(&Cell<f32>) -> Box<dyn Fn() + '_>) -> f32 {
    let cell = Cell::new(x);
    let later = keep(&cell);
    cell.set(x);
    drop(later);
    1.0 / cell.get()
}
