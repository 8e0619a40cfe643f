#!/usr/bin/env python3
"""Boots NUMA guests under QEMU, and runs the tests of tests/numa/guest in them."""

import argparse
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional, Union

ROOT = Path(__file__).resolve().parents[2]
QEMU = "qemu-system-x86_64"
# Debian's cloud kernel, or else Ubuntu's nearest equivalent.
KERNEL_META_PACKAGES = ["linux-image-cloud-amd64", "linux-image-virtual"]
SECONDS_A_BOOT = 600


class Unavailable(Exception):
    """This machine lacks something that the guest needs."""


class StepFailed(Exception):
    """A command that prepares the guest failed."""


@dataclass(frozen=True)
class Layout:
    name: str
    smp: str
    # For each node, its processors and its MiB of memory.
    nodes: list[tuple[str, int]]
    # What the guest's kernel must report, or else the tests would not test this layout.
    node_lists: dict[str, str]
    # For the guest's programs. MEMORY_NODES has a digit a node: where its memory should come from.
    environment: str
    # Between two nodes, where it is not 30.
    distances: dict[tuple[int, int], int] = field(default_factory=dict)

    def qemu_options(self) -> list[str]:
        options = ["-smp", self.smp, "-m", f"{sum(size for _, size in self.nodes)}M"]
        for number, (cpus, size) in enumerate(self.nodes):
            node = f"node,nodeid={number}" + (f",cpus={cpus}" if cpus else "")
            if size:
                options += ["-object", f"memory-backend-ram,id=ram{number},size={size}M"]
                node += f",memdev=ram{number}"
            options += ["-numa", node]
        for far in range(len(self.nodes)):
            for near in range(far):
                distance = self.distances.get((near, far), 30)
                options += ["-numa", f"dist,src={near},dst={far},val={distance}"]
        return options


LAYOUTS = [
    Layout(
        name="two nodes",
        smp="4,sockets=4",
        nodes=[("0-1", 256), ("2-3", 256)],
        node_lists={"online": "0-1", "has_cpu": "0-1", "has_memory": "0-1"},
        environment="MEMORY_NODES=01 HAND_OVER=1",
    ),
    # Node 1 has no memory, and node 3 no processors. Node 2 is an empty socket, which leaves a gap.
    Layout(
        name="odd nodes",
        smp="3,maxcpus=4,sockets=4",
        nodes=[("0-1", 256), ("2", 0), ("3", 0), ("", 256)],
        node_lists={"online": "0-1,3", "has_cpu": "0-1", "has_memory": "0,3"},
        environment="MEMORY_NODES=03",
        distances={(1, 3): 15},
    ),
]


def run(*command: Union[str, Path], cwd: Optional[Path] = None, text: str = "") -> str:
    done = subprocess.run(command, cwd=cwd, input=text, capture_output=True, text=True)
    if done.returncode != 0:
        raise StepFailed(f"{' '.join(map(str, command))}\n{done.stdout}{done.stderr}")
    return done.stdout


def need(*programs: str) -> None:
    for program in programs:
        if not shutil.which(program):
            raise Unavailable(f"{program} is not installed")


def kernel_package() -> str:
    need("apt-cache", "apt-get", "dpkg-deb")
    for meta in KERNEL_META_PACKAGES:
        listing = subprocess.run(["apt-cache", "depends", meta], capture_output=True, text=True)
        if found := re.search(r"^\s*\S+: (linux-image-\d\S+)", listing.stdout, re.MULTILINE):
            return found[1]
    raise Unavailable("apt knows no suitable kernel: run apt-get update, or pass --kernel")


def fetch_kernel(folder: Path) -> Path:
    """Unpacks the distribution's kernel, once. Nothing is installed."""
    kernel = folder / "vmlinuz"
    if not kernel.exists():
        package = kernel_package()
        print(f"downloading {package}", flush=True)
        with tempfile.TemporaryDirectory(dir=folder) as name:
            scratch = Path(name)
            run("apt-get", "download", package, cwd=scratch)
            run("dpkg-deb", "--extract", next(scratch.glob("*.deb")), scratch / "files")
            images = [path for path in scratch.rglob("vmlinuz*") if not path.is_symlink()]
            if not images:
                raise StepFailed(f"{package} holds no kernel image")
            images[0].rename(kernel)
    return kernel


def build_initramfs(build: Path, folder: Path) -> Path:
    print(f"building in {build}", flush=True)
    if not (build / "build.ninja").exists():
        options = ["-Dtests=enabled", "-Dlibnuma=enabled", "-Dliburing=disabled"]
        run("meson", "setup", *options, build, ROOT)
    programs = {"init": "tests/numa/guest_init", "tests": "tests/numa/guest_tests"}
    run("ninja", "-C", build, *programs.values())
    archive = folder / "initramfs"
    with tempfile.TemporaryDirectory(dir=folder) as name:
        tree = Path(name)
        for inside, built in programs.items():
            shutil.copy(build / built, tree / inside)
        for mount_point in ["proc", "sys"]:
            (tree / mount_point).mkdir()
        names = "".join(f"{path.name}\n" for path in tree.iterdir())
        run("cpio", "--create", "--format=newc", "--file", archive, cwd=tree, text=names)
    return archive


def boot(layout: Layout, kernel: Path, initramfs: Path, log: Path) -> None:
    # The kernel's own balancing would move pages while the tests look at them.
    arguments = f"console=ttyS0 quiet panic=-1 numa_balancing=disable {layout.environment}"
    command = [QEMU, "-accel", "tcg", "-nodefaults", "-no-user-config", "-nic", "none"]
    command += ["-display", "none", "-serial", "stdio", "-no-reboot", *layout.qemu_options()]
    command += ["-kernel", str(kernel), "-initrd", str(initramfs), "-append", arguments]
    with log.open("w") as out:
        try:
            subprocess.run(
                command, stdin=subprocess.DEVNULL, stdout=out, stderr=out, timeout=SECONDS_A_BOOT
            )
        except subprocess.TimeoutExpired:
            out.write(f"\nstopped after {SECONDS_A_BOOT} s\n")


def judge(layout: Layout, console: str) -> list[bool]:
    """Prints a line for each check, and returns which of them passed."""
    verdicts: list[bool] = []

    def report(passed: bool, what: str) -> None:
        verdicts.append(passed)
        print(f"{'ok    ' if passed else 'failed'} {layout.name}, {what}")

    node_lists = dict(re.findall(r"^nodes: (\S+) (\S+)$", console, re.MULTILINE))
    report(node_lists == layout.node_lists, "the kernel sees the layout")
    for part in re.split(r"^situation: ", console, flags=re.MULTILINE)[1:]:
        situation = part.partition("\n")[0]
        tests = re.findall(r"^\[ RUN +\] (\S+)$", part, re.MULTILINE)
        for test in tests:
            report(f"[       OK ] {test} (" in part, f"{situation}: {test}")
        report(bool(tests) and "\nended: cleanly\n" in part, f"{situation}: ends silently")
        for figure in re.findall(r"^figure: (.*)$", part, re.MULTILINE):
            print(f"       {figure}")
    report("\nall done\n" in console, "the guest runs to its end")
    return verdicts


def run_guests(build_root: Path, kernel: Optional[Path]) -> list[bool]:
    if platform.machine() != "x86_64":
        raise Unavailable("the guest is x86-64, and this machine is not")
    need(QEMU, "cpio", "meson", "ninja")
    folder = build_root / "numa-guest"
    folder.mkdir(parents=True, exist_ok=True)
    kernel = kernel or fetch_kernel(folder)
    initramfs = build_initramfs(build_root / "numa", folder)
    verdicts: list[bool] = []
    for layout in LAYOUTS:
        print(f"booting {layout.name}", flush=True)
        log = folder / f"{layout.name.replace(' ', '-')}.log"
        boot(layout, kernel, initramfs, log)
        console = log.read_text(errors="replace")
        found = judge(layout, console)
        if not all(found):
            print(f"the guest's console, kept in {log}:\n{console}")
        verdicts += found
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build-root", type=Path, default=ROOT / "build")
    parser.add_argument("--kernel", type=Path, help="an image to boot instead of apt's")
    arguments = parser.parse_args()
    try:
        verdicts = run_guests(arguments.build_root.resolve(), arguments.kernel)
    except Unavailable as reason:
        print(f"skipped: {reason}")
        verdicts = []
    except StepFailed as failure:
        print(f"failed {failure}")
        verdicts = [False]
    print(f"{verdicts.count(True)} passed, {verdicts.count(False)} failed")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
