//! Random draws. Each word that a generator gives is an input, whatever its seed or its kind.

use fpscan_ir::{IntOp, IntType, Type};

use super::Evaluator;
use crate::items::DefId;
use crate::machine::{Edge, Flow, Value, WORD};

/// What a function of a crate of generators does.
#[derive(Clone, Copy)]
pub(super) enum Random {
    /// It gives so many random bits.
    Bits(u32),
    /// It gives a generator.
    Generator,
    /// It lends the thread's generator to a closure.
    Lends,
}

impl Evaluator<'_> {
    pub(super) fn random(&self, id: DefId) -> Option<Random> {
        let def = self.db.def(id);
        let (crates, random): (&[&str], _) = match def.name.text() {
            "next_u64" => (&["rand_core"], Random::Bits(64)),
            "next_u32" => (&["rand_core"], Random::Bits(32)),
            "gen_u64" => (&["fastrand"], Random::Bits(64)),
            "gen_u32" => (&["fastrand"], Random::Bits(32)),
            "with_rng" => (&["fastrand"], Random::Lends),
            "new" | "with_seed" => (&["fastrand"], Random::Generator),
            "thread_rng" | "rng" => (&["rand"], Random::Generator),
            "from_entropy" | "from_os_rng" | "from_seed" | "seed_from_u64" => {
                (&["rand_core"], Random::Generator)
            }
            _ => return None,
        };
        let about = &self.db.crate_of(def.module).about;
        (!about.checked && crates.contains(&about.name.as_str())).then_some(random)
    }

    pub(super) fn call_random(
        &mut self,
        random: Random,
        mut args: Vec<Value>,
        out: &mut Vec<Edge>,
    ) {
        let generator = self
            .machine
            .unknown_value("the state of a random generator");
        let value = match random {
            Random::Bits(bits) => self.random_bits(bits),
            Random::Generator => Ok(generator),
            Random::Lends => {
                let [closure, generator] =
                    [args.pop().unwrap_or_default(), generator].map(|it| self.machine.allocate(it));
                return self.call_value(closure, vec![generator], out);
            }
        };
        self.emit(value, out);
    }

    /// The first bits of the next word, so that a larger word is a larger draw of any width.
    fn random_bits(&mut self, bits: u32) -> Flow {
        let (word, rest) = (self.machine.draw()?, Value::Int((64 - bits).into(), WORD));
        let first = self.machine.integer(IntOp::Shr, &word, &rest, WORD);
        Ok(self.machine.convert(
            &first,
            Type::Int(WORD),
            Type::Int(IntType {
                bits: bits as _,
                ..WORD
            }),
        ))
    }
}
