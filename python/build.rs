//! On macOS the interpreter's symbols must be left open. maturin says so by itself, and cargo does not.

fn main() {
    pyo3_build_config::add_extension_module_link_args();
}
