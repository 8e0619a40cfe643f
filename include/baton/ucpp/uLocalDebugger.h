#pragma once

#error "Baton does not have uC++'s debugger; use gdb"
