// A precedence graph, solved with COBEGIN and semaphores.
//
//     S1    S2          S1: a = 1
//    /  \  /  \         S2: b = 2
//   S4   S3    |        S3: c = a + b
//    \   |    /         S4: d = 2 * a
//     \  S5--'          S5: e = b * c
//      \ |              S6: f = d + e
//       S6
//
// Nested COBEGINs alone would make S4 wait for S2, or S3 for S4. With a semaphore on each edge that
// crosses between two tasks, a statement waits only for the values that it reads.
//
//   baton++ -multi precedence_graph.cc && ./a.out
#include <uCobegin.h>
#include <uSemaphore.h>

#include <iostream>

int main() {
    uProcessor second;
    int a = 0, b = 0, c = 0, d = 0, e = 0, f = 0;
    uSemaphore hasA(0), hasE(0);

    COBEGIN
        BEGIN
            a = 1;      // S1
            hasA.V();
            d = 2 * a;  // S4
            hasE.P();
            f = d + e;  // S6
        END
        BEGIN
            b = 2;      // S2
            hasA.P();
            c = a + b;  // S3
            e = b * c;  // S5
            hasE.V();
        END
    COEND

    std::cout << "a = " << a << ", b = " << b << ", c = " << c << ", d = " << d << ", e = " << e
              << ", f = " << f << std::endl;
}
