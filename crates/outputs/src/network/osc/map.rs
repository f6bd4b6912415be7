//! Our messages as another program's.

use super::messages::PREFIX;
use crate::network::MapRule;
use rosc::{OscMessage, OscType};

/// Each rule, with the last text that it sent.
pub(super) struct OscMap(Vec<(MapRule, Option<String>)>);

impl OscMap {
    pub fn new(rules: Vec<MapRule>) -> Self {
        Self(rules.into_iter().map(|rule| (rule, None)).collect())
    }

    pub fn apply(&mut self, message: &OscMessage) -> Vec<OscMessage> {
        let name = message.addr.strip_prefix(PREFIX).unwrap_or_default();
        let text = message.args.first().and_then(|first| first.clone().string());
        let is_cue = name == "cue";
        // A rule from `cue/NAME` takes that cue alone.
        let applies =
            |rule: &MapRule| rule.from == name || is_cue && rule.from.strip_prefix("cue/") == text.as_deref();
        let translate = |(rule, last_text): &mut (MapRule, Option<String>)| {
            let mut value = match *message.args.first()? {
                OscType::Float(value) => scaled(rule, value),
                OscType::Int(value) => scaled(rule, value as f32),
                ref text => text.clone(),
            };
            if let Some(pattern) = &rule.text {
                let text = pattern.replace("{}", &written(&value));
                // A command is given when its trigger is pressed or its cue passes, or else when its words change.
                let is_new = last_text.replace(text.clone()).as_ref() != Some(&text);
                let is_due = if name.starts_with("trigger/") {
                    message.args[0] == OscType::Float(1.0)
                } else {
                    is_new || is_cue
                };
                value = is_due.then_some(OscType::String(text))?;
            }
            Some(OscMessage { addr: rule.to.clone(), args: vec![value] })
        };
        self.0.iter_mut().filter(|(rule, _)| applies(rule)).filter_map(translate).collect()
    }
}

fn scaled(rule: &MapRule, value: f32) -> OscType {
    let [low, high] = rule.from_range.unwrap_or([0.0, 1.0]);
    let value = rule.range.map_or(value, |[first, last]| {
        first + (last - first) * ((value - low) / (high - low)).clamp(0.0, 1.0)
    });
    if rule.whole { OscType::Int(value.round() as i32) } else { OscType::Float(value) }
}

fn written(value: &OscType) -> String {
    match value {
        OscType::Float(number) => format!("{number:.1}"),
        OscType::Int(number) => number.to_string(),
        text => text.clone().string().unwrap_or_default(),
    }
}
