//! VST3's entry and factory.
#![allow(non_snake_case, reason = "the names are VST3's")]

use super::INFINITE_TAIL;
use crate::Rhythmoscope;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IAudioProcessor, IAudioProcessorVtbl};
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IPluginFactory, IPluginFactory2, IPluginFactory2Trait, IPluginFactory3,
    IPluginFactory3Trait, IPluginFactoryTrait, PClassInfo, PClassInfo2, PClassInfoW, PFactoryInfo, TUID,
    kInvalidArgument, kResultOk, tresult,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};
use std::ffi::c_void;
use std::sync::OnceLock;

/// What a VST3 host looks for.
#[unsafe(no_mangle)]
pub extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    nice_plug::wrapper::setup_logger::<Rhythmoscope>();
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Rhythmoscope>()));
    factory.to_com_ptr().map_or(std::ptr::null_mut(), |factory| factory.into_raw())
}

/// Each system has its own names for the calls around loading. There is nothing to do in them.
macro_rules! loading_hooks {
    ($system:meta, $abi:literal, $enter:ident($($handle:ty)?), $leave:ident) => {
        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern $abi fn $enter($(_: $handle)?) -> bool {
            true
        }

        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern $abi fn $leave() -> bool {
            true
        }
    };
}
loading_hooks!(all(unix, not(target_os = "macos")), "C", ModuleEntry(*mut c_void), ModuleExit);
loading_hooks!(target_os = "macos", "C", bundleEntry(*mut c_void), bundleExit);
loading_hooks!(windows, "system", InitDll(), ExitDll);

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a question about the class at `index`, of which there is one.
///
/// # Safety
/// `place` is null or can be written, as the host promises in each call below.
unsafe fn answer<T>(index: i32, place: *mut T, value: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: By the contract above.
    unsafe { place.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, place: *mut PFactoryInfo) -> tresult {
        unsafe { answer(0, place, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, place: *mut PClassInfo) -> tresult {
        unsafe { answer(index, place, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        place: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: An id that is not null has 16 bytes.
        if unsafe { class.cast::<[u8; 16]>().as_ref() } != Some(self.0.cid) || place.is_null() {
            return kInvalidArgument;
        }
        let plugin = ComWrapper::new(Wrapper::<Rhythmoscope>::new());
        let Some(processor) = plugin.as_com_ref::<IAudioProcessor>().map(|it| it.as_ptr()) else {
            return kInvalidArgument;
        };
        static METHODS: OnceLock<IAudioProcessorVtbl> = OnceLock::new();
        // SAFETY: Nobody else has the object yet. Its methods find it by the interface's address, and
        // not by the table, which is the same for every instance; so a copy of that serves as well.
        unsafe {
            (*processor).vtbl =
                METHODS.get_or_init(|| IAudioProcessorVtbl { getTailSamples: tail, ..*(*processor).vtbl });
            ((*(*processor).vtbl).base.queryInterface)(processor.cast(), interface.cast::<TUID>(), place)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, place: *mut PClassInfo2) -> tresult {
        unsafe { answer(index, place, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, place: *mut PClassInfoW) -> tresult {
        unsafe { answer(index, place, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

extern "system" fn tail(_: *mut IAudioProcessor) -> u32 {
    INFINITE_TAIL
}
