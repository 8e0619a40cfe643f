// flags: -std=c++20
// μC++'s statements wherever C++ allows a statement, and with the user's own line numbers.
#include <concepts>
#include <cstdio>

_Exception Signal {};

template <class T> requires (sizeof(T) > 1) && std::integral<T>
_Task Counter {
    T total = 0;
    void main() {
        int round = 0;
        goto first;
        while (round < 3)
            _When(round < 2 && total > -1) _Accept(add, operator()) {
              first:
                round += 1;
            } or _When(round == 2) _Accept(operator[])
                round = __LINE__;
        std::printf("total %d, line %d\n", int(total), round);
        if (round > 0) _Accept(add); _Else std::puts("else");
        else std::puts("wrong");
        do _When(false) _Timeout(uDuration(60)); while (false);
        [this] { _Accept(add); or _Timeout(uClock::currTime()) std::puts("timeout"); }();
    }
  public:
    void add(T amount) requires requires { amount + 1; } { total += amount; }
    auto operator()() -> T { return total; }
    T operator[](int) noexcept { return total; }
};

class Table {
    static int twice(int value) { return 2 * value; }
  public:
    _Mutex int (*chooser())(int) { return twice; }
    _Mutex [[nodiscard]] int (max)() const & { return 9; }
};

static int classify(int value) {
    int score = 0;
    choice: switch (value) {
      case 0:
        score += 1;
        // Falls through.
      case true ? 1 : 2:
        for (;;) break choice;
      default:
        test: if (value > 5) {
            attempt: try { break attempt; } catch (...) {}
            score += 10;
            break test;
        } else score += 100;
    }
    return score;
}

int main() {
    {
        Counter<int> counter;
        counter.add(5);
        counter[0];
    }
    Table table;
    std::printf("%d %d\n", table.chooser()(4), table.max());
    std::printf("%d %d %d %d\n", classify(0), classify(1), classify(6), classify(3));

    int sum = 0, row = 0;
    rows: also: do {
        columns: for (int column : {1, 2, 3}) {
            if (column == 1) continue columns;
            int product = row * column;
            if (column == 3) continue rows;
            if (row == 3) break also;
            sum += product;
        }
    } while (++row < 9);
    std::printf("sum %d\n", sum);

    try {
        std::printf("%s %d\n", R"(a raw
string)", __builtin_LINE());
        _Resume Signal();
    } _CatchResume(Signal &) {
        std::printf("handler on line %d\n", __builtin_LINE());
    } _Finally {
        std::printf("finally on line %d\n", __builtin_LINE());
    }
    std::printf("after on line %d\n", __builtin_LINE());
}
