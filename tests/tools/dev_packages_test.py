"""Runs `tools/dev setup` on a made-up machine: a PATH of a few base tools and a mock apt-get."""

import shutil

from harness import ROOT, ScratchTest, run

# It installs nothing until its lists are updated, as on a new machine.
APT_GET = """
case " $* " in
*" update "*) echo update >>"$PATH/log"; : >"$PATH/lists"; exit ;;
esac
[ -e "$PATH/lists" ] || { echo "E: Unable to locate package" >&2; exit 100; }
while [ "$1" != --no-install-recommends ]; do shift; done
shift
echo install "$@" >>"$PATH/log"
for package; do
    case $package in g++) package=c++ ;; ninja-build) package=ninja ;; esac
    ln -s id "$PATH/$package"
done
"""


class Packages(ScratchTest):
    def setUp(self):
        super().setUp()
        for tool in ("bash", "dirname", "env", "ln", "realpath"):
            (self.scratch / tool).symlink_to(shutil.which(tool))
        self.log = self.write("log", "")
        self.mock("id", "echo 0")
        self.mock("apt-get", APT_GET)
        self.mock("python3", "")
        self.mock("pkg-config", "")

    def mock(self, name, script):
        self.write(name, f"#!/bin/sh\n{script}\n").chmod(0o755)

    def set_up_run(self, status):
        done = run(ROOT / "tools/dev", "setup", "run", env={"PATH": self.scratch, "CXX": ""})
        self.assertEqual((done.returncode, done.stdout), (status, ""), done.stderr)
        return done.stderr

    def test_new_machine_gets_only_what_the_command_lacks(self):
        self.assertIn("installing g++ meson ninja-build\n", self.set_up_run(0))
        self.assertEqual(self.log.read_text(), "update\ninstall g++ meson ninja-build\n")

    def test_good_lists_are_not_updated(self):
        self.write("lists", "")
        self.set_up_run(0)
        self.assertEqual(self.log.read_text(), "install g++ meson ninja-build\n")

    def test_complete_machine_is_left_alone(self):
        for tool in ("c++", "meson", "ninja"):
            self.mock(tool, "")
        self.assertEqual(self.set_up_run(0) + self.log.read_text(), "")

    def test_ordinary_user_goes_through_sudo(self):
        self.mock("id", "echo 1000")
        self.mock("sudo", 'echo sudo >>"$PATH/log"; exec "$@"')
        self.write("lists", "")
        self.set_up_run(0)
        self.assertEqual(self.log.read_text(), "sudo\ninstall g++ meson ninja-build\n")

    def test_user_without_sudo_is_told_the_command(self):
        self.mock("id", "echo 1000")
        self.assertIn("apt-get install g++ meson ninja-build", self.set_up_run(1))
        self.assertEqual(self.log.read_text(), "")

    def test_other_distribution_gets_a_list(self):
        (self.scratch / "apt-get").unlink()
        self.assertRegex(self.set_up_run(1), r"install these .*: g\+\+ meson ninja-build")

    def test_failed_install_shows_why(self):
        self.mock("apt-get", "echo 'E: disk full' >&2; exit 100")
        self.assertIn("E: disk full\ntools/dev: could not install", self.set_up_run(1))
