"""Builds Baton from its source, in the ways that a user does."""

import json
import shutil
from pathlib import Path

from harness import ROOT, check, need
from user import EXAMPLE, UserTest, pkg_config


class FromSource(UserTest):
    def test_clone_installs_without_googletest_and_can_then_be_deleted(self):
        need("git")
        if not (ROOT / ".git").exists():
            self.skipTest("the source is not a git checkout")
        clone, prefix = self.scratch / "clone", self.scratch / "my prefix"
        check("git", "clone", ROOT.as_uri(), clone)
        quick = ["-Doptimization=0", "-Dcommand=disabled"]
        log = check("meson", "setup", "build", "--prefix", prefix, *quick, cwd=clone)
        check("meson", "install", "-C", "build", cwd=clone)

        # GoogleTest is on this machine, so the proof is that the build never looked for it.
        self.assertNotRegex(log, r"(?i)dependency g(test|mock) found")
        self.assertEqual(json.loads(check("meson", "introspect", "--tests", clone / "build")), [])

        shutil.rmtree(clone)
        for package, shared in (("baton", True), ("baton-static", False)):
            program = self.build_example(pkg_config(prefix, "--cflags", "--libs", package))
            self.assert_example_works(program, shared)

    def test_meson_subproject_gives_either_library(self):
        project, build = self.scratch / "project", self.scratch / "build"
        shutil.copytree(Path(__file__).parent / "meson_project", project)
        shutil.copy(EXAMPLE, project)
        (project / "subprojects").mkdir()
        (project / "subprojects/baton").symlink_to(ROOT)
        check("meson", "setup", "--force-fallback-for=baton", "--buildtype=plain", build, project)
        for static in (False, True):
            check("meson", "configure", build, f"-Dstatic={str(static).lower()}")
            check("meson", "compile", "-C", build)
            self.assert_example_works(build / "word_count", shared=not static)
