#!/usr/bin/env python3
"""Puts the page together, and writes it as the C++ source that report/page.h declares.

usage: embed.py OUTPUT HTML CSS SCRIPT...
"""

import base64
import hashlib
import sys
from pathlib import Path


def policy_hash(text: str) -> str:
    """The page's Content-Security-Policy allows only the style and the script with these hashes."""
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def main(output: str, *inputs: str) -> None:
    page, style, *scripts = (Path(name).read_text(encoding="utf-8") for name in inputs)
    for name, text in {"STYLE": style, "SCRIPT": "\n".join(scripts)}.items():
        page = page.replace(f"@{name}_HASH@", policy_hash(text)).replace(f"@{name}@", text)
    before, after = page.split("@DATA@")
    Path(output).write_text(
        '#include "report/page.h"\n'
        f'const char* const baton::tool::report::page_before_data = R"page({before})page";\n'
        f'const char* const baton::tool::report::page_after_data = R"page({after})page";\n',
        encoding="utf-8",
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
