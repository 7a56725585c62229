"""MkDocs hooks that let the same Markdown files serve both GitHub and the site.

The README becomes the front page. Each file outside docs/ that a page links to gets a page of its
own. A line ``<!-- include PATH -->``, which GitHub hides, is replaced by that file.
"""

import logging
import os
import re
from pathlib import Path

from mkdocs.structure.files import File, InclusionLevel

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent
README = ROOT / "README.md"
LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#\s]+(?=[)#])")
INCLUDE = re.compile(r"^<!-- include (\S+) -->$", re.M)
LANGUAGES = {".py": "python", ".yaml": "yaml", ".yml": "yaml", ".rviz": "yaml", ".xml": "xml"}

sources = {}  # the file behind each page, by the page's path in the site


def on_startup(**_):
    """Let arguments share an entry in a docstring, as in ``a, b: ...``, without a warning."""
    shared = re.compile(r"Parameter '\w+(, \w+)+' does not appear")
    logging.getLogger("mkdocs.plugins.griffe").addFilter(
        lambda record: not shared.search(record.getMessage())
    )


def site_path(path):
    if path == README:
        return "index.md"
    if DOCS in path.parents:
        return path.relative_to(DOCS).as_posix()
    # MkDocs leaves out names that start with a dot.
    name = "/".join(part.lstrip(".") for part in path.relative_to(ROOT).parts)
    return f"repository/{name.removesuffix('.md')}.md"


def listing(path):
    return f"````{LANGUAGES.get(path.suffix, 'text')}\n{path.read_text('utf-8')}````"


def markdown_of(path):
    if path.suffix == ".md":
        return path.read_text("utf-8")
    if path.is_dir():
        names = sorted(each.name for each in path.glob("[!.]*") if each.is_file())
        body = "\n".join(f"- [{name}]({path.name}/{name})" for name in names)
    else:
        body = listing(path)
    return f"# {path.relative_to(ROOT)}\n\n{body}\n"


def on_files(files, config):
    sources.clear()
    sources.update({page.src_uri: DOCS / page.src_uri for page in files.documentation_pages()})
    sources["index.md"] = README
    unread = list(sources.values())
    while unread:
        source = unread.pop()
        for link in LINK.findall(markdown_of(source)):
            target = (source.parent / link).resolve()
            outside = ROOT in target.parents and DOCS not in (target, *target.parents)
            if outside and target.exists() and (name := site_path(target)) not in sources:
                sources[name] = target
                unread.append(target)
                hidden = InclusionLevel.NOT_IN_NAV
                files.append(File.generated(config, name, content="", inclusion=hidden))
    return files


def on_page_markdown(_markdown, page, **_):
    source = sources[page.file.src_uri]

    def relink(match):
        target = (source.parent / match[0]).resolve()
        if target == DOCS:
            target = README
        if not (target.exists() and ROOT in target.parents):
            return match[0]  # MkDocs reports it
        return os.path.relpath(site_path(target), Path(page.file.src_uri).parent)

    markdown = LINK.sub(relink, markdown_of(source))
    return INCLUDE.sub(lambda match: listing(source.parent / match[1]), markdown)
