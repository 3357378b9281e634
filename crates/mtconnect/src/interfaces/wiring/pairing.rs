//! Which of this machine's interfaces works with which of a peer's. The standard does not say.

use super::declared::Declared;

/// The pairs, as an index into `ours` with its mate, and what could not be decided.
#[derive(Default)]
pub(super) struct Pairing<'a> {
    pub pairs: Vec<(usize, &'a Declared)>,
    pub faults: Vec<String>,
}

/// Pairs two interfaces if each is the other's only candidate. It never guesses, because a wrong pair opens the wrong
/// door.
pub(super) fn find<'a>(ours: &[(usize, &Declared)], theirs: &'a [Declared]) -> Pairing<'a> {
    let mut pairing = Pairing::default();
    for &(index, own) in ours {
        let mut mates = candidates(own, theirs.iter());
        let rivals = |mate| candidates(mate, ours.iter().map(|each| each.1));
        mates.retain(|mate| rivals(mate).contains(&own));
        match mates[..] {
            [] => {}
            [mate] if rivals(mate).len() == 1 => pairing.pairs.push((index, mate)),
            _ => {
                let ids: Vec<_> = mates.iter().map(|mate| mate.id.as_str()).collect();
                pairing.faults.push(format!(
                    "{} fits {}, but not one to one; give each pair a name of its own, or use Peer::with_pair",
                    own.id,
                    ids.join(" and "),
                ));
            }
        }
    }
    if pairing.pairs.is_empty() && pairing.faults.is_empty() {
        pairing
            .faults
            .push("it has no interface of the same type as one here, with the other role in a service".into());
    }
    pairing
}

/// Pairs by the ids that the application gave.
pub(super) fn given<'a>(ours: &[(usize, &Declared)], theirs: &'a [Declared], ids: &[(String, String)]) -> Pairing<'a> {
    let mut pairing = Pairing::default();
    for &(index, own) in ours {
        let Some((_, id)) = ids.iter().find(|pair| pair.0 == *own.id) else { continue };
        match theirs.iter().find(|mate| *mate.id == *id) {
            Some(mate) if mate.answers(own).next().is_some() => pairing.pairs.push((index, mate)),
            Some(_) => pairing.faults.push(format!("{id} has the other role in no service of {}", own.id)),
            None => pairing.faults.push(format!("it has no interface with the id {id}")),
        }
    }
    pairing
}

/// Those of the same type with the other role in some service. Those of the same name shut out the rest.
fn candidates<'a>(one: &Declared, among: impl Iterator<Item = &'a Declared>) -> Vec<&'a Declared> {
    let mut fit: Vec<_> = among.filter(|it| it.element == one.element && it.answers(one).next().is_some()).collect();
    if one.name.is_some() && fit.iter().any(|it| it.name == one.name) {
        fit.retain(|it| it.name == one.name);
    }
    fit
}
