"""The arithmetic of docs/why-it-changed.md, with no Django."""
