// Writes JSON, all in ASCII.
//
// JsonCpp sorts an object's keys and keeps an array as a tree. Our documents start with their
// format's name and have long lists, so JsonCpp writes the parts and these join them.
#pragma once

#include <json/value.h>

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace baton::tool::report {

// Without ".0" if it is whole.
Json::Value json_number(double number);
Json::Value json_row(std::initializer_list<Json::Value> items);
Json::Value json_object(std::initializer_list<std::pair<const char*, Json::Value>> members);

template <class Items, class Convert>
Json::Value json_array(const Items& items, Convert convert) {
    Json::Value array(Json::arrayValue);
    for (const auto& item : items)
        array.append(convert(item));
    return array;
}

template <class Items>
Json::Value json_array(const Items& items) {
    return json_array(items, [](const auto& item) { return Json::Value(item); });
}

std::string json_text(const Json::Value& value);

// An array with one item on each line, written as they come.
class json_lines {
public:
    void add(const Json::Value& item) {
        text_.append(text_.empty() ? "\n" : ",\n").append(json_text(item));
    }

    std::string text() const { return "[" + text_ + "]"; }

private:
    std::string text_;
};

// An object that starts with "format" and "version". Only its last line starts with a brace that
// closes.
class json_document {
public:
    json_document(const char* format, int version);

    void add(std::string_view key, const Json::Value& value) { add_text(key, json_text(value)); }
    void add_text(std::string_view key, std::string_view json);

    std::string text() const { return text_ + "\n}\n"; }

private:
    std::string text_;
};

}  // namespace baton::tool::report
