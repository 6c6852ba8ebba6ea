//! What the `init` of earlier releases wrote still opens.
