"""One module to a layout. Each has `read(sheets)`, which returns None for another layout."""
