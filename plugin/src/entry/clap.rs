//! CLAP's entry and factory.

use super::INFINITE_TAIL;
use crate::Rhythmoscope;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};
use std::ffi::{CStr, c_char, c_void};
use std::ptr::{self, null};
use std::sync::{Arc, LazyLock};

/// What a CLAP host looks for.
#[unsafe(no_mangle)]
pub static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: clap_sys::version::CLAP_VERSION,
    init: Some(load),
    deinit: Some(unload),
    get_factory: Some(factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};
static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Rhythmoscope>);
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

/// One instance. nice-plug finds its own through `plugin_data`, so `outer` can share all its functions.
#[repr(C)]
struct ClapInstance {
    /// First, so that the host's pointer to it is a pointer to the whole.
    outer: clap_plugin,
    inner: clap_plugin,
    host: *const clap_host,
}

/// # Safety
/// `id` is null or a C string.
unsafe fn is(id: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: By the contract above.
    !id.is_null() && unsafe { CStr::from_ptr(id) } == wanted
}

extern "C" fn load(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Rhythmoscope>();
    true
}

extern "C" fn unload() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: The host passes a C string.
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } { ptr::from_ref(&FACTORY).cast() } else { null() }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: The host passes a C string.
    if host.is_null() || !unsafe { is(id, DESCRIPTOR.clap_id()) } {
        return null();
    }
    // SAFETY: CLAP keeps `host` valid until the plugin is destroyed.
    let wrapper = unsafe { Wrapper::<Rhythmoscope>::new(host) };
    let inner = *wrapper.clap_plugin.borrow();
    // The wrapper's own `destroy` takes this count back.
    let _ = Arc::into_raw(wrapper);
    let outer = clap_plugin { get_extension: Some(extension), destroy: Some(destroy), ..inner };
    Box::into_raw(Box::new(ClapInstance { outer, inner, host })).cast()
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: `create` made the box, and the host destroys a plugin once.
    unsafe {
        let instance = Box::from_raw(plugin.cast::<ClapInstance>().cast_mut());
        instance.inner.destroy.inspect(|destroy| destroy(&instance.inner));
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: `plugin` came from `create`, and `id` is a C string. A host asks only once `init` has
    // begun, and from then on it may be asked in turn, on any thread.
    unsafe {
        let ClapInstance { inner, host, .. } = &*plugin.cast::<ClapInstance>();
        let host_lacks_it = || (**host).get_extension.is_none_or(|ask| ask(*host, id).is_null());
        if is(id, CLAP_EXT_TAIL) {
            ptr::from_ref(&TAIL).cast()
        } else if is(id, CLAP_EXT_GUI) && host_lacks_it() {
            null()
        } else {
            inner.get_extension.map_or(null(), |ask| ask(inner, id))
        }
    }
}

extern "C" fn tail(_: *const clap_plugin) -> u32 {
    INFINITE_TAIL
}
