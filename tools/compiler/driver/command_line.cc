#include "command_line.h"

#include <stdexcept>

#include "files.h"

namespace baton::compiler::driver {
namespace {

// Options whose value can be the next argument, which must then not be taken for a file.
constexpr std::string_view options_with_value =
    " -A -B -D -F -I -L -MF -MJ -MQ -MT -T -Tbss -Tdata -Ttext -U -Xanalyzer -Xassembler -Xclang"
    " -Xlinker -Xpreprocessor -aux-info -compiler -cxx-isystem -dumpbase -dumpbase-ext -dumpdir -e"
    " -idirafter -imacros -imultiarch -imultilib -include -include-pch -iprefix -iquote -isysroot"
    " -isystem -isystem-after -ivfsoverlay -iwithprefix -iwithprefixbefore -l -mllvm -o"
    " -resource-dir -rpath -specs -target -u -wrapper -x -z --assert --config --define-macro"
    " --entry --for-assembler --for-linker --force-link --imacros --include --include-directory"
    " --include-directory-after --language --library-directory --output --param --prefix"
    " --serialize-diagnostics --specs --std --sysroot --undefine-macro ";

bool takes_value(const std::string& option) {
    return option.find(' ') == std::string::npos &&
           options_with_value.find(' ' + option + ' ') != std::string_view::npos;
}

// Gives the spellings of an option one form: the short name, with its value joined to it.
std::string short_form(const std::string& option, const std::string& value) {
    constexpr std::pair<std::string_view, std::string_view> spellings[] = {
        {"--assemble", "-S"},
        {"--compile", "-c"},
        {"--dependencies", "-M"},
        {"--language", "-x"},
        {"--no-line-commands", "-P"},
        {"--output", "-o"},
        {"--preprocess", "-E"},
        {"--save-temps", "-save-temps"},
        {"--shared", "-shared"},
        {"--std", "-std="},
        {"--user-dependencies", "-MM"},
        {"--write-dependencies", "-MD"},
        {"--write-user-dependencies", "-MMD"},
        {"-compiler", "-compiler="},
    };
    const std::size_t equals = option.find('=');
    for (const auto& [long_name, short_name] : spellings) {
        if (option.compare(0, equals, long_name) == 0)
            return std::string(short_name) +
                   (equals == std::string::npos ? value : option.substr(equals + 1));
    }
    return option + value;
}

bool is_listing_option(std::string_view option) {
    return is_one_of(option, {"-P", "-C", "-CC", "-dD", "-dI", "-dM", "-dN", "-dU",
                              "-fdirectives-only", "-frewrite-includes", "-fuse-line-directives"});
}

class parser {
public:
    command_line parse(const words& arguments) {
        for (std::size_t at = 0; at < arguments.size(); ++at) {
            const std::string& word = arguments[at];
            if (word.size() < 2 || word[0] != '-') {
                add_file(word);
            } else if (!takes_value(word)) {
                add_option(short_form(word, ""), {word});
            } else {
                if (++at == arguments.size())
                    throw std::runtime_error(word + " needs a value");
                add_option(short_form(word, arguments[at]), {word, arguments[at]});
            }
        }
        if (profile_)
            throw std::runtime_error(
                "-profile is not supported: build with -g, and run the program under "
                "`baton prof`");
        if (line_.explores && (line_.has("-fsanitize=thread") || line_.has("-fsanitize=address")))
            throw std::runtime_error(
                "-explore cannot be combined with -fsanitize=thread or address");
        return std::move(line_);
    }

private:
    void add_file(const std::string& path) {
        std::string language = language_ == "none" ? language_of(path) : language_;
        const role use = language.empty() ? role::linker_input : role::source;
        line_.arguments.push_back({use, {path}, std::move(language)});
    }

    void add_option(const std::string& option, words text) {
        if (take_ucpp_option(option) || take_stage(option) || take_setting(option))
            return;
        if (option.starts_with("-Wp,"))
            return add_preprocessor_options(split(option.substr(4), ','));
        note(option);
        line_.arguments.push_back({role_of(option), std::move(text)});
    }

    bool take_ucpp_option(const std::string& option) {
        if (is_one_of(option, {"-multi", "-nomulti"}))
            line_.multi = option == "-multi";
        else if (is_one_of(option, {"-debug", "-nodebug"}))
            line_.debug = option == "-debug";
        else if (is_one_of(option, {"-profile", "-noprofile"}))
            profile_ = option == "-profile";
        else if (is_one_of(option, {"-explore", "-noexplore"}))
            line_.explores = option == "-explore";
        else if (option == "-no-u++-include")
            line_.include_ucpp_header = false;
        else if (option.starts_with("-compiler="))
            line_.compiler = option.substr(option.find('=') + 1);
        else
            return is_one_of(option,
                             {"-quiet", "-noquiet", "-verify", "-noverify", "-yield", "-noyield"});
        return true;
    }

    bool take_stage(const std::string& option) {
        constexpr std::pair<std::string_view, stage> stages[] = {
            {"-E", stage::preprocess}, {"-U++", stage::translate}, {"-fsyntax-only", stage::syntax},
            {"-S", stage::assembly},   {"-c", stage::object},
        };
        for (const auto& [name, stop] : stages) {
            if (option == name) {
                stop_at(stop);
                return true;
            }
        }
        return false;
    }

    bool take_setting(const std::string& option) {
        if (option.starts_with("-o"))
            line_.output = option.substr(2);
        else if (option.starts_with("-x"))
            language_ = option.substr(2);
        // The μC++ headers need C++11.
        else if (is_one_of(option,
                           {"-ansi", "-std=c++98", "-std=c++03", "-std=gnu++98", "-std=gnu++03"}))
            line_.standard = "-std=gnu++11";
        else if (option.starts_with("-std=c++") || option.starts_with("-std=gnu++"))
            line_.standard = option;
        else
            return false;
        return true;
    }

    void add_preprocessor_options(const words& options) {
        for (std::size_t at = 0; at < options.size(); ++at) {
            const std::string& option = options[at];
            std::string text = "-Wp," + option;
            // In this position, -MD and -MMD are followed by their file.
            const bool names_file = is_one_of(option, {"-MD", "-MMD", "-MF"});
            if ((names_file || takes_value(option)) && at + 1 < options.size()) {
                text += ',' + options[++at];
                if (names_file)
                    line_.dependency_file = options[at];
            }
            line_.arguments.push_back({role_of(option), {text}});
        }
    }

    void note(const std::string& option) {
        if (is_one_of(option, {"-M", "-MM"}))
            stop_at(stage::preprocess);
        else if (is_one_of(option, {"-MD", "-MMD"}))
            line_.writes_dependencies = true;
        else if (option.starts_with("-MF"))
            line_.dependency_file = option.substr(3);
        else if (option.starts_with("-MT") || option.starts_with("-MQ"))
            line_.names_dependency_target = true;
        else if (is_one_of(option, {"-shared", "-r"}))
            line_.links_library = true;
        else if (option.starts_with("-fsanitize="))
            line_.sanitizes = true;
        else if (option.starts_with("-save-temps"))
            line_.save_temps = option;
        else if (option.starts_with("-print-") || option.starts_with("--print-") ||
                 is_one_of(option, {"--help", "--version", "-###", "-dumpfullversion",
                                    "-dumpmachine", "-dumpspecs", "-dumpversion"}))
            line_.only_asks = true;
    }

    static role role_of(std::string_view option) {
        constexpr std::string_view handed_on = "-Xpreprocessor";
        if (option.starts_with(handed_on))
            return is_listing_option(option.substr(handed_on.size())) ? role::listing_option
                                                                      : role::option;
        if (is_listing_option(option))
            return role::listing_option;
        if (option.starts_with("-M") && !option.starts_with("-MJ"))
            return role::dependency_option;
        if (option.starts_with("-finput-charset="))
            return role::charset_option;
        return option.starts_with("-l") ? role::linker_input : role::option;
    }

    void stop_at(stage stop) { line_.last_stage = std::min(line_.last_stage, stop); }

    command_line line_;
    std::string language_ = "none";
    bool profile_ = false;
};

}  // namespace

std::size_t command_line::count(role use) const {
    return std::ranges::count(arguments, use, &argument::use);
}

bool command_line::has(std::string_view option) const {
    return std::ranges::any_of(arguments,
                               [&](const argument& each) { return each.text[0] == option; });
}

words command_line::select(std::initializer_list<role> uses) const {
    words chosen;
    for (const argument& each : arguments) {
        if (std::ranges::find(uses, each.use) != uses.end())
            append(chosen, each.text);
    }
    return chosen;
}

command_line parse_command_line(const words& arguments) {
    return parser().parse(arguments);
}

std::string language_of(std::string_view path) {
    const std::string_view end = suffix(path);
    if (path == "-" || is_one_of(end, {".cc", ".cp", ".cxx", ".cpp", ".CPP", ".c++", ".C", ".c"}))
        return "c++";
    if (is_one_of(end, {".h", ".hh", ".H", ".hp", ".hxx", ".hpp", ".HPP", ".h++", ".tcc"}))
        return "c++-header";
    if (is_one_of(end, {".ii", ".i"}))
        return "c++-cpp-output";
    if (is_one_of(end, {".S", ".sx"}))
        return "assembler-with-cpp";
    return end == ".s" ? "assembler" : "";
}

bool is_cpp_language(std::string_view language) {
    return is_one_of(language, {"c++", "c++-header", "c++-cpp-output"});
}

}  // namespace baton::compiler::driver
