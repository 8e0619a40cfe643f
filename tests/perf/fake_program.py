"""Stands in for a benchmark program. The file PROGRAM.json says how it behaves.

That file maps each workload to one of the faults below, to nanoseconds per operation, or to a list
of those, one for each worker count. It only claims that time, so the runner's figures are exact.
"""

import json
import os
import signal
import sys
from pathlib import Path


def main(program: Path, arguments: list[str]) -> None:
    behaviours = json.loads(program.with_suffix(".json").read_text())
    if arguments == ["--list"]:
        print("\n".join(behaviours))
        return
    with (program.parent / "calls").open("a") as calls:
        print(program.name, *arguments, file=calls)

    behaviour, workers, operations = behaviours[arguments[0]], int(arguments[1]), int(arguments[2])
    if isinstance(behaviour, list):
        behaviour = behaviour[workers - 1]
    if behaviour == "wrong":
        sys.exit("wrong result: the counter is 1, expected 2")
    elif behaviour == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    elif behaviour == "hang":
        signal.pause()
    elif behaviour == "garbage":
        print("all done")
    elif behaviour == "lazy":
        print(json.dumps({"operations": 1, "nanoseconds": 1}))
    else:
        print(json.dumps({"operations": operations, "nanoseconds": operations * behaviour}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
