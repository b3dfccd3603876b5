"""From the words of a command line to keywords."""

import shlex
from collections.abc import Iterable
from typing import Any

from ._messages import Error
from ._options import BATCH_KEYS

# The flags that are the command's own, and no options of the library.
_OWN_FORMS = {
    "out-dir": "Path",
    "list": "Repeated",
    "shard": "Single",
    "threads": "Single",
    "force": "Switch",
    "json": "Switch",
}


def parse_batch_flags(words: str | Iterable[str]) -> dict[str, Any]:
    """The keywords of `batch` that mean what these arguments of `rastrum batch` do."""
    words = shlex.split(words) if isinstance(words, str) else words
    forms = {name: key.form for name, key in BATCH_KEYS.items()} | _OWN_FORMS
    keywords: dict[str, Any] = {"inputs": []}
    rest = ["--out-dir" if word == "-o" else word for word in words][::-1]
    while rest and (word := rest.pop()) != "--":
        if not word.startswith("--"):
            keywords["inputs"].append(word)
            continue
        name, has_value, text = word[2:].partition("=")
        if (form := forms.get(name)) is None:
            raise Error(f"`rastrum batch` has no flag {word}")
        stands_alone = not rest or rest[-1].startswith("-")
        value: str | bool
        if has_value:
            value = text
        elif form == "Switch" or form.startswith("Optional") and stands_alone:
            value = True
        elif rest:
            value = rest.pop()
        else:
            raise Error(f"{word} needs a value")
        keyword = "lists" if name == "list" else name.replace("-", "_")
        keywords[keyword] = [*keywords.get(keyword, []), value] if form == "Repeated" else value
    keywords["inputs"] += rest[::-1]
    keywords.pop("json", None)
    if keywords.get("threads", "").isdecimal():
        keywords["threads"] = int(keywords["threads"])
    return keywords
