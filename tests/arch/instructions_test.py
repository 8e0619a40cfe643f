"""Checks the instructions of each operation, order and size against the architecture's mapping.

An emulator on x86 runs a program in x86's strong order, so no run there can show a missing barrier.
"""

import shutil
from collections.abc import Iterable
from pathlib import Path

import mappings
from disassembly import LOAD_LINKED, STORE_CONDITIONAL, memory_instructions
from harness import ROOT, ScratchTest, need
from mappings import ORDERS, Case
from toolchain import ARCH, CLANG, COMPILER, binutil, compile_object

# Most results are dropped, because that is when a compiler is tempted to weaken an instruction.
CALLS = {
    "load": "word.load({order})",
    "store": "word.store(first, {order})",
    "exchange": "word.exchange(first, {order})",
    "fetch_add": "word.fetch_add(first, {order})",
    "compare_exchange": "word.compare_exchange(first, second, {order})",
    "store_conditional_if": "word.store_conditional_if(first, second, {order})",
    "fence": "fence({order})",
}
ORDERS_OF = {"load": ["relaxed", "acquire", "seq_cst"], "store": ["relaxed", "release", "seq_cst"]}
CASES = [
    Case(operation, order, size)
    for operation in CALLS
    for order in ORDERS_OF.get(operation, ORDERS)
    for size in ([4] if operation == "fence" else [1, 2, 4, 8])
]

# A target with no choice to make at run time, and its mapping.
TARGET, MAPPING = {
    "x86_64": ("-march=x86-64", mappings.x86_64),
    "aarch64": ("-march=armv8.1-a", lambda case: mappings.aarch64(case, lse=True)),
    "riscv64": ("-march=rv64gc", mappings.riscv64),
}[ARCH]

# An edit to the back end's atomic.h, and a case that must then be reported.
WEAKENINGS = {
    "x86_64": [
        ("lock xadd", "xadd", "fetch_add_relaxed_4"),
        ("exchange<Order>(word, value);", "store<order::release>(word, value);", "store_seq_cst_8"),
        ("lock orq", "orq", "fence_seq_cst_4"),
        ("compiler_fence();", "{}", "fence_release_4"),
    ],
    "aarch64": [
        ('"stlr"', '"str"', "store_release_1"),
        ('sequence, "a", "l"', 'sequence, "a", ""', "compare_exchange_seq_cst_2"),
        ('"dmb ish"', '"dmb ishst"', "fence_release_4"),
        ('%" r "[old], %[word]"', '" r "zr, %[word]"', "exchange_relaxed_8"),
        ('"ldar"', '"ldr"', "load_acquire_4"),
    ],
    "riscv64": [
        ("fence r, rw", "fence r, r", "load_acquire_1"),
        ('size ".aqrl", size ".rl"', 'size ".aq", size ".rl"', "fetch_add_seq_cst_2"),
        ('size ".rl", size, size ".rl"', 'size, size, size ".rl"', "exchange_release_8"),
        ("bnez %[failed], 1b;", "", "compare_exchange_relaxed_4"),
        ("fence<order::seq_cst>();", "{}", "store_seq_cst_4"),
    ],
}[ARCH]


def probes(cases: Iterable[Case]) -> str:
    """Each case alone, and between two stores of which a compiler may otherwise drop the first."""
    lines = ["#include <baton/arch/atomic.h>", "#include <cstdint>",
             "using namespace baton::detail;"]
    for case in cases:
        call = CALLS[case.operation].format(order=case.order)
        kind = f"std::uint{8 * case.size}_t"
        start = 'extern "C" [[gnu::flatten]] void'
        parameters = f"atomic<{kind}>& word, {kind} first, {kind} second"
        lines.append(f"{start} {case}({parameters}) {{ {call}; }}")
        lines.append(
            f"{start} around_{case}({parameters}, short* other) "
            f"{{ *other = 1; {call}; *other = 2; }}"
        )
    return "\n".join(lines) + "\n"


def departures(code: dict[str, list[str]], cases: Iterable[Case]) -> dict[str, str]:
    found = {}
    for case in cases:
        alone, around, wanted = code[str(case)], code[f"around_{case}"], MAPPING(case)
        if alone != wanted:
            found[str(case)] = f"is {alone}, not {wanted}"
        elif case.order != "relaxed" and len(around) != len(wanted) + 2:
            found[str(case)] = f"lets the compiler move accesses across it: {around}"
    return found


class Instructions(ScratchTest):
    compiler = COMPILER
    maxDiff = None

    def compile(
        self, cases: Iterable[Case], *flags: str, headers: Path = ROOT / "include"
    ) -> dict[str, list[str]]:
        source = self.write("probes.cc", probes(cases))
        plain = ["-fno-stack-protector", "-fomit-frame-pointer", "-Wno-unused-parameter"]
        flags = ("-std=c++20", f"-I{headers}", *plain, *flags)
        return memory_instructions(
            compile_object(self.compiler, source, self.scratch / "probes.o", *flags)
        )

    def test_each_operation_follows_the_mapping(self) -> None:
        self.assertEqual(departures(self.compile(CASES, "-O2", TARGET), CASES), {})

    def test_weakened_operation_is_reported(self) -> None:
        headers = self.scratch / "include"
        shutil.copytree(ROOT / "arch", headers / "baton/arch")
        back_end = headers / "baton/arch" / ARCH / "atomic.h"
        original = back_end.read_text()
        for strong, weak, name in WEAKENINGS:
            with self.subTest(name):
                self.assertIn(strong, original)
                back_end.write_text(original.replace(strong, weak))
                cases = [case for case in CASES if str(case) == name]
                code = self.compile(cases, "-O2", TARGET, headers=headers)
                self.assertIn(name, departures(code, cases))

    if ARCH == "x86_64":

        def test_constant_true_is_stored_as_one(self) -> None:
            source = self.write("flag.cc", "#include <baton/arch/atomic.h>\n"
                                "using namespace baton::detail;\n"
                                "void set(atomic<bool>& flag) { flag.store(true, relaxed); }\n")
            flags = ("-std=c++20", "-O2", f"-I{ROOT / 'include'}")
            built = compile_object(self.compiler, source, self.scratch / "flag.o", *flags)
            self.assertRegex(binutil("objdump", "-d", built), r"movb +\$0x1,\(%rdi\)")

    if ARCH != "x86_64":

        def test_unoptimised_build_puts_no_access_inside_a_linked_sequence(self) -> None:
            pairs = [
                pair
                for sequence in self.compile(CASES, "-O0").values()
                for pair in zip(sequence, sequence[1:])
                if LOAD_LINKED.match(pair[0])
            ]
            self.assertTrue(pairs)
            self.assertEqual([pair for pair in pairs if not STORE_CONDITIONAL.match(pair[1])], [])

    if ARCH == "aarch64":

        def test_base_target_has_both_lse_and_exclusives(self) -> None:
            code = self.compile(CASES, "-O2", "-march=armv8-a", "-fPIC")
            for case in CASES:
                lse, exclusive = (mappings.aarch64(case, has) for has in (True, False))
                read_flag = ["ldr x", "ldrb w"]
                both = [read_flag + lse + exclusive, read_flag + exclusive + lse]
                self.assertIn(code[str(case)], [lse] if lse == exclusive else both, str(case))


class InstructionsFromClang(Instructions):
    compiler = CLANG

    def setUp(self) -> None:
        need("clang++")
        super().setUp()
