"""Reduces each function of an object file to its memory instructions, in mappings.py's spelling."""

import re
from pathlib import Path
from typing import Optional

from toolchain import ARCH, binutil

LOAD_LINKED = re.compile(r"lda?xr|lr\.")
STORE_CONDITIONAL = re.compile(r"stl?xr|sc\.")


def spell_x86_64(mnemonic: str, operands: str) -> Optional[str]:
    if re.search(r"nop|lea", mnemonic) or not ("(" in operands or "fence" in mnemonic):
        return None
    return mnemonic


def spell_aarch64(mnemonic: str, operands: str) -> Optional[str]:
    if mnemonic in ("dmb", "dsb"):
        return f"{mnemonic} {operands}"
    if "[" not in operands:
        return None
    # A read into the zero register is not ordered by an acquire fence.
    data = operands.split(",[")[0].split(",")[-1]
    if mnemonic.startswith("swp") and data.endswith("zr"):
        return f"{mnemonic} {data}"
    return f"{mnemonic} {data[0]}"


def spell_riscv64(mnemonic: str, operands: str) -> Optional[str]:
    if mnemonic.startswith("fence"):
        return f"{mnemonic} {operands}".strip()
    if "(" not in operands or "jalr" in mnemonic:
        return None
    # Neither compression nor the kind of extension changes the access.
    return re.sub(r"^c\.|(?<=^l[bhw])u$", "", mnemonic)


SPELL, STYLE = {
    "x86_64": (spell_x86_64, "suffix"),
    "aarch64": (spell_aarch64, "aliases"),
    "riscv64": (spell_riscv64, "no-aliases"),
}[ARCH]


def reduce(listing: str) -> list[str]:
    sequence = []
    linked_at = None
    for address, text in re.findall(r"^ *(\w+):\t(.*)", listing, re.MULTILINE):
        words = re.split(r"\s+(?://|# )", text)[0].split()
        prefixes = 2 if words[0] == "lock" else 1
        mnemonic, operands = " ".join(words[:prefixes]), "".join(words[prefixes:])
        if LOAD_LINKED.match(mnemonic):
            linked_at = address
        if f",{linked_at}<" in operands:
            sequence.append("retry")
        elif "nop" not in text and (spelling := SPELL(mnemonic, operands)):
            sequence.append(spelling)
    return sequence


def memory_instructions(file: Path) -> dict[str, list[str]]:
    listing = binutil("objdump", "--disassemble", "--no-show-raw-insn", "-M", STYLE, file)
    # A RISC-V object keeps its local labels, which start with a dot.
    parts = re.split(r"^\w+ <(\w+)>:$", listing, flags=re.MULTILINE)
    return {name: reduce(body) for name, body in zip(parts[1::2], parts[2::2])}
