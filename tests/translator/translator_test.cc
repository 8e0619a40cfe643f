#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "translator/tokens.h"
#include "translator/translate.h"

namespace baton::compiler {
namespace {

using testing::HasSubstr;
using testing::Not;

translation translate_file(const std::string& text) {
    return translate("# 1 \"user.cc\"\n" + text);
}

std::string repeat(const std::string& text, std::size_t times) {
    std::string all;
    for (; times != 0; --times)
        all += text;
    return all;
}

struct misuse {
    const char* name;
    // The mistake is on the second line.
    const char* source;
    const char* cause;
};

constexpr misuse misuses[] = {
    {"UnknownMember", "_Task T { void main() {\n_Accept(f); } };", "no member function"},
    {"PrivateMember", "_Task T { void f(); void main() {\n_Accept(f); } };", "not a mutex member"},
    {"NomutexMember", "_Monitor M { public: _Nomutex void f(); void g() {\n_Accept(f); } };",
     "not a mutex member"},
    {"MemberTwice", "_Task T { public: void f(); void g() { _Accept(f);\nor _Accept(f); } };",
     "accepted twice"},
    {"OtherDestructor", "_Task A {}; _Task T { void main() {\n_Accept(~A); } };", "is '~T'"},
    {"AcceptInFunction", "void f() {\n_Accept(g); }", "member function"},
    {"AcceptInCoroutine", "_Coroutine C { public: void f() {\n_Accept(f); } };",
     "monitor or a task"},
    {"AcceptInStatic", "_Monitor M { public: void f(); static void g() {\n_Accept(f); } };",
     "static"},
    {"AcceptWithArguments", "_Task T { public: void f(); void g() {\n_Accept(f(1)); } };",
     "name of a mutex member"},
    {"EmptyAccept", "_Task T { void main() {\n_Accept(); } };", "nothing is between"},
    {"ClauseWithoutSemicolon", "_Task T { void main() {\n_Accept(~T) f() } };", "expected ';'"},
    {"AcceptAfterMissingSemicolon", "_Task T { void main() { f()\n_Accept(~T); } };",
     "';' missing"},
    {"ClauseAfterElse", "_Task T { void main() { _Accept(~T); _Else;\nor _Timeout(1); } };",
     "last clauses"},
    {"AcceptJoinedToSelect", "_Task T { void main() { _Accept(~T);\nor _Select(f); } };",
     "cannot join"},
    {"LoneElse", "void f() {\n_Else; }", "must follow the last clause"},
    {"LoneWhen", "void f() {\n_When(true) g(); }", "_When must guard"},
    {"LoneAt", "void f() {\ng() _At t; }", "must follow the exception"},
    {"LoneCatchResume", "void f() {\n_CatchResume(E) {} }", "must follow a try block"},
    {"AtWithoutTarget", "void f() {\n_Resume E() _At; }", "after '_At'"},
    {"ResumptionAfterCatch", "void f() { try {} catch (E) {}\n_CatchResume(E) {} }",
     "before the first"},
    {"HandlerAfterFinally", "void f() { try {} _Finally {}\ncatch (E) {} }", "last clause"},
    {"ReturnFromHandler", "void f() { try {} _CatchResume(E) {\nreturn; } }", "cannot leave"},
    {"BreakFromFinally", "void f() { for (;;) try {} _Finally {\nbreak; } }", "cannot leave"},
    {"UnknownLabel", "void f() { a: for (;;) {} for (;;)\nbreak a; }", "has the label 'a'"},
    {"ContinueOfBlock", "void f() { a: {\ncontinue a; } }", "on a loop"},
    {"CoroutineFromMonitor", "_Monitor M {};\n_Coroutine C : public M {};", "cannot derive"},
    {"TaskFromCoroutine", "_Coroutine C {};\n_Task T : public C {};", "cannot derive"},
    {"ClassFromTask", "_Task T {};\nstruct S : T {};", "class 'S' cannot derive from task 'T'"},
    {"TwoMonitors", "_Monitor A {}; _Monitor B {};\n_Monitor C : A, B {};", "from both"},
    {"PrivateException", "_Exception A {};\n_Exception B : A {};", "publicly"},
    {"AnotherKind", "_Task T;\n_Coroutine T {};", "another kind"},
    {"Anonymous", "\n_Task {} t;", "needs a name"},
    {"StaticMutex", "_Monitor M {\n_Mutex static void f(); };", "static"},
    {"NomutexDestructor", "_Task T { public:\n_Nomutex ~T(); };", "cannot be _Nomutex"},
    {"DefinedOtherwise", "_Task T { public: _Nomutex void f(); };\n_Mutex void T::f() {}",
     "is nomutex in its class"},
    {"MutexData", "class C {\n_Mutex int count; };", "only a class or a member function"},
    {"MutexFunction", "\n_Mutex void f() {}", "only a class or a member function"},
    {"RealTime", "\n_PeriodicTask T {};", "real-time"},
    {"UnclosedBrace", "\n_Task T {", "never closed"},
    {"WrongBracket", "_Task T { void main(\n} };", "expected ')'"},
};

class rejection : public testing::TestWithParam<misuse> {};

TEST_P(rejection, NamesTheLineAndTheCause) {
    const translation result = translate_file(GetParam().source);
    ASSERT_FALSE(result.errors.empty());
    EXPECT_EQ(result.errors.front().file, "user.cc");
    EXPECT_EQ(result.errors.front().line, 2U);
    EXPECT_THAT(result.errors.front().text, HasSubstr(GetParam().cause));
    EXPECT_EQ(result.text, "");
}

INSTANTIATE_TEST_SUITE_P(Translator, rejection, testing::ValuesIn(misuses),
                         [](const auto& each) { return each.param.name; });

TEST(Translator, SystemHeadersAreNotParsed) {
    const std::string source =
        "# 1 \"user.cc\"\n# 1 \"/usr/include/x\" 1 3 4\ntemplate <class _Mutex> _Task ' {\n"
        "# 2 \"user.cc\" 2\nint x;\n";
    EXPECT_EQ(translate(source).text, source);
    EXPECT_THAT(fold_system_headers(source), Not(HasSubstr("_Mutex")));
}

TEST(Translator, ErrorNamesAFileWithQuotesAsItIs) {
    const translation result = translate("# 7 \"a \\\"b\\\\ \\303\\251.cc\"\n_Else");
    ASSERT_EQ(result.errors.size(), 1U);
    EXPECT_EQ(result.errors.front().file, "a \"b\\ é.cc");
    EXPECT_EQ(result.errors.front().line, 7U);
}

TEST(Translator, BadBracketsInPlainCodeAreLeftToTheCompiler) {
    EXPECT_THAT(translate_file("int f() {").text, HasSubstr("int f() {"));
}

TEST(Translator, RefusesNestingBeyondTheLimit) {
    const auto within = [](const std::string& opening, const std::string& closing,
                           std::size_t depth) {
        return translate_file("_Task T { void main() { " + repeat(opening, depth) + "x;" +
                              repeat(closing, depth) + " } };");
    };
    for (const auto& [opening, closing] : {std::pair{"{", "}"},
                                           {"if (a) ", ""},
                                           {"_Enable ", ""},
                                           {"_Throw ", ""},
                                           {"_Accept(~T) ", ""}}) {
        EXPECT_TRUE(within(opening, closing, deepest_nesting - 10).errors.empty()) << opening;
        const translation deep = within(opening, closing, 100 * deepest_nesting);
        ASSERT_EQ(deep.errors.size(), 1U) << opening;
        EXPECT_THAT(deep.errors.front().text, HasSubstr("limit of 500"));
    }
}

// Each of these would take hours, or overflow the stack, if its length were paid for twice.
TEST(Translator, LongChainsAreNotNesting) {
    constexpr std::size_t length = 100'000;
    for (const char* link :
         {"if (a) b; else ", "case 1: ", "a < ", "a::", "x[i] * ", "_Accept(~T); "}) {
        const std::string source = "_Task T { void main() { " + repeat(link, length) + "x; } };";
        EXPECT_GE(translate_file(source).text.size(), source.size()) << link;
    }
}

}  // namespace
}  // namespace baton::compiler
