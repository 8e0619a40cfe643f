// A stream that cannot open throws, however it is opened. uFile and uPipe move data.
#include <fstream>
#include <iostream>
#include <string>
using namespace std;

const char *const missing = "no/such/file";

template <typename Action> void attempt(const char *label, Action action) {
    cout << label << ": ";
    try {
        action();
        cout << "returned" << endl;
    } catch (uFile::FileAccess::OpenFailure &failure) {
        cout << failure.message() << ", " << (failure.errNo() == ENOENT) << endl;
    } catch (uFile::Failure &failure) {
        cout << failure.message() << endl;
    }
}

void streams() {
    attempt("ifstream", [] { ifstream in(missing); });
    attempt("ofstream", [] { ofstream out(missing); });
    attempt("fstream", [] { fstream both(missing); });
    attempt("new", [] { delete new ifstream(missing); });
    attempt("open", [] { ifstream in; in.open(missing); });
    attempt("filebuf", [] { filebuf buffer; buffer.open(missing, ios::in); });
    attempt("close unopened", [] { ifstream in; in.close(); });

    ofstream out;
    attempt("first try", [&] { out.open(missing); });
    out.open("library_files.txt");
    out << "hello" << endl;
    string word;
    ifstream in("library_files.txt");
    in >> word;
    cout << "second try: " << word << endl;
}

#include <uFile.h>

_Task Writer {
    uPipe::End &end;
    void main() { yield(3); end.write("piped", 5); }
  public:
    Writer(uPipe::End &end) : end(end) {}
};

int main() {
    streams();

    char text[8] = {};
    struct stat facts;
    uFile file("library_files.txt");
    {
        uFile::FileAccess access(file, O_RDWR);
        access.lseek(0, SEEK_END);
        cout << "wrote " << access.write("abc", 3) << endl;
        access.lseek(4, SEEK_SET);
        cout << "read " << access.read(text, 7);
        cout << " " << text << endl;
        attempt("seek", [&] { access.lseek(-99, SEEK_SET); });
    }
    file.status(facts);
    cout << file.getName() << " has " << facts.st_size << endl;
    unlink(file.getName());
    attempt("status", [&] { file.status(facts); });
    attempt("access", [] { uFile::FileAccess access(missing, O_RDONLY); });

    uPipe pipe;
    uDuration brief(0, 1000000);
    try {
        pipe.left().read(text, 5, &brief);
    } catch (uPipe::End::ReadTimeout &) {
        cout << "timed out" << endl;
    }
    Writer writer(pipe.right());
    pipe.left().read(text, 5);
    cout << text << endl;
}
