//! Files to and from the user's computer.

use leptos::prelude::*;
use leptos::task::spawn_local;
use quest_api::Upload;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, BlobPropertyBag, HtmlAnchorElement, HtmlInputElement, Url};

pub fn save(name: &str, text: &str) {
    let options = BlobPropertyBag::new();
    options.set_type("application/octet-stream");
    let url = Blob::new_with_str_sequence_and_options(&js_sys::Array::of1(&text.into()), &options)
        .and_then(|blob| Url::create_object_url_with_blob(&blob));
    if let (Ok(url), Ok(link)) = (url, document().create_element("a")) {
        let link: HtmlAnchorElement = link.unchecked_into();
        link.set_href(&url);
        link.set_download(name);
        link.click();
        set_timeout(move || _ = Url::revoke_object_url(&url), std::time::Duration::from_secs(60));
    }
}

pub fn picker(label: &'static str, take: impl Fn(Upload) + Copy + 'static) -> AnyView {
    let on_change = move |event| {
        let Some(file) = event_target::<HtmlInputElement>(&event).files().and_then(|files| files.get(0)) else {
            return;
        };
        spawn_local(async move {
            // A file that cannot be read is passed on empty, which whatever reads it reports.
            let bytes = JsFuture::from(file.array_buffer())
                .await
                .map(|buffer| js_sys::Uint8Array::new(&buffer).to_vec())
                .unwrap_or_default();
            take(Upload { name: file.name(), bytes, encoding: None });
        });
    };
    // Clearing it first lets the same file be chosen again, once it has been mended.
    let on_click = |event: leptos::ev::MouseEvent| event_target::<HtmlInputElement>(&event).set_value("");
    view! {
        <label class="field">
            <span>{label}</span>
            <input type="file" on:click=on_click on:change=on_change />
        </label>
    }
    .into_any()
}

/// A small text file, as editors and shells save them.
pub fn text_of(upload: &Upload) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    match &upload.bytes[..] {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into(),
    }
}

/// A choice of the encodings that spreadsheets save in.
pub fn encoding(value: RwSignal<String>) -> AnyView {
    let names = [
        ("", "Unicode, or xlsx"),
        ("windows-1252", "Western"),
        ("windows-1250", "Central European"),
        ("windows-1251", "Cyrillic"),
        ("gbk", "Chinese, simplified"),
        ("big5", "Chinese, traditional"),
        ("shift_jis", "Japanese"),
        ("euc-kr", "Korean"),
    ];
    super::select("Encoding", super::words::options(&names), value.into(), move |name| value.set(name))
}
