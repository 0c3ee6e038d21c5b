"""Pasting into a grid."""

PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const options = {clipboardData, bubbles: true, cancelable: true};
    cell.dispatchEvent(new ClipboardEvent("paste", options));
}"""


def paste(cell, text):
    """Paste tab-separated text at a cell, such as `page.get_by_label("Mass (g), row 1")`."""
    cell.click()
    cell.evaluate(PASTE, text)
