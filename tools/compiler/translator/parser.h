// Finds μC++'s constructs among the user's tokens, and records the edits that make C++ of them.
//
// It knows the shape of declarations and statements, but no types, and passes over whatever it does
// not understand: errors in the C++ are for the compiler to explain. Each function takes the range
// from its construct's start to the end of the enclosing brackets, and returns where it stopped,
// which is always further on.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "edits.h"
#include "fall_through.h"
#include "symbols.h"
#include "tokens.h"

namespace baton::compiler {

// As `::a::b<c>::d`, `T::~T` or `T::operator()`.
struct qualified_name {
    struct part {
        std::string_view name;
        range arguments;
    };

    bool empty() const { return parts.empty(); }

    std::vector<part> parts;
    bool is_absolute = false;
    bool is_destructor = false;
    // The last part, as a member function is listed: "~" for a destructor, or "operator()".
    std::string function;
    range tokens;
};

// What comes before a declarator.
struct specifiers {
    // The _Mutex or _Nomutex.
    std::optional<index> qualifier;
    bool is_static = false;
    bool is_friend = false;
    bool is_virtual = false;
    bool is_typedef = false;
    bool is_constexpr = false;
    // The last type that was named, if it is known.
    scope* type = nullptr;
};

struct function_head {
    enum class role { ordinary, constructor, destructor };

    qualified_name name;
    specifiers given;
    role is = role::ordinary;
    // Its opening parenthesis.
    index parameters = 0;
    // The first token of what follows the declarator: `{`, `:`, `try`, `=`, `;` or `,`.
    index tail = 0;
    // The opening brace of its body, if it has one.
    std::optional<index> body;
    index end = 0;
    bool has_exception_specification = false;
    bool overrides = false;
    overload signature;
    // Its class, if it is a member and that is known.
    scope* owner = nullptr;
    bool is_in_class = false;
    std::string call_name;
};

// A class's definition, while it is read.
struct class_body {
    scope& own;
    bool is_public = false;
    bool mutex_by_default = false;
    bool has_destructor = false;
    unsigned constructors = 0;
    // Their bodies wait until the outermost class is complete, as they do in C++.
    std::vector<function_head>& functions;
};

// The function, lambda or handler whose statements are being read.
struct function_context {
    struct label {
        bool is_loop = false;
        bool can_be_left = false;
        bool is_broken = false;
        bool is_continued = false;
    };

    scope* names = nullptr;
    scope* owner = nullptr;
    bool has_this = false;
    bool is_constexpr = false;
    // The keyword of the clause that has become a lambda, if this is one.
    std::string_view handler{};
    unsigned loops = 0;
    unsigned switches = 0;
    std::unordered_map<std::string_view, label> labels{};
};

class parser {
public:
    // Without μC++'s header, nothing may be added to plain C++.
    parser(const token_list& tokens, symbol_table& symbols, bool has_header)
        : tokens_(tokens), edits_(tokens), symbols_(symbols), has_header_(has_header) {}

    // Throws fatal_error.
    translation run();

private:
    class nesting;
    struct accept_clause;
    struct base_list;
    struct class_head;
    struct handler_clause;
    struct select_statement;

    // parser.cc
    bool is(index at, std::string_view text) const { return tokens_[at].text == text; }
    bool is(index at, keyword word) const { return tokens_[at].word == word; }
    bool is_any(index at, std::initializer_list<std::string_view> texts) const;
    bool is_name(index at) const;
    std::string quoted(index at) const { return "'" + std::string(tokens_[at].written) + "'"; }
    range inside(index open) const { return {open + 1, tokens_[open].partner}; }
    // The next token, or the one after the brackets that this one opens.
    index skip(index at) const;
    // The same, with angle brackets too.
    index skip_angled(index at) const;
    index skip_attributes(index at) const;
    std::vector<range> split(range tokens, std::initializer_list<std::string_view> at_these) const;
    qualified_name read_name(index at) const;
    index read_operator(index at, qualified_name& name) const;
    scope* resolve(const qualified_name& name, std::size_t parts, scope& from);
    std::string specialization_key(range arguments) const;
    bool expect(index at, std::string_view text, index after);
    void error(index at, std::string text);
    std::string unique(std::string_view stem) {
        return std::string(stem) + std::to_string(++count_);
    }
    void reject_leftovers();
    void declare_task_generators();

    // declarations.cc
    void declarations(range tokens, scope& into, class_body* members);
    index declaration(range tokens, scope& into, class_body* members);
    index namespace_definition(range tokens, scope& into);
    index using_declaration(range tokens, scope& into);
    index template_declaration(range tokens, scope& into, class_body* members);
    index skip_constraint(index at) const;
    index skip_enumeration(index at) const;
    index simple_declaration(range tokens, scope& into, class_body* members);
    void read_specifier(index at, specifiers& given);
    index initializer(range tokens, scope& names);
    void declare_name(const qualified_name& name, const specifiers& given, scope& into);

    // classes.cc
    bool starts_class(index at) const;
    index class_specifier(range tokens, scope& into, class_body* enclosing, specifiers& given);
    class_head read_class_head(range tokens);
    scope& class_scope(const class_head& head, scope& into);
    base_list read_bases(const class_head& head, scope& own, scope& into);
    void check_bases(const class_head& head, const scope& own, const base_list& bases);
    void add_bases(const class_head& head, scope& own, const base_list& bases);
    void add_members(const class_head& head, const class_body& body);

    // functions.cc
    std::optional<function_head> find_function(index open, const qualified_name& before) const;
    void read_function_tail(function_head& head, index from, index end) const;
    index function(function_head head, scope& into, class_body* members);
    void declare_member(function_head& head, class_body& members);
    bool is_mutex_member(const function_head& head, class_body& members);
    void find_declaration(function_head& head, scope& into);
    void define_function(const function_head& head, scope& into);

    // constructors.cc
    void edit_constructor(const function_head& head);
    bool delegates(const function_head& head, const qualified_name& initialized);
    void mark_delegation(const function_head& head, index open);
    std::optional<range> plain_argument(index open) const;
    void edit_destructor(const function_head& head);
    static std::string destructor_specification(const scope& owner);

    // older_forms.cc
    // `declared` is a data member's declaration, up to its `=`.
    void allow_floating_constant(range declared);
    void allow_const_default_handler(const function_head& head);
    bool is_unended_assertion(index at) const;

    // statements.cc
    void block(index open, function_context& context);
    // `else_is_taken`: an `if` around this statement can still have an `else`.
    index statement(range tokens, function_context& context, bool else_is_taken = false);
    index braced_statement(range tokens, function_context& context, bool else_is_taken,
                           std::string ending = "");
    index unlabelled_statement(range tokens, function_context& context, bool else_is_taken);
    index skip_case_label(range tokens);
    void add_jump_targets(const std::vector<index>& labels, range labelled,
                          function_context& context);
    index if_statement(range tokens, function_context& context, bool else_is_taken);
    index loop_or_switch(range tokens, function_context& context, bool else_is_taken);
    void jump(index at, function_context& context);
    index condition(index at, function_context& context);

    // expressions.cc
    // Stops after the first `;`, or else at the end.
    index expression(range tokens, function_context& context);
    void expressions(range tokens, function_context& context);
    std::optional<index> lambda_body(index open, index first) const;
    void lambda(index open, index body, const function_context& outer);
    index raise(range tokens, function_context& context);

    // accept.cc
    index skip_guard(index at) const;
    index accept_statement(range tokens, function_context& context, bool else_is_taken);
    index timeout_statement(range tokens, function_context& context, bool else_is_taken);
    index read_clause(range tokens, function_context& context, bool else_is_taken,
                      std::vector<accept_clause>& clauses, std::string ending = "");
    index read_last_clauses(range tokens, function_context& context, bool else_is_taken,
                            std::vector<accept_clause>& clauses);
    std::vector<std::string> accepted_names(range written, const scope& owner);
    void add_last_clause(code& setup, const accept_clause& clause, const std::string& chooser);
    void dispatch(const std::vector<accept_clause>& clauses, const std::string& chosen,
                  bool is_exhaustive);

    // select.cc
    bool starts_select(index at) const;
    index select(range tokens, function_context& context, bool else_is_taken);
    index select_clauses(range tokens, select_statement& whole, bool is_conjunction);
    index select_operand(range tokens, select_statement& whole);
    void selector(range tokens, select_statement& whole, bool is_conjunction);

    // try_blocks.cc
    index skip_handlers(index at) const;
    index try_statement(index keyword_at, index body, function_context& context);
    std::optional<handler_clause> read_handler(index at, function_context& context);
    void add_resumption(code& setup, const std::string& block, const handler_clause& clause);
    void add_listed_resumption(code& setup, const std::string& block, index open);
    void bind_handlers(const std::vector<handler_clause>& clauses);
    index gate_statement(range tokens, function_context& context, bool else_is_taken);

    const token_list& tokens_;
    edit_list edits_;
    symbol_table& symbols_;
    const bool has_header_;
    std::vector<diagnostic> errors_;
    fall_through_comments comments_;

    std::size_t depth_ = 0;
    unsigned count_ = 0;
    // Those in scope, each with its place in its list.
    std::unordered_map<std::string_view, std::size_t> template_parameters_;
    unsigned templates_ = 0;
    // Of the loop that ended last.
    range loop_body_;
    // Each task class, and its closing brace.
    std::vector<std::pair<const scope*, index>> tasks_;
};

// Bounds the recursion.
class parser::nesting {
public:
    nesting(parser& owner, index at);
    nesting(const nesting&) = delete;
    nesting& operator=(const nesting&) = delete;
    ~nesting() { --depth_; }

private:
    std::size_t& depth_;
};

// One clause of an accept or a select, from its `or` to its last token.
struct parser::accept_clause {
    index begin = 0;
    std::optional<range> guard;
    // The _Accept, _Select, _Timeout or _Else.
    index keyword_at = 0;
    range operand;
    index body = 0;
};

}  // namespace baton::compiler
