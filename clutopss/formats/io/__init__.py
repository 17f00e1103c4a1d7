"""The layers below all formats: text, JSON, sheets of cells, and atomic writing."""
