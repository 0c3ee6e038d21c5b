"""Adds to the manual what is kept elsewhere: the changelog, and the findings' wording."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

from budgets.exports.finding_meanings import MEANINGS
from labunc import __version__
from labunc.metrology.findings import FINDING_TITLES


def on_config(config: MkDocsConfig) -> None:
    config.extra["version"] = __version__


def on_files(files: Files, config: MkDocsConfig) -> None:
    text = (Path(config.docs_dir).parent / "CHANGELOG.md").read_text("utf-8")
    files.append(File.generated(config, "changelog.md", content=text.replace("](docs/", "](")))


def on_page_markdown(markdown: str, page: Page, **context: object) -> str:
    if page.file.src_uri != "reference/findings.md":
        return markdown
    markdown = markdown.replace("\n**To do:**", "\n\n**To do:**")
    return re.sub(r"^### ([a-z-]+)\n$", _title_and_meaning, markdown, flags=re.MULTILINE)


def on_page_content(html: str, **context: object) -> str:
    """Let long names in tables break, and what is still too wide scroll, also by keyboard."""
    html = re.sub(r"<td>.*?</td>", _with_breaks, html)
    html = html.replace("<table>", '<div class="scroll" tabindex="0"><table>')
    return html.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">')


def _title_and_meaning(heading: re.Match[str]) -> str:
    code = heading[1]
    return f"### {FINDING_TITLES[code]} `{code}` {{#{code}}}\n\n{MEANINGS[code]}"


def _with_breaks(cell: re.Match[str]) -> str:
    return re.sub(r"(?<=[a-z]{3}[.,])(?=[A-Za-z]{4}[^<>]*</code>)", "<wbr>", cell[0])
