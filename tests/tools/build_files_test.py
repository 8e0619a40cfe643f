"""Checks the build files for faults that only a second build would show."""

import re
import unittest

from harness import ROOT, check, need

FOLDERS = ("arch", "docs", "perf", "runtime", "tests", "tools")


class BuildFiles(unittest.TestCase):
    def test_no_program_hides_a_standard_header(self) -> None:
        """Meson puts a target's own build folder on its include path."""
        need("c++")
        names = [name for folder in FOLDERS for file in (ROOT / folder).rglob("meson.build")
                 for name, rest in re.findall(r"executable\(\s*'([\w-]+)'((?:.*,\n| +#.*\n)*)",
                                              file.read_text())
                 if "implicit_include_directories: false" not in rest]
        self.assertIn("soak", names)
        probes = "".join(f'#if __has_include(<{name}>)\n"{name}"\n#endif\n' for name in names)
        self.assertEqual(check("c++", "-E", "-P", "-x", "c++", "-", input=probes).split(), [])
