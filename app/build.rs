//! For Windows, puts the icon into the program.

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=assets/rhythmoscope.ico");
    if std::env::var_os("CARGO_CFG_WINDOWS").is_some() && cfg!(feature = "standalone") {
        let mut resource = winresource::WindowsResource::new();
        resource.set("ProductName", "Rhythmoscope").set("FileDescription", "Rhythmoscope");
        resource.set_icon("assets/rhythmoscope.ico").compile()?;
    }
    Ok(())
}
