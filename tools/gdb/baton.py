"""gdb commands for Baton's tasks, in a live process or a core file.

    (gdb) source PREFIX/share/baton/baton.py
    (gdb) baton tasks
    (gdb) baton bt 3

They read memory by the table in runtime/debug/layout.h, and call nothing in the program.
"""

# The gdb module exists only inside gdb, so mypy has no types for it.
# mypy: allow-subclassing-any

import re
import struct
from dataclasses import dataclass
from typing import Any, Iterator, Optional

import gdb
import gdb.unwinder


@dataclass
class ContextLayout:
    """What arch/NAME/context.S saves: a register for each word, from the lowest address."""

    registers: list[Optional[str]]
    size: int
    stack_pointer: str
    program_counter: str
    return_address: int


LAYOUTS = {
    "i386:x86-64": ContextLayout(["r15", "r14", "r13", "r12", "rbx", "rbp"], 56, "rsp", "rip", 6),
    "aarch64": ContextLayout([*[None] * 8, *(f"x{n}" for n in range(19, 30))], 160, "sp", "pc", 19),
    "riscv:rv64": ContextLayout(["fp", *(f"s{n}" for n in range(1, 12))], 208, "sp", "pc", 24),
}

LIBRARY_FUNCTION = re.compile(r"(\S+ )?(baton::|baton_|std::|u[A-Z]|_)")
LIBRARY_SOURCE = re.compile(r"^/usr/include/|include/baton/|/c\+\+/|runtime/\w+/|context\.S$")
# Each place costs an unwind.
MOST_PLACES = 200


def read(address: int, form: str = "Q") -> int:
    data = gdb.selected_inferior().read_memory(address, struct.calcsize(form))
    return int(struct.unpack(form, data)[0])


def read_text(address: int) -> str:
    text = gdb.Value(address).cast(gdb.lookup_type("char").pointer()).string(errors="replace")
    return "".join(c if c.isprintable() else f"\\x{ord(c):02x}" for c in text[:200])


@dataclass
class Task:
    number: int
    name: str
    state: str
    # Zero unless its registers are saved on its stack.
    context: int
    thread_id: int


class Runtime:
    def __init__(self) -> None:
        try:
            entry = int(gdb.parse_and_eval("(unsigned long)&baton_debug_layout"))
        except gdb.error:
            raise gdb.GdbError("This program does not use Baton, or has no symbols.") from None
        if not gdb.selected_inferior().pid:
            raise gdb.GdbError("The program is not running, and there is no core file.")
        self.address: dict[str, int] = {}
        self.number: dict[str, int] = {}
        while read(entry):
            name = read_text(read(entry))
            self.address[name], self.number[name] = read(entry + 8), read(entry + 16)
            entry += 24

    def tasks(self) -> Iterator[Task]:
        blocks = [read(self.address["newest_block"])]
        while blocks[-1]:
            blocks.append(read(blocks[-1] + self.number["older_block"]))
        for block in reversed(blocks[:-1]):
            first = read(block + self.number["first_number"])
            for index in range(self.number["records_in_block"]):
                record = block + index * self.number["record_size"]
                if self.field(record, "is_live", "B") and self.field(record, "runtime"):
                    yield self.read_task(record, first + index)

    def field(self, record: int, name: str, form: str = "Q") -> int:
        return read(record + self.number[name], form)

    def read_task(self, record: int, number: int) -> Task:
        name = self.field(record, "alias") or self.field(record, "name")
        task = Task(number, read_text(name) if name else "", "not started", 0, 0)
        if not self.field(record, "started", "B"):
            return task
        task.context = self.field(record, "context")
        if not task.context:
            task.thread_id = read(self.field(record, "host") + self.number["thread_id"], "i")
        elif "contexts_are_indirect" in self.address:
            if read(self.address["contexts_are_indirect"], "B"):
                task.context = read(task.context)
        is_stopped = self.field(record, "is_stopped", "B")
        kind = self.field(record, "waits_for", "B")
        if kind and not self.field(record, "ticket") and (task.context or is_stopped):
            task.state = "waits for " + read_text(read(self.address["wait_names"] + 8 * kind))
        else:
            task.state = "ready" if task.context else "preempted" if is_stopped else "running"
        return task


@dataclass
class FrameId:
    sp: gdb.Value
    pc: gdb.Value


class ParkedUnwinder(gdb.unwinder.Unwinder):
    """Makes a saved context the caller of the current thread's innermost frame.

    A core file's registers cannot be written, and a live thread's had better not be.
    """

    def __init__(self) -> None:
        super().__init__("baton")
        self.context = 0
        self.innermost = (0, 0)
        self.resumes_at = 0

    def __call__(self, frame: Any) -> Any:
        if not self.context:
            return None
        layout = LAYOUTS[frame.architecture().name()]
        stack, counter = map(frame.read_register, [layout.stack_pointer, layout.program_counter])
        if (int(stack), int(counter)) != self.innermost:
            return None
        info = frame.create_unwind_info(FrameId(gdb.Value(self.context).cast(stack.type), counter))
        # The top bits of a return address can be its signature.
        self.resumes_at = read(self.context + 8 * layout.return_address) & (1 << 48) - 1
        values = {n: read(self.context + 8 * at) for at, n in enumerate(layout.registers) if n}
        values[layout.stack_pointer] = self.context + layout.size
        values[layout.program_counter] = self.resumes_at
        for name, value in values.items():
            kind = frame.read_register(name).type
            info.add_saved_register(name, gdb.Value(value.to_bytes(8, "little"), kind))
        return info


unwinder = ParkedUnwinder()


@dataclass
class Place:
    function: str
    file: str
    line: int

    def is_users(self) -> bool:
        if self.file:
            return not LIBRARY_SOURCE.search(self.file) and not self.function.startswith("_")
        return not LIBRARY_FUNCTION.match(self.function)

    def __str__(self) -> str:
        return self.function + (f" at {self.file}:{self.line}" if self.file else "")


def places_from(frame: Optional[gdb.Frame]) -> list[Place]:
    places = []
    while frame:
        source = frame.find_sal()
        file = source.symtab.filename if source.symtab else ""
        places.append(Place(frame.name() or f"{frame.pc():#x}", file, source.line))
        frame = frame.older()
    return places


def stack_of(task: Task) -> list[Place]:
    """Leaves the selected thread and frame as they were."""
    thread, level = gdb.selected_thread(), gdb.selected_frame().level()
    try:
        if task.context:
            return parked_stack(task.context)
        for each in gdb.selected_inferior().threads():
            if each.ptid[1] == task.thread_id:
                each.switch()
                return places_from(gdb.newest_frame())
        return []
    finally:
        unwinder.context = 0
        thread.switch()
        gdb.invalidate_cached_frames()
        gdb.execute(f"select-frame {level}")


def parked_stack(context: int) -> list[Place]:
    newest = gdb.newest_frame()
    layout = LAYOUTS[newest.architecture().name()]
    unwinder.innermost = (int(newest.read_register(layout.stack_pointer)), newest.pc())
    unwinder.context = context
    gdb.invalidate_cached_frames()
    frame: Optional[gdb.Frame] = gdb.newest_frame()
    while frame and frame.type() == gdb.INLINE_FRAME:
        frame = frame.older()
    return places_from(frame.older() if frame else None)


class Prefix(gdb.Command):
    """Commands for Baton's tasks."""

    def __init__(self) -> None:
        super().__init__("baton", gdb.COMMAND_STACK, prefix=True)


class ListTasks(gdb.Command):
    """List the tasks: number, name, state and place.
Usage: baton tasks"""

    def __init__(self) -> None:
        super().__init__("baton tasks", gdb.COMMAND_STACK)

    def invoke(self, argument: str, from_tty: bool) -> None:
        count = 0
        for count, task in enumerate(Runtime().tasks(), 1):
            stack = stack_of(task) if count <= MOST_PLACES else []
            place = next((f"  in {each}" for each in stack if each.is_users()), "")
            print(f"{task.number:>5}  {task.name or '(unnamed)':<20}  {task.state}{place}")
        if count == 0:
            print("No tasks.")


class Backtrace(gdb.Command):
    """Show the stack of the task that `baton tasks` lists under a number.
Usage: baton bt N"""

    def __init__(self) -> None:
        super().__init__("baton bt", gdb.COMMAND_STACK)

    def invoke(self, argument: str, from_tty: bool) -> None:
        wanted = argument.strip()
        task = next((each for each in Runtime().tasks() if str(each.number) == wanted), None)
        if not task:
            raise gdb.GdbError(f'There is no task "{wanted}". `baton tasks` gives their numbers.')
        print(f"task {task.number} {task.name or '(unnamed)'}: {task.state}")
        for level, place in enumerate(stack_of(task)):
            print(f"#{level:<3}{place}")


gdb.unwinder.register_unwinder(None, unwinder, replace=True)
Prefix()
ListTasks()
Backtrace()
