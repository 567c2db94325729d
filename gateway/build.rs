//! Builds the web app for Wasm, and writes it as a table of files for the gateway to include.
//!
//! That takes minutes, so it is done only for a release, or with `QUEST_WEB=1`.

use std::error::Error;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use sha2::{Digest, Sha256};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const TARGET: &str = "wasm32-unknown-unknown";

struct Assets {
    out: PathBuf,
    table: String,
}

impl Assets {
    /// Gives the path at which the file is served.
    fn add(&mut self, stem: &str, extension: &str, media_type: &str, bytes: &[u8]) -> Result<String> {
        let name = format!("{stem}-{}.{extension}", hex::encode(&Sha256::digest(bytes)[..8]));
        let file = self.out.join(format!("{stem}.{extension}.gz"));
        let mut gzip = flate2::write::GzEncoder::new(fs::File::create(&file)?, flate2::Compression::best());
        gzip.write_all(bytes)?;
        gzip.finish()?;
        self.table +=
            &format!("Asset {{ name: {name:?}, media_type: {media_type:?}, gzip: include_bytes!({file:?}) }},\n");
        Ok(format!("/assets/{name}"))
    }
}

fn main() {
    if let Err(error) = build() {
        error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    }
}

fn build() -> Result<()> {
    let root =
        Path::new(&env::var("CARGO_MANIFEST_DIR")?).parent().ok_or("the gateway is not in its workspace")?.to_owned();
    let watch = |paths: &[&str]| {
        paths.iter().for_each(|path| println!("cargo::rerun-if-changed={}", root.join(path).display()))
    };
    watch(&["gateway/migrations", "style", "public", "app/index.html"]);
    println!("cargo::rerun-if-env-changed=QUEST_WEB");
    let mut assets = Assets { out: env::var("OUT_DIR")?.into(), table: String::new() };
    let source = fs::read_to_string(root.join("app/index.html"))?;
    // The document names its files for Trunk. The same ones are linked here.
    let sheets = source
        .lines()
        .filter(|line| line.contains(r#"rel="css""#))
        .filter_map(|line| line.split("href=\"").nth(1)?.split('"').next());
    let style =
        sheets.map(|sheet| fs::read_to_string(root.join("app").join(sheet))).collect::<std::io::Result<String>>()?;
    let style = assets.add("quest", "css", "text/css; charset=utf-8", style.as_bytes())?;
    let icon = assets.add("icon", "svg", "image/svg+xml", &fs::read(root.join("public/icon.svg"))?)?;
    let mut links = format!(r#"<link rel="stylesheet" href="{style}"><link rel="icon" href="{icon}">"#);
    if env::var("QUEST_WEB").map_or(env::var("PROFILE")? == "release", |wanted| wanted == "1") {
        watch(&["app", "api", "wasm-crypto", "wire", "Cargo.lock", "Cargo.toml"]);
        let bound = bind(&compile(&root, &assets.out)?, &assets.out)?;
        let wasm = assets.add("app", "wasm", "application/wasm", &fs::read(bound.join("app_bg.wasm"))?)?;
        let script =
            format!("{}\n__wbg_init({{ module_or_path: {wasm:?} }});\n", fs::read_to_string(bound.join("app.js"))?);
        let script = assets.add("app", "js", "text/javascript; charset=utf-8", script.as_bytes())?;
        links += &format!(
            r#"<link rel="preload" href="{wasm}" as="fetch" crossorigin><script type="module" src="{script}"></script>"#
        );
    }
    let document = source
        .lines()
        .filter(|line| !line.contains("data-trunk"))
        .map(str::trim)
        .collect::<String>()
        .replace("</head>", &format!("{links}</head>"));
    let code = format!("const DOCUMENT: &str = {document:?};\nconst ASSETS: &[Asset] = &[\n{}];\n", assets.table);
    Ok(fs::write(assets.out.join("assets.rs"), code)?)
}

/// In a target folder of its own, since the one around it is locked.
fn compile(root: &Path, out: &Path) -> Result<PathBuf> {
    let wrapper = root.join("scripts/wasm-env");
    let toolchain = Command::new(&wrapper).arg("true").output()?;
    if !toolchain.status.success() {
        return Err(String::from_utf8_lossy(&toolchain.stderr).into());
    }
    let target = out.ancestors().nth(4).ok_or("OUT_DIR is not in a target folder")?.join("wasm");
    let mut command = Command::new(wrapper);
    command.current_dir(root).arg(env::var("CARGO")?);
    command
        .args(["build", "--locked", "--package", "quest-app", "--profile", "web", "--target", TARGET, "--target-dir"])
        .arg(&target);
    for name in [
        "RUSTC",
        "RUSTFLAGS",
        "CARGO_ENCODED_RUSTFLAGS",
        "RUSTC_WORKSPACE_WRAPPER",
        "CARGO_BUILD_TARGET",
        "CARGO_BUILD_BUILD_DIR",
    ] {
        command.env_remove(name);
    }
    if !command.stdout(std::io::stderr()).status()?.success() {
        return Err("the web app did not compile".into());
    }
    Ok(target.join(TARGET).join("web/quest-app.wasm"))
}

fn bind(wasm: &Path, out: &Path) -> Result<PathBuf> {
    let (bound, mut bindgen) = (out.join("bound"), wasm_bindgen_cli_support::Bindgen::new());
    bindgen
        .input_path(wasm)
        .out_name("app")
        .web(true)?
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(&bound)?;
    Ok(bound)
}
