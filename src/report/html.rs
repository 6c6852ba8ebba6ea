//! Builds a self-contained page. Everything passed in is text and is escaped.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::figure::Figure;
use crate::Result;

/// A figure with more shapes is smaller, and quicker to show, as a bitmap.
const MOST_VECTOR_SHAPES: usize = 2500;

/// The PNG files of figures, by their names.
pub(super) type Bitmaps = BTreeMap<String, Vec<u8>>;

pub(super) struct Html {
    text: String,
    drawn: Bitmaps,
}

impl Html {
    pub fn new(title: &str) -> Self {
        let text = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" \
             content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
             <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n",
            escape(title),
            include_str!("page.css")
        );
        let mut page = Self { text, drawn: Bitmaps::new() };
        page.element("h1", title);
        page
    }

    /// These need not be drawn again. The maps of a fine mesh take seconds.
    pub fn with_bitmaps(self, drawn: Bitmaps) -> Self {
        Self { drawn, ..self }
    }

    pub fn element(&mut self, tag: &'static str, text: &str) {
        self.text += &format!("<{tag}>{}</{tag}>\n", escape(text));
    }

    pub fn list(&mut self, items: &[String]) {
        if !items.is_empty() {
            self.text += "<ul>\n";
            items.iter().for_each(|item| self.element("li", item));
            self.text += "</ul>\n";
        }
    }

    /// A box that stands out.
    pub fn warnings(&mut self, items: &[String]) {
        if items.is_empty() {
            return self.element("p", "The run raised no warnings.");
        }
        self.text += "<section class=\"warnings\">\n";
        self.element("h2", "Before you use this law");
        self.list(items);
        self.text += "</section>\n";
    }

    /// The first cell of each row names it.
    pub fn table(&mut self, header: &[impl AsRef<str>], rows: &[Vec<String>]) {
        self.text += "<div class=\"table\"><table>\n<tr>";
        header.iter().for_each(|name| self.element("th", name.as_ref()));
        for row in rows {
            self.text += "</tr>\n<tr>";
            row.iter().for_each(|cell| self.element("td", cell));
        }
        self.text += "</tr>\n</table></div>\n";
    }

    pub fn figure(&mut self, figure: &Figure, caption: &str) -> Result<()> {
        let scene = figure.scene();
        self.text += "<figure>\n";
        let drawn = self.drawn.remove(&figure.name);
        self.text += &if scene.shape_count() <= MOST_VECTOR_SHAPES {
            scene.svg()?
        } else {
            format!(
                "<img width=\"{}\" alt=\"{}\" src=\"data:image/png;base64,{}\">\n",
                scene.width(),
                escape(caption),
                BASE64_STANDARD.encode(drawn.map_or_else(|| scene.png(), Ok)?)
            )
        };
        self.element("figcaption", caption);
        self.text += "</figure>\n";
        Ok(())
    }

    pub fn finish(mut self) -> String {
        self.element("footer", concat!("viscogap ", env!("CARGO_PKG_VERSION")));
        self.text + "</body>\n</html>\n"
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace(char::is_control, " ")
}
