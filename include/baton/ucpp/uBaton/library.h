// The parts of the library that need no #include.
#pragma once
