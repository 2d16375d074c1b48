//! Types as a reader would write them, with the last name of each path.

use super::{Db, Float, Head, Mutability, Ty, VarKind};

impl Db<'_> {
    pub fn show(self, ty: Ty) -> String {
        let list = |types: &[Ty]| Vec::from_iter(types.iter().map(|it| self.show(*it))).join(", ");
        let generic = |name: &dyn std::fmt::Display, args: &[Ty]| match args {
            [] => name.to_string(),
            _ => format!("{name}<{}>", list(args)),
        };
        let (args, first) = (ty.args(), || self.show(ty.arg(0)));
        match ty.head() {
            Head::Bool => "bool".into(),
            Head::Char => "char".into(),
            Head::Str => "str".into(),
            Head::Never => "!".into(),
            Head::Int(int) => {
                let sign = if int.machine.signed { 'i' } else { 'u' };
                match int.is_size {
                    true => format!("{sign}size"),
                    false => format!("{sign}{}", int.machine.bits),
                }
            }
            Head::Float(Float::F32) => "f32".into(),
            Head::Float(Float::F64) => "f64".into(),
            Head::Adt(id) => generic(&self.def(id).name, args),
            Head::Tuple if args.len() == 1 => format!("({},)", first()),
            Head::Tuple => format!("({})", list(args)),
            Head::Array => format!("[{}; {}]", first(), self.show(ty.arg(1))),
            Head::Slice => format!("[{}]", first()),
            Head::Ref(Mutability::Shared) => format!("&{}", first()),
            Head::Ref(Mutability::Mutable) => format!("&mut {}", first()),
            Head::Ptr(Mutability::Shared) => format!("*const {}", first()),
            Head::Ptr(Mutability::Mutable) => format!("*mut {}", first()),
            Head::Fn(id) | Head::Projection(id) => {
                let (def, inherited) = (self.def(id), self.generics(id).inherited.min(args.len()));
                let (outer, own) = args.split_at(inherited);
                let name = generic(&def.name, own);
                match def.parent {
                    Some(parent) if self.def(parent).as_trait().is_some() => {
                        let of =
                            generic(&self.def(parent).name, outer.get(1..).unwrap_or_default());
                        format!("<{} as {of}>::{name}", first())
                    }
                    Some(parent) => format!(
                        "<{}>::{name}",
                        self.show(self.declared(parent).subst(outer))
                    ),
                    None => name,
                }
            }
            Head::Constructor(id, at) => {
                let variant = self.def(id).variants().get(at as usize);
                variant.map(|it| it.name.to_string()).unwrap_or_default()
            }
            Head::FnPtr => {
                let (inputs, result) = ty.split_signature();
                format!("fn({}) -> {}", list(inputs), self.show(result))
            }
            Head::Closure(..) => "{closure}".into(),
            Head::Dyn => match ty.arg(0).head() {
                Head::Trait(id) => format!(
                    "dyn {}",
                    generic(&self.def(id).name, &ty.arg(0).args()[1..])
                ),
                _ => "dyn _".into(),
            },
            Head::Erased => "Self".into(),
            Head::Param(_, name) => name.to_string(),
            Head::Opaque(..) => "impl _".into(),
            Head::Const(value) => value.to_string(),
            Head::Var(_, VarKind::Int) => "{integer}".into(),
            Head::Var(_, VarKind::Float) => "{float}".into(),
            Head::Var(..) => "_".into(),
            Head::Unknown => "?".into(),
            Head::Trait(id) => format!("{}: {}", first(), generic(&self.def(id).name, &args[1..])),
            Head::Equals => format!("{} == {}", first(), self.show(ty.arg(1))),
        }
    }
}
