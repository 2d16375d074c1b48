//! Gives inputs the ranges that attributes state: a function's own, and those of the inputs' types.

use std::collections::BTreeMap;

use fpscan_attribute::{Attribute, Extent, Mistake, Range, covers};
use fpscan_ir::usage::Unit;
use fpscan_ir::{Bound, Error, Input, Place, Span, Type};

use super::inputs::Inputs;
use super::invariants::unit_lengths;
use super::ranges::{Names, constant_value, narrow};
use super::{Attributes, SURVEY, attributes_of, instance, placed};
use crate::eval::Evaluator;
use crate::items::DefId;
use crate::types::Db;

/// Applies the ranges that are `wanted`, and the `unit`s, of what is said of one item. Among those ranges a
/// narrower path overrides a wider one; what other items say holds as well.
pub fn apply<'m>(
    attributes: &'m Attributes,
    wanted: impl Fn(&Range) -> bool,
    item: DefId,
    inputs: &mut Inputs,
    evaluator: &mut Evaluator,
) -> Vec<(Mistake, Option<&'m str>)> {
    let each = attributes
        .iter()
        .map(|(it, manifest)| (it, manifest.as_deref()));
    let mut ranges = Vec::from_iter(
        each.clone()
            .flat_map(|(it, manifest)| it.ranges.iter().map(move |it| (it, manifest))),
    );
    ranges.retain(|it| wanted(it.0));
    ranges.sort_by_key(|it| it.0.narrowness());
    let (db, mut names, mut given, mut mistakes) =
        (evaluator.db, None, BTreeMap::new(), Vec::new());
    for (range, manifest) in ranges {
        let named = names
            .get_or_insert_with(|| Names::of(inputs))
            .find(range, inputs, evaluator);
        let give = |at: usize| {
            let mut input = Input::new(inputs.list[at].path.clone(), inputs.list[at].place);
            range.apply(&mut input, inputs.types[at], &mut |path| {
                constant_value(db, item, path)
            })?;
            given.insert(at, input);
            Ok(())
        };
        mistakes.extend(
            named
                .and_then(|all| all.into_iter().try_for_each(give))
                .err()
                .map(|it| (it, manifest)),
        );
    }
    for (at, input) in given {
        inputs.ranged.insert(input.path.clone());
        narrow(&mut inputs.list[at], input);
    }
    for (attribute, manifest) in each {
        let units = attribute
            .units
            .iter()
            .filter_map(|(path, at)| add_unit(path, *at, inputs).err());
        mistakes.extend(units.map(|it| (it, manifest)));
    }
    mistakes
}

/// No part of a unit vector is larger than its length. The search keeps such parts normalised.
fn add_unit(path: &str, at: Extent, inputs: &mut Inputs) -> Result<(), Mistake> {
    let mut parts = Vec::new();
    for (index, (input, ty)) in inputs.list.iter_mut().zip(&inputs.types).enumerate() {
        let (Type::Float(format), true) = (*ty, covers(path, &input.path.to_string())) else {
            continue;
        };
        let end = |sign: f64| {
            Some(Bound {
                value: (sign * unit_lengths(format)[1]).into(),
                open: false,
            })
        };
        let limits = Input {
            low: end(-1.0),
            high: end(1.0),
            ..Input::new(input.path.clone(), input.place)
        };
        narrow(input, limits);
        inputs.ranged.insert(input.path.clone());
        parts.push(index);
    }
    let Some(&first) = parts.first() else {
        return Names::of(inputs).excuse(path, at, inputs);
    };
    // The lists and variants around the vector are those that its path names.
    let is_fixed = |it: &usize| {
        let own = &inputs.list[*it];
        own.path.to_string().matches("[..]").count() <= path.matches("[..]").count()
            && own.variant == inputs.list[first].variant
            && inputs.types[*it] == inputs.types[first]
    };
    if !parts.iter().all(is_fixed) {
        return Err(at
            .mistake(format!("`{path}` is no vector"))
            .help("`unit` takes a fixed number of floats of one type"));
    } else if parts
        .iter()
        .all(|it| matches!(inputs.list[*it].place, Place::Var(_)))
    {
        inputs.units.push(Unit {
            name: format!("`{path}`"),
            inputs: parts,
        });
    }
    Ok(())
}

/// Applies the attributes of the structs among the inputs. A mistake in one is reported at the struct.
pub fn apply_types(inputs: &mut Inputs, evaluator: &mut Evaluator) {
    for (path, id) in std::mem::take(&mut inputs.described) {
        let (path, mut own) = (path.to_string(), Attribute::default());
        for (attribute, _) in attributes_of(evaluator.db, id).iter() {
            own.ranges
                .extend(attribute.ranges.iter().map(|it| it.of_value(&path)));
            own.units.extend(
                attribute
                    .units
                    .iter()
                    .map(|(it, at)| (it.replacen("self", &path, 1), *at)),
            );
            inputs.has_conditions |=
                !attribute.units.is_empty() || !attribute.assumptions.is_empty();
        }
        apply(&vec![(own, None)], |_| true, id, inputs, evaluator);
    }
}

/// The errors in what is said of a struct, whether or not a function takes it.
pub fn check_struct(db: Db, id: DefId, attributes: &Attributes) -> Vec<Error> {
    let each = attributes
        .iter()
        .filter_map(|(it, manifest)| Some((it.clone().for_struct().err()?, manifest.as_deref())));
    let mut mistakes = Vec::from_iter(each);
    if mistakes.is_empty() {
        let (mut evaluator, mut inputs) = (
            Evaluator::new(db, Span::default(), SURVEY),
            Inputs::new(false),
        );
        inputs.argument(
            &mut evaluator,
            "self",
            db.concrete(db.declared(id), &instance::choose(db, id)),
        );
        mistakes = apply(attributes, |_| true, id, &mut inputs, &mut evaluator);
    }
    let place =
        |(mistake, manifest)| placed(db, mistake, manifest, &db.path_of(id), Span::default());
    mistakes.into_iter().map(place).collect()
}
