//! Collecting breaches, and the checks that many elements share.

use mtconnect_core::{
    Diagnostic, Location, Severity, Text, Version, nearest,
    xml::{Element, is_name},
};

use crate::{Extensions, Rule, model::Typed, record::Kind};

/// The most that one tool reports of each rule, so that a broken file cannot fill memory with its own faults.
const MOST_OF_A_RULE: u32 = 100;

pub(crate) struct Findings {
    pub kind: Kind,
    pub version: Option<Version>,
    found: Vec<(usize, Diagnostic)>,
    counts: Vec<(&'static str, u32)>,
}

/// An element being checked.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub name: &'a str,
    pub clause: &'static str,
    pub extensions: &'a Extensions,
}

impl Findings {
    pub fn new(kind: Kind, version: Option<Version>) -> Self {
        Self { kind, version, found: Vec::new(), counts: Vec::new() }
    }

    /// All that was found, in the order of the text.
    pub fn located(mut self, locate: impl Fn(usize) -> Location) -> Vec<Diagnostic> {
        self.found.sort_by_key(|(offset, _)| *offset);
        let place = |(offset, found): (usize, Diagnostic)| match found.location() {
            Some(_) => found,
            None => found.at(locate(offset)),
        };
        let mut all: Vec<_> = self.found.into_iter().map(place).collect();
        all.sort_by_key(Diagnostic::location);
        all
    }

    pub fn unlocated(self) -> Vec<Diagnostic> {
        self.found.into_iter().map(|(_, found)| found.at(None)).collect()
    }

    #[cold]
    pub fn report(&mut self, offset: usize, breach: Diagnostic) {
        let code = breach.code();
        let at = self.counts.iter().position(|(counted, _)| *counted == code).unwrap_or_else(|| {
            self.counts.push((code, 0));
            self.counts.len() - 1
        });
        let count = &mut self.counts[at].1;
        *count = count.saturating_add(1);
        if *count <= MOST_OF_A_RULE {
            self.found.push((offset, breach));
        } else if *count == MOST_OF_A_RULE + 1 {
            let message = format!("more than {MOST_OF_A_RULE} of `{code}` are in this tool, and the rest are left out");
            self.found.push((offset, Diagnostic::new(Severity::Note, "more-findings", message)));
        }
    }

    /// Reports a breach under the element's own clause.
    pub fn at(&mut self, site: Site<'_>, rule: Rule, message: String) {
        self.report(site.extensions.offset, rule.breach(message).with_clause(site.clause));
    }

    /// Reports a breach under the rule's clause.
    pub fn within(&mut self, site: Site<'_>, rule: Rule, message: String) {
        self.report(site.extensions.offset, rule.breach(message));
    }

    pub fn required(&mut self, site: Site<'_>, attribute: &str, present: bool) {
        if !present {
            self.at(site, Rule::MissingAttribute, format!("`{}` has no `{attribute}`", site.name));
        }
    }

    #[inline]
    pub fn typed<T>(&mut self, site: Site<'_>, rule: Rule, what: &str, value: &Typed<T>) {
        if let Typed::Invalid(text) = value {
            self.at(site, rule, format!("the {what} of `{}` is {:?}", site.name, Text::excerpt(text)));
        }
    }

    #[inline]
    pub fn bounds(&mut self, site: Site<'_>, bounds: [(&str, &Typed<f64>); 3]) {
        for (name, value) in bounds {
            // XML Schema's infinities are numbers, and bound nothing.
            if matches!(value, Typed::Invalid(text) if !matches!(text.as_str(), "INF" | "-INF")) {
                self.typed(site, Rule::NotANumber, name, value);
            }
        }
    }

    #[inline]
    pub fn tolerance(&mut self, site: Site<'_>, [minimum, nominal, maximum]: [&Typed<f64>; 3]) {
        self.bounds(site, [("minimum", minimum), ("nominal", nominal), ("maximum", maximum)]);
        if let Some((least, most)) = minimum.get().zip(maximum.get()).filter(|(least, most)| least > most) {
            let message = format!("the minimum of `{}` is {least}, and its maximum is {most}", site.name);
            self.at(site, Rule::LimitsReversed, message);
        }
    }

    pub fn token(&mut self, site: Site<'_>, what: &str, value: Option<&str>) {
        let plain = |text: &str| text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_:".contains(&byte));
        let is_token =
            |text: &str| !text.is_empty() && (plain(text) || is_name(&format!("_{}", text.replace(':', ""))));
        if let Some(text) = value.filter(|text| !is_token(text.trim_ascii())) {
            self.at(site, Rule::BadToken, format!("the {what} of `{}` is {:?}", site.name, Text::excerpt(text)));
        }
    }

    pub fn word(&mut self, site: Site<'_>, what: &str, word: &str, known: &[&str]) {
        if let Some(breach) = unknown_word(site, what, word, known) {
            self.report(site.extensions.offset, breach);
        }
    }

    pub fn instance_data(&mut self, site: Site<'_>, what: &str) {
        if self.kind == Kind::Archetype {
            self.within(site, Rule::InstanceData, format!("the archetype has {what}`{}`", site.name));
        }
    }

    /// Checks what an element holds beyond its own attributes and children, which are `known`.
    #[inline]
    pub fn extensions(&mut self, site: Site<'_>, known: &[&str]) {
        if let Some(content) = &site.extensions.content {
            self.extra_attributes(site, content, &[], known);
            self.extra_content(site, content, known);
        }
    }

    pub fn extra_attributes(&mut self, site: Site<'_>, element: &Element, allowed: &[&str], known: &[&str]) {
        for (name, _) in element.attributes() {
            if name.prefix().is_none() && !allowed.contains(&name.qualified()) {
                let message = format!("`{}` has no attribute `{}`", site.name, Text::excerpt(name.qualified()));
                let breach = suggest(Rule::UnknownAttribute.breach(message), name.qualified(), known);
                self.report(site.extensions.offset, breach.at(element.location()));
            }
        }
    }

    fn extra_content(&mut self, site: Site<'_>, content: &Element, known: &[&str]) {
        if !content.text().is_empty() {
            let message = format!("`{}` holds the text {:?}", site.name, Text::excerpt(&content.text()));
            self.within(site, Rule::StrayText, message);
        }
        for child in content.elements().filter(|child| child.name().namespace().is_none()) {
            let (name, parent) = (&*Text::excerpt(child.name().qualified()), site.name);
            let breach = match name {
                // Every asset may have one from 2.6.
                "Configuration" if parent == self.kind.element() => continue,
                _ if known.contains(&name) => {
                    Rule::RepeatedElement.breach(format!("`{parent}` has a second `{name}`")).with_clause(site.clause)
                }
                _ if name.contains(':') => {
                    Rule::UnknownElement.breach(format!("the prefix of `{name}` is not declared"))
                }
                _ => suggest(Rule::UnknownElement.breach(format!("`{parent}` has no element `{name}`")), name, known),
            };
            self.report(site.extensions.offset, breach.at(child.location()));
        }
    }
}

pub(super) fn suggest(breach: Diagnostic, name: &str, known: &[&str]) -> Diagnostic {
    match nearest(name, known.iter().copied()).filter(|near| *near != name) {
        Some(near) => breach.with_hint(format!("did you mean `{near}`?")),
        None => breach,
    }
}

pub(super) fn unknown_word(site: Site<'_>, what: &str, word: &str, known: &[&str]) -> Option<Diagnostic> {
    (!known.contains(&word)).then(|| {
        let breach = Rule::UnknownWord.breach(format!("the {what} of `{}` is {:?}", site.name, Text::excerpt(word)));
        suggest(breach.with_clause(site.clause).with_hint(format!("write one of {}", known.join(", "))), word, known)
    })
}
