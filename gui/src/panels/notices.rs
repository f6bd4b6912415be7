//! A line under the header for what the user must know.

use crate::Instance;
use crate::theme::warning;
use egui::{Panel, Ui};
use rhythmoscope_outputs::network::OutputStatus;

pub(crate) fn notices(ui: &mut Ui, instance: &Instance, is_on_stage: bool) {
    let mut faults = Vec::new();
    for (name, status) in instance.session.outputs().switched_on() {
        // A connection comes and goes without any music.
        ui.ctx().request_repaint_after_secs(0.5);
        // The stage page says it larger.
        if let (OutputStatus::Failing(cause), false) = (status, is_on_stage) {
            faults.push(format!("{name}: {cause}."));
        }
    }
    if instance.session.desk().is_muted() && !is_on_stage {
        faults.push("All outputs are muted, on the Stage page.".to_owned());
    }
    if let dropped @ 1.. = instance.session.dropped() {
        faults.push(format!("{dropped} events were dropped, because the computer could not keep up."));
    }
    let mut notice = instance.notice.lock();
    if faults.is_empty() && notice.is_none() {
        return;
    }
    Panel::top("notices").show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            faults.into_iter().for_each(|fault| _ = ui.label(warning(fault)));
            notice.take_if(|text| {
                ui.label(text.as_str());
                ui.button("Close").clicked()
            });
        });
    });
}
