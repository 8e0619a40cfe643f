"""Checks what the context switch tells the linker and the unwinder about itself."""

import re
from pathlib import Path

from harness import ROOT, ScratchTest, need
from toolchain import ARCH, CLANG, COMPILER, binutil, compile_object

# A build's flags, and the features that the switch may then claim. A shadow stack is never one:
# the switch does not change it, so a program that had one would die at its first return.
CLAIMS: dict[str, dict[str, list[str]]] = {
    "x86_64": {"-fcf-protection=none": [], "-fcf-protection=full": []},
    "aarch64": {
        "-mbranch-protection=none": ["AArch64 feature: BTI"],
        "-mbranch-protection=standard": ["AArch64 feature: BTI, PAC"],
    },
    "riscv64": {"-march=rv64gc": []},
}


class Notes(ScratchTest):
    compiler = COMPILER

    def assemble(self, *flags: str) -> Path:
        source = ROOT / "arch" / ARCH / "context.S"
        return compile_object(self.compiler, source, self.scratch / "context.o", *flags)

    def test_claims_only_the_protection_that_it_has(self) -> None:
        for flag, features in CLAIMS[ARCH].items():
            notes = binutil("readelf", "--notes", self.assemble(flag))
            # Some assemblers add notes of their own, on the instructions that were used.
            properties = re.findall(r"^(?:\s+Properties: |\t)(?!x86 \w+ used)(.+)", notes, re.M)
            self.assertEqual(properties, features, flag)

    def test_asks_for_a_stack_that_is_not_executable(self) -> None:
        sections = binutil("objdump", "--section-headers", "--wide", self.assemble())
        self.assertRegex(sections, r"\.note\.GNU-stack .* CONTENTS, READONLY\n")

    def test_every_function_has_unwind_rules(self) -> None:
        file = self.assemble()
        functions = re.findall(r" (\d+) FUNC ", binutil("readelf", "--symbols", file))
        covered = re.findall(r"FDE .* pc=(\w+)\.\.(\w+)", binutil("readelf", "-wf", file))
        self.assertEqual(len(functions), 5)
        self.assertCountEqual(
            [int(end, 16) - int(start, 16) for start, end in covered], map(int, functions)
        )


class NotesFromClang(Notes):
    compiler = CLANG

    def setUp(self) -> None:
        need("clang++")
        super().setUp()
