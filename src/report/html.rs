//! Builds a self-contained page. Everything passed in is text and is escaped.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::figure::Figure;
use crate::Result;

/// A figure with more shapes is smaller, and quicker to show, as a bitmap.
const MOST_VECTOR_SHAPES: usize = 2500;

pub(super) struct Html(String);

impl Html {
    pub fn new(title: &str) -> Self {
        let mut page = Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" \
             content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
             <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n",
            escape(title),
            include_str!("page.css")
        ));
        page.element("h1", title);
        page
    }

    pub fn element(&mut self, tag: &'static str, text: &str) {
        self.0 += &format!("<{tag}>{}</{tag}>\n", escape(text));
    }

    pub fn list(&mut self, items: &[String]) {
        if !items.is_empty() {
            self.0 += "<ul>\n";
            items.iter().for_each(|item| self.element("li", item));
            self.0 += "</ul>\n";
        }
    }

    /// A box that stands out.
    pub fn warnings(&mut self, items: &[String]) {
        if items.is_empty() {
            return self.element("p", "The run raised no warnings.");
        }
        self.0 += "<section class=\"warnings\">\n";
        self.element("h2", "Before you use this law");
        self.list(items);
        self.0 += "</section>\n";
    }

    /// The first cell of each row names it.
    pub fn table(&mut self, header: &[impl AsRef<str>], rows: &[Vec<String>]) {
        self.0 += "<div class=\"table\"><table>\n<tr>";
        header.iter().for_each(|name| self.element("th", name.as_ref()));
        for row in rows {
            self.0 += "</tr>\n<tr>";
            row.iter().for_each(|cell| self.element("td", cell));
        }
        self.0 += "</tr>\n</table></div>\n";
    }

    pub fn figure(&mut self, figure: &Figure, caption: &str) -> Result<()> {
        let scene = figure.scene();
        self.0 += "<figure>\n";
        self.0 += &if scene.shape_count() <= MOST_VECTOR_SHAPES {
            scene.svg()?
        } else {
            format!(
                "<img width=\"{}\" alt=\"{}\" src=\"data:image/png;base64,{}\">\n",
                scene.width(),
                escape(caption),
                BASE64_STANDARD.encode(scene.png()?)
            )
        };
        self.element("figcaption", caption);
        self.0 += "</figure>\n";
        Ok(())
    }

    pub fn finish(mut self) -> String {
        self.element("footer", concat!("viscogap ", env!("CARGO_PKG_VERSION")));
        self.0 + "</body>\n</html>\n"
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace(char::is_control, " ")
}
