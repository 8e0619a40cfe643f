#include "front_end.h"

#include <unistd.h>

#include "encoding.h"
#include "older_cpp.h"
#include "outputs.h"
#include "translator/translate.h"

namespace baton::compiler::driver {
namespace {

// Messages are held back, because an attempt with the wrong standard is thrown away.
struct attempt {
    std::string text{};
    std::string messages{};
    int status = 0;
    usage uses{};
};

unit make_unit(const argument& source, temporary_folder& scratch) {
    unit made{&source, scratch.new_subfolder()};
    const std::string& path = source.text[0];
    if (path == "-" || is_pipe(path)) {
        made.input_copy = made.folder + "/input";
        write_file(made.input_copy,
                   path == "-" ? read_all(STDIN_FILENO, "standard input") : read_file(path));
    }
    return made;
}

const std::string& readable_path(const unit& each) {
    return each.input_copy.empty() ? each.source->text[0] : each.input_copy;
}

bool is_preprocessed(const command_line& line, const unit& each) {
    return each.source->language == "c++-cpp-output" || line.has("-fpreprocessed");
}

attempt preprocess(const command_line& line, const toolchain& tools, const unit& each) {
    if (is_preprocessed(line, each))
        return {.text = read_file(readable_path(each))};

    words arguments = tools.compile_flags(dialect::ucpp);
    append(arguments, tools.macro_flags(dialect::ucpp));
    append(arguments, line.select({role::option, role::charset_option}));
    if (each.is_header())
        arguments.emplace_back("-w");  // or its #pragma once would draw a warning
    else if (line.last_stage != stage::preprocess)
        append(arguments, dependency_flags(line, *each.source, tools.is_clang()));
    append(arguments, tools.search_flags(dialect::ucpp));
    append(arguments, each.original());
    arguments.emplace_back("-E");

    const redirection streams{each.input_copy, each.folder + "/text", each.folder + "/messages"};
    const int status = tools.run(arguments, streams);
    return {read_file(streams.output), read_file(streams.errors), status};
}

attempt examine(const command_line& line, const toolchain& tools, const unit& each) {
    attempt result = preprocess(line, tools, each);
    if (line.is_older_cpp)
        restore_stream_conversion(result.text);
    result.uses = find_usage(result.text);
    // The native headers reject an older standard, and the text may end there.
    if (result.status != 0 && result.messages.find("baton/detail/api.h:") != std::string::npos)
        result.uses.native = true;
    return result;
}

// Returns the unit's status.
int finish(const command_line& line, unit& each, const attempt& result) {
    each.kind = result.uses.native && !result.uses.ucpp ? dialect::native : dialect::ucpp;
    if (!check_encoding(readable_path(each), each.source->text[0]) ||
        !check_encoding_of_headers(result.text))
        return 1;
    // The run that follows reads the source again, and gives any messages itself.
    if (each.kind == dialect::native || line.last_stage == stage::preprocess)
        return 0;

    print_error(result.messages);
    if (result.status != 0)
        return result.status;

    const translation translated = translate(result.text);
    for (const diagnostic& error : translated.errors)
        print_error(error.file + ':' + std::to_string(error.line) + ": error: " + error.text +
                    '\n');
    if (!translated.errors.empty())
        return 1;

    // The compiler names its own outputs after this file.
    each.translation = each.folder + '/' + stem_of(*each.source) + ".ii";
    write_file(each.translation, translated.text);
    if (!line.save_temps.empty() && !is_preprocessed(line, each))
        write_file(saved_translation(line, *each.source), translated.text);
    return 0;
}

}  // namespace

words unit::original() const {
    return {"-x", source->language, input_copy.empty() ? source->text[0] : "-", "-x", "none"};
}

std::vector<unit> prepare_units(const command_line& line, toolchain& tools,
                                temporary_folder& scratch) {
    std::vector<unit> units;
    for (const argument& each : line.arguments) {
        if (each.use == role::source)
            units.push_back(make_unit(each, scratch));
    }

    std::vector<unit*> in_cpp;
    for (unit& each : units) {
        if (is_cpp_language(each.source->language))
            in_cpp.push_back(&each);
    }

    std::vector<attempt> results;
    while (results.size() < in_cpp.size()) {
        results.push_back(examine(line, tools, *in_cpp[results.size()]));
        if (results.back().uses.native && tools.default_to_native_standard())
            results.clear();
    }

    for (std::size_t at = 0; at < in_cpp.size(); ++at) {
        unit& each = *in_cpp[at];
        each.status = finish(line, each, results[at]);
        if (each.status != 0)
            remove_outputs(line, *each.source, tools.is_clang());
    }
    return units;
}

}  // namespace baton::compiler::driver
