"""The benchmark runner: starts programs, repeats them, and reports what they measured."""
