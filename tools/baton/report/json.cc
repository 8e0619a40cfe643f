#include "report/json.h"

#include <json/writer.h>

#include <cmath>
#include <memory>
#include <sstream>

namespace baton::tool::report {

Json::Value json_number(double number) {
    if (std::abs(number) < 0x1p53 && number == std::trunc(number))
        return static_cast<Json::Int64>(number);
    return number;
}

Json::Value json_row(std::initializer_list<Json::Value> items) {
    return json_array(items);
}

Json::Value json_object(std::initializer_list<std::pair<const char*, Json::Value>> members) {
    Json::Value object(Json::objectValue);
    for (const auto& [key, value] : members)
        object[key] = value;
    return object;
}

std::string json_text(const Json::Value& value) {
    // Making a writer takes longer than writing most values.
    thread_local const std::unique_ptr<Json::StreamWriter> writer = [] {
        Json::StreamWriterBuilder builder;
        builder["indentation"] = "";
        builder["commentStyle"] = "None";
        return std::unique_ptr<Json::StreamWriter>(builder.newStreamWriter());
    }();
    std::ostringstream text;
    writer->write(value, &text);
    return text.str();
}

json_document::json_document(const char* format, int version)
    : text_("{\"format\":" + json_text(format) + ",\"version\":" + json_text(version)) {}

void json_document::add_text(std::string_view key, std::string_view json) {
    text_.append(",\n\"").append(key).append("\":").append(json);
}

}  // namespace baton::tool::report
