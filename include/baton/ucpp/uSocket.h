#pragma once

#error "Baton does not have uC++'s socket classes; use <baton/io.h>, with -std=c++20"
