// The guest's first process. It runs the tests afresh in each situation, since libnuma and Baton
// read the topology as they are loaded, and then turns the machine off. guest.py reads its output.
#include <numaif.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/reboot.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include "support/system.h"

namespace {

struct situation {
    const char* name;
    const char* tests;
    bool (*arrange)();
};

// As taskset, from that processor to the last.
bool keep_cpus_from(long first) {
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    for (long cpu = first; cpu < sysconf(_SC_NPROCESSORS_ONLN); ++cpu)
        CPU_SET(cpu, &cpus);
    return sched_setaffinity(0, sizeof cpus, &cpus) == 0;
}

// As numactl --membind=0.
bool bind_memory_to_node_0() {
    const unsigned long nodes = 1;
    return set_mempolicy(MPOL_BIND, &nodes, 64) == 0 && setenv("MEMORY_NODES", "0000", 1) == 0;
}

bool refuse(std::initializer_list<long> calls, int error) {
    for (const long call : calls)
        support::refuse_system_call(call, error);
    return true;
}

bool refuse_every_policy_call(int error) {
    return refuse({SYS_mbind, SYS_get_mempolicy, SYS_set_mempolicy}, error);
}

bool hide(const char* folder) {
    return unshare(CLONE_NEWNS) == 0 && mount("none", folder, "tmpfs", 0, nullptr) == 0;
}

std::vector<situation> situations() {
    const char* placed = "Nodes.*:Workers.*:Stacks.*:QueueNodes.*";
    const char* by_policy = "Nodes.*:Workers.*:Stacks.*:QueueNodes.*:Policy.*";
    std::vector<situation> all = {
        {"unrestricted", by_policy, [] { return true; }},
        {"without the first processor", by_policy, [] { return keep_cpus_from(1); }},
        {"on the second node only", placed, [] { return keep_cpus_from(2); }},
        {"with memory bound to node 0", by_policy, bind_memory_to_node_0},
        {"with mbind refused", placed, [] { return refuse({SYS_mbind}, EPERM); }},
        {"with policies refused", "Fallback.*", [] { return refuse_every_policy_call(EPERM); }},
        {"without NUMA calls", "Fallback.*", [] { return refuse_every_policy_call(ENOSYS); }},
        {"without /sys", "Fallback.*", [] { return hide("/sys"); }},
        {"without /proc", "Fallback.*", [] { return hide("/proc"); }},
        {"with a node's files hidden", "Fallback.*",
         [] { return hide("/sys/devices/system/node/node1"); }},
    };
    if (std::getenv("HAND_OVER"))
        all.push_back({"saturated", "HandOver.*", [] { return true; }});
    return all;
}

// Nothing may be written to standard error.
bool ends_cleanly(const situation& each) {
    const char* errors = "/errors";
    const pid_t child = fork();
    if (child == 0) {
        const std::string filter = std::string("--gtest_filter=") + each.tests;
        if (std::freopen(errors, "w", stderr) && each.arrange())
            execl("/tests", "/tests", filter.c_str(), "--gtest_color=no", nullptr);
        std::perror("cannot start the tests");
        std::exit(1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    if (std::filesystem::is_empty(errors))
        return status == 0;
    std::cout << std::ifstream(errors).rdbuf() << std::endl;
    return false;
}

}  // namespace

int main() {
    if (getpid() != 1) {
        std::cerr << "this is the init of the guest that tests/numa/guest.py boots\n";
        return 2;
    }
    if (mount("proc", "/proc", "proc", 0, nullptr) != 0 ||
        mount("sysfs", "/sys", "sysfs", 0, nullptr) != 0) {
        std::perror("mount");
        return 1;
    }
    for (const char* list : {"online", "has_cpu", "has_memory"}) {
        std::cout << "nodes: " << list << ' '
                  << std::ifstream(std::string("/sys/devices/system/node/") + list).rdbuf();
    }
    for (const situation& each : situations()) {
        std::cout << "situation: " << each.name << std::endl;
        const bool clean = ends_cleanly(each);
        std::cout << "ended: " << (clean ? "cleanly" : "badly") << std::endl;
    }
    std::cout << "all done" << std::endl;
    tcdrain(STDOUT_FILENO);
    reboot(RB_POWER_OFF);
}
