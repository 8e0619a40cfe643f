"""Checks docs/examples/word_count.cc against a count made in Python."""

import os
import resource
import shutil
import string
from collections import Counter
from pathlib import Path

from harness import ScratchTest, check, run

PROGRAM = os.environ["WORD_COUNT"]
WORD_BYTES = (string.ascii_letters + string.digits + "_").encode()
OTHERS_TO_SPACES = bytes(byte if byte in WORD_BYTES else ord(" ") for byte in range(256))
NOBODY = 65534


def expected_report(root, unreadable=()):
    words, files, skipped = Counter(), 0, 0
    folders = [root]
    while folders:
        for path in folders.pop().iterdir():
            if path in unreadable or path.is_symlink():
                skipped += 1
            elif path.is_dir():
                folders.append(path)
            elif path.is_file() and b"\0" not in (content := path.read_bytes()):
                files += 1
                words.update(content.translate(OTHERS_TO_SPACES).split())
            else:
                skipped += 1
    for word in [word for word in words if len(word) > 255]:
        words[word[:255]] += words.pop(word)
    top = sorted(words.items(), key=lambda item: (-item[1], item[0]))[:10]
    return (
        f"files: {files}\nwords: {sum(words.values())}\n"
        f"distinct words: {len(words)}\nskipped: {skipped}\n\n"
    ) + "".join(f"{count:10} {word.decode()}\n" for word, count in top)


def limit(kind, most):
    return lambda: resource.setrlimit(kind, (most, most))


class WordCount(ScratchTest):
    def assert_report(self, expected, *command, **options):
        for workers in ("1", "2", "8"):
            with self.subTest(workers=workers):
                report = check(*command, env={"BATON_WORKERS": workers}, **options)
                self.assertEqual(report, expected)

    def without_privilege(self):
        """Returns the program and the options that run it as someone whom mode 000 keeps out."""
        if os.geteuid() != 0:
            return PROGRAM, {}
        self.scratch.chmod(0o755)
        for path in self.scratch.rglob("*"):
            path.chmod(0o755)
        options = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        # The build folder may be closed to that user.
        program = shutil.copy(PROGRAM, self.scratch)
        os.chmod(program, 0o755)
        try:
            check(program, "--help", **options)
        except OSError as error:
            self.skipTest(f"cannot run a program as another user: {error}")
        return program, options

    def test_default_is_usr_include(self):
        self.assert_report(expected_report(Path("/usr/include")), PROGRAM)

    def test_awkward_tree_is_counted(self):
        self.write("plain", "one two two Three\r\nthree_3 three")
        self.write("empty", "")
        self.write(".hidden/it's \"quoted\"\n", "one")
        self.write(os.fsdecode(b"latin-\xe9"), b"caf\xe9 caf\xc3\xa9")
        self.write("across blocks", "straddle " * 50_000)
        self.write("long words", "x" * 200_000 + " " + "x" * 300)
        self.write("binary", b"\x7fELF\0lost")
        self.write("binary at the end", b"lost " * 50_000 + b"\0")
        (self.scratch / "no files").mkdir()
        os.mkfifo(self.scratch / "fifo")
        links = {"loop": ".", "self": "self", "dangling": "nowhere", "twin": "plain"}
        for name, target in links.items():
            (self.scratch / name).symlink_to(target)
        expected = expected_report(self.scratch)
        self.assertIn("files: 6\n", expected)
        self.assertIn("skipped: 7\n", expected)
        self.assert_report(expected, PROGRAM, self.scratch)

    def test_empty_directory_has_no_words(self):
        self.assert_report(expected_report(self.scratch), PROGRAM, self.scratch)

    def test_unreadable_files_and_folders_are_skipped_and_named_as_text(self):
        self.write("tree/open", "seen")
        closed = [
            self.write(os.fsdecode(b"tree/caf\xc3\xa9 \x1b[2J\n\xff"), "unseen"),
            self.write("tree/folder/file", "unseen").parent,
        ]
        tree = self.scratch / "tree"
        program, options = self.without_privilege()
        for path in closed:
            path.chmod(0)
        self.assert_report(expected_report(tree, closed), program, tree, **options)
        self.assertCountEqual(
            run(program, tree, **options).stderr.splitlines(),
            [
                f'word_count: cannot read "{tree}/{name}": Permission denied'
                for name in (r"café \x1b[2J\x0a\xff", "folder")
            ],
        )

    def test_wide_and_deep_tree_needs_few_descriptors(self):
        for number in range(2000):
            self.write(f"{'d/' * (number % 200)}{number}", f"word{number % 7}")
        few = limit(resource.RLIMIT_NOFILE, 64)
        self.assert_report(expected_report(self.scratch), PROGRAM, self.scratch, preexec_fn=few)

    def test_huge_file_is_not_held_in_memory(self):
        mebibytes = 128
        with self.write("tree/huge", "").open("ab") as huge:
            for _ in range(mebibytes):
                huge.write(b"x" * 2**20)
        # A child starts with its parent's peak, so a small process must stand between.
        measure = (
            "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
            "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
        )
        lines = check("python3", "-c", measure, PROGRAM, self.scratch / "tree").splitlines()
        self.assertIn("words: 1", lines)
        self.assertLess(int(lines[-1]) / 1024, mebibytes / 2)

    def test_what_is_not_a_directory_is_an_error(self):
        self.write("file", "text")
        for name, cause in (("gone", "No such file or directory"), ("file", "Not a directory")):
            done = run(PROGRAM, name, cwd=self.scratch)
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertEqual(done.stderr, f'word_count: cannot read "{name}": {cause}\n')

    def test_bad_setting_is_an_error(self):
        done = run(PROGRAM, self.scratch, env={"BATON_WORKERS": "many"})
        self.assertEqual(done.returncode, 1)
        self.assertIn("BATON_WORKERS", done.stderr)
