// One run of the compiler does all the work where it can, so that it names side files (coverage
// notes, split debug information) as it would without Baton. A source that needs other flags than
// the rest gets a run of its own first.
#include "back_end.h"

#include <unistd.h>

#include <map>

#include "outputs.h"
#include "prebuilt.h"
#include "translator/translate.h"
#include "warnings.h"

namespace baton::compiler::driver {
namespace {

words input_of(const unit& each) {
    return each.translation.empty() ? each.original() : words{each.translation};
}

redirection streams_of(const unit& each) {
    return {.input = each.translation.empty() ? each.input_copy : ""};
}

class back_end {
public:
    back_end(const command_line& line, const toolchain& tools) : line_(line), tools_(tools) {}

    int finish(const std::vector<unit>& units) {
        for (const unit& each : units) {
            if (each.status != 0)
                record(each.status);
            else
                take(each);
        }
        if (line_.last_stage != stage::link) {
            if (shared_ != nullptr || units.empty())
                record(run_shared(with_output(stage_flags())));
        } else if (status_ == 0 && (!inputs_.empty() || line_.count(role::linker_input) > 0)) {
            link();
        }
        return status_;
    }

private:
    void record(int status) { status_ = status_ != 0 ? status_ : status; }

    void take(const unit& each) {
        if (line_.last_stage == stage::translate && !each.translation.empty()) {
            show_translation(each);
        } else if (each.is_header() && line_.last_stage > stage::translate) {
            // The translator needs a header's text, so a precompiled one would be of no use.
            record(run_alone(each, {"-fsyntax-only", "-w"}));
        } else if (joins_shared_run(each)) {
            shared_ = shared_ != nullptr ? shared_ : &each;
            inputs_[each.source] = input_of(each);
        } else if (line_.last_stage == stage::link) {
            const std::string object = each.folder + '/' + stem_of(*each.source) + ".o";
            words flags{"-c", "-o", object};
            if (each.translation.empty())
                append(flags, dependencies_of_object(each));
            record(run_alone(each, flags));
            inputs_[each.source] = {object};
        } else {
            words flags = with_output(stage_flags());
            if (each.translation.empty())
                append(flags, line_.select({role::dependency_option}));
            record(run_alone(each, flags));
        }
    }

    bool joins_shared_run(const unit& each) const {
        // Text on the standard output must come in the order of the sources.
        if (line_.last_stage <= stage::translate)
            return false;
        // A run that links must not have the flag, or it would bring ThreadSanitizer itself.
        if (line_.explores)
            return false;
        return shared_ == nullptr || (each.kind == shared_->kind && streams_of(each).input.empty());
    }

    words dependencies_of_object(const unit& each) const {
        words flags = dependency_flags(line_, *each.source, tools_.is_clang());
        // Or the temporary object would be the target.
        if (line_.writes_dependencies && !line_.names_dependency_target && line_.output.empty())
            append(flags, {"-MQ", stem_of(*each.source) + ".o"});
        return flags;
    }

    void show_translation(const unit& each) const {
        const std::string text = read_file(each.translation);
        if (!line_.output.empty() && line_.output != "-")
            write_file(line_.output, text);
        else
            write_all(STDOUT_FILENO, isatty(STDOUT_FILENO) ? fold_system_headers(text) : text,
                      "standard output");
    }

    words stage_flags() const {
        switch (line_.last_stage) {
        case stage::preprocess:
        case stage::translate:
            return {"-E"};
        case stage::syntax:
            return {"-fsyntax-only"};
        case stage::assembly:
            return {"-S"};
        case stage::object:
            return {"-c"};
        case stage::link:
            break;
        }
        return {};
    }

    words with_output(words flags) const {
        if (!line_.output.empty())
            append(flags, {"-o", line_.output});
        return flags;
    }

    // Puts Baton's flags for sources such as `model` around the user's arguments.
    int run(const unit* model, const words& users, const words& last) const {
        const dialect kind = model != nullptr ? model->kind : dialect::other;
        const bool translated = model != nullptr && !model->translation.empty();
        words arguments = tools_.compile_flags(kind);
        if (!translated)
            append(arguments, tools_.macro_flags(kind));
        append(arguments, users);
        if (translated) {
            append(arguments, flags_against_false_warnings(line_, tools_.is_clang()));
        } else {
            append(arguments, line_.select({role::listing_option, role::charset_option}));
            append(arguments, tools_.search_flags(kind));
        }
        append(arguments, last);
        return tools_.run(arguments, model != nullptr ? streams_of(*model) : redirection{});
    }

    int run_alone(const unit& each, const words& flags) const {
        words users = line_.select({role::option});
        if (line_.explores && line_.last_stage > stage::translate) {
            append(users, {"-fsanitize=thread", "-U__SANITIZE_THREAD__"});
            if (!tools_.is_clang())
                users.emplace_back("-Wno-tsan");
        }
        append(users, input_of(each));
        return run(&each, users, flags);
    }

    // The order of the arguments is kept, because it matters to the linker.
    int run_shared(const words& flags) const {
        const bool preprocesses = shared_ != nullptr && shared_->translation.empty();
        words users;
        for (const argument& each : line_.arguments) {
            const auto input = inputs_.find(&each);
            if (input != inputs_.end())
                append(users, input->second);
            else if (each.use == role::option || each.use == role::linker_input ||
                     (each.use == role::dependency_option && preprocesses))
                append(users, each.text);
        }
        return run(shared_, users, flags);
    }

    void link() {
        record(run_shared(with_output(line_.links_library ? words{} : tools_.link_flags())));
        if (status_ != 0)
            explain_prebuilt_objects(line_.select({role::linker_input}));
    }

    const command_line& line_;
    const toolchain& tools_;
    const unit* shared_ = nullptr;             // the first source of the shared run
    std::map<const argument*, words> inputs_;  // what stands for each source in that run
    int status_ = 0;
};

}  // namespace

int finish_build(const command_line& line, const toolchain& tools, const std::vector<unit>& units) {
    return back_end(line, tools).finish(units);
}

}  // namespace baton::compiler::driver
