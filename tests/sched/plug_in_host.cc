// Loads the plug-in, and with it Baton, into a program that was not linked with either.
#include <dlfcn.h>

#include <cstdio>

int main(int argc, char** argv) {
    void* plug_in = argc == 2 ? dlopen(argv[1], RTLD_NOW) : nullptr;
    const auto* answer =
        plug_in ? static_cast<int*>(dlsym(plug_in, "answer_from_loading")) : nullptr;
    if (!answer) {
        std::fprintf(stderr, "cannot load the plug-in: %s\n", argc == 2 ? dlerror() : "no path");
        return 1;
    }
    return *answer == 42 ? 0 : 1;
}
