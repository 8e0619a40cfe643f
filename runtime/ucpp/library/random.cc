#include <baton/ucpp/uC++.h>

uBaton::task_random::task_random() {
    engine_.seed(uRdtsc());
}
