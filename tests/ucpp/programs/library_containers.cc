// Arrays, lists and convert, none of which needs an #include.
#include <iostream>
using namespace std;

struct Pot {
    int seeds;
    Pot(int seeds = 0) : seeds(seeds) { cout << " +" << seeds; }
    Pot(int some, int more) : Pot(some + more) {}
    ~Pot() { cout << " -" << seeds; }
};

_Task Adder {
    int &total, amount;
    void main() { yield(2); uFetchAdd(total, amount); }
  public:
    Adder(int &total, int amount) : total(total), amount(amount) {}
};

template <typename T> void show(uArrayRef(T, values)) {
    for (size_t i = 0; i < values.size(); i++) cout << " " << *values[i];
}

void arrays(int size, int none) {
    cout << "filled:";
    { uArrayFill(Pot, pots, size, 1, 2); uArrayFill(Pot, plain, 1); }
    cout << "\nheap filled:";
    { uArrayPtrFill(Pot, pots, 2, 4); uArrayPtrFill(int, zeros, size); show(zeros); }
    cout << "\nempty:";
    { uArray(Pot, pots, none); uArrayPtr(Pot, more, none); cout << " " << pots.size() << more.size(); }
    cout << "\npointers are owned:";
    { uArray(Pot *, pots, 2); pots[0] = new Pot(1); pots[1] = new Pot(2); }
    cout << "\nassigned:";
    {
        uArrayFill(int, few, 2, 7);
        uArrayFill(int, many, size, 1);
        many = few;
        many[0] = 5;
        show(many);
        const int *first = &many[0];
        cout << " contiguous " << first[2];
        try { many[-1] = 0; } catch (out_of_range &) { cout << " below"; }
    }
    int total = 0;
    {
        uArray(Adder, near, size);
        uArrayPtr(Adder, far, size);
        uNoCtor<Adder> bare[2];
        for (int i = 0; i < size; i++) { near[i](total, 1); far[i](total, 10); }
        for (auto &each : bare) each(total, 100);
    }
    cout << "\ntasks joined: " << total << "\nby hand:";
    { uNoCtor<Pot, false> kept, ended; kept(1); ended.ctor(2); ended.dtor(); }
    cout << endl;
}

struct Node : uSeqable {
    char mark;
    Node(char mark) : mark(mark) {}
};

template <typename Iterator, typename List> void print(const char *label, List &list) {
    Iterator walk;
    Node *node;
    cout << label << ":";
    for (walk.over(list); walk >> node;) cout << " " << node->mark;
    cout << (node ? " ?" : "") << endl;
}

template <typename Iterator, typename List> void two_ended(const char *kind) {
    Node n[] = {'a', 'b', 'c', 'd', 'e'};
    List from, to;
    cout << kind << " empty " << !from.head() << !from.tail() << !from.drop() << !from.dropTail() << endl;
    for (int i = 1; i < 5; i++) from.addTail(&n[i]);
    from.addHead(&n[0]);
    cout << "succ " << from.succ(&n[0])->mark << !from.succ(&n[4]) << endl;
    to.split(from, &n[1]);
    print<Iterator>("split off", to);
    print<Iterator>("left", from);
    from.transfer(to);
    from.remove(&n[4]);
    print<Iterator>("transferred", from);
    cout << "ends " << from.dropTail()->mark;
    cout << from.dropHead()->mark << " source empty " << to.empty() << endl;
    to.split(from, from.tail());
    from.add(&n[4]);
    to.transfer(from);
    print<Iterator>("again", to);
    while (to.drop()) {}
}

void lists() {
    two_ended<uQueueIter<Node>, uQueue<Node>>("queue");
    two_ended<uSeqIter<Node>, uSequence<Node>>("sequence");

    Node n[] = {'a', 'b', 'c', 'd'}, *node;
    uSequence<Node> line;
    line.insertBef(&n[1], nullptr);
    line.insertAft(nullptr, &n[0]);
    line.insertAft(&n[1], &n[3]);
    line.insertBef(&n[2], &n[3]);
    print<uSeqIterRev<Node>>("backwards", line);
    cout << "pred " << line.pred(&n[2])->mark << !line.pred(&n[0]) << endl;
    uStack<Node> pile;
    for (uSeqIterRev<Node> walk(line); walk >> node;) pile.push(line.remove(node));
    print<uStackIter<Node>>("stack", pile);
    while (pile.pop()) {}
    cout << "listed " << n[3].listed() << " top " << !pile.top() << endl;
}

int main(int argc, char *argv[]) {
    arrays(argc + 2, argv[argc] != nullptr);
    lists();
    for (const char *text : {"-5", "+010", " 12", "12 ", "", "0x10", "1.5", "99999999999999999999"}) {
        cout << "convert '" << text << "' ";
        try {
            cout << convert(text) << endl;
        } catch (invalid_argument &) {
            cout << "invalid" << endl;
        } catch (out_of_range &) {
            cout << "out of range" << endl;
        }
    }
}
