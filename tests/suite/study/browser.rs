//! Headless Chromium, driven over WebDriver.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

/// WebDriver's codes for keys.
pub(crate) const LEFT: char = '\u{e012}';
pub(crate) const RIGHT: char = '\u{e014}';
pub(crate) const UP: char = '\u{e013}';
pub(crate) const DOWN: char = '\u{e015}';
pub(crate) const PAGE_UP: char = '\u{e00e}';
pub(crate) const PAGE_DOWN: char = '\u{e00f}';
pub(crate) const END: char = '\u{e010}';

pub(crate) struct Browser {
    driver: Child,
    url: String,
}

impl Browser {
    pub(crate) fn start() -> Self {
        let driver = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn();
        let mut driver = driver.expect("cannot run chromedriver; scripts/test installs it");
        let mut lines = BufReader::new(driver.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let port = lines.find_map(|line| Some(line.split_once("successfully on port ")?.1.replace('.', ""))).unwrap();
        let mut browser = Self { driver, url: format!("http://127.0.0.1:{port}/session") };
        // Chromium's sandbox does not start as root, which is how containers run tests.
        let capabilities = json!({
            "goog:chromeOptions": { "args": ["--headless", "--no-sandbox", "--disable-dev-shm-usage", "--window-size=1366,768"] },
            "goog:loggingPrefs": { "browser": "ALL" },
        });
        let session = browser.post("", json!({ "capabilities": { "alwaysMatch": capabilities } }));
        browser.url += &format!("/{}", session["sessionId"].as_str().unwrap());
        browser
    }

    #[track_caller]
    fn post(&self, path: &str, body: Value) -> Value {
        let response = minreq::post(format!("{}{path}", self.url)).with_body(body.to_string()).send().unwrap();
        let mut answer: Value = serde_json::from_slice(response.as_bytes()).unwrap();
        assert_eq!(response.status_code, 200, "{answer}");
        answer["value"].take()
    }

    /// Loads the file afresh, even if only the fragment differs from what is open.
    pub(crate) fn open(&self, file: &Path, fragment: &str) {
        for url in ["about:blank".to_owned(), format!("file://{}{fragment}", file.display())] {
            self.post("/url", json!({ "url": url }));
        }
    }

    #[track_caller]
    pub(crate) fn evaluate(&self, script: &str) -> Value {
        self.post("/execute/sync", json!({ "script": script, "args": [] }))
    }

    /// WebDriver fails the test if the condition never comes to hold.
    pub(crate) fn wait_until(&self, condition: &str) {
        self.evaluate(&format!("return new Promise(done => setInterval(() => ({condition}) && done(), 20))"));
    }

    pub(crate) fn texts(&self, selector: &str) -> Vec<String> {
        let script = format!("return [...document.querySelectorAll('{selector}')].map(found => found.textContent)");
        serde_json::from_value(self.evaluate(&script)).unwrap()
    }

    pub(crate) fn press(&self, keys: &[char]) {
        let strokes =
            keys.iter().flat_map(|key| ["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": key })));
        let keyboard = json!({ "type": "key", "id": "keyboard", "actions": strokes.collect::<Vec<_>>() });
        self.post("/actions", json!({ "actions": [keyboard] }));
    }

    /// Drags from the middle of an element, this many pixels to the right.
    pub(crate) fn drag(&self, selector: &str, pixels: i32) {
        let origin = self.post("/element", json!({ "using": "css selector", "value": selector }));
        let to = |x| json!({ "type": "pointerMove", "origin": origin, "x": x, "y": 0 });
        let button = |kind| json!({ "type": kind, "button": 0 });
        let moves = [to(0), button("pointerDown"), to(pixels), button("pointerUp")];
        self.post("/actions", json!({ "actions": [{ "type": "pointer", "id": "mouse", "actions": moves }] }));
    }

    #[track_caller]
    pub(crate) fn assert_console_is_empty(&self) {
        assert_eq!(self.post("/se/log", json!({ "type": "browser" })), json!([]));
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // A test that has failed already has nothing to gain from hearing that this did too.
        let _ = minreq::delete(&self.url).send();
        let _ = self.driver.kill().and_then(|()| self.driver.wait());
    }
}
