//! A line under the header for what the user must know.

use crate::Instance;
use crate::theme::warning;
use egui::{Panel, Ui};
use rhythmoscope_session::osc::OscStatus;

pub(crate) fn notices(ui: &mut Ui, instance: &Instance) {
    let mut faults = Vec::new();
    if let OscStatus::Failing(cause) = instance.osc.status() {
        faults.push(format!("OSC: {cause}."));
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
