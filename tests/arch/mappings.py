"""The instructions that each architecture's ABI gives each C++ atomic operation.

A sequence lists only what touches or orders memory, and "retry" for a branch back to the
load-linked. The sources are Arm's C/C++ Atomics ABI and the RISC-V psABI's atomics specification.
x86-64 has the customary mapping, in which a seq_cst store pays and a seq_cst load does not.
"""

from typing import NamedTuple

ORDERS = ["relaxed", "acquire", "release", "acq_rel", "seq_cst"]
ACQUIRING = {"acquire", "acq_rel", "seq_cst"}
RELEASING = {"release", "acq_rel", "seq_cst"}


class Case(NamedTuple):
    operation: str
    order: str
    size: int

    def __str__(self) -> str:
        return f"{self.operation}_{self.order}_{self.size}"


def x86_64(case: Case) -> list[str]:
    operation, order, size = case
    if operation == "fence":
        return ["lock orq"] if order == "seq_cst" else []
    mnemonic = {
        "load": "mov",
        "store": "xchg" if order == "seq_cst" else "mov",
        "exchange": "xchg",
        "fetch_add": "lock xadd",
        "compare_exchange": "lock cmpxchg",
        "store_conditional_if": "lock cmpxchg",
    }[operation]
    return [mnemonic + {1: "b", 2: "w", 4: "l", 8: "q"}[size]]


def aarch64(case: Case, lse: bool) -> list[str]:
    operation, order, size = case
    if operation == "fence":
        return [] if order == "relaxed" else ["dmb ishld" if order == "acquire" else "dmb ish"]
    acquire = "a" if order in ACQUIRING else ""
    release = "l" if order in RELEASING else ""
    width = {1: "b w", 2: "h w", 4: " w", 8: " x"}[size]
    if operation == "load":
        return [f"ld{acquire}r{width}"]
    if operation == "store":
        return [f"st{release}r{width}"]
    attempt = [f"ld{acquire}xr{width}", f"st{release}xr{width}"]
    if operation == "store_conditional_if":
        return attempt
    if not lse:
        return attempt + ["retry"]
    mnemonic = {"exchange": "swp", "fetch_add": "ldadd", "compare_exchange": "cas"}[operation]
    return [mnemonic + acquire + release + width]


def riscv64(case: Case) -> list[str]:
    operation, order, size = case
    fences: dict[str, list[str]] = {
        "relaxed": [],
        "acquire": ["fence r,rw"],
        "release": ["fence rw,w"],
        "acq_rel": ["fence.tso"],
        "seq_cst": ["fence rw,rw"],
    }
    if operation == "fence":
        return fences[order]
    width = {1: "b", 2: "h", 4: "w", 8: "d"}[size]
    full = fences["seq_cst"] if order == "seq_cst" else []
    if operation == "load":
        return full + [f"l{width}"] + (fences["acquire"] if order in ACQUIRING else [])
    if operation == "store":
        return (fences["release"] if order in RELEASING else []) + [f"s{width}"] + full
    if size >= 4 and operation in ("exchange", "fetch_add"):
        bits = {"relaxed": "", "acquire": ".aq", "release": ".rl"}.get(order, ".aqrl")
        return [f"amo{'swap' if operation == 'exchange' else 'add'}.{width}{bits}"]
    width = "d" if size == 8 else "w"
    load_bits = ".aqrl" if order == "seq_cst" else ".aq" if order in ACQUIRING else ""
    attempt = [f"lr.{width}{load_bits}", f"sc.{width}{'.rl' if order in RELEASING else ''}"]
    return attempt if operation == "store_conditional_if" else attempt + ["retry"]
