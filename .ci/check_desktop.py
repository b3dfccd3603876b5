"""The thumbnailer entry names known MIME types, and its command works as a file manager runs it."""

import configparser
import os
import shutil
import subprocess
from pathlib import Path

from harness import require, run_check

ROOT = Path(__file__).resolve().parents[1]


def check(binary: Path, folder: Path) -> str:
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(ROOT / "extra/rastrum.thumbnailer")
    entry = parser["Thumbnailer Entry"]

    packages = folder / "mime/packages"
    packages.mkdir(parents=True)
    shutil.copy("/usr/share/mime/packages/freedesktop.org.xml", packages)
    shutil.copy(ROOT / "extra/rastrum-mime.xml", packages)
    environment = os.environ | {"XDG_DATA_HOME": str(folder)}
    subprocess.run(["update-mime-database", packages.parent], check=True, env=environment)
    types = set(entry["MimeType"].strip(";").split(";"))
    unknown = types - set((packages.parent / "types").read_text().split())
    require(not unknown, f"unknown MIME types: {unknown}")

    output = folder / "thumb-X7f3"
    fields = {"rastrum": binary, "%i": ROOT / "assets/house.obj", "%s": 128, "%o": output}
    subprocess.run([str(fields.get(word, word)) for word in entry["Exec"].split()], check=True)
    require(output.read_bytes().startswith(b"\x89PNG"), "the thumbnail is no PNG")
    return f"{len(types)} MIME types are known, and the command writes a PNG"


if __name__ == "__main__":
    run_check(check)
